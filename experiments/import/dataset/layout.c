#include "experiments/import/dataset/layout.h"

#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/sheet_parts.h"

#include <string.h>

enum { METRICS_SHOWN = 40, COLUMNS_TRIED = 64 };

struct finder {
    struct results_file *source;
    struct sheet *sheet;
    const struct input_options *options;
    enum column_role *roles;
    struct layout *layout;
    struct error *error;
};

/* Calls `take` with each name in lists such as "a,b", unless a whole one is a column's name. */
static bool for_each_name(struct finder *finder, const struct words *lists,
                          bool (*take)(struct finder *finder, const char *name)) {
    bool good = true;
    for (size_t i = 0; i < lists->count && good; i++) {
        size_t column;
        bool whole = sheet_find(finder->sheet, lists->at[i], &column, finder->error);
        char *copy = copy_text(lists->at[i]), *rest = copy;
        while (rest && good) good = take(finder, trim(strsep(&rest, whole ? "" : ",")));
        free(copy);
    }
    return good;
}

static bool take_column(struct finder *finder, const char *name, size_t *column) {
    if (!sheet_find(finder->sheet, name, column, finder->error)) return false;
    finder->roles[*column] = ROLE_TAKEN;
    return true;
}

static bool add_factor(struct finder *finder, size_t column) {
    struct layout *layout = finder->layout;
    if (layout->factor_count == FACTOR_LIMIT)
        return fail(finder->error, "groups are named by at most %d things", FACTOR_LIMIT);
    layout->factors[layout->factor_count++] = column;
    if (column < finder->sheet->column_count) finder->roles[column] = ROLE_TAKEN;
    return true;
}

static bool take_factor(struct finder *finder, const char *name) {
    size_t column;
    if (take_column(finder, name, &column)) return add_factor(finder, column);
    if (same_name(name, "file")) return add_factor(finder, LABEL_FILE);
    if (name_is_among(name, "folder dir directory")) return add_factor(finder, LABEL_FOLDER);
    if (same_name(name, "command") && take_column(finder, "config", &column))
        return add_factor(finder, column);
    return same_name(name, "none") || fail_at(finder->error, "--by");
}

static bool take_value(struct finder *finder, const char *name) {
    struct layout *layout = finder->layout;
    size_t column;
    if (!take_column(finder, name, &column)) return false;
    for (size_t i = 0; i < layout->value_count; i++)
        if (layout->values[i] == column) return fail(finder->error, "'%s' is named twice", name);
    layout->values[layout->value_count++] = column;
    return true;
}

static bool take_filters(struct finder *finder) {
    const struct words *texts = &finder->options->where;
    if (texts->count > FILTER_LIMIT)
        return fail(finder->error, "--where is given more than %d times", FILTER_LIMIT);
    bool good = true;
    for (size_t i = 0; i < texts->count && good; i++) {
        struct filter *filter = &finder->layout->filters[finder->layout->filter_count++];
        const char *sign = strchr(texts->at[i], '=');
        if (!sign) return fail(finder->error, "--where takes COLUMN=VALUE, not '%s'", texts->at[i]);
        char *name = format_text("%.*s", (int)(sign - texts->at[i]), texts->at[i]);
        filter->value = sign + 1;
        good = take_column(finder, name, &filter->column) || fail_at(finder->error, "--where");
        free(name);
        /* A column with alternatives may still name the groups. */
        for (size_t k = 0; k < i && good; k++)
            if (finder->layout->filters[k].column == filter->column)
                finder->roles[filter->column] = ROLE_LABEL;
    }
    return good;
}

static size_t count_role(const struct finder *finder, enum column_role role) {
    size_t count = 0;
    for (size_t i = 0; i < finder->sheet->column_count; i++) count += finder->roles[i] == role;
    return count;
}

static void take_all_numbers(struct finder *finder) {
    for (size_t i = 0; i < finder->sheet->column_count; i++) {
        if (finder->roles[i] != ROLE_NUMBER) continue;
        finder->layout->values[finder->layout->value_count++] = i;
        finder->roles[i] = ROLE_TAKEN;
    }
}

static bool ask_for_metric(const struct finder *finder, const char *problem) {
    struct name_set names = {0};
    struct listing listing = {.most = METRICS_SHOWN};
    list_metrics(finder->sheet, finder->roles, &names);
    for (size_t i = 0; i < names.names.count; i++) listing_add(&listing, names.names.at[i]);
    char *text = listing_finish(&listing);
    bool may_be_wide = finder->source->kind == RESULTS_TABLE && count_role(finder, ROLE_NUMBER) > 1;
    fail(finder->error, "%s: %s; choose one with --metric%s%s: %s", finder->sheet->name, problem,
         may_be_wide ? ", or compare the columns with --wide" : "",
         listing.count > METRICS_SHOWN ? " (--list shows all)" : "", text);
    free(text);
    name_set_free(&names);
    return false;
}

