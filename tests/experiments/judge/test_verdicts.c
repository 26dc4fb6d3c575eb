/* The rule that judges a pair, on values whose truth is known. */
#include "base/allocate.h"
#include "base/random.h"
#include "experiments/judge/blocks.h"
#include "experiments/judge/ruling.h"
#include "report/render.h"
#include "stats/tail_shift.h"
#include "tests/experiments/judge/expect.h"

#include <string.h>

enum { RUNS = 30, GROUPS = 4 };

static double values[GROUPS][RUNS];
static struct group groups[GROUPS];

/* Each group's runs lie within `spread` above its centre. */
static struct comparison around(size_t count, const double *centres, double spread) {
    static const char *const names[] = {"old", "new", "third", "fourth"};
    struct random random = random_seeded(7, 0);
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < RUNS; i++) values[k][i] = centres[k] + spread * random_unit(&random);
        groups[k] = (struct group){.name = names[k], .values = values[k], .count = RUNS};
    }
    return (struct comparison){
        .metric = "cycles",
        .unit = "cycles",
        .groups = groups,
        .group_count = count,
        .statistics = {.confidence = 0.95, .proportion = 0.5, .margin_percent = 0.1}};
}

/* Kept until the next one is asked for. */
static struct judgement *judged(const struct comparison *comparison) {
    static struct judgement *last;
    judgement_free(last);
    return last = comparison_judge(comparison);
}

static struct ruling ruled(const struct comparison *comparison, enum relation relation,
                           double margin) {
    struct judgement *judgement = judged(comparison);
    return pair_ruling(judgement, judgement->pairs, relation, margin);
}

static const char *shown(const struct judgement *judgement, enum report_level level) {
    struct report report = {.for_page = level == SHOW_PAGE};
    FILE *file = fopen("shown", "w");
    ck_assert_ptr_nonnull(file);
    judgement_blocks(&report, judgement, (struct judgement_view){0});
    if (report.for_page)
        render_html(&report, file);
    else
        render_text(&report, level, file);
    fclose(file);
    report_free(&report);
    return read_file("shown");
}

START_TEST(a_slow_fifth_of_the_runs_withholds_equivalence) {
    struct comparison comparison = around(2, (double[]){1000, 1000}, 0.5);
    ck_assert_int_eq(judged(&comparison)->pairs->verdict, VERDICT_EQUIVALENT);
    ck_assert_int_eq(ruled(&comparison, RELATION_MATCHES, 0.01).outcome, OUTCOME_HOLDS);
    for (size_t i = 0; i < RUNS; i += 5) values[1][i] *= 3;
    ck_assert_int_eq(judged(&comparison)->pairs->verdict, VERDICT_INCONCLUSIVE);
    assert_contains(judged(&comparison)->sentence, "means differ by more than 0.1%");
    ck_assert_int_eq(ruled(&comparison, RELATION_MATCHES, 0.01).outcome, OUTCOME_UNDECIDED);
    ck_assert_int_eq(ruled(&comparison, RELATION_NO_WORSE, 0.01).outcome, OUTCOME_UNDECIDED);
}
END_TEST

START_TEST(tails_that_cancel_in_the_mean_withhold_it_too) {
    struct comparison comparison = around(2, (double[]){1000, 1000}, 0);
    for (size_t i = 0; i < 12; i++) values[1][i] += i % 2 ? 300 : -300;
    ck_assert_int_eq(judged(&comparison)->pairs->withheld, WITHHELD_TAILS);
}
END_TEST

START_TEST(a_tail_shift_is_a_difference_of_order_statistics) {
    double a[RUNS], b[RUNS];
    for (size_t i = 0; i < RUNS; i++) a[i] = 100 + (b[i] = (double)i);
    /* All 6 greatest of 60 come from one sample with chance 0.012, and 5 or more with 0.097. */
    struct interval shift = tail_shift_interval(a, RUNS, b, RUNS, 0.1, 0.95);
    ck_assert_double_eq(shift.low, 95);
    ck_assert_double_eq(shift.high, 105);
    ck_assert(!interval_is_bounded(tail_shift_interval(a, 3, b, 3, 0.1, 0.95)));
}
END_TEST

START_TEST(no_worse_has_one_side) {
    const struct {
        double cycles;
        enum outcome outcome;
    } rows[] = {{500, OUTCOME_HOLDS},
                {1005, OUTCOME_HOLDS},
                {1010.02, OUTCOME_UNDECIDED},
                {1020, OUTCOME_REFUTED}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct comparison comparison = around(2, (double[]){1000, rows[i].cycles}, 4);
        ck_assert_int_eq(ruled(&comparison, RELATION_NO_WORSE, 0.01).outcome, rows[i].outcome);
    }
}
END_TEST

