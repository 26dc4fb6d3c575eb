#include "tools/compare/cpi_stack.h"

#include "sim/metrics.h"
#include "tools/cli/json.h"
#include "tools/cli/table.h"
#include "tools/compare/figure.h"
#include "tools/compare/prose.h"

#include <string.h>

enum { MACHINE_LIMIT = 8, BAR_WIDTH = 30 };

static const char prefix[] = "cpi.";

json_t *cpi_stack_of(const json_t *runs) {
    json_t *stack = json_object();
    const struct metric *metric;
    for (size_t k = 0; (metric = metric_at(k)); k++) {
        if (strncmp(metric->name, prefix, strlen(prefix)) != 0) continue;
        double sum = 0;
        const json_t *run;
        size_t i;
        json_array_foreach(runs, i, run) {
            sum += json_get_figure(json_object_get(run, "metrics"), metric->name);
        }
        json_set_figure(stack, metric->name + strlen(prefix), sum / (double)json_array_size(runs));
    }
    return stack;
}

static json_t *stack_at(const json_t *groups, size_t index) {
    return json_object_get(json_array_get(groups, index), "cpi_stack");
}

/* A NULL part is the total. */
static double part_of(json_t *stack, const char *part) {
    if (part) return json_get_figure(stack, part);
    double total = 0;
    json_t *value;
    json_object_foreach(stack, part, value) total += json_get_figure(stack, part);
    return total;
}

static double change_in(const json_t *groups, const char *part) {
    return part_of(stack_at(groups, 1), part) - part_of(stack_at(groups, 0), part);
}

static void add_row(struct table *table, const json_t *groups, const char *part) {
    static const char bar[BAR_WIDTH + 1] = "##############################";
    size_t count = json_array_size(groups);
    double largest = 0;
    for (size_t i = 0; i < count; i++) largest = fmax(largest, part_of(stack_at(groups, i), part));
    if (largest < 0.00005) return;
    table_cell(table, "%s", part ? part : "total");
    for (size_t i = 0; i < count; i++)
        table_cell(table, "%.4f", part_of(stack_at(groups, i), part));
    if (count == 2) table_cell(table, "%+.4f", change_in(groups, part));
    if (count == 1 && part) {
        double share = largest / part_of(stack_at(groups, 0), NULL);
        table_cell(table, "%3.0f%% %.*s", 100 * share, (int)lround(BAR_WIDTH * share), bar);
    }
    table_end_row(table);
}

static void print_largest_change(FILE *stream, const json_t *groups) {
    const char *part, *largest = NULL;
    double sign = change_in(groups, NULL) < 0 ? -1 : 1, most = 0.00005;
    json_t *value;
    json_object_foreach(stack_at(groups, 0), part, value) {
        if (sign * change_in(groups, part) > most) most = sign * change_in(groups, largest = part);
    }
    const struct metric *metric;
    for (size_t k = 0; largest && (metric = metric_at(k)); k++)
        if (!strncmp(metric->name, prefix, strlen(prefix)) &&
            !strcmp(metric->name + strlen(prefix), largest))
            print_line(stream, "  the largest part of the change is %s (%s)", largest,
                       metric->rule);
}

void cpi_stack_print(FILE *stream, const json_t *groups) {
    size_t count = json_array_size(groups);
    if (count > MACHINE_LIMIT || !(part_of(stack_at(groups, 0), NULL) > 0)) return;
    struct table table = {.alignment = count == 1 ? "lrl" : "lrrrrrrrr"};
    table_cell(&table, "CPI stack");
    for (size_t i = 0; i < count; i++)
        table_cell(&table, "%s", json_get_text(json_array_get(groups, i), "name"));
    if (count <= 2) table_cell(&table, count == 1 ? "share" : "change");
    table_end_row(&table);
    const char *part;
    json_t *value;
    json_object_foreach(stack_at(groups, 0), part, value) add_row(&table, groups, part);
    add_row(&table, groups, NULL);
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream, "  core cycles per instruction, as means over the runs");
    if (count == 2) print_largest_change(stream, groups);
}