/* In a long table the cells of one column name the metrics, and another holds all values. */
static bool take_named_rows(struct finder *finder, size_t names, const char *metric) {
    struct layout *layout = finder->layout;
    size_t row = 0;
    while (row < finder->sheet->row_count &&
           !same_name(sheet_cell(finder->sheet, row, names), metric))
        row++;
    if (row == finder->sheet->row_count) return ask_for_metric(finder, "it has no such metric");
    layout->metric = sheet_cell(finder->sheet, row, names);
    layout->filters[layout->filter_count++] = (struct filter){names, layout->metric};
    finder->roles[names] = ROLE_TAKEN;
    if (count_role(finder, ROLE_NUMBER) > 1 && take_value(finder, "value")) return true;
    take_all_numbers(finder);
    return layout->value_count ||
           fail(finder->error, "%s: no column holds numbers", finder->sheet->name);
}

/* Whether a label column sorts the rows into groups, rather than naming each row or none. */
static bool makes_groups(const struct finder *finder, size_t column) {
    if (finder->roles[column] != ROLE_LABEL || finder->source->kind == RESULTS_LOG) return false;
    size_t distinct = distinct_cells(finder->sheet, column, NO_COLUMN);
    bool declared = name_is_among(finder->sheet->columns[column].name,
                                  "config configuration group machine variant");
    return distinct > 1 && (declared || distinct < finder->sheet->row_count);
}

static bool any_makes_groups(const struct finder *finder) {
    for (size_t i = 0; i < finder->sheet->column_count; i++)
        if (makes_groups(finder, i)) return true;
    return false;
}

static bool guess_values(struct finder *finder) {
    size_t numbers = count_role(finder, ROLE_NUMBER);
    if (finder->source->metric)
        return take_value(finder, finder->sheet->columns[finder->source->metric - 1].name);
    if (!numbers) return fail(finder->error, "%s: no column holds numbers", finder->sheet->name);
    bool wide = finder->source->kind == RESULTS_TABLE &&
                (columns_are_runs(finder->sheet, finder->roles) ||
                 (!finder->options->by.count && !any_makes_groups(finder) &&
                  looks_wide(finder->sheet, finder->roles)));
    if (numbers > 1 && !wide) return ask_for_metric(finder, "it has several metrics");
    take_all_numbers(finder);
    return true;
}

static bool find_values(struct finder *finder) {
    const struct input_options *options = finder->options;
    const struct sheet *sheet = finder->sheet;
    size_t names = metric_name_column(sheet, finder->roles);
    if (options->columns.count) return for_each_name(finder, &options->columns, take_value);
    if (options->metric && !options->wide && take_value(finder, options->metric)) return true;
    if (names != NO_COLUMN) {
        if (!options->metric && distinct_cells(sheet, names, NO_COLUMN) > 1)
            return ask_for_metric(finder, "it has several metrics");
        return take_named_rows(finder, names,
                               options->metric ? options->metric : sheet_cell(sheet, 0, names));
    }
    if (options->wide) {
        take_all_numbers(finder);
        return finder->layout->value_count ||
               fail(finder->error, "%s: no column holds numbers", sheet->name);
    }
    if (!options->metric) return guess_values(finder);
    /* Where the file names no metric, --metric does. */
    bool nameless = count_role(finder, ROLE_NUMBER) > 0;
    for (size_t i = 0; i < sheet->column_count; i++)
        nameless &= finder->roles[i] != ROLE_NUMBER || sheet->columns[i].unnamed;
    if (nameless) return guess_values(finder);
    if (finder->source->kind != RESULTS_TABLE || count_role(finder, ROLE_NUMBER) < 2 ||
        !looks_wide(sheet, finder->roles))
        return false;
    struct error cause = *finder->error;
    return fail(finder->error, "%.1900s; if these are the groups, add --wide", cause.text);
}

