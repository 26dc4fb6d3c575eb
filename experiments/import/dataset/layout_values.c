/* Which columns hold the values. A table has one of three shapes:
 *
 *     config,cycles,ipc      a column for each metric
 *     config,metric,value    a row for each metric
 *     benchmark,base,new     wide: one metric, and a column for each group
 */
#include "base/allocate.h"
#include "experiments/import/dataset/layout_parts.h"

enum { METRICS_SHOWN = 40 };

static size_t number_columns(const struct layout_search *search) {
    size_t count = 0;
    for (size_t i = 0; i < search->sheet->column_count; i++)
        count += search->roles[i] == ROLE_NUMBER;
    return count;
}

static bool take_value(struct layout_search *search, const char *name) {
    struct layout *layout = search->layout;
    size_t column;
    if (!take_column(search, name, &column)) return false;
    for (size_t i = 0; i < layout->value_count; i++)
        if (layout->values[i] == column) return fail(search->error, "'%s' is named twice", name);
    layout->values[layout->value_count++] = column;
    return true;
}

static bool take_all_numbers(struct layout_search *search) {
    struct layout *layout = search->layout;
    for (size_t i = 0; i < search->sheet->column_count; i++) {
        if (search->roles[i] != ROLE_NUMBER) continue;
        layout->values[layout->value_count++] = i;
        search->roles[i] = ROLE_TAKEN;
    }
    return layout->value_count ||
           fail(search->error, "%s: no column holds numbers", search->sheet->name);
}

static bool ask_for_metric(const struct layout_search *search, const char *problem) {
    struct name_set names = {0};
    struct listing listing = {.most = METRICS_SHOWN};
    list_metrics(search->sheet, search->roles, &names);
    for (size_t i = 0; i < names.names.count; i++) listing_add(&listing, names.names.at[i]);
    char *text = listing_finish(&listing);
    bool may_be_wide = search->file->kind == RESULTS_TABLE && number_columns(search) > 1;
    fail(search->error, "%s: %s; choose one with --metric%s%s: %s", search->sheet->name, problem,
         may_be_wide ? ", or compare the columns with --wide" : "",
         listing.count > METRICS_SHOWN ? " (--list shows all)" : "", text);
    free(text);
    name_set_free(&names);
    return false;
}

/* The cells of the column `names` name the metrics. */
static bool take_rows_of_metric(struct layout_search *search, size_t names) {
    const struct sheet *sheet = search->sheet;
    struct layout *layout = search->layout;
    const char *metric = search->options->metric;
    if (!metric && distinct_cells(sheet, names, NO_COLUMN) > 1)
        return ask_for_metric(search, "it has several metrics");
    size_t row = 0;
    while (metric && row < sheet->row_count && !same_name(sheet_cell(sheet, row, names), metric))
        row++;
    if (row == sheet->row_count) return ask_for_metric(search, "it has no such metric");
    layout->metric = sheet_cell(sheet, row, names);
    layout->filters[layout->filter_count++] = (struct filter){names, layout->metric};
    search->roles[names] = ROLE_TAKEN;
    return (number_columns(search) > 1 && take_value(search, "value")) || take_all_numbers(search);
}

static bool is_wide(const struct layout_search *search) {
    if (search->file->kind != RESULTS_TABLE) return false;
    return search->runs_across || (!search->options->by.count && !has_grouping_column(search) &&
                                   looks_wide(search->sheet, search->roles));
}

/* The file's own choice, or its only column of numbers, or all of a wide table's. */
static bool take_default_values(struct layout_search *search) {
    if (search->file->metric)
        return take_value(search, search->sheet->columns[search->file->metric - 1].name);
    if (number_columns(search) > 1 && !is_wide(search))
        return ask_for_metric(search, "it has several metrics");
    return take_all_numbers(search);
}

static bool has_only_nameless_numbers(const struct layout_search *search) {
    for (size_t i = 0; i < search->sheet->column_count; i++)
        if (search->roles[i] == ROLE_NUMBER && !search->sheet->columns[i].unnamed) return false;
    return number_columns(search) > 0;
}

/* Adds to the error that sheet_find gave for --metric. */
static bool fail_for_unknown_metric(const struct layout_search *search) {
    if (search->file->kind != RESULTS_TABLE || number_columns(search) < 2 ||
        !looks_wide(search->sheet, search->roles))
        return false;
    struct error cause = *search->error;
    return fail(search->error, "%.1900s; if these are the groups, add --wide", cause.text);
}

static bool choose_values(struct layout_search *search) {
    const struct input_options *options = search->options;
    if (options->columns.count) return take_each_name(search, &options->columns, take_value);
    if (options->metric && !options->wide && take_value(search, options->metric)) return true;
    size_t names = metric_name_column(search->sheet, search->roles);
    if (names != NO_COLUMN) return take_rows_of_metric(search, names);
    if (options->wide) return take_all_numbers(search);
    /* Where the file names no metric, --metric gives it a name. */
    if (!options->metric || has_only_nameless_numbers(search)) return take_default_values(search);
    return fail_for_unknown_metric(search);
}

bool find_values(struct layout_search *search) {
    const struct input_options *options = search->options;
    struct layout *layout = search->layout;
    search->runs_across =
        !options->wide && !options->columns.count && columns_are_runs(search->sheet, search->roles);
    if (!choose_values(search)) return false;
    search->runs_across &= layout->value_count > 1;
    const struct column *first = &search->sheet->columns[layout->values[0]];
    if (!layout->metric && layout->value_count == 1 && !first->unnamed)
        layout->metric = first->name;
    if (!layout->metric) layout->metric = options->metric ? options->metric : "value";
    return true;
}
