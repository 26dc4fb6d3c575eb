/* The tables of every interval and test. */
#include "experiments/judge/blocks/showing.h"
#include "report/rows.h"

void put_percent(struct table *table, double percent) {
    table_number(table, percent, format_percent(percent).text);
}

static void put_level(struct table *table, double level) {
    table_number(table, level, format_level(level).text);
}

static void put_p(struct table *table, double p) {
    table_number(table, p, format_p(p).text);
}

static struct table *detail_table(const struct showing *showing, const char *name,
                                  const char *title) {
    return report_folded_table(showing->report, showing->level,
                               (struct caption){name, title, NULL});
}

void show_means(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    const struct judged_group *typical = typical_group(judgement);
    struct table *table = report_folded_table(
        showing->report, showing->level,
        (struct caption){"means",
                         report_text(showing->report, "Means, with %s intervals (%s)",
                                     format_level(typical->mean.confidence).text,
                                     typical->mean.method),
                         "Range is the greatest value less the least, over the mean. Coverage is "
                         "the true level of the summary's SPA interval."});
    table_row(
        table, "tttttt", showing->noun, "mean", "sd", "range",
        report_text(showing->report, "runs for %g%%", judgement->question.extra.error_percent),
        "SPA coverage");
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        table_cell(table, "%s", group->name);
        table_estimate(table, estimate_mark(group->mean));
        table_figure(table, group->summary.sd);
        put_percent(table, group->summary.range_percent);
        table_figure(table, group->runs_for_error);
        if (isnan(group->spa.coverage))
            table_cell(table, "needs %.0f runs", group->spa.runs_needed);
        else
            put_level(table, group->spa.coverage);
        table_end_row(table);
    }
}

static void note_estimate(struct report *report, enum report_level level, const char *subject,
                          struct estimate estimate) {
    if (estimate.method && interval_is_bounded(estimate.interval))
        report_note(report, level, "%s: %s %s (%s; %s; n = %zu)", subject, estimate.of,
                    format_estimate(estimate_mark(estimate)).text, estimate.method,
                    format_level(estimate.confidence).text, estimate.count);
}

static void note_published_spa(struct report *report, enum report_level level, const char *subject,
                               const struct quantile_estimate *spa) {
    if (interval_is_bounded(spa->grid))
        report_note(report, level,
                    "%s: the published interval of the %s covers %s; rounded outward to the "
                    "paper's search grid of %g it is [%.12g, %.12g]",
                    subject, spa->estimate.of, format_level(spa->coverage).text, spa->grid_step,
                    spa->grid.low, spa->grid.high);
}

static const char *over(struct report *report, const struct judged_pair *pair) {
    return report_text(report, "%s over %s", pair->b->name, pair->a->name);
}

/* What --bootstrap, --spa paper, --error and --power ask for. */
void show_other_intervals(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct extra_options extra = judgement->question.extra;
    struct report *report = showing->report;
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        note_published_spa(report, showing->level, group->name, &group->spa);
        note_estimate(report, showing->level, group->name, group->percentile_bootstrap);
        note_estimate(report, showing->level, group->name, group->bca_bootstrap);
        if (extra.error_percent != 1 && group->runs_for_error > 0)
            report_note(report, showing->level, "%s: %.0f runs pin the mean within %g%%",
                        group->name, group->runs_for_error, extra.error_percent);
    }
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        note_published_spa(report, showing->level, over(report, pair), &pair->opinions.spa);
        if (extra.power != 0.8 && pair->opinions.runs_for_power > 0)
            report_note(
                report, showing->level,
                "%s: with %.0f runs of each, a t test finds such a difference %s of the time",
                over(report, pair), pair->opinions.runs_for_power, format_level(extra.power).text);
    }
}

void show_diagnostics(const struct showing *showing) {
    if (!showing->varies || counts_workloads(showing->judgement)) return;
    struct table *table =
        detail_table(showing, "diagnostics", "Normality, and dependence on the order of the runs");
    table_row(table, "tttttt", showing->noun, "Shapiro-Wilk W", "p of W", "drift", "p of drift",
              "autocorrelation");
    for (size_t i = 0; i < showing->judgement->group_count; i++) {
        const struct judged_group *group = &showing->judgement->groups[i];
        table_cell(table, "%s", group->name);
        table_figure(table, group->diagnostics.shapiro_wilk_w);
        put_p(table, group->diagnostics.shapiro_wilk_p);
        table_figure(table, group->diagnostics.drift_correlation);
        put_p(table, group->diagnostics.drift_p);
        table_figure(table, group->diagnostics.autocorrelation);
        table_end_row(table);
    }
}

