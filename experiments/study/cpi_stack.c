#include "experiments/study/cpi_stack.h"

#include "base/json.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "sim/metrics.h"

#include <string.h>

enum { MACHINE_LIMIT = 8, BAR_WIDTH = 30 };

static const double least_shown = 0.00005;

/* "memory" for cpi.memory; NULL for a metric that is no part of the stack. */
static const char *part_named_by(const struct metric *metric) {
    return strncmp(metric->name, "cpi.", 4) == 0 ? metric->name + 4 : NULL;
}

json_t *cpi_stack_of(const json_t *runs) {
    json_t *stack = json_object();
    const struct metric *metric;
    for (size_t k = 0; (metric = metric_at(k)); k++) {
        if (!part_named_by(metric)) continue;
        double sum = 0;
        const json_t *run;
        size_t i;
        json_array_foreach(runs, i, run) {
            sum += json_get_figure(json_object_get(run, "metrics"), metric->name);
        }
        json_set_figure(stack, part_named_by(metric), sum / (double)json_array_size(runs));
    }
    return stack;
}

static json_t *stack_at(const json_t *groups, size_t index) {
    return json_object_get(json_array_get(groups, index), "cpi_stack");
}

static bool is_idle(const char *part) {
    return part && strcmp(part, "idle") == 0;
}

/* A NULL part is the total of a busy core. */
static double part_of(const json_t *groups, size_t index, const char *part) {
    json_t *stack = stack_at(groups, index), *value;
    if (part) return json_get_figure(stack, part);
    double total = 0;
    json_object_foreach(stack, part, value) total +=
        is_idle(part) ? 0 : json_get_figure(stack, part);
    return total;
}

static double change_in(const json_t *groups, const char *part) {
    double change = part_of(groups, 1, part) - part_of(groups, 0, part);
    return fabs(change) < least_shown ? 0 : change;
}

static void add_row(struct table *table, const json_t *groups, const char *part) {
    static const char bar[BAR_WIDTH + 1] = "##############################";
    size_t count = json_array_size(groups);
    double largest = 0;
    for (size_t i = 0; i < count; i++) largest = fmax(largest, part_of(groups, i, part));
    if (largest < least_shown) return;
    table_cell(table, "%s", part ? part : "total");
    for (size_t i = 0; i < count; i++) table_cell(table, "%.4f", part_of(groups, i, part));
    if (count == 2) table_cell(table, "%+.4f", change_in(groups, part));
    if (count == 1 && part && !is_idle(part)) {
        double share = largest / part_of(groups, 0, NULL);
        int length = (int)lround(BAR_WIDTH * share);
        table_cell(table, "%3.0f%%%s%.*s", 100 * share, length ? " " : "", length, bar);
    }
    table_end_row(table);
}

/* Idle cores wait for the busy ones, so only a change in their proportion explains anything. */
static double own_change_in(const json_t *groups, const char *part) {
    if (!is_idle(part)) return change_in(groups, part);
    return part_of(groups, 1, part) -
           part_of(groups, 0, part) * part_of(groups, 1, NULL) / part_of(groups, 0, NULL);
}

/* `sign` is -1 if the second machine won, and 1 if the first did. */
static void print_largest_gain(FILE *stream, const json_t *groups, double sign) {
    const struct metric *metric, *largest = NULL;
    double most = least_shown;
    for (size_t k = 0; (metric = metric_at(k)); k++) {
        if (!part_named_by(metric) || !(sign * own_change_in(groups, part_named_by(metric)) > most))
            continue;
        most = sign * own_change_in(groups, part_named_by(largest = metric));
    }
    if (!largest) return;
    const char *meaning = strstr(largest->rule, ": ");
    meaning = meaning ? meaning + 2 : largest->rule;
    print_line(stream, "  %s saves most in %s: %.*s",
               json_get_text(json_array_get(groups, sign < 0), "name"), part_named_by(largest),
               (int)strcspn(meaning, ";"), meaning);
}

void cpi_stack_print(FILE *stream, const json_t *document) {
    const json_t *groups = json_object_get(document, "groups");
    size_t count = json_array_size(groups);
    if (count > MACHINE_LIMIT || !(part_of(groups, 0, NULL) > 0)) return;
    struct table table = {.alignment = count == 1 ? "lrl" : "lrrrrrrrr"};
    table_cell(&table, "CPI stack");
    for (size_t i = 0; i < count; i++)
        table_cell(&table, "%s", json_get_text(json_array_get(groups, i), "name"));
    if (count <= 2) table_cell(&table, count == 1 ? "share" : "change");
    table_end_row(&table);
    const char *part;
    json_t *value;
    json_object_foreach(stack_at(groups, 0), part, value) {
        if (!is_idle(part)) add_row(&table, groups, part);
    }
    add_row(&table, groups, NULL);
    add_row(&table, groups, "idle");
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream,
               "  mean core cycles per instruction; total: of busy cores; idle: of the others");
    const char *verdict =
        json_get_text(json_array_get(json_object_get(document, "pairs"), 0), "verdict");
    if (count == 2 && strlen(verdict) == 1)
        print_largest_gain(stream, groups, *verdict == 'b' ? -1 : 1);
}
