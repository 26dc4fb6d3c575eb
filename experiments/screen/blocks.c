/* A screen's sentence and tables. */
#include "experiments/screen/result.h"
#include "report/rows.h"

#include <string.h>

enum { WIDEST_TABLE = 16, WORKLOAD_FIGURES = 8, NAMED_OTHERS = 12 };
#define LEAST_SHOWN_PERCENT 0.1

static const char *effect_sign(const struct factor_effect *effect) {
    if (effect->stands_out == ANSWER_YES) return "*";
    if (effect->above_noise == ANSWER_YES) return "~";
    return effect->stands_out ? " " : "";
}

static void add_factor_heading(struct table *table, const struct screen_stage *stage) {
    table_cell(table, "factor");
    if (stage->design) table_cell(table, "low level");
    if (stage->design) table_cell(table, "high level");
}

static void add_factor(struct table *table, const struct screen_stage *stage,
                       const struct screened_factor *factor) {
    table_cell(table, "%s", factor->name);
    if (stage->design) table_cell(table, "%s", factor->low ? factor->low : "");
    if (stage->design) table_cell(table, "%s", factor->high ? factor->high : "");
}

static double mean_change(const struct screened_factor *factor) {
    double sum = 0;
    for (size_t w = 0; w < factor->effect_count; w++) sum += factor->effects[w].percent;
    return sum / (double)factor->effect_count;
}

static void add_change(struct report *report, struct table *table, double percent) {
    table_number(table, percent, isfinite(percent) ? report_text(report, "%+.2f", percent) : "n/a");
}

static void add_standing(struct report *report, struct table *table,
                         const struct screened_factor *factor) {
    if (factor->effect_count == 1) {
        table_estimate(table, factor->effects->change);
        return;
    }
    double workloads = 0;
    for (size_t w = 0; w < factor->effect_count; w++)
        workloads += factor->effects[w].stands_out == ANSWER_YES;
    add_change(report, table, mean_change(factor));
    table_figure(table, workloads);
    table_number(table, factor->rank_sum, NULL);
}

/* The others are listed by column, since their order is noise. */
static void name_the_others(struct report *report, const struct screen_stage *stage) {
    struct buffer names = {0};
    size_t count = 0;
    for (size_t column = 0; column < stage->factor_count; column++)
        for (size_t i = 0; i < stage->factor_count; i++) {
            const struct screened_factor *factor = &stage->factors[i];
            if (factor->column == column && factor_stands_out(factor) == ANSWER_NO &&
                count++ < NAMED_OTHERS)
                buffer_print(&names, "%s%s", names.size ? ", " : "", factor->name);
        }
    if (count > NAMED_OTHERS) buffer_print(&names, " and %zu more", count - NAMED_OTHERS);
    if (count)
        report_note(report, SHOW_BRIEF,
                    "Not told from noise and interactions: %s. --details ranks them all.",
                    names.data);
    buffer_free(&names);
}

/* Returns whether any factor could be tested. */
static bool show_findings(struct report *report, const struct screen_stage *stage) {
    struct table *table = report_table(
        report, SHOW_BRIEF,
        (struct caption){
            "findings", "Factors that stand out",
            "The change is from the low level to the high, in percent of the mean response."});
    add_factor_heading(table, stage);
    table_heading(table, stage->workloads.count == 1 ? "change (%)"
                                                     : "mean change (%)\tin workloads\trank sum");
    bool tested = false;
    for (size_t i = 0; i < stage->factor_count; i++) {
        const struct screened_factor *factor = &stage->factors[i];
        tested |= factor_stands_out(factor) != ANSWER_UNKNOWN;
        if (factor_stands_out(factor) != ANSWER_YES) continue;
        add_factor(table, stage, factor);
        add_standing(report, table, factor);
        table_end_row(table);
    }
    name_the_others(report, stage);
    return tested;
}

