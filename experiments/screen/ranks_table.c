#include "base/allocate.h"
#include "experiments/import/names.h"
#include "experiments/screen/tables.h"

static bool read_factors(struct screening *screening, const struct sheet *sheet,
                         struct error *error) {
    if (sheet->row_count > TABLE_FACTOR_LIMIT || sheet->column_count > SCREEN_WORKLOAD_LIMIT)
        return fail(error, "%s: more than the limit of %d factors or %d workloads", sheet->name,
                    TABLE_FACTOR_LIMIT, SCREEN_WORKLOAD_LIMIT);
    size_t column = 0;
    while (column < sheet->column_count && sheet_is_numeric(sheet, column)) column++;
    if (column == sheet->column_count)
        return fail(error, "%s: there is no column of the factors' names", sheet->name);
    for (size_t row = 0; row < sheet->row_count; row++) {
        const char *name = sheet_cell(sheet, row, column);
        for (size_t earlier = 0; earlier < row; earlier++)
            if (same_name(screening->factors.at[earlier], name))
                return sheet_fail(sheet, row, error, "'%.200s' is listed twice", name);
        words_add(&screening->factors, copy_text(name));
    }
    return true;
}

static bool read_workload(struct screening *screening, struct sheet *sheet, size_t column,
                          struct error *error) {
    double *ranks = sheet_numbers(sheet, column, error);
    size_t count = sheet->row_count;
    bool read = ranks != NULL;
    for (size_t row = 0; read && row < count; row++) {
        screening->ranks[screening->workloads.count * count + row] = ranks[row];
        if (ranks[row] >= 1 && ranks[row] <= (double)count) continue;
        read = sheet_fail(sheet, row, error, "'%.80s' under %.200s is not a rank from 1 to %zu",
                          sheet_cell(sheet, row, column), sheet->columns[column].name, count);
    }
    words_add(&screening->workloads, copy_text(sheet->columns[column].name));
    free(ranks);
    return read;
}

bool screening_from_ranks(struct screening *screening, struct sheet *sheet, struct error *error) {
    if (!read_factors(screening, sheet, error)) return false;
    screening->ranks = allocate(sheet->row_count * sheet->column_count, sizeof(double));
    for (size_t column = 0; column < sheet->column_count; column++)
        if (sheet_is_numeric(sheet, column) && !is_index_name(sheet->columns[column].name) &&
            !name_is_among(sheet->columns[column].name, "sum ranksum sumofranks total") &&
            !read_workload(screening, sheet, column, error))
            return false;
    return screening->workloads.count ||
           fail(error, "%s: there is no column of ranks", sheet->name);
}
