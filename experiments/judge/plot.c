/* A one-line histogram for each group, all on one axis. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "base/json.h"
#include "experiments/judge/parts.h"
#include "report/table.h"

#include <string.h>

enum { BINS = 50 };

static void add_histogram(struct table *table, const json_t *values, struct interval axis) {
    static const char *const bars[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    size_t counts[BINS] = {0}, most = 1, steps = COUNT_OF(bars) - 1;
    for (size_t i = 0; i < json_array_size(values); i++) {
        double place =
            (json_number_value(json_array_get(values, i)) - axis.low) / (axis.high - axis.low);
        size_t count = ++counts[(size_t)fmin(fmax(place, 0) * BINS, BINS - 1)];
        most = count > most ? count : most;
    }
    struct buffer line = {0};
    for (size_t i = 0; i < BINS; i++)
        buffer_print(&line, "%s", bars[(counts[i] * steps + most - 1) / most]);
    table_cell(table, "|%s|", line.data);
    buffer_free(&line);
}

void plot_groups(FILE *stream, const json_t *groups) {
    struct interval axis = NO_INTERVAL;
    const json_t *group;
    size_t i;
    json_array_foreach(groups, i, group) {
        axis.low = fmin(axis.low, json_get_figure(group, "min"));
        axis.high = fmax(axis.high, json_get_figure(group, "max"));
    }
    if (!(axis.high > axis.low)) return;
    struct figure_text low = format_figure(axis.low, axis.high - axis.low);
    struct table table = {0};
    table_cell(&table, "distribution");
    table_cell(&table, "%s%*s", low.text, BINS + 2 - (int)strlen(low.text),
               format_figure(axis.high, axis.high - axis.low).text);
    table_end_row(&table);
    json_array_foreach(groups, i, group) {
        table_cell(&table, "%s", json_get_text(group, "name"));
        add_histogram(&table, json_object_get(group, "values"), axis);
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
}