static void show_verdicts(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    const struct judged_pair *first = judgement->pairs;
    struct table *table = detail_table(
        showing, "pairs",
        report_text(showing->report, "Every pair (%s%s)", first->test ? first->test : "no test",
                    judgement->pair_count > 1 ? "; p is Holm-corrected" : ""));
    table_heading(table, "ahead\tbehind\tverdict\tby\tlevel\tp\tWCR\tties");
    for (const struct judged_pair *pair = first; pair < first + judgement->pair_count; pair++) {
        struct lead lead = pair_lead(pair);
        table_cell(table, "%s", lead.ahead->name);
        table_cell(table, "%s", lead.behind->name);
        table_cell(table, "%s%s", verdict_word(pair, lead.ahead), pair->ratio ? "" : " (gain)");
        table_estimate(table, estimate_mark(lead.estimate));
        put_level(table, lead.estimate.confidence);
        put_p(table, pair->adjusted_p);
        put_percent(table, pair->wcr_percent);
        put_percent(table, pair->tied_percent);
        table_end_row(table);
    }
}

/* Turns a speedup of b over a the way that the pair is put. A quantile other than the median
 * would become another quantile, so it keeps its direction and says so. */
static void put_opinion(const struct showing *showing, struct table *table,
                        const struct judged_pair *pair, struct estimate estimate, bool turns) {
    struct judged_pair opinion = *pair;
    struct lead lead = pair_lead(pair);
    if (!estimate.method || isnan(estimate.value)) return;
    opinion.estimate = estimate;
    if (!turns) lead.ahead = pair->b, lead.behind = pair->a;
    table_cell(table, "%s over %s", lead.ahead->name, lead.behind->name);
    table_cell(table, "%s%s", estimate.of,
               *estimate.method ? report_text(showing->report, " (%s)", estimate.method) : "");
    table_estimate(table, estimate_mark(pair_estimate_of(&opinion, lead.ahead)));
    table_end_row(table);
}

static void show_other_speedups(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct table *table =
        detail_table(showing, "other-speedups", "Other measures of each pair, without correction");
    table_heading(table, "pair\tmeasure\tvalue");
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        const struct second_opinions *opinions = &pair->opinions;
        struct estimate means = {pair->ratio_of_means, pair->means, "ratio of means", "t", 0, 0};
        if (!interval_is_bounded(means.interval)) means.interval = NO_INTERVAL, means.method = "";
        if (pair->ratio) put_opinion(showing, table, pair, means, true);
        put_opinion(showing, table, pair, opinions->spa.estimate, opinions->spa.proportion == 0.5);
        put_opinion(showing, table, pair, opinions->ratio, pair->ratio);
        put_opinion(showing, table, pair, opinions->ratio_normal, pair->ratio);
    }
}

static void put_test(struct table *table, const struct judged_pair *pair, const char *name,
                     struct t_statistic test) {
    if (isnan(test.statistic)) return;
    table_cell(table, "%s and %s", pair->a->name, pair->b->name);
    table_cell(table, "%s", name);
    table_figure(table, test.statistic);
    table_figure(table, test.degrees);
    put_p(table, test.p);
    table_end_row(table);
}

static void show_other_tests(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct table *table = detail_table(showing, "other-tests", "Other tests, without correction");
    table_heading(table, "pair\ttest\tstatistic\tdf\tp");
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        const struct second_opinions *opinions = &pair->opinions;
        if (judgement->question.paired) {
            put_test(table, pair, "t test (paired)", opinions->paired_t);
            put_test(table, pair, "Wilcoxon signed-rank, on differences (W+)",
                     (struct t_statistic){opinions->w_plus, NAN, opinions->wilcoxon_p});
        } else {
            put_test(table, pair, "t test (Welch)", opinions->welch);
            put_test(table, pair, "t test (pooled)", opinions->pooled);
        }
    }
    if (judgement->pair_count == 1 && judgement->pairs->opinions.runs_for_power > 0 &&
        judgement->question.extra.power == 0.8)
        report_note(showing->report, showing->level,
                    "With %.0f runs of each, a t test finds such a difference 80%% of the time.",
                    judgement->pairs->opinions.runs_for_power);
}