START_TEST(a_lead_within_the_margin_is_no_win) {
    struct comparison comparison = around(2, (double[]){1000.9, 1000}, 1.5);
    const struct judged_pair *pair = judged(&comparison)->pairs;
    ck_assert(pair->estimate.interval.low > 1 && pair->estimate.value < 1.001);
    ck_assert_int_eq(pair->verdict, VERDICT_INCONCLUSIVE);
    ck_assert_int_eq(ruled(&comparison, RELATION_BEATS, NAN).outcome, OUTCOME_UNDECIDED);
}
END_TEST

START_TEST(failed_runs_give_no_verdict) {
    struct comparison comparison = around(2, (double[]){2000, 1000}, 4);
    for (size_t i = 0; i < 15; i++) values[1][i] = NAN;
    groups[1].failed = 15;
    struct judgement *judgement = judged(&comparison);
    ck_assert_int_eq(judgement->pairs->verdict, VERDICT_INCONCLUSIVE);
    ck_assert_str_eq(judgement->sentence, "No verdict: 15 of 60 runs failed (new).");
    ck_assert(!contains(shown(judgement, SHOW_BRIEF), "undefined"));
    ck_assert_int_eq(ruled(&comparison, RELATION_BEATS, NAN).outcome, OUTCOME_UNDECIDED);
}
END_TEST

START_TEST(one_run_repeated_is_exact_only_without_threads) {
    struct comparison comparison = around(2, (double[]){1003, 1000}, 0);
    groups[0].deterministic = groups[1].deterministic = true;
    assert_contains(judged(&comparison)->sentence,
                    "1.0030 times better than old in cycles; nothing "
                    "varies, so this is exact for its page");
    groups[0].deterministic = groups[1].deterministic = false;
    groups[0].conditions = groups[1].conditions = (struct run_conditions){true, .identical = true};
    ck_assert_int_eq(judged(&comparison)->pairs->verdict, VERDICT_INCONCLUSIVE);
    assert_contains(shown(judged(&comparison), SHOW_BRIEF), "perturb.start_skew");
    ck_assert_int_eq(ruled(&comparison, RELATION_BEATS, NAN).outcome, OUTCOME_UNDECIDED);
}
END_TEST

START_TEST(the_headline_warns_of_a_metric_that_does_not_fit) {
    struct comparison comparison = around(2, (double[]){2000, 1000}, 4);
    groups[0].conditions = (struct run_conditions){.clock = 2, .instructions = 1000};
    groups[1].conditions = (struct run_conditions){.clock = 4, .instructions = 2000};
    assert_contains(judged(&comparison)->sentence, "; but the clocks differ");
    comparison.metric = comparison.unit = "seconds";
    ck_assert(!contains(judged(&comparison)->sentence, "but"));
    comparison.metric = "ipc";
    assert_contains(judged(&comparison)->sentence, "different numbers of instructions (by 100%)");
}
END_TEST

START_TEST(many_groups_get_a_winner_a_rival_and_one_level) {
    struct comparison comparison = around(4, (double[]){2000, 1000, 1500, 3000}, 40);
    struct judgement *judgement = judged(&comparison);
    assert_contains(judgement->sentence, "new is 1.4");
    assert_contains(judgement->sentence, "times better than third in cycles (99.17% interval [");
    for (size_t i = 0; i < judgement->pair_count; i++)
        ck_assert_double_eq_tol(judgement->pairs[i].estimate.confidence, 1 - 0.05 / 6, 1e-12);
}
END_TEST

START_TEST(the_text_is_brief_and_has_one_direction) {
    struct comparison comparison = around(2, (double[]){1000, 1100}, 40);
    struct judgement *judgement = judged(&comparison);
    struct figure_text lead = format_speedup(pair_lead(judgement->pairs).estimate, true);
    const char *text = shown(judgement, SHOW_BRIEF);
    size_t lines = 0;
    for (const char *at = text; *at; at++) lines += *at == '\n';
    ck_assert_uint_le(lines, 12);
    ck_assert_ptr_eq(strstr(text, "old is 1."), text);
    assert_contains(text, lead.text);
    ck_assert(!contains(shown(judgement, SHOW_DETAIL), " 0.90"));
    assert_contains(shown(judgement, SHOW_PAGE), "old over new");
}
END_TEST

