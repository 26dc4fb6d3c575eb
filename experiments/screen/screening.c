#include "experiments/screen/screening.h"

#include "base/allocate.h"

void screening_adopt(struct screening *screening, const struct plan *plan) {
    screening->design = plan->design;
    UNSHARE(screening->design.high, plan->design.rows * plan->design.columns);
    for (size_t i = 0; i < plan->columns.count; i++)
        words_add(&screening->factors, copy_text(plan->columns.at[i].key));
}

void screening_reserve(struct screening *screening) {
    screening->responses =
        allocate(screening->workloads.count * screening->design.rows, sizeof(struct responses));
}

void screening_add(struct screening *screening, size_t workload, size_t row, double response) {
    struct responses *cell = &screening->responses[workload * screening->design.rows + row];
    RESERVE(cell->values, cell->room, cell->count + 1);
    cell->values[cell->count++] = response;
}

void screening_free(struct screening *screening) {
    size_t cells = screening->responses ? screening->workloads.count * screening->design.rows : 0;
    for (size_t i = 0; i < cells; i++) free(screening->responses[i].values);
    free(screening->responses);
    free(screening->ranks);
    design_free(&screening->design);
    words_free_all(&screening->factors);
    words_free_all(&screening->workloads);
    *screening = (struct screening){0};
}
