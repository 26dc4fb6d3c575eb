#include "base/allocate.h"
#include "base/json.h"
#include "experiments/import/dataset/layout.h"
#include "experiments/import/dataset/paths.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet_parts.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { REMARK_LIMIT = 40, PLACES_SHOWN = 10 };

/* One file on its way into the dataset. */
struct intake {
    struct dataset *dataset;
    const struct input_options *options;
    const struct path_labels *path;
    struct results_file source;
    struct layout layout;
    double **terms; /* for each of the dataset's, a column; NULL stands for the value itself */
    struct buffer name;
};

static bool cell_is(const char *cell, const char *value) {
    struct numeral numeral = numeral_read(cell);
    double number = isnan(numeral.with_point) ? numeral.with_comma : numeral.with_point;
    return strcasecmp(cell, value) == 0 || number == numeral_read(value).with_point;
}

static bool passes(const struct sheet *sheet, size_t row, const struct filter *filters,
                   size_t count) {
    for (size_t i = 0; i < count; i++) {
        bool any = false;
        for (size_t k = 0; k < count && !any; k++)
            any = filters[k].column == filters[i].column &&
                  cell_is(sheet_cell(sheet, row, filters[k].column), filters[k].value);
        if (!any) return false;
    }
    return true;
}

static void filter_rows(struct intake *intake) {
    struct sheet *sheet = &intake->source.sheet;
    const struct layout *layout = &intake->layout;
    size_t own = intake->options->where.count;
    bool *kept = allocate(sheet->row_count, sizeof *kept);
    for (size_t row = 0; row < sheet->row_count; row++) {
        bool of_metric = passes(sheet, row, layout->filters + own, layout->filter_count - own);
        kept[row] = of_metric && passes(sheet, row, layout->filters, own);
        intake->dataset->filtered += of_metric && !kept[row];
    }
    sheet_keep_rows(sheet, kept);
    free(kept);
}

static const char *factor_name(const struct intake *intake, size_t factor) {
    switch (factor) {
    case LABEL_FILE: return "file";
    case LABEL_FOLDER: return "folder";
    case LABEL_PATH: return "path";
    case LABEL_HEADING: return "column";
    default: return intake->source.sheet.columns[factor].name;
    }
}

static const char *level_of(const struct intake *intake, size_t factor, size_t row, size_t column) {
    switch (factor) {
    case LABEL_FILE: return intake->path->file;
    case LABEL_FOLDER: return intake->path->folder;
    case LABEL_PATH: return intake->path->group;
    case LABEL_HEADING: return intake->source.sheet.columns[column].name;
    default: return sheet_cell(&intake->source.sheet, row, factor);
    }
}

static void add_bin(struct intake *intake, size_t row, size_t column) {
    struct dataset *dataset = intake->dataset;
    size_t count = dataset->names.names.count;
    RESERVE(dataset->bins, dataset->bin_room, count);
    dataset->bins[count - 1] = (struct bin){.levels = json_object()};
    struct listing factors = {.most = FACTOR_LIMIT};
    for (size_t i = 0; i < intake->layout.factor_count; i++) {
        size_t factor = intake->layout.factors[i];
        listing_add(&factors, factor_name(intake, factor));
        json_object_set_new(dataset->bins[count - 1].levels, factor_name(intake, factor),
                            json_text(level_of(intake, factor, row, column)));
    }
    if (!dataset->grouping && factors.count)
        dataset->grouping = listing_finish(&factors);
    else
        buffer_free(&factors.text);
}

static struct bin *bin_for(struct intake *intake, size_t row, size_t column, struct error *error) {
    struct dataset *dataset = intake->dataset;
    const struct layout *layout = &intake->layout;
    intake->name.size = 0;
    for (size_t i = 0; i < layout->factor_count; i++) {
        const char *level = level_of(intake, layout->factors[i], row, column);
        if (!*level) {
            sheet_fail(&intake->source.sheet, row, error,
                       "'%.80s' is empty, so the row has no group",
                       factor_name(intake, layout->factors[i]));
            return NULL;
        }
        if (i) buffer_put(&intake->name, " ", 1);
        buffer_put(&intake->name, level, strlen(level));
    }
    size_t known = dataset->names.names.count;
    size_t index = name_set_add(&dataset->names, layout->factor_count ? intake->name.data : "all");
    if (index == known) add_bin(intake, row, column);
    if (index < GROUP_LIMIT) return &dataset->bins[index];
    sheet_fail(&intake->source.sheet, row, error, "there are more than %d groups", GROUP_LIMIT);
    return NULL;
}

