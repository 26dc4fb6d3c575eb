/* The answer in brief, and the order of all the rest. */
#include "experiments/judge/blocks/showing.h"

#include <string.h>

struct showing showing_of(struct report *report, const struct judgement *judgement,
                          struct judgement_view view, enum report_level level) {
    const char *metric = judgement->question.metric, *unit = judgement->question.unit;
    struct showing showing = {report, judgement, level, view.noun ? view.noun : "group",
                              .axis_title = metric};
    if (unit && *unit && strcmp(unit, metric) != 0)
        showing.axis_title = report_text(report, "%s (%s)", metric, unit);
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        if (group->value_count > showing.most_values) showing.most_values = group->value_count;
        showing.varies |= group->summary.least < group->summary.most;
        showing.thinned |= group->thinned;
    }
    return showing;
}

const struct judged_group *typical_group(const struct judgement *judgement) {
    for (size_t i = 0; i < judgement->group_count; i++) {
        struct interval interval = judgement->groups[i].spa.estimate.interval;
        if (interval.low < interval.high) return &judgement->groups[i];
    }
    return judgement->groups;
}

const char *verdict_word(const struct judged_pair *pair, const struct judged_group *of) {
    if (pair->verdict == VERDICT_EQUIVALENT) return "equivalent";
    if (pair->verdict == VERDICT_INCONCLUSIVE) return "inconclusive";
    return (pair->verdict == VERDICT_B) == (of == pair->b) ? "better" : "worse";
}

/* The group that the table sets the others against. */
static const struct judged_group *reference_of(const struct judgement *judgement) {
    if (judgement->pair_count == 1) return pair_lead(judgement->pairs).behind;
    const struct judged_group *best = judgement_best(judgement);
    return best && judgement->pair_count >= judgement->group_count ? best : judgement->groups;
}

/* The size is always that of the lead, as in the sentence; the word says whose it is. */
static void put_standing(struct table *table, const struct judged_pair *pair,
                         const struct judged_group *group) {
    struct lead lead = pair_lead(pair);
    bool open = pair->verdict == VERDICT_INCONCLUSIVE && lead.estimate.value > pair->ratio;
    const char *side = lead.ahead == group ? ", ahead" : ", behind";
    table_cell(table, "%s%s%s", verdict_word(pair, group), open ? side : "",
               pair->ratio || isnan(lead.estimate.value) ? "" : " (a difference)");
    if (lead.estimate.interval.low < lead.estimate.interval.high)
        table_estimate(table, estimate_mark(lead.estimate));
    else
        table_number(table, lead.estimate.value, format_speedup(lead.estimate, pair->ratio).text);
}

static void put_heading(const struct showing *showing, struct table *table,
                        const struct judged_group *reference) {
    const struct judgement *judgement = showing->judgement;
    bool ratios = false;
    for (size_t i = 0; i < judgement->pair_count; i++) ratios |= judgement->pairs[i].ratio;
    table_cell(table, "%s", showing->noun);
    table_cell(table, "%ss", judgement->question.sampled);
    if (judgement->question.statistics.proportion == 0.5)
        table_cell(table, "median");
    else
        table_cell(table, "%g-quantile", judgement->question.statistics.proportion);
    if (!judgement->pair_count) table_cell(table, "mean");
    table_cell(table, "CoV");
    if (judgement->pair_count) {
        table_cell(table, "against %s", reference->name);
        table_cell(table, ratios ? "by a factor of" : "by");
    } else {
        table_cell(table, "range");
    }
    table_end_row(table);
}

static void show_table(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    const struct judged_group *reference = reference_of(judgement);
    struct table *table = report_table(
        showing->report, showing->level,
        (struct caption){"summary", "Summary", "CoV is the standard deviation over the mean."});
    put_heading(showing, table, reference);
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        const struct judged_pair *pair =
            judgement_pair(judgement, i, (size_t)(reference - judgement->groups));
        table_cell(table, "%s", group->name);
        table_figure(table, (double)group->summary.count);
        table_estimate(table, estimate_mark(group->spa.estimate));
        if (!judgement->pair_count) table_estimate(table, estimate_mark(group->mean));
        put_percent(table, group->summary.cov_percent);
        if (!judgement->pair_count) put_percent(table, group->summary.range_percent);
        if (pair) put_standing(table, pair, group);
        table_end_row(table);
    }
}

static void show_legend(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    const struct estimate *spa = &typical_group(judgement)->spa.estimate;
    const struct judged_pair *tested = NULL;
    for (size_t i = 0; i < judgement->pair_count && !tested; i++)
        if (judgement->pairs[i].test) tested = &judgement->pairs[i];
    struct buffer text = {0};
    buffer_print(&text, "%s: %s is better.", showing->axis_title,
                 judgement->question.higher_is_better ? "higher" : "lower");
    bool any = tested && interval_is_bounded(tested->estimate.interval);
    if (any || spa->interval.low < spa->interval.high) {
        buffer_print(&text, " Intervals: %s, over %ss (%s", format_level(spa->confidence).text,
                     judgement->question.sampled, spa->method);
        if (!judgement->pair_count) buffer_print(&text, "; %s", judgement->groups->mean.method);
        if (any) buffer_print(&text, "; %s", tested->estimate.method);
        if (any && judgement->pair_count > 1)
            buffer_print(&text, ", for all %zu pairs together", judgement->pair_count);
        buffer_print(&text, ").");
    }
    report_note(showing->report, showing->level, "%s", text.data);
    buffer_free(&text);
}

