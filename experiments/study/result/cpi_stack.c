/* Where the cycles of each machine go, so that a user sees why one wins. */
#include "experiments/study/result/parts.h"
#include "report/rows.h"

#include <string.h>

enum { COLUMN_LIMIT = 8, BAR_WIDTH = 30 };

static const double LEAST_SHOWN = 0.00005;

static bool is_idle(const char *part) {
    return part && strcmp(part, "idle") == 0;
}

/* A NULL part is the total of a busy core. */
static double part_of(const struct inside_runs *inside, const char *part) {
    double total = 0;
    for (size_t i = 0; i < inside->cpi_part_count; i++) {
        struct cpi_part own = inside->cpi_stack[i];
        if (part && !strcmp(own.name, part)) return own.mean;
        if (!is_idle(own.name)) total += own.mean;
    }
    return part ? NAN : total;
}

static bool is_spent(const struct workload_result *workload, const char *part) {
    for (size_t i = 0; i < workload->inside_count; i++)
        if (part_of(&workload->inside[i], part) >= LEAST_SHOWN) return true;
    return false;
}

static const char *name_of(const struct workload_result *workload, size_t config) {
    return (*workload->judgements.at)->groups[config].name;
}

static void add_row(struct report *report, struct table *table,
                    const struct workload_result *workload, const char *part) {
    static const char bar[BAR_WIDTH + 1] = "##############################";
    const struct inside_runs *inside = workload->inside;
    if (!is_spent(workload, part)) return;
    table_cell(table, "%s", part ? part : "total");
    for (size_t i = 0; i < workload->inside_count; i++) {
        double mean = part_of(&inside[i], part);
        table_number(table, mean, isnan(mean) ? "n/a" : report_text(report, "%.4f", mean));
    }
    if (workload->inside_count == 2) {
        double change = part_of(&inside[1], part) - part_of(inside, part);
        table_number(table, change,
                     isnan(change)
                         ? "n/a"
                         : report_text(report, "%+.4f", fabs(change) < LEAST_SHOWN ? 0 : change));
    }
    double share = part_of(inside, part) / part_of(inside, NULL);
    if (workload->inside_count == 1 && part && !is_idle(part) && share >= 0 && share <= 1) {
        int length = report->for_page ? 0 : (int)lround(BAR_WIDTH * share);
        table_number(
            table, 100 * share,
            report_text(report, "%3.0f%%%s%.*s", 100 * share, length ? " " : "", length, bar));
    }
    table_end_row(table);
}

static void show_table(struct report *report, const struct workload_result *workload,
                       enum report_level level) {
    size_t count = workload->inside_count;
    struct table *table = report_folded_table(
        report, level,
        (struct caption){"cpi-parts", "CPI stack: core cycles per instruction",
                         "The total is that of busy cores; idle is of the others."});
    table->alignment = count == 1 ? "lrl" : NULL;
    table_cell(table, "part");
    for (size_t i = 0; i < count; i++) table_cell(table, "%s", name_of(workload, i));
    if (count <= 2) table_cell(table, count == 1 ? "share" : "change");
    table_end_row(table);
    const struct inside_runs *first = workload->inside;
    for (size_t i = 0; i < first->cpi_part_count; i++)
        if (!is_idle(first->cpi_stack[i].name))
            add_row(report, table, workload, first->cpi_stack[i].name);
    add_row(report, table, workload, NULL);
    add_row(report, table, workload, "idle");
}

/* A part's colour is its place in the whole stack, so it stays when another part is absent. */
static void show_chart(struct report *report, const struct workload_result *workload) {
    const struct inside_runs *first = workload->inside;
    struct row_chart chart =
        rows_for(report, "machine", "cycles of busy cores per instruction", workload->inside_count);
    size_t *colours = report_allocate(report, first->cpi_part_count, sizeof *colours);
    chart.parts = report_allocate(report, first->cpi_part_count, sizeof *chart.parts);
    chart.part_colours = colours;
    for (size_t i = 0; i < first->cpi_part_count; i++) {
        const char *part = first->cpi_stack[i].name;
        if (is_idle(part) || !is_spent(workload, part)) continue;
        colours[chart.part_count] = i;
        chart.parts[chart.part_count++] = part;
    }
    for (size_t i = 0; i < workload->inside_count; i++) {
        const struct inside_runs *inside = &workload->inside[i];
        double *parts = report_allocate(report, chart.part_count + 1, sizeof *parts);
        for (size_t k = 0; k < chart.part_count; k++) parts[k] = part_of(inside, chart.parts[k]);
        chart.rows[chart.count++] =
            (struct row){.label = name_of(workload, i),
                         .note = report_text(report, "%.4f", part_of(inside, NULL)),
                         .values = parts,
                         .count = chart.part_count};
    }
    report_chart(report,
                 (struct caption){
                     "cpi-stack", "CPI stack",
                     "Where the cycles went while a core had a thread, as means over the runs."},
                 &bar_chart, &chart);
}

void show_cpi_stacks(struct report *report, const struct workload_result *workload,
                     enum report_level level) {
    if (!workload->inside_count || !(part_of(workload->inside, NULL) > 0)) return;
    struct figure_scope outer = report->scope;
    report->scope = (struct figure_scope){.workload = outer.workload};
    if (report->for_page) show_chart(report, workload);
    if (workload->inside_count <= COLUMN_LIMIT) show_table(report, workload, level);
    report->scope = outer;
}

/* Idle cores wait for the busy ones, so only a change in their proportion explains anything. */
static double saving_in(const struct inside_runs *winner, const struct inside_runs *loser,
                        const char *part) {
    double scale = is_idle(part) ? part_of(winner, NULL) / part_of(loser, NULL) : 1;
    return part_of(loser, part) * scale - part_of(winner, part);
}

void show_largest_saving(struct report *report, const struct workload_result *workload) {
    const struct judgement *judgement = *workload->judgements.at;
    if (workload->inside_count != 2 || !judgement->pair_count) return;
    const struct judged_pair *pair = judgement->pairs;
    /* Cycles per instruction explain nothing if cycles or instructions are not alike. */
    bool alike =
        pair->a->conditions.clock == pair->b->conditions.clock &&
        !(fabs(pair->a->conditions.instructions / pair->b->conditions.instructions - 1) > 0.05);
    if (!alike || (pair->verdict != VERDICT_A && pair->verdict != VERDICT_B)) return;
    size_t won = pair->verdict == VERDICT_B;
    const struct inside_runs *winner = &workload->inside[won], *loser = &workload->inside[!won];
    const char *largest = NULL;
    double most = LEAST_SHOWN;
    for (size_t i = 0; i < winner->cpi_part_count; i++) {
        double saving = saving_in(winner, loser, winner->cpi_stack[i].name);
        if (!(saving > most) || (workload->mix_warning && is_idle(winner->cpi_stack[i].name)))
            continue;
        most = saving;
        largest = winner->cpi_stack[i].name;
    }
    const struct metric *metric =
        largest ? metric_find(report_text(report, "cpi.%s", largest), &(struct error){0}) : NULL;
    if (!metric) return;
    const char *meaning = strstr(metric->rule, ": ");
    meaning = meaning ? meaning + 2 : metric->rule;
    report_note(report, SHOW_BRIEF, "%s saves most in %s: %.*s.", name_of(workload, won), largest,
                (int)strcspn(meaning, ";"), meaning);
}