void show_pair_tables(const struct showing *showing) {
    if (!showing->judgement->pair_count) return;
    show_verdicts(showing);
    show_other_speedups(showing);
    if (!showing->judgement->question.sequential) show_other_tests(showing);
}

static void show_two_way(const struct showing *showing) {
    const struct named_term *terms = showing->judgement->two_way;
    struct variance_source sources[COUNT_OF(showing->judgement->two_way)];
    double total = 0;
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        sources[i] =
            (struct variance_source){terms[i].name, terms[i].term.sum_of_squares, terms[i].term.p};
        total += fmax(0, sources[i].squares);
    }
    if (!terms->name || total == 0) return;
    report_variance_shares(showing->report, "Two-way analysis of variance", sources,
                           COUNT_OF(sources));
    struct table *table = detail_table(showing, "anova-terms", "The two-way ANOVA");
    table_heading(table, "source\tshare of squares\tdf\tF\tp");
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        table_cell(table, "%s", terms[i].name);
        put_percent(table, 100 * sources[i].squares / total);
        table_figure(table, terms[i].term.degrees);
        table_figure(table, terms[i].term.f);
        put_p(table, terms[i].term.p);
        table_end_row(table);
    }
}

void show_anova(const struct showing *showing) {
    struct anova_one_way anova = showing->judgement->anova;
    if (showing->judgement->has_anova && isfinite(anova.between.f))
        report_note(showing->report, showing->level, "One-way ANOVA: F(%.0f, %.0f) = %.4g, p = %s.",
                    anova.between.degrees, anova.within.degrees, anova.between.f,
                    format_p(anova.between.p).text);
    show_two_way(showing);
}

static void show_mean_speedup(const struct showing *showing, const struct mean_speedup *mean) {
    struct report *report = showing->report;
    const char *title =
        report_text(report, "Speedup of %s%s%s, over %zu benchmarks", mean->b,
                    mean->a ? " against " : "", mean->a ? mean->a : "", mean->intervals->count);
    struct table *table =
        report_table(report, showing->level, (struct caption){"mean-speedup", title, NULL});
    table_heading(table, "of\tmethod\tvalue\terror limit");
    for (const struct estimate *row = mean->intervals; row < mean->intervals + MEAN_SPEEDUPS;
         row++) {
        if (row != mean->intervals && !interval_is_bounded(row->interval)) continue;
        table_cell(table, "%s", row->of);
        table_cell(table, "%s", row->method);
        table_estimate(table, estimate_mark(*row));
        put_percent(table, 50 * (row->interval.high - row->interval.low) / row->value);
        table_end_row(table);
    }
}

void show_mean_speedups(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    for (size_t i = 0; i < judgement->mean_speedup_count; i++)
        show_mean_speedup(showing, &judgement->mean_speedups[i]);
    if (judgement->mean_speedup_count)
        report_note(showing->report, showing->level,
                    "These %s intervals take the benchmarks as a random sample of programs. Quote "
                    "a t interval: the others are too narrow for few benchmarks.",
                    format_level(judgement->question.statistics.confidence).text);
}

void show_stand_ins(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    if (!judgement->question.stand_ins || !judgement->pair_count) return;
    const char *title =
        report_text(showing->report, "Can these stand in for %s, within %g%% (--margin)?",
                    judgement->groups->name, judgement->question.statistics.margin_percent);
    struct table *table =
        report_table(showing->report, showing->level, (struct caption){"stand-ins", title, NULL});
    table_row(table, "ttttt", showing->noun, "W", "p", "within", "verdict");
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        bool differs = pair->verdict == VERDICT_A || pair->verdict == VERDICT_B;
        table_cell(table, "%s", pair->b->name);
        table_number(table, fmin(pair->opinions.w_plus, pair->opinions.w_minus), NULL);
        put_p(table, pair->opinions.wilcoxon_p);
        put_percent(table, least_margin_percent(pair));
        table_cell(table, "%s", differs ? "different" : verdict_word(pair, pair->b));
        table_end_row(table);
    }
    report_note(showing->report, showing->level,
                "W and p are Wilcoxon's signed-rank test of the differences, uncorrected; a large "
                "p does not show sameness. Within is how close the typical benchmark is shown to "
                "be; one benchmark may be further off.");
}