/* A caveat is in the headline already, and its warning adds what to do about it. */
static void show_warnings(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    enum report_level later = showing->level > SHOW_DETAIL ? showing->level : SHOW_DETAIL;
    for (size_t i = 0; i < judgement->warnings.count; i++)
        report_warning(showing->report, showing->level, "%s", judgement->warnings.at[i]);
    for (size_t i = 0; i < judgement->remarks.count; i++)
        report_warning(showing->report, later, "%s", judgement->remarks.at[i]);
}

static bool shows_means_first(const struct judgement *judgement) {
    return judgement->question.mean_speedups || !counts_workloads(judgement);
}

void judgement_summary_blocks(struct report *report, const struct judgement *judgement,
                              struct judgement_view view, enum report_level level) {
    struct showing showing = showing_of(report, judgement, view, level);
    show_warnings(&showing);
    if (!judgement->group_count) return;
    show_table(&showing);
    show_legend(&showing);
    const struct judged_pair *misleading = closest_pair(&showing);
    if (misleading && misleading->wcr_percent > 0 && !judgement->question.paired)
        report_note(report, level,
                    "One run each of %s and %s would give the wrong order %s of the time (WCR).",
                    misleading->a->name, misleading->b->name,
                    format_percent(misleading->wcr_percent).text);
    if (judgement->question.variation)
        report_note(report, level, "%s", judgement->question.variation);
    show_other_intervals(&showing);
    show_stand_ins(&showing);
    if (shows_means_first(judgement)) show_mean_speedups(&showing);
}

static void show_facts(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct report *report = showing->report;
    const struct judged_pair *misleading = closest_pair(showing);
    double runs = 0, cov = NAN, range = NAN;
    for (size_t i = 0; i < judgement->group_count; i++) {
        runs += (double)judgement->groups[i].summary.count;
        cov = fmax(cov, judgement->groups[i].summary.cov_percent);
        range = fmax(range, judgement->groups[i].summary.range_percent);
    }
    if (!showing->varies || counts_workloads(judgement)) return;
    const char *at_most = judgement->group_count > 1 ? ", at most" : "";
    report_fact(report, format_figure(runs, 0).text,
                report_text(report, "runs of %s",
                            report_counted(report, (double)judgement->group_count, showing->noun)));
    report_fact(report, format_percent(cov).text,
                report_text(report, "coefficient of variation%s", at_most));
    report_fact(report, format_percent(range).text,
                report_text(report, "from best run to worst%s", at_most));
    if (misleading)
        report_fact(report, format_percent(misleading->wcr_percent).text,
                    judgement->group_count > 2 ? "of single runs misorder the closest pair"
                                               : "of single runs give the wrong order");
}

void judgement_facts(struct report *report, const struct judgement *judgement,
                     struct judgement_view view) {
    struct showing showing = showing_of(report, judgement, view, SHOW_BRIEF);
    show_facts(&showing);
}

void judgement_detail_blocks(struct report *report, const struct judgement *judgement,
                             struct judgement_view view, enum report_level level) {
    struct showing showing = showing_of(report, judgement, view, level);
    if (!judgement->group_count) return;
    if (!view.within_section)
        report_section(report, level, counts_workloads(judgement) ? "Workloads" : "Runs");
    show_dot_chart(&showing);
    show_drawing_game(&showing);
    show_means(&showing);
    if (!view.within_section) report_section(report, level, "Comparison");
    show_speedup_charts(&showing);
    show_sweeps(&showing);
    show_pair_tables(&showing);
    if (!shows_means_first(judgement)) show_mean_speedups(&showing);
    if (view.few_figures) return;
    show_anova(&showing);
    show_wrong_order_charts(&showing);
    if (!view.within_section) report_section(report, level, "Distribution");
    show_text_histograms(&showing);
    show_distribution_charts(&showing);
    show_diagnostics(&showing);
}

void judgement_blocks(struct report *report, const struct judgement *judgement,
                      struct judgement_view view) {
    struct showing showing = showing_of(report, judgement, view, SHOW_BRIEF);
    report->scope.metric = report_text(report, "%s", judgement->question.metric);
    report->scope.confidence = judgement->question.statistics.confidence;
    report_headline(report, "%s", judgement->sentence);
    show_facts(&showing);
    judgement_summary_blocks(report, judgement, view, SHOW_BRIEF);
    judgement_detail_blocks(report, judgement, view, SHOW_DETAIL);
    judgement_methods(report, judgement);
}