static void add_value(struct intake *intake, struct bin *bin, size_t row, double value) {
    struct dataset *dataset = intake->dataset;
    const struct sheet *sheet = &intake->source.sheet;
    size_t terms = dataset->terms.count, at = bin->count++, key = intake->layout.key;
    RESERVE(bin->values, bin->value_room, bin->count);
    RESERVE(bin->origins, bin->origin_room, bin->count);
    RESERVE(bin->terms, bin->term_room, bin->count * terms);
    bin->values[at] = value;
    bin->origins[at] = (struct origin){(uint32_t)dataset->files.count - 1, sheet->lines[row], 0};
    for (size_t i = 0; i < terms; i++)
        bin->terms[at * terms + i] = intake->terms[i] ? intake->terms[i][row] : value;
    if (!intake->options->paired) return;
    bool by_path = key == NO_COLUMN && sheet->row_count == 1;
    if (!dataset->key_name && (by_path || key != NO_COLUMN))
        dataset->key_name = copy_text(by_path ? "path" : sheet->columns[key].name);
    bin->origins[at].key = (uint32_t)name_set_add(
        &dataset->keys, by_path ? intake->path->run : sheet_cell(sheet, row, key));
}

static bool take_values(struct intake *intake, size_t column, struct error *error) {
    struct sheet *sheet = &intake->source.sheet;
    double *values = sheet_numbers(sheet, column, error);
    size_t rows = sheet->row_count;
    /* A wide table's columns may differ in length. */
    if (intake->layout.value_count > 1 && !intake->options->paired)
        while (rows && !*sheet_cell(sheet, rows - 1, column)) rows--;
    bool good = values != NULL;
    for (size_t row = 0; row < rows && good; row++) {
        struct bin *bin = bin_for(intake, row, column, error);
        if ((good = bin != NULL)) add_value(intake, bin, row, values[row]);
    }
    free(values);
    return good;
}

static bool find_terms(struct intake *intake, struct error *error) {
    const struct words *terms = &intake->dataset->terms;
    struct sheet *sheet = &intake->source.sheet;
    for (size_t i = 0, column; i < terms->count; i++) {
        if (same_name(terms->at[i], intake->layout.metric)) continue;
        if (!sheet_find(sheet, terms->at[i], &column, error)) {
            if (same_name(terms->at[i], "value")) continue;
            return fail_at(error, "--property");
        }
        if (!(intake->terms[i] = sheet_numbers(sheet, column, error))) return false;
    }
    return true;
}

static bool take_source(struct intake *intake, size_t file_count, struct error *error) {
    struct dataset *dataset = intake->dataset;
    struct results_file *source = &intake->source;
    const struct layout *layout = &intake->layout;
    words_add(&dataset->files, copy_text(source->sheet.name));
    if (!layout_find(source, intake->options, file_count, &intake->layout, error)) return false;
    if (!dataset->metric) {
        dataset->metric = copy_text(layout->metric);
        dataset->format = source->format;
        dataset->directed = source->kind == RESULTS_RUNS && source->metric == layout->values[0] + 1;
        dataset->higher_is_better = source->higher_is_better;
        dataset->paired = source->paired && file_count == 1 && !layout->filter_count;
    } else if (!intake->options->metric && !same_name(dataset->metric, layout->metric)) {
        sheet_remark(&source->sheet, SIZE_MAX, "its '%.80s' is compared with '%.80s' of %s",
                     layout->metric, dataset->metric, dataset->files.at[0]);
    }
    dataset->sequential |= source->sequential;
    if (layout->filter_count) filter_rows(intake);
    bool good = find_terms(intake, error);
    for (size_t i = 0; i < layout->value_count && good; i++)
        good = take_values(intake, layout->values[i], error);
    return good;
}