/* The first label column that makes groups is taken, unless another would split them further. */
static bool guess_factor(struct finder *finder) {
    const struct sheet *sheet = finder->sheet;
    size_t chosen = NO_COLUMN;
    for (size_t i = 0; i < sheet->column_count && i < COLUMNS_TRIED; i++) {
        if (!makes_groups(finder, i)) continue;
        if (chosen == NO_COLUMN)
            chosen = i;
        else if (distinct_cells(sheet, chosen, i) > distinct_cells(sheet, chosen, NO_COLUMN))
            return fail(finder->error,
                        "%s: '%.80s' and '%.80s' could both name the groups; say which with --by, "
                        "which also takes several or none",
                        sheet->name, sheet->columns[chosen].name, sheet->columns[i].name);
    }
    return chosen == NO_COLUMN || add_factor(finder, chosen);
}

/* Runs of different benchmarks or settings in one group would pass for variability. */
static void remark_on_pooling(struct finder *finder) {
    const struct layout *layout = finder->layout;
    struct sheet *sheet = finder->sheet;
    size_t factor = layout->factor_count ? layout->factors[0] : NO_COLUMN;
    if (layout->factor_count > 1 || finder->source->kind == RESULTS_LOG) return;
    size_t groups = distinct_cells(sheet, factor, NO_COLUMN);
    bool own = strcmp(sheet->columns[0].name, "config") == 0;
    for (size_t i = 0; i < sheet->column_count && i < COLUMNS_TRIED; i++) {
        bool setting = finder->roles[i] == ROLE_NUMBER && i < layout->values[0] && !own &&
                       3 * distinct_cells(sheet, i, NO_COLUMN) <= sheet->row_count;
        if (i != layout->key && (setting || makes_groups(finder, i)) &&
            distinct_cells(sheet, factor, i) > groups)
            sheet_remark(sheet, SIZE_MAX,
                         "rows that differ in '%.80s' are in one group; --by or --where parts them",
                         sheet->columns[i].name);
    }
}

static bool find_factors(struct finder *finder, size_t file_count, bool runs_across) {
    struct layout *layout = finder->layout;
    const struct input_options *options = finder->options;
    bool one_run = finder->source->kind == RESULTS_LOG ||
                   (finder->sheet->row_count == 1 && layout->value_count == 1);
    size_t given = layout->factor_count;
    if (options->by_path || (!options->by.count && file_count > 1))
        layout->factors[layout->factor_count++] =
            options->by_path || one_run ? LABEL_PATH : LABEL_FILE;
    if (!options->by.count && runs_across && finder->roles[0] == ROLE_LABEL) {
        add_factor(finder, 0);
    } else if (!options->by.count && !given && !guess_factor(finder)) {
        return false;
    }
    if (layout->value_count > 1 && !runs_across)
        layout->factors[layout->factor_count++] = LABEL_HEADING;
    return true;
}

static size_t guess_key(const struct finder *finder) {
    for (size_t i = 0; finder->source->kind != RESULTS_LOG && i < finder->sheet->column_count; i++)
        if (finder->roles[i] == ROLE_INDEX ||
            (finder->roles[i] == ROLE_LABEL && distinct_cells(finder->sheet, i, NO_COLUMN) > 1))
            return i;
    return NO_COLUMN;
}

static bool find_all(struct finder *finder, size_t file_count) {
    const struct input_options *options = finder->options;
    struct layout *layout = finder->layout;
    if (!take_filters(finder) || !for_each_name(finder, &options->by, take_factor)) return false;
    if (options->pair_by && !take_column(finder, options->pair_by, &layout->key))
        return fail_at(finder->error, "--pair-by");
    bool runs_across = !options->wide && columns_are_runs(finder->sheet, finder->roles);
    if (!find_values(finder)) return false;
    runs_across &= layout->value_count > 1 && !options->columns.count;
    const struct column *first = &finder->sheet->columns[layout->values[0]];
    if (!layout->metric && layout->value_count == 1 && !first->unnamed)
        layout->metric = first->name;
    if (!layout->metric) layout->metric = options->metric ? options->metric : "value";
    if (!find_factors(finder, file_count, runs_across)) return false;
    if (options->paired && !options->pair_by && !runs_across) layout->key = guess_key(finder);
    remark_on_pooling(finder);
    return true;
}

bool layout_find(struct results_file *source, const struct input_options *options,
                 size_t file_count, struct layout *layout, struct error *error) {
    struct sheet *sheet = &source->sheet;
    *layout = (struct layout){.values = allocate(sheet->column_count, sizeof *layout->values),
                              .key = NO_COLUMN};
    struct finder finder = {source, sheet, options, roles_of(sheet), layout, error};
    bool good = find_all(&finder, file_count);
    free(finder.roles);
    return good;
}
