#include "experiments/study/runs/run_table.h"

#include "base/allocate.h"
#include "base/csv_writer.h"
#include "base/json.h"

#include <string.h>

/* The runs are read twice: the columns are known only after the last. */
struct run_table {
    const struct study *study;
    struct csv_writer csv; /* without a stream during the first reading */
    bool of_intervals, has_starts, has_status;
    const struct cell *cell;
    json_t *places; /* from a column's name to its place */
    struct words columns;
    double *values; /* of the row at hand */
    size_t room;
};

/* `likely` is where the name stands if this run is like the first. */
static void set_value(struct run_table *table, size_t likely, const char *name, double value) {
    size_t place = likely;
    if (place >= table->columns.count || strcmp(table->columns.at[place], name) != 0) {
        const json_t *known = json_object_get(table->places, name);
        place = known ? (size_t)json_integer_value(known) : table->columns.count;
    }
    if (place == table->columns.count) {
        json_object_set_new_nocheck(table->places, name, json_integer((json_int_t)place));
        words_add(&table->columns, copy_text(name));
        RESERVE(table->values, table->room, place + 1);
    }
    table->values[place] = value;
}

/* The swept parameters: of a file, its axes; of a command line, what --vary names. */
static struct words axis_names(const struct study *study) {
    struct words names = {0};
    const char *name = NULL;
    json_t *value = NULL;
    for (size_t i = 0; i < json_array_size(study->axes); i++)
        words_add(&names, json_get_text(json_array_get(study->axes, i), "parameter"));
    json_object_foreach(study->from_file ? NULL : study->configs->varied, name, value)
        words_add(&names, name);
    return names;
}

static void put_labels(struct run_table *table) {
    const struct study *study = table->study;
    const struct study_workload *workload = &study->workloads[table->cell->workload];
    const struct variant *config = &study->configs[table->cell->config];
    struct words axes = axis_names(study);
    if (study->from_file) csv_put_text(&table->csv, workload->name);
    csv_put_text(&table->csv, config->name);
    for (size_t i = 0; i < axes.count; i++) {
        char *value = placeholder_value(axes.at[i], workload->name, config);
        csv_put_text(&table->csv, value ? value : "");
        free(value);
    }
    if (table->has_starts) csv_put_text(&table->csv, workload->starts[table->cell->start].name);
    words_free(&axes);
}

static void end_row(struct run_table *table, const struct run_record *record, size_t interval) {
    struct csv_writer *csv = &table->csv;
    if (csv->stream) {
        put_labels(table);
        csv_put_count(csv, record->seed);
        if (table->of_intervals)
            csv_put_count(csv, interval);
        else if (table->has_status)
            csv_put_text(csv, record->failure ? "failed" : "ok");
        for (size_t i = 0; i < table->columns.count; i++) csv_put_number(csv, table->values[i]);
        csv_end_row(csv);
    }
    for (size_t i = 0; i < table->columns.count; i++) table->values[i] = NAN;
}

static double number_or_nan(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static void see_intervals(void *context, const struct run_record *record) {
    const char *name = NULL;
    json_t *values = NULL, *intervals = json_object_get(record->details, "intervals");
    size_t count = record->failure ? 0 : json_array_size(json_object_get(intervals, "cycles"));
    for (size_t i = 0; i < count; i++) {
        size_t place = 0;
        json_object_foreach(intervals, name, values)
            set_value(context, place++, name, number_or_nan(json_array_get(values, i)));
        end_row(context, record, i);
    }
}

static void see_run(void *context, const struct run_record *record) {
    struct run_table *table = context;
    const char *name = NULL;
    json_t *value = NULL,
           *monitors = record->failure ? NULL : json_object_get(record->details, "monitors");
    size_t place = 0;
    for (; !record->failure && place < record->value_count; place++)
        set_value(table, place, record->values[place].name, record->values[place].value);
    json_object_foreach(monitors, name, value)
        set_value(table, place++, name, number_or_nan(value));
    table->has_status |= record->failure != NULL;
    end_row(table, record, 0);
}

/* An external command may print a metric with the name of a column of ours. */
static void put_heading(struct run_table *table) {
    struct words own = {0}, axes = axis_names(table->study);
    if (table->study->from_file) words_add(&own, "workload");
    words_add(&own, "config");
    for (size_t i = 0; i < axes.count; i++) words_add(&own, axes.at[i]);
    if (table->has_starts) words_add(&own, "start");
    words_add(&own, "seed");
    if (table->of_intervals || table->has_status)
        words_add(&own, table->of_intervals ? "interval" : "status");
    for (size_t i = 0; i < own.count; i++) csv_put_text(&table->csv, own.at[i]);
    for (size_t k = 0; k < table->columns.count; k++) {
        bool clashes = false;
        for (size_t i = 0; i < own.count; i++)
            clashes |= strcmp(own.at[i], table->columns.at[k]) == 0;
        char *heading = format_text("%s%s", clashes ? "metric." : "", table->columns.at[k]);
        csv_put_text(&table->csv, heading);
        free(heading);
    }
    csv_end_row(&table->csv);
    words_free(&axes);
    words_free(&own);
}

static bool read_runs(struct run_table *table, const struct gathering *gathering,
                      struct error *error) {
    for (size_t i = 0; i < table->study->grid_cells; i++) {
        table->cell = &table->study->cells[i];
        if (!gathering_visit(gathering, i, table->of_intervals ? see_intervals : see_run, table,
                             error))
            return false;
    }
    return true;
}

bool write_run_table(FILE *stream, const struct gathering *gathering, bool of_intervals,
                     struct error *error) {
    const struct study *study = gathering->study;
    struct run_table table = {.study = study,
                              .of_intervals = of_intervals,
                              .has_status = study->from_file,
                              .places = json_object()};
    for (size_t i = 0; i < study->workload_count; i++)
        table.has_starts |= study->workloads[i].start_count > 1;
    bool written = read_runs(&table, gathering, error);
    table.csv.stream = stream;
    if (written) put_heading(&table);
    written = written && read_runs(&table, gathering, error);
    json_decref(table.places);
    words_free_all(&table.columns);
    free(table.values);
    return written;
}
