#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/dataset/layout_parts.h"

#include <string.h>

bool take_column(struct layout_search *search, const char *name, size_t *column) {
    if (!sheet_find(search->sheet, name, column, search->error)) return false;
    search->roles[*column] = ROLE_TAKEN;
    return true;
}

bool take_each_name(struct layout_search *search, const struct words *lists,
                    bool (*take)(struct layout_search *search, const char *name)) {
    bool good = true;
    for (size_t i = 0; i < lists->count && good; i++) {
        size_t column;
        bool whole = sheet_find(search->sheet, lists->at[i], &column, search->error);
        char *copy = copy_text(lists->at[i]), *rest = copy;
        while (rest && good) good = take(search, trim(strsep(&rest, whole ? "" : ",")));
        free(copy);
    }
    return good;
}

static bool take_filter(struct layout_search *search, const char *condition) {
    struct layout *layout = search->layout;
    const char *sign = strchr(condition, '=');
    if (!sign) return fail(search->error, "--where takes COLUMN=VALUE, not '%s'", condition);
    struct filter filter = {.value = sign + 1};
    char *name = format_text("%.*s", (int)(sign - condition), condition);
    bool found = take_column(search, name, &filter.column);
    free(name);
    if (!found) return fail_at(search->error, "--where");
    /* A column with alternatives may still name the groups. */
    for (size_t i = 0; i < layout->filter_count; i++)
        if (layout->filters[i].column == filter.column) search->roles[filter.column] = ROLE_LABEL;
    layout->filters[layout->filter_count++] = filter;
    return true;
}

/* --where, --by and --pair-by */
static bool take_named_columns(struct layout_search *search) {
    const struct input_options *options = search->options;
    if (options->where.count > FILTER_LIMIT)
        return fail(search->error, "--where is given more than %d times", FILTER_LIMIT);
    for (size_t i = 0; i < options->where.count; i++)
        if (!take_filter(search, options->where.at[i])) return false;
    if (!take_each_name(search, &options->by, take_factor)) return false;
    return !options->pair_by || take_column(search, options->pair_by, &search->layout->key) ||
           fail_at(search->error, "--pair-by");
}

static bool is_failure_column(const struct sheet *sheet, size_t column) {
    const char *name = sheet->columns[column].name;
    if (name_is_among(name, "exitcode exitstatus returncode erroroccurred")) return true;
    /* Numbers under these headings may count failed requests. */
    return name_is_among(name, FAILURE_COLUMN " failed") && !sheet_is_numeric(sheet, column);
}

bool tells_of_failure(const char *cell) {
    return *cell && !name_is_among(cell, "0 0.0 false no none ok na n/a null");
}

static bool is_unit_column(const struct sheet *sheet, size_t column) {
    return name_is_among(sheet->columns[column].name, "unit units timeunit") &&
           !strpbrk(sheet_cell(sheet, 0, column), "0123456789");
}

/* A column that describes the rows, unless the user made it the metric. */
static size_t take_description(struct layout_search *search,
                               bool (*describes)(const struct sheet *sheet, size_t column)) {
    const char *metric = search->options->metric;
    for (size_t i = 0; i < search->sheet->column_count; i++) {
        if (!describes(search->sheet, i) ||
            (metric && same_name(metric, search->sheet->columns[i].name)))
            continue;
        search->roles[i] = ROLE_TAKEN;
        return i;
    }
    return NO_COLUMN;
}

bool layout_find(struct results_file *file, const struct input_options *options, size_t file_count,
                 struct layout *layout, struct error *error) {
    struct sheet *sheet = &file->sheet;
    struct layout_search search = {.file = file,
                                   .sheet = sheet,
                                   .options = options,
                                   .file_count = file_count,
                                   .roles = roles_of(sheet),
                                   .layout = layout,
                                   .error = error};
    *layout = (struct layout){.values = allocate(sheet->column_count, sizeof *layout->values),
                              .key = NO_COLUMN,
                              .workload = NO_COLUMN};
    layout->failure = take_description(&search, is_failure_column);
    layout->unit = take_description(&search, is_unit_column);
    bool good = take_named_columns(&search) && find_values(&search) && find_groups(&search);
    free(search.roles);
    return good;
}