static void show_ranks(struct report *report, const struct screen_stage *stage, bool tested) {
    size_t workloads = stage->workloads.count;
    bool effects = workloads && stage->row_count;
    struct caption caption = {"all-factors", workloads ? "Every factor, by rank" : "The factors",
                              tested ? "Only the order of those marked * means anything." : NULL};
    struct table *table = tested ? report_folded_table(report, SHOW_DETAIL, caption)
                                 : report_table(report, SHOW_BRIEF, caption);
    add_factor_heading(table, stage);
    for (size_t w = 0; w < workloads; w++)
        table_cell(table, "%s", workloads > 1 ? stage->workloads.at[w] : "rank");
    if (workloads) table_cell(table, workloads == 1 && effects ? "effect" : "sum");
    if (effects) table_cell(table, "change (%%)");
    table_end_row(table);
    for (size_t i = 0; i < stage->factor_count; i++) {
        const struct screened_factor *factor = &stage->factors[i];
        add_factor(table, stage, factor);
        for (size_t w = 0; w < workloads; w++) {
            const struct factor_effect *effect = effect_in(factor, w);
            table_number(table, effect->rank,
                         isnan(effect->rank)
                             ? "n/a"
                             : report_text(report, "%g%s", effect->rank, effect_sign(effect)));
        }
        if (workloads == 1 && effects)
            table_figure(table, effect_in(factor, 0)->effect);
        else if (workloads)
            table_number(table, factor->rank_sum, NULL);
        if (effects) add_change(report, table, mean_change(factor));
        table_end_row(table);
    }
    if (tested)
        report_note(
            report, SHOW_DETAIL,
            "Rank 1 is the greatest effect. * stands out; ~ is above the noise between runs, "
            "but interactions could explain it. A dummy changes nothing, so it shows what "
            "those alone give.");
}

static const char *design_in_words(struct report *report, const struct screen_result *result) {
    const struct design_facts *design = result->main.design;
    const char *kind = "An orthogonal";
    if (design)
        kind =
            strcmp(design->kind, "plackett-burman") == 0 ? "A Plackett-Burman" : "A full factorial";
    const char *runs = report_counted(report, (double)result->runs_per_configuration, "run");
    return report_text(report, "%s design%s of %zu configurations%s", kind,
                       design && design->foldover ? " with foldover" : "", result->main.row_count,
                       result->metric ? report_text(report, ", with %s of each", runs) : "");
}

static void show_distances(struct report *report, const struct screen_stage *stage) {
    size_t count = stage->workloads.count;
    if (report->for_page) draw_screen_distances(report, stage);
    if (count > WIDEST_TABLE) return;
    struct table *table = report_folded_table(
        report, SHOW_DETAIL,
        (struct caption){"distances-apart", "Distances between the workloads' ranks", NULL});
    table_cell(table, "workload");
    for (size_t w = 0; w < count; w++) table_cell(table, "%s", stage->workloads.at[w]);
    table_end_row(table);
    for (size_t a = 0; a < count && a < stage->distance_count; a++) {
        table_cell(table, "%s", stage->workloads.at[a]);
        for (size_t b = 0; b < count; b++) {
            double distance = number_list_at(stage->distances[a], b);
            table_number(table, distance,
                         isnan(distance) ? "n/a" : report_text(report, "%.1f", distance));
        }
        table_end_row(table);
    }
}

static void show_groups(struct report *report, const struct screen_stage *stage) {
    report_section(report, SHOW_PAGE, "Workload groups");
    struct buffer groups = {0};
    for (size_t i = 0; i < stage->group_count; i++)
        for (size_t k = 0; k < stage->groups[i].count; k++)
            buffer_print(&groups, "%s%s",
                         !groups.size ? ""
                         : k          ? ", "
                                      : "; ",
                         stage->groups[i].at[k]);
    report_note(report, SHOW_BRIEF, "Groups of workloads whose ranks are all closer than %s: %s.",
                format_figure(stage->threshold, 0).text, groups.size ? groups.data : "none");
    buffer_free(&groups);
    show_distances(report, stage);
}

static void show_anova(struct report *report, const struct workload_anova *anova, size_t factors,
                       bool drawn) {
    const char *title = report_text(report, "Analysis of variance of %s (%s%s)", anova->workload,
                                    anova->residual ? "residual: " : "no residual, so no test",
                                    anova->residual ? anova->residual : "");
    struct figure_scope whole = report->scope;
    report->scope.workload = report_text(report, "%s", anova->workload);
    struct variance_source *sources =
        report_allocate(report, anova->term_count + 1, sizeof *sources);
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"variance", title, NULL});
    table_heading(table, "term\tdf\tvariation\tF\tp");
    size_t hidden = 0;
    for (size_t i = 0; i < anova->term_count; i++) {
        const struct variance_term *term = &anova->terms[i];
        sources[i] = (struct variance_source){term->name, term->sum_of_squares, term->p_value};
        bool is_pair = i >= factors && i < factors * (factors + 1) / 2;
        if (is_pair && factors > 3 && term->percent < LEAST_SHOWN_PERCENT) {
            hidden++;
            continue;
        }
        table_cell(table, "%s", term->name);
        table_figure(table, term->degrees);
        table_number(table, term->percent, format_percent(term->percent).text);
        table_figure(table, term->f);
        table_number(table, term->p_value, format_p(term->p_value).text);
        table_end_row(table);
    }
    if (hidden)
        report_note(report, SHOW_BRIEF, "Interactions below %g%% that are not shown: %zu.",
                    LEAST_SHOWN_PERCENT, hidden);
    if (drawn) report_variance_shares(report, title, sources, anova->term_count);
    report->scope = whole;
}

