#include "experiments/study/results/run_table.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

struct run_row {
    uint64_t cell, seed, interval;
    bool failed;
};

struct run_table {
    const struct study *study;
    bool of_intervals, has_starts;
    FILE *rows;      /* for each: how many metrics were known by then, its text, and a NUL */
    json_t *columns; /* from a name to its place, in order */
    double *values;  /* of the row at hand */
    size_t room;
};

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool cannot_keep(struct error *error) {
    return fail(error, "cannot write a temporary file in %s: %s; TMPDIR names another folder",
                temporary_folder(), strerror(errno));
}

struct run_table *run_table_create(const struct study *study, bool of_intervals,
                                   struct error *error) {
    char *path = path_from(temporary_folder(), "varisim-XXXXXX");
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) cannot_keep(error);
    if (descriptor >= 0) unlink(path);
    free(path);
    if (descriptor < 0) return NULL;
    struct run_table *table = allocate(1, sizeof *table);
    *table = (struct run_table){.study = study,
                                .of_intervals = of_intervals,
                                .rows = fdopen(descriptor, "w+b"),
                                .columns = json_object()};
    for (size_t i = 0; i < study->workload_count; i++)
        table->has_starts |= study->workloads[i].start_count > 1;
    return table;
}

void run_table_destroy(struct run_table *table) {
    if (!table) return;
    fclose(table->rows);
    json_decref(table->columns);
    free(table->values);
    free(table);
}

static void set_value(struct run_table *table, const char *name, double value) {
    const json_t *known = json_object_get(table->columns, name);
    size_t place = known ? (size_t)json_integer_value(known) : json_object_size(table->columns);
    if (!known) json_object_set_new_nocheck(table->columns, name, json_integer((json_int_t)place));
    RESERVE(table->values, table->room, place + 1);
    table->values[place] = value;
}

static const char *axis_name(const struct study *study, size_t index) {
    return json_get_text(json_array_get(study->axes, index), "parameter");
}

static void put_labels(const struct run_table *table, struct run_row row, struct csv_writer *csv) {
    const struct study *study = table->study;
    const struct cell *cell = &study->cells[row.cell];
    const struct study_workload *workload = &study->workloads[cell->workload];
    const struct variant *config = &study->configs[cell->config];
    csv_put_text(csv, workload->name);
    csv_put_text(csv, config->name);
    for (size_t i = 0; i < json_array_size(study->axes); i++) {
        char *value = placeholder_value(axis_name(study, i), workload->name, config);
        csv_put_text(csv, value ? value : "");
        free(value);
    }
    if (table->has_starts) csv_put_text(csv, workload->starts[cell->start].name);
    csv_put_count(csv, row.seed);
    if (table->of_intervals)
        csv_put_count(csv, row.interval);
    else
        csv_put_text(csv, row.failed ? "failed" : "ok");
}

/* As text already, while other runs go on, so that little is left for the end. */
static void keep_row(struct run_table *table, struct run_row row) {
    struct csv_writer csv = {.stream = table->rows};
    size_t count = json_object_size(table->columns);
    fwrite(&count, sizeof count, 1, table->rows);
    put_labels(table, row, &csv);
    for (size_t i = 0; i < count; i++) {
        csv_put_number(&csv, table->values[i]);
        table->values[i] = NAN;
    }
    fputc('\0', table->rows);
}

static double number_or_nan(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

bool run_table_add(struct run_table *table, size_t cell, const struct run_record *record,
                   struct error *error) {
    struct run_row row = {.cell = cell, .seed = record->seed, .failed = record->failure != NULL};
    const char *name = NULL;
    json_t *value = NULL, *intervals = json_object_get(record->details, "intervals");
    if (table->of_intervals) {
        for (; !row.failed && row.interval < json_array_size(json_object_get(intervals, "cycles"));
             row.interval++) {
            json_object_foreach(intervals, name, value) {
                set_value(table, name, number_or_nan(json_array_get(value, row.interval)));
            }
            keep_row(table, row);
        }
    } else {
        for (size_t i = 0; !row.failed && i < record->value_count; i++)
            set_value(table, record->values[i].name, record->values[i].value);
        json_object_foreach(json_object_get(record->details, "monitors"), name, value) {
            if (!row.failed) set_value(table, name, number_or_nan(value));
        }
        keep_row(table, row);
    }
    return !ferror(table->rows) || cannot_keep(error);
}

bool run_table_finish(struct run_table *table, struct error *error) {
    return !table || fflush(table->rows) == 0 || cannot_keep(error);
}

/* An external command may print a metric with the name of a column of ours. */
static void put_heading(struct run_table *table, struct csv_writer *csv) {
    struct words own = {0};
    words_add(&own, "workload");
    words_add(&own, "config");
    for (size_t i = 0; i < json_array_size(table->study->axes); i++)
        words_add(&own, axis_name(table->study, i));
    if (table->has_starts) words_add(&own, "start");
    words_add(&own, "seed");
    words_add(&own, table->of_intervals ? "interval" : "status");
    for (size_t i = 0; i < own.count; i++) csv_put_text(csv, own.at[i]);
    const char *name = NULL;
    json_t *place = NULL;
    json_object_foreach(table->columns, name, place) {
        bool clashes = false;
        for (size_t i = 0; i < own.count; i++) clashes |= strcmp(own.at[i], name) == 0;
        char *heading = format_text("%s%s", clashes ? "metric." : "", name);
        csv_put_text(csv, heading);
        free(heading);
    }
    csv_end_row(csv);
    words_free(&own);
}

void run_table_write(struct run_table *table, struct csv_writer *csv) {
    put_heading(table, csv);
    rewind(table->rows);
    char *text = NULL;
    size_t room = 0, count = 0;
    while (fread(&count, sizeof count, 1, table->rows) == 1 &&
           getdelim(&text, &room, '\0', table->rows) > 0) {
        fputs(text, csv->stream);
        for (; count < json_object_size(table->columns); count++) fputc(',', csv->stream);
        csv_end_row(csv);
    }
    free(text);
}
