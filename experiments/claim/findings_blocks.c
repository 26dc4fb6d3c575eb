#include "experiments/claim/findings.h"
#include "report/rows.h"

#include <inttypes.h>

enum { WARNINGS_SHOWN = 4 };

static size_t outcome_colour(enum outcome outcome) {
    enum { GREEN = 2, VERMILION = 4 };
    if (outcome == OUTCOME_UNDECIDED) return GREY;
    return outcome == OUTCOME_HOLDS ? GREEN : VERMILION;
}

static void add_row(struct table *table, const struct claim_finding *claim,
                    const struct test_finding *test) {
    table_cell(table, "%s", claim->name);
    table_cell(table, "%s",
               test->outcome == OUTCOME_REFUTED ? "REFUTED" : outcome_name(test->outcome));
    table_cell(table, "%s", test->workload);
    table_cell(table, "%s", test->statement);
    table_cell(table, "%s", test->metric ? test->metric : "");
    if (test->least_runs && test->property)
        table_cell(table, "%s; it takes at least %" PRIu64 " runs", test->evidence,
                   test->least_runs);
    else
        table_cell(table, "%s", test->evidence);
    table_end_row(table);
}

static void add_evidence(struct report *report, struct row_chart *chart,
                         const struct test_finding *test) {
    struct estimate speedup = test->estimate;
    if (!test->metric || !test->ratio || isnan(speedup.value) || chart->count == ROW_LIMIT) return;
    struct row *row = add_estimate_row(
        report, chart,
        report_text(report, "%s%s%s", test->workload, *test->workload ? ": " : "", test->statement),
        (struct mark){speedup.value, speedup.interval.low, speedup.interval.high});
    struct interval needs = test->needs;
    row->marks[1] = interval_is_bounded(needs)
                        ? (struct mark){NAN, needs.low, needs.high}
                        : (struct mark){fmin(needs.low, needs.high), NAN, NAN};
    row->note = outcome_name(test->outcome);
    row->colour = outcome_colour(test->outcome);
}

static void add_notes(struct report *report, const struct findings *findings, size_t tests,
                      bool unsettled) {
    if (tests > 1)
        report_note(report, SHOW_BRIEF,
                    "Each of the %zu tests is at %s, so that all verdicts are right together with "
                    "%s confidence.",
                    tests, format_level(findings->test_confidence).text,
                    format_level(findings->confidence).text);
    if (unsettled && !findings->sequential)
        report_note(report, SHOW_BRIEF,
                    "More runs may decide what is undecided. Raising their number until a claim "
                    "passes breaks the confidence; with --runs auto, a study's does not.");
    for (size_t i = 0; i < findings->warnings.count; i++)
        report_warning(report, i < WARNINGS_SHOWN ? SHOW_BRIEF : SHOW_DETAIL, "%s",
                       findings->warnings.at[i]);
    if (findings->warnings.count > WARNINGS_SHOWN)
        report_note(report, SHOW_BRIEF, "There are %zu warnings; --details shows all.",
                    findings->warnings.count);
}

void findings_blocks(struct report *report, const struct findings *findings) {
    if (!findings->claim_count) return;
    struct figure_scope outer = report->scope;
    report->scope.confidence = findings->test_confidence;
    report_section(report, SHOW_PAGE, "Claims");
    for (size_t i = 0; i < findings->claim_count; i++)
        report_verdict(report, SHOW_PAGE, outcome_name(findings->claims[i].outcome),
                       findings->claims[i].name, findings->claims[i].expect);
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"tests", "Every test", NULL});
    table_heading(table, "claim\tverdict\tworkload\ttest\tmetric\tevidence");
    struct row_chart chart = rows_for(report, "test", "speedup (times better)", ROW_LIMIT);
    chart.mark_names[0] = report_text(report, "speedup with %s interval",
                                      format_level(findings->test_confidence).text);
    chart.mark_names[1] = "what the claim needs";
    size_t tests = 0;
    bool unsettled = false;
    for (size_t i = 0; i < findings->claim_count; i++) {
        const struct claim_finding *claim = &findings->claims[i];
        for (size_t k = 0; k < claim->test_count; k++, tests++) {
            const struct test_finding *test = &claim->tests[k];
            add_row(table, claim, test);
            add_evidence(report, &chart, test);
            unsettled |= test->outcome == OUTCOME_UNDECIDED && !test->settled && !test->failed;
        }
    }
    if (chart.count)
        report_chart(report,
                     (struct caption){"claims", "Evidence for the claims",
                                      "A claim needs its whole interval beyond the open dot, or "
                                      "within the thin bar."},
                     &forest_chart, &chart);
    add_notes(report, findings, tests, unsettled);
    report->scope = outer;
}
