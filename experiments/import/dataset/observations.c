#include "experiments/import/dataset/observations.h"

#include "base/allocate.h"
#include "base/json.h"
#include "experiments/import/dataset/layout.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet_parts.h"
#include "experiments/import/units.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* One file on its way in. */
struct intake {
    struct observations *observations;
    struct dataset *dataset;
    const struct input_options *options;
    struct results_file file;
    struct layout layout;
    double **terms; /* for each of the dataset's, a column; NULL stands for the value itself */
    struct buffer label;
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
    struct sheet *sheet = &intake->file.sheet;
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

static bool find_terms(struct intake *intake, struct error *error) {
    const struct words *terms = &intake->dataset->terms;
    struct sheet *sheet = &intake->file.sheet;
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

static const char *factor_name(const struct intake *intake, size_t factor) {
    switch (factor) {
    case LABEL_FILE: return "file";
    case LABEL_FOLDER: return "folder";
    case LABEL_PATH: return "path";
    case LABEL_HEADING: return "column";
    default: return intake->file.sheet.columns[factor].name;
    }
}

/* NULL for one that the path gives. */
static const char *level_of(const struct intake *intake, size_t factor, size_t row, size_t column) {
    if (factor == LABEL_HEADING) return intake->file.sheet.columns[column].name;
    return factor >= LABEL_PATH ? NULL : sheet_cell(&intake->file.sheet, row, factor);
}

static bool find_label(struct intake *intake, size_t row, size_t column, uint32_t *label,
                       struct error *error) {
    struct observations *all = intake->observations;
    const struct layout *layout = &intake->layout;
    intake->label.size = 0;
    buffer_put(&intake->label, "", 0);
    for (size_t i = 0; i < layout->factor_count; i++) {
        const char *name = factor_name(intake, layout->factors[i]);
        const char *level = level_of(intake, layout->factors[i], row, column);
        if (level && !*level)
            return sheet_fail(&intake->file.sheet, row, error,
                              "'%.80s' is empty, so the row has no group", name);
        buffer_put(&intake->label, level ? level : name, strlen(level ? level : name));
        buffer_put(&intake->label, "\r", 1);
    }
    size_t known = all->label_texts.names.count;
    *label = (uint32_t)name_set_add(&all->label_texts, intake->label.data);
    if (*label < known) return true;
    RESERVE(all->labels, all->label_room, known + 1);
    all->labels[known] = json_object();
    for (size_t i = 0; i < layout->factor_count; i++)
        json_object_set_new(all->labels[known], factor_name(intake, layout->factors[i]),
                            json_text(level_of(intake, layout->factors[i], row, column)));
    return known < GROUP_LIMIT || sheet_fail(&intake->file.sheet, row, error,
                                             "there are more than %d groups", GROUP_LIMIT);
}

/* All values are brought to the first unit that is met. */
static bool convert(struct intake *intake, size_t row, const char *unit, double *value,
                    struct error *error) {
    struct dataset *dataset = intake->dataset;
    const char *own = sheet_cell(&intake->file.sheet, row, intake->layout.unit);
    if (*own) unit = own;
    if (!unit || isnan(*value)) return true;
    if (!dataset->unit) dataset->unit = copy_text(unit);
    *value *= unit_ratio(unit, dataset->unit);
    return !isnan(*value) || sheet_fail(&intake->file.sheet, row, error,
                                        "this value is in '%.40s', and earlier ones are in '%.40s'",
                                        unit, dataset->unit);
}

static void add_observation(struct intake *intake, struct imported_value observation, size_t row) {
    struct observations *all = intake->observations;
    size_t terms = intake->dataset->terms.count, at = all->count++;
    RESERVE(all->at, all->room, all->count);
    RESERVE(all->terms, all->term_room, all->count * terms);
    observation.origin.file = (uint32_t)intake->dataset->files.count - 1;
    if (observation.origin.failed) observation.value = NAN;
    all->at[at] = observation;
    for (size_t i = 0; i < terms; i++)
        all->terms[at * terms + i] = intake->terms[i] && !observation.origin.failed
                                         ? intake->terms[i][row]
                                         : observation.value;
}

static bool has_failed(struct intake *intake, size_t row) {
    const struct sheet *sheet = &intake->file.sheet;
    const char *cause = sheet_cell(sheet, row, intake->layout.failure);
    if (!tells_of_failure(cause)) return false;
    if (!intake->observations->first_failure) {
        struct error described;
        bool coded = is_numeral(cause) || same_name(cause, "true");
        sheet_fail(sheet, row, &described, "%.80s%s%.200s",
                   coded ? sheet->columns[intake->layout.failure].name : "", coded ? " is " : "",
                   cause);
        intake->observations->first_failure = copy_text(described.text);
    }
    return !intake->options->ignore_failures;
}

static bool take_row(struct intake *intake, size_t row, size_t column, double value,
                     struct error *error) {
    struct observations *all = intake->observations;
    const struct sheet *sheet = &intake->file.sheet;
    const struct layout *layout = &intake->layout;
    struct imported_value observation = {value, {.line = sheet->lines[row]}, 0, NO_WORKLOAD};
    if (!find_label(intake, row, column, &observation.label, error)) return false;
    observation.origin.failed = has_failed(intake, row);
    const char *workload = sheet_cell(sheet, row, layout->workload);
    if (*workload) observation.workload = (uint32_t)name_set_add(&all->workloads, workload);
    if (intake->options->paired)
        observation.origin.key =
            (uint32_t)name_set_add(&intake->dataset->keys, sheet_cell(sheet, row, layout->key));
    add_observation(intake, observation, row);
    return true;
}

static bool take_column_values(struct intake *intake, size_t column, struct error *error) {
    struct sheet *sheet = &intake->file.sheet;
    const struct column *heading = &sheet->columns[column];
    char *unit = heading->unit ? copy_text(heading->unit) : unit_in_heading(heading->name);
    double *values = sheet_numbers(sheet, column, error);
    size_t rows = sheet->row_count;
    /* A wide table's columns may differ in length. */
    if (intake->layout.value_count > 1 && !intake->options->paired)
        while (rows && !*sheet_cell(sheet, rows - 1, column)) rows--;
    bool good = values != NULL;
    for (size_t row = 0; row < rows && good; row++)
        good = convert(intake, row, unit, &values[row], error) &&
               take_row(intake, row, column, values[row], error);
    free(values);
    free(unit);
    return good;
}

/* That of the metric's name, of its unit, or of all the headings of a wide table. */
static enum direction suggested_direction(const struct intake *intake) {
    const struct layout *layout = &intake->layout;
    const struct sheet *sheet = &intake->file.sheet;
    enum direction direction = direction_of_name(layout->metric);
    if (!direction) direction = direction_of_name(sheet_cell(sheet, 0, layout->unit));
    if (direction) return direction;
    direction = direction_of_name(sheet->columns[layout->values[0]].name);
    for (size_t i = 1; i < layout->value_count; i++)
        if (direction_of_name(sheet->columns[layout->values[i]].name) != direction)
            return DIRECTION_UNKNOWN;
    return direction;
}

/* The first file says what the dataset is of. */
static void describe_by_first(struct intake *intake, size_t file_count) {
    struct dataset *dataset = intake->dataset;
    const struct results_file *file = &intake->file;
    const struct layout *layout = &intake->layout;
    intake->observations->kind = file->kind;
    dataset->metric = copy_text(layout->metric);
    dataset->format = file->format;
    dataset->directed = file->directed && file->metric == layout->values[0] + 1;
    dataset->direction = !dataset->directed       ? suggested_direction(intake)
                         : file->higher_is_better ? DIRECTION_HIGHER
                                                  : DIRECTION_LOWER;
    dataset->paired = file->paired && file_count == 1 && !layout->filter_count;
    if (layout->key != NO_COLUMN)
        dataset->key_name = copy_text(file->sheet.columns[layout->key].name);
}

static bool take_file(struct intake *intake, size_t file_count, struct error *error) {
    struct observations *all = intake->observations;
    struct dataset *dataset = intake->dataset;
    struct sheet *sheet = &intake->file.sheet;
    const struct layout *layout = &intake->layout;
    if (!layout_find(&intake->file, intake->options, file_count, &intake->layout, error))
        return false;
    if (!all->finished_files++)
        describe_by_first(intake, file_count);
    else if (!intake->options->metric && !same_name(dataset->metric, layout->metric))
        sheet_remark(sheet, SIZE_MAX, "its '%.80s' is compared with '%.80s' of %s", layout->metric,
                     dataset->metric, dataset->files.at[0]);
    dataset->sequential |= intake->file.sequential;
    if (layout->filter_count) filter_rows(intake);
    all->several_runs |=
        intake->file.kind != RESULTS_LOG && sheet->row_count * layout->value_count > 1;
    if (layout->workload != NO_COLUMN) {
        all->several_workloads |= distinct_cells(sheet, layout->workload, NO_COLUMN) > 1;
        if (!all->workload_heading)
            all->workload_heading = copy_text(sheet->columns[layout->workload].name);
    }
    bool good = find_terms(intake, error);
    for (size_t i = 0; i < layout->value_count && good; i++)
        good = take_column_values(intake, layout->values[i], error);
    return good;
}

/* Among many logs, one that stops short is a run that failed. It gets the label of the first value
 * that is read, since only their paths tell logs apart. */
static void take_unfinished(struct intake *intake, const struct error *cause) {
    struct observations *all = intake->observations;
    if (!all->first_failure) all->first_failure = copy_text(cause->text);
    struct imported_value failure = {
        NAN, {.failed = !intake->options->ignore_failures}, 0, NO_WORKLOAD};
    add_observation(intake, failure, 0);
}

static struct reading_options reading_options_for(const struct intake *intake, size_t file_count) {
    const struct input_options *options = intake->options;
    struct reading_options reading = options->source;
    reading.metric = options->metric;
    reading.alone = file_count == 1;
    reading.metric_only = options->metric && !options->where.count && !options->columns.count &&
                          !options->wide && !options->pair_by && !intake->dataset->terms.count;
    for (size_t i = 0; i < options->by.count; i++) {
        const char *name = options->by.at[i];
        if (!reading.dump && strcasestr(name, "dump")) reading.dump = DUMP_ALL;
        reading.metric_only &= name_is_among(name, "file folder path none") || level_named(name);
    }
    return reading;
}

bool observations_add_file(struct observations *observations, const char *path, size_t file_count,
                           const struct input_options *options, struct dataset *dataset,
                           struct error *error) {
    struct intake intake = {.observations = observations, .dataset = dataset, .options = options};
    struct sheet *sheet = &intake.file.sheet;
    intake.terms = allocate(dataset->terms.count, sizeof *intake.terms);
    bool good =
        results_file_read(path, reading_options_for(&intake, file_count), &intake.file, error);
    words_add(&dataset->files, copy_text(good ? sheet->name : path));
    if (good) {
        good = take_file(&intake, file_count, error);
    } else if (intake.file.unfinished && file_count > 1) {
        take_unfinished(&intake, error);
        if (!observations->first_unfinished)
            observations->first_unfinished = copy_text(error->text);
        good = true;
    }
    for (size_t i = 0; i < sheet->remarks.count; i++) dataset_remark(dataset, sheet->remarks.at[i]);
    for (size_t i = 0; i < dataset->terms.count; i++) free(intake.terms[i]);
    free(intake.terms);
    free(intake.layout.values);
    buffer_free(&intake.label);
    sheet_free(sheet);
    return good;
}

void observations_free(struct observations *observations) {
    for (size_t i = 0; i < observations->label_texts.names.count; i++)
        json_decref(observations->labels[i]);
    name_set_free(&observations->label_texts);
    name_set_free(&observations->workloads);
    free(observations->labels);
    free(observations->at);
    free(observations->terms);
    free(observations->workload_heading);
    free(observations->first_failure);
    free(observations->first_unfinished);
}