static void show_anovas(struct report *report, const struct screen_stage *stage) {
    for (size_t i = 0; i < stage->anova_count; i++)
        show_anova(report, &stage->anovas[i], stage->factor_count, i < WORKLOAD_FIGURES);
}

static void show_enhancement(struct report *report, const struct screen_stage *enhancement) {
    report_section(report, SHOW_PAGE, "Enhancement");
    report_note(report, SHOW_BRIEF,
                "Rank sums before and after %s follow. A factor whose sum rises matters less.",
                enhancement->name);
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"rank-changes", "Rank sums", NULL});
    table_heading(table, "factor\tbefore\tafter\tchange");
    for (size_t i = 0; i < enhancement->change_count; i++) {
        const struct rank_change *change = &enhancement->changes[i];
        table_row(table, "tnnn", change->name, change->before, change->after, change->change);
    }
    draw_screen_changes(report, enhancement);
}

static void describe_method(struct report *report, const struct screen_result *result) {
    const struct screen_stage *stage = &result->main;
    struct buffer *text = &report->methods;
    for (size_t w = 0; w < stage->workloads.count; w++)
        buffer_print(text, "%s%s%s", w ? ", " : "The screen covers ", stage->workloads.at[w],
                     w + 1 == stage->workloads.count ? ". " : "");
    if (stage->row_count)
        buffer_print(text, "%s%s, set each factor to two levels. ", design_in_words(report, result),
                     result->metric ? " and a seed for every run" : "");
    buffer_print(text,
                 "Factors are ranked by the size of their effect%s%s in each workload, and the "
                 "ranks are summed (Yi et al., HPCA 2003). ",
                 result->metric ? " on " : "", result->metric ? result->metric : "");
    if (stage->confidence > 0)
        buffer_print(text,
                     "An effect stands out if it exceeds every dummy's, and t tests at %s over all "
                     "factors and workloads tell it from the noise between repeated runs and from "
                     "what the main effects leave unexplained, where the design allows them. ",
                     format_level(stage->confidence).text);
}

void screen_blocks(struct report *report, const void *screen_result) {
    const struct screen_result *result = screen_result;
    const struct screen_stage *stage = &result->main;
    size_t workloads = stage->workloads.count;
    const char *only = workloads == 1 ? report_text(report, "%s", *stage->workloads.at) : NULL;
    report->subject =
        workloads ? report_text(report, "Screening on %s",
                                only ? only : report_counted(report, (double)workloads, "workload"))
                  : "A screening design";
    report->scope = (struct figure_scope){
        only, report_text(report, "%s", result->metric ? result->metric : ""), stage->confidence};
    report_headline(report, "%s", (char *)report_keep(report, screen_sentence(result)));
    for (size_t i = 0; i < result->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", result->warnings.at[i]);
    report_section(report, SHOW_PAGE, "Factors");
    bool tested = show_findings(report, stage);
    if (stage->row_count) report_note(report, SHOW_BRIEF, "%s.", design_in_words(report, result));
    if (result->placement) report_note(report, SHOW_BRIEF, "%s", result->placement);
    if (report->for_page) draw_screen_factors(report, stage);
    show_ranks(report, stage, tested);
    if (workloads > 1) show_groups(report, stage);
    report_section(report, SHOW_PAGE, "Interactions");
    show_anovas(report, stage);
    if (result->enhancement) show_enhancement(report, result->enhancement);
    if (result->follow_up) {
        report_section(report, SHOW_PAGE, "Follow-up");
        report_note(report, SHOW_BRIEF,
                    "The follow-up ran all %zu combinations of the top factors, with the others as "
                    "in the base machine.",
                    result->follow_up->row_count);
        show_anovas(report, result->follow_up);
    }
    describe_method(report, result);
}