static bool take_file(struct intake *intake, const char *path, size_t file_count,
                      struct error *error) {
    struct dataset *dataset = intake->dataset;
    struct reading_options options = intake->options->source;
    for (size_t i = 0; i < intake->options->by.count && !options.dump; i++)
        if (strcasestr(intake->options->by.at[i], "dump")) options.dump = DUMP_ALL;
    if (!results_file_read(path, options, &intake->source, error)) return false;
    intake->terms = allocate(dataset->terms.count, sizeof *intake->terms);
    bool good = take_source(intake, file_count, error);
    const struct words *remarks = &intake->source.sheet.remarks;
    for (size_t i = 0; i < remarks->count; i++) {
        size_t count = json_array_size(dataset->remarks);
        if (count <= REMARK_LIMIT)
            json_append_text(dataset->remarks, "%s",
                             count < REMARK_LIMIT ? remarks->at[i]
                                                  : "further remarks are not shown");
    }
    for (size_t i = 0; i < dataset->terms.count; i++) free(intake->terms[i]);
    free(intake->terms);
    free(intake->layout.values);
    buffer_free(&intake->name);
    sheet_free(&intake->source.sheet);
    return good;
}

char *dataset_place(const struct dataset *dataset, struct origin origin) {
    const char *file = dataset->files.at[origin.file];
    return origin.line ? format_text("%s:%u", file, origin.line) : copy_text(file);
}

static bool account_for_absent(struct dataset *dataset, struct error *error) {
    struct listing places = {.most = PLACES_SHOWN};
    size_t total = 0;
    for (size_t group = 0; group < dataset->names.names.count; group++) {
        const struct bin *bin = &dataset->bins[group];
        total += bin->count;
        for (size_t i = 0; i < bin->count; i++) {
            if (!isnan(bin->values[i])) continue;
            char *place = dataset_place(dataset, bin->origins[i]);
            listing_add(&places, place);
            free(place);
        }
    }
    char *text = listing_finish(&places);
    if (!total)
        fail(error, "%s: no row is left%s", dataset->files.at[0],
             dataset->filtered ? " after --where" : "");
    else if (places.count == total)
        fail(error, "%.120s has no value (it is empty, NA or nan) anywhere: %s", dataset->metric,
             text);
    else if (places.count)
        json_append_text(dataset->warnings, "%s has no value (it is empty, NA or nan) at %s.",
                         dataset->metric, text);
    free(text);
    return places.count < total;
}

/* "3MB" and "3mb" are more likely a slip than two machines. */
static void warn_of_near_names(struct dataset *dataset) {
    const struct words *names = &dataset->names.names;
    for (size_t i = 1; i < names->count && i < REMARK_LIMIT; i++)
        for (size_t k = 0; k < i; k++)
            if (strcasecmp(names->at[i], names->at[k]) == 0)
                json_append_text(dataset->warnings,
                                 "'%s' and '%s' differ only in case, and are two groups.",
                                 names->at[k], names->at[i]);
}

bool dataset_read(const struct words *paths, const struct input_options *options,
                  struct dataset *dataset, struct error *error) {
    dataset->remarks = json_array();
    dataset->warnings = json_array();
    struct path_labels *labels = paths_label(paths, options->by_path, error);
    if (!labels) return false;
    struct name_set seen = {0};
    bool good = true;
    for (size_t i = 0; i < paths->count && good; i++) {
        struct intake intake = {.dataset = dataset, .options = options, .path = &labels[i]};
        good = (name_set_add(&seen, paths->at[i]) == i ||
                fail(error, "%s is named twice, so its runs would count twice", paths->at[i])) &&
               take_file(&intake, paths->at[i], paths->count, error);
    }
    name_set_free(&seen);
    path_labels_free(labels, paths->count);
    warn_of_near_names(dataset);
    return good && account_for_absent(dataset, error);
}

void dataset_free(struct dataset *dataset) {
    for (size_t i = 0; i < dataset->names.names.count; i++) bin_free(&dataset->bins[i]);
    free(dataset->bins);
    free(dataset->metric);
    free(dataset->grouping);
    free(dataset->key_name);
    words_free_all(&dataset->files);
    name_set_free(&dataset->names);
    name_set_free(&dataset->keys);
    json_decref(dataset->remarks);
    json_decref(dataset->warnings);
}

void bin_free(struct bin *bin) {
    json_decref(bin->levels);
    free(bin->values);
    free(bin->terms);
    free(bin->origins);
}
