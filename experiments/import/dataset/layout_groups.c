/* Which columns name a value's group, its workload, and its partner in other groups. */
#include "experiments/import/dataset/layout_parts.h"
#include "experiments/import/sheet_parts.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { COLUMNS_TRIED = 64 };

static size_t columns_to_try(const struct sheet *sheet) {
    return sheet->column_count < COLUMNS_TRIED ? sheet->column_count : COLUMNS_TRIED;
}

static bool add_factor(struct layout_search *search, size_t column) {
    struct layout *layout = search->layout;
    if (layout->factor_count >= FACTOR_LIMIT)
        return fail(search->error, "groups are named by at most %d things", FACTOR_LIMIT);
    layout->factors[layout->factor_count++] = column;
    if (column < search->sheet->column_count) search->roles[column] = ROLE_TAKEN;
    return true;
}

size_t level_named(const char *name) {
    char *end = NULL;
    size_t level = strncasecmp(name, "level", 5) == 0 ? strtoul(name + 5, &end, 10) : 0;
    return level && !*end ? level : 0;
}

bool take_factor(struct layout_search *search, const char *name) {
    size_t column;
    if (take_column(search, name, &column)) return add_factor(search, column);
    if (same_name(name, "file")) return add_factor(search, LABEL_FILE);
    if (name_is_among(name, "folder dir directory")) return add_factor(search, LABEL_FOLDER);
    if (same_name(name, "path") || level_named(name)) return add_factor(search, LABEL_PATH);
    if (name_is_among(name, "command benchmark name") && search->file->kind == RESULTS_BENCHMARKS)
        return add_factor(search, 0);
    return same_name(name, "none") || fail_at(search->error, "--by");
}

/* Whether a label column sorts the rows into groups, rather than naming each row or none. */
static bool makes_groups(const struct layout_search *search, size_t column) {
    if (search->roles[column] != ROLE_LABEL || search->file->kind == RESULTS_LOG) return false;
    size_t distinct = distinct_cells(search->sheet, column, NO_COLUMN);
    bool declared = name_is_among(search->sheet->columns[column].name,
                                  "config configuration group machine variant");
    return distinct > 1 && (declared || distinct < search->sheet->row_count);
}

bool has_grouping_column(const struct layout_search *search) {
    for (size_t i = 0; i < search->sheet->column_count; i++)
        if (makes_groups(search, i)) return true;
    return false;
}

/* Whether some rows that agree in `column` differ in `other`. */
static bool splits_further(const struct sheet *sheet, size_t column, size_t other) {
    return distinct_cells(sheet, column, other) > distinct_cells(sheet, column, NO_COLUMN);
}

/* A column of programs names workloads, unless nothing else could name the groups. */
static bool names_workloads(const struct layout_search *search, size_t column) {
    const struct sheet *sheet = search->sheet;
    enum results_kind kind = search->file->kind;
    if (search->roles[column] != ROLE_LABEL) return false;
    if (kind == RESULTS_LOG) return strcmp(sheet->columns[column].name, WORKLOAD_COLUMN) == 0;
    bool grouped = search->layout->factor_count || search->options->by.count;
    if (kind == RESULTS_BENCHMARKS) return column == 0 && grouped;
    /* With --paired, it pairs the rows one by one instead. */
    if (!is_workload_name(sheet->columns[column].name) || search->options->paired) return false;
    grouped |= search->layout->value_count > 1 && !search->runs_across;
    for (size_t i = 0; i < columns_to_try(sheet) && !grouped; i++)
        grouped = i != column && makes_groups(search, i) && splits_further(sheet, column, i);
    return grouped;
}

static void take_workloads(struct layout_search *search) {
    for (size_t i = 0; i < columns_to_try(search->sheet); i++) {
        if (search->options->pair_by || !names_workloads(search, i)) continue;
        search->layout->workload = i;
        search->roles[i] = ROLE_TAKEN;
        return;
    }
}

/* The first label column that makes groups is taken, unless another would split them further. */
static bool guess_factor(struct layout_search *search) {
    const struct sheet *sheet = search->sheet;
    size_t chosen = NO_COLUMN;
    if (search->file->kind == RESULTS_BENCHMARKS)
        return search->roles[0] == ROLE_TAKEN || add_factor(search, 0);
    if (search->runs_across && search->roles[0] == ROLE_LABEL) return add_factor(search, 0);
    for (size_t i = 0; i < columns_to_try(sheet); i++) {
        if (!makes_groups(search, i)) continue;
        if (chosen == NO_COLUMN)
            chosen = i;
        else if (splits_further(sheet, chosen, i))
            return fail(search->error,
                        "%s: '%.80s' and '%.80s' could both name the groups; say which with --by, "
                        "which also takes several or none",
                        sheet->name, sheet->columns[chosen].name, sheet->columns[i].name);
    }
    return chosen == NO_COLUMN || add_factor(search, chosen);
}

/* With --paired, rows are matched by the first column that numbers or names them. */
static size_t guess_key(const struct layout_search *search) {
    for (size_t i = 0; search->file->kind != RESULTS_LOG && i < search->sheet->column_count; i++)
        if (search->roles[i] == ROLE_INDEX ||
            (search->roles[i] == ROLE_LABEL && distinct_cells(search->sheet, i, NO_COLUMN) > 1))
            return i;
    return NO_COLUMN;
}

/* A table's settings, such as rob or threads, stand before its results and have few values. */
static bool may_be_setting(const struct layout_search *search, size_t column) {
    const struct sheet *sheet = search->sheet;
    return search->roles[column] == ROLE_NUMBER && column < search->layout->values[0] &&
           search->file->kind == RESULTS_TABLE && strcmp(sheet->columns[0].name, "config") != 0 &&
           3 * distinct_cells(sheet, column, NO_COLUMN) <= sheet->row_count;
}

/* Runs of different benchmarks or settings in one group would pass for variability. */
static void remark_on_pooling(struct layout_search *search) {
    const struct layout *layout = search->layout;
    struct sheet *sheet = search->sheet;
    size_t factor = layout->factor_count ? layout->factors[0] : NO_COLUMN;
    if (layout->factor_count > 1 || search->file->kind == RESULTS_LOG) return;
    for (size_t i = 0; i < columns_to_try(sheet); i++)
        if (i != layout->key && (may_be_setting(search, i) || makes_groups(search, i)) &&
            splits_further(sheet, factor, i) && splits_further(sheet, layout->workload, i))
            sheet_remark(sheet, SIZE_MAX,
                         "rows that differ in '%.80s' are in one group; --by or --where parts them",
                         sheet->columns[i].name);
}

bool find_groups(struct layout_search *search) {
    const struct input_options *options = search->options;
    struct layout *layout = search->layout;
    if (options->by_path || (!options->by.count && search->file_count > 1))
        layout->factors[layout->factor_count++] = LABEL_PATH;
    take_workloads(search);
    if (!options->by.count && !guess_factor(search)) return false;
    if (layout->value_count > 1 && !search->runs_across)
        layout->factors[layout->factor_count++] = LABEL_HEADING;
    if (options->paired && !options->pair_by && !search->runs_across)
        layout->key = guess_key(search);
    remark_on_pooling(search);
    return true;
}
