/* An explanation for a terminal, and its gap as a table. */
#include "experiments/explain/explanation.h"
#include "report/prose.h"
#include "report/table.h"

#include <math.h>
#include <string.h>

enum { COLUMNS = 64, LABEL_WIDTH = 11, GAP_ROWS = 8 };

static const char THREAD_SIGNS[] = "0123456789abcdefghijklmnopqrstuvwxyz";

/* Each column shows who had the core in its middle. */
static void print_core(FILE *stream, size_t core, const json_t *tenures, double from, double step) {
    char line[COLUMNS + 1] = {0};
    memset(line, '.', COLUMNS);
    const json_t *tenure;
    size_t i;
    json_array_foreach(tenures, i, tenure) {
        size_t first = (size_t)round((json_get_figure(tenure, "from") - from) / step);
        size_t end = (size_t)round((json_get_figure(tenure, "to") - from) / step);
        size_t thread = (size_t)json_get_figure(tenure, "thread");
        for (; first < end && first < COLUMNS; first++)
            line[first] = thread < strlen(THREAD_SIGNS) ? THREAD_SIGNS[thread] : '+';
    }
    fprintf(stream, "  core %-*zu%s\n", LABEL_WIDTH - 7, core, line);
}

static void print_view(FILE *stream, const json_t *view, double parting) {
    double from = json_get_figure(view, "from"), to = json_get_figure(view, "to");
    double step = fmax(1, to - from) / COLUMNS;
    fprintf(stream, "\nThe thread on each core from cycle %.0f to %.0f (a dot is idle):\n", from,
            to);
    const json_t *run, *tenures;
    size_t i, core;
    json_array_foreach(json_object_get(view, "seeds"), i, run) {
        fprintf(stream, "seed %.0f\n", json_get_figure(run, "seed"));
        json_array_foreach(json_object_get(run, "cores"), core, tenures) {
            print_core(stream, core, tenures, from, step);
        }
    }
    if (parting >= from)
        fprintf(stream, "%*s^ they part\n", LABEL_WIDTH + (int)((parting - from) / step), "");
}

static double seed_at(const json_t *document, size_t index) {
    return json_get_figure(json_array_get(json_object_get(document, "runs"), index), "seed");
}

static double cycle_of(const json_t *point, size_t run) {
    return json_number_value(json_array_get(json_object_get(point, "cycles"), run));
}

static void print_gap(FILE *stream, const json_t *document) {
    const json_t *gap = json_object_get(document, "gap"), *points = json_object_get(gap, "points");
    size_t count = json_array_size(points), rows = count < GAP_ROWS ? count : GAP_ROWS;
    struct table table = {.alignment = "rrrr"};
    table_cell(&table, "%s", json_get_text(gap, "unit"));
    for (size_t run = 0; run < 2; run++) table_cell(&table, "seed %.0f", seed_at(document, run));
    table_cell(&table, "gap");
    table_end_row(&table);
    for (size_t row = 1; row <= rows; row++) {
        const json_t *point = json_array_get(points, count * row / rows - 1);
        table_cell(&table, "%.0f", json_get_figure(point, "work"));
        for (size_t run = 0; run < 2; run++) table_cell(&table, "%.0f", cycle_of(point, run));
        table_cell(&table, "%+.0f", json_get_figure(point, "gap"));
        table_end_row(&table);
    }
    fputs("\nThe cycle by which each run had done the same work:\n", stream);
    table_print(&table, stream);
}

void explanation_print(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    const json_t *divergence = json_object_get(document, "divergence");
    const json_t *views = json_object_get(document, "schedules");
    const json_t *close = json_object_get(views, "close");
    print_line(stream, "%s", json_get_text(document, "sentence"));
    if (json_is_object(divergence))
        fprintf(stream, "Lock hand-overs and scheduling decisions that agree before then: %.0f\n",
                json_get_figure(divergence, "agreed"));
    print_view(stream, json_is_object(close) ? close : json_object_get(views, "whole"),
               json_get_figure(divergence, "cycle"));
    print_gap(stream, document);
    print_warnings(stream, document);
}

void explanation_tabulate(struct csv_writer *csv, const json_t *document, const void *unused) {
    (void)unused;
    const json_t *gap = json_object_get(document, "gap"), *point;
    size_t i;
    csv_put_text(csv, json_get_text(gap, "unit"));
    csv_put_text(csv, "first_run_cycle");
    csv_put_text(csv, "second_run_cycle");
    csv_put_text(csv, "gap");
    csv_end_row(csv);
    json_array_foreach(json_object_get(gap, "points"), i, point) {
        csv_put_number(csv, json_get_figure(point, "work"));
        for (size_t run = 0; run < 2; run++) csv_put_number(csv, cycle_of(point, run));
        csv_put_number(csv, json_get_figure(point, "gap"));
        csv_end_row(csv);
    }
}