START_TEST(a_sequential_match_waits_to_see_the_tails) {
    struct comparison comparison = around(2, (double[]){1000, 1000}, 0.5);
    comparison.sequential = true;
    ck_assert(comparison_is_settled(&comparison, 0));
    ck_assert(ruled(&comparison, RELATION_MATCHES, 0.01).settled);
    groups[0].count = groups[1].count = 10;
    ck_assert(!comparison_is_settled(&comparison, 0));
    ck_assert(!ruled(&comparison, RELATION_MATCHES, 0.01).settled);
    groups[0].count = groups[1].count = 3;
    ck_assert_uint_eq(ruled(&comparison, RELATION_MATCHES, 0.01).least_runs, 8);
}
END_TEST

START_TEST(a_suite_pairs_its_workloads_and_names_those_left_out) {
    const char *const names[] = {"a", "b", "c", "d", "e", "f", "g", "h", "lone"};
    struct group cells[2 * COUNT_OF(names)] = {0};
    struct comparison comparison = around(2, (double[]){0, 0}, 0);
    for (size_t i = 0; i + 1 < COUNT_OF(cells); i++) {
        size_t workload = i / 2;
        values[0][i] = pow(3, (double)workload) / (i % 2 ? 1.05 : 1);
        cells[i] = (struct group){.values = &values[0][i], .count = 1};
    }
    struct judgement *judgement =
        suite_judge(&(struct workload_suite){comparison, names, COUNT_OF(names), cells});
    ck_assert_int_eq(judgement->pairs->verdict, VERDICT_B);
    ck_assert_double_eq_tol(judgement->pairs->p, 2. / 256, 1e-12);
    ck_assert_double_eq_tol(judgement->mean_speedups->intervals[MEAN_GEOMETRIC].value, 1.05, 1e-9);
    assert_contains(judgement->sentence, "over 8 workloads");
    assert_contains(shown(judgement, SHOW_BRIEF), "some group: lone.");
    judgement_free(judgement);
    values[0][1] /= 256;
    judgement = suite_judge(&(struct workload_suite){comparison, names, COUNT_OF(names), cells});
    /* Of the 255 subsets, the 6th greatest mean is that of the one great gain with one other. */
    ck_assert_double_eq_tol(judgement->pairs->estimate.value, 1.05 * 2, 1e-9);
    ck_assert_double_eq_tol(judgement->pairs->estimate.interval.high, 1.05 * 16, 1e-9);
    ck_assert_double_eq_tol(judgement->pairs->estimate.interval.low, 1.05, 1e-9);
    judgement_free(judgement);
}
END_TEST

START_TEST(json_reads_back_whole) {
    for (unsigned kind = 0; kind < 16; kind++) {
        struct comparison comparison = around(4, (double[]){kind & 1 ? -5 : 9, 10, 11, 30}, 3);
        values[3][0] = 300;
        comparison.paired = comparison.stand_ins = kind & 2;
        comparison.sequential = kind & 4;
        comparison.without_values = kind & 8;
        comparison.statistics.spa = kind / 8;
        comparison.mean_speedups = comparison.extra.bootstrap = kind == 2;
        json_t *first = judgement_to_json(judged(&comparison));
        struct judgement *read = judgement_from_json(first);
        json_t *second = judgement_to_json(read);
        ck_assert(json_equal(first, second));
        const char *text = shown(judged(&comparison), SHOW_DETAIL);
        ck_assert_str_eq(shown(read, SHOW_DETAIL), text);
        json_decref(first);
        json_decref(second);
        judgement_free(read);
    }
}
END_TEST

START_TEST(a_broken_document_still_shows) {
    json_t *document = json_loads("{\"groups\": [{\"name\": \"x\", \"values\": [1, \"2\"]}, 3, {}],"
                                  "\"pairs\": [{\"a\": \"x\", \"b\": \"y\"}, {\"a\": \"x\"}, null],"
                                  "\"suite\": [7], \"sentence\": \"So it is.\"}",
                                  0, NULL);
    struct judgement *read = judgement_from_json(document);
    assert_contains(shown(read, SHOW_DETAIL), "So it is.");
    assert_contains(shown(read, SHOW_PAGE), "So it is.");
    judgement_free(read);
    json_decref(document);
}
END_TEST

TEST_MAIN(a_slow_fifth_of_the_runs_withholds_equivalence,
          tails_that_cancel_in_the_mean_withhold_it_too,
          a_tail_shift_is_a_difference_of_order_statistics, no_worse_has_one_side,
          a_lead_within_the_margin_is_no_win, failed_runs_give_no_verdict,
          one_run_repeated_is_exact_only_without_threads,
          the_headline_warns_of_a_metric_that_does_not_fit,
          many_groups_get_a_winner_a_rival_and_one_level, the_text_is_brief_and_has_one_direction,
          a_sequential_match_waits_to_see_the_tails,
          a_suite_pairs_its_workloads_and_names_those_left_out, json_reads_back_whole,
          a_broken_document_still_shows)
