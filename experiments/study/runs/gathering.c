#include "experiments/study/runs/gathering.h"

#include "base/allocate.h"
#include "base/text.h"
#include "experiments/run/mix.h"

#include <inttypes.h>
#include <strings.h>

/* A command line whose first runs all fail has a mistake in it, and the rest may be slow to. */
enum { HOPELESS_FAILURES = 8 };

struct gathering gathering_begin(const struct study *study) {
    struct gathering gathering = {.study = study,
                                  .cells = allocate(study->cell_count, sizeof *gathering.cells),
                                  .spool = spool_create(),
                                  .ipc_alone = allocate(study->alone_count + 1, sizeof(double))};
    for (size_t i = 0; i < study->cell_count; i++)
        gathering.cells[i].first_seed = study->cells[i].runs.first_seed;
    return gathering;
}

void cell_runs_free(struct cell_runs *runs) {
    free(runs->runs);
    free(runs->values);
}

void gathering_free(struct gathering *gathering) {
    for (size_t i = 0; gathering->study && i < gathering->study->cell_count; i++)
        cell_runs_free(&gathering->cells[i]);
    spool_destroy(gathering->spool);
    free(gathering->ipc_alone);
    free(gathering->cells);
}

void cell_runs_add(struct cell_runs *runs, const struct study *study,
                   const struct run_record *record, uint64_t place) {
    size_t terms = study->terms.count;
    RESERVE(runs->runs, runs->run_room, runs->done + 1);
    RESERVE(runs->values, runs->value_room, (runs->done + 1) * terms);
    for (size_t i = 0; i < terms; i++) {
        double value = record_value(record, study->terms.at[i]);
        if (isnan(value)) value = record_term(record, study->terms.at[i]);
        runs->values[runs->done * terms + i] = record->failure || !isfinite(value) ? NAN : value;
    }
    runs->runs[runs->done++] =
        (struct kept_run){place, record->failure != NULL, record->threads > 1};
}

struct run_record gathering_complete(const struct gathering *gathering, const struct cell *cell,
                                     const struct run_record *record) {
    const size_t *alone = gathering->study->workloads[cell->workload].starts[cell->start].alone;
    struct run_record whole = *record;
    UNSHARE(whole.values, whole.value_room = whole.value_count);
    if (!alone || record->failure) return whole;
    size_t count = workload_processes(cell->runs.workload);
    double *ipc = allocate(count, sizeof *ipc);
    for (size_t i = 0; i < count; i++) ipc[i] = gathering->ipc_alone[alone[i]];
    mix_add_speedups(&whole, ipc, count);
    free(ipc);
    return whole;
}

/* Only a run can tell which metrics an external command has. */
static bool has_metric(const struct run_case *of, const struct run_record *record, const char *name,
                       struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; i < record->value_count; i++)
        if (strcasecmp(record->values[i].name, name) == 0) return true;
    if (record->failure || !isnan(record_term(record, name))) return true;
    for (size_t i = 0; i < record->value_count; i++)
        suggestion_offer(&nearest, record->values[i].name);
    return fail(error, "%s: %s gave no metric '%s'; the nearest is '%s'", of->place, of->name, name,
                nearest.best ? nearest.best : "");
}

/* One call of the runner. The runs alone come first, since the mixes' figures need them. */
struct run_batch {
    struct gathering *gathering;
    struct run_case *cases;
    size_t *cells, count, alone;
    uint64_t runs, failed;
    struct error first_failure;
    bool hopeless;
};

static bool goes_on_after(struct run_batch *batch, size_t index, const struct run_record *record,
                          struct error *error) {
    if (!batch->failed++)
        fail(&batch->first_failure, "%s: the run with seed %" PRIu64 " failed: %s",
             batch->cases[index].name, record->seed, record->failure);
    bool only_failures = batch->failed == batch->gathering->taken - batch->alone;
    batch->hopeless = index < batch->alone ||
                      (!batch->gathering->study->from_file && only_failures &&
                       (batch->failed == HOPELESS_FAILURES || batch->failed == batch->runs));
    if (!batch->hopeless) return true;
    *error = batch->first_failure;
    if (batch->failed > 1)
        fail_at(error, "all of the first %" PRIu64 " runs failed", batch->failed);
    return false;
}

static bool take_run(void *context, size_t index, const struct run_record *record,
                     struct error *error) {
    struct run_batch *batch = context;
    struct gathering *gathering = batch->gathering;
    const struct study *study = gathering->study;
    gathering->taken++;
    if (record->failure && !goes_on_after(batch, index, record, error)) return false;
    if (index < batch->alone) {
        gathering->ipc_alone[index] = record_value(record, "ipc");
        return true;
    }
    const struct cell *cell = &study->cells[batch->cells[index]];
    const struct study_workload *workload = &study->workloads[cell->workload];
    for (size_t i = 0;
         cell->external && record->seed == cell->runs.first_seed && i < workload->criterion_count;
         i++)
        if (!has_metric(&cell->runs, record, workload->criteria[i].name, error)) return false;
    struct run_record whole = gathering_complete(gathering, cell, record);
    cell_runs_add(&gathering->cells[batch->cells[index]], study, &whole,
                  spool_put(gathering->spool, &whole));
    free(whole.values);
    return true;
}

int gathering_extend(struct gathering *gathering, struct runner *runner, const uint64_t *targets,
                     struct error *error) {
    const struct study *study = gathering->study;
    size_t room = study->alone_count + study->cell_count;
    struct run_batch batch = {.gathering = gathering,
                              .cases = allocate(room, sizeof *batch.cases),
                              .cells = allocate(room, sizeof *batch.cells),
                              .alone = gathering->taken ? 0 : study->alone_count};
    for (; batch.count < batch.alone; batch.count++)
        batch.cases[batch.count] = study->alone[batch.count];
    for (size_t i = 0; i < study->cell_count; i++) {
        uint64_t done = gathering->cells[i].done, target = targets[study->cells[i].workload];
        if (done >= target) continue;
        struct run_case *of = &batch.cases[batch.count];
        *of = study->cells[i].runs;
        of->first_seed += done;
        batch.runs += of->runs = target - done;
        batch.cells[batch.count++] = i;
    }
    struct receiver receiver = {.accept = take_run, .context = &batch, .takes_failures = true};
    int status =
        batch.count ? runner_run(runner, batch.cases, batch.count, receiver, error) : EXIT_DONE;
    free(batch.cells);
    free(batch.cases);
    return batch.hopeless ? EXIT_RUN_FAILED : status;
}

void gathering_use(struct gathering *gathering, size_t workload, size_t runs) {
    const struct study *study = gathering->study;
    size_t end = study_cell(study, workload, study->config_count, 0);
    for (size_t i = study_cell(study, workload, 0, 0); i < end; i++)
        gathering->cells[i].used = runs;
    for (size_t i = study->grid_cells; i < study->cell_count; i++)
        if (study->cells[i].workload == workload) gathering->cells[i].used = runs;
}

bool gathering_visit(const struct gathering *gathering, size_t cell,
                     void (*see)(void *context, const struct run_record *record), void *context,
                     struct error *error) {
    const struct cell_runs *runs = &gathering->cells[cell];
    for (size_t i = 0; i < runs->used; i++) {
        struct run_record record;
        if (!spool_get(gathering->spool, runs->runs[i].place, &record, error)) return false;
        see(context, &record);
        record_free(&record);
    }
    return true;
}
