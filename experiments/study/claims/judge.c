#include "experiments/study/claims/claims.h"

#include "base/allocate.h"
#include "base/json.h"
#include "experiments/study/claims/decide.h"
#include "report/figure.h"

#include <string.h>
#include <strings.h>

static const char *const finding_names[] = {"holds", "undecided", "refuted"};

/* One test, with all that it is decided from. */
struct trial {
    const struct results *results;
    const struct claim *claim;
    const struct claim_test *test;
    const struct series *baseline;
    json_t *entry;
    bool undefined; /* no run has what the claim speaks of */
};

static bool concerns(const struct trial *trial, size_t workload) {
    return trial->test->workload == OVER_SUITE ? trial->claim->about[workload]
                                               : trial->test->workload == workload;
}

static size_t count_failed(const struct trial *trial) {
    const struct claim_test *test = trial->test;
    size_t failed = 0;
    for (size_t i = 0; i < trial->results->study->workload_count; i++) {
        if (!concerns(trial, i)) continue;
        failed += results_series(trial->results, i, test->config)->failed;
        if (test->kind <= CLAIM_MATCHES)
            failed += results_series(trial->results, i, test->other)->failed;
    }
    return failed;
}

static double runs_at_hand(const struct trial *trial) {
    const struct study *study = trial->results->study;
    double runs = INFINITY;
    for (size_t i = 0; i < study->workload_count; i++)
        if (concerns(trial, i)) runs = fmin(runs, (double)study->workloads[i].runs);
    return runs;
}

static bool has_values(struct group group) {
    for (size_t i = 0; i < group.count; i++)
        if (isfinite(group.values[i])) return true;
    return false;
}

static struct decision compare(struct trial *trial, struct comparison comparison,
                               struct group reference, struct group subject) {
    comparison.groups = (struct group[]){reference, subject};
    comparison.group_count = 2;
    comparison.without_values = true;
    comparison.statistics.confidence = study_test_confidence(trial->results->study);
    trial->undefined = !has_values(reference) || !has_values(subject);
    json_object_set_new(trial->entry, "metric", json_text(comparison.metric));
    return decide_comparison(trial->test, &comparison, trial->entry);
}

static struct decision judge_suite(struct trial *trial) {
    const struct claim *claim = trial->claim;
    struct group other =
        results_suite_group(trial->results, trial->test->other, claim->about, claim->criteria);
    struct group own =
        results_suite_group(trial->results, trial->test->config, claim->about, claim->criteria);
    struct decision decision = compare(trial, results_suite_comparison(trial->results), other, own);
    free((double *)other.values);
    free((double *)own.values);
    return decision;
}

/* Whether each seed that both have gave the very same value. */
static bool is_identical(struct group a, struct group b, size_t starts) {
    size_t a_runs = a.count / starts, b_runs = b.count / starts;
    size_t runs = a_runs < b_runs ? a_runs : b_runs;
    for (size_t i = 0; i < starts * runs; i++) {
        size_t in_a = i / runs * a_runs + i % runs, in_b = i / runs * b_runs + i % runs;
        if (a.seeds[in_a] != b.seeds[in_b] || a.values[in_a] != b.values[in_b]) return false;
    }
    return true;
}

static struct decision judge_pair(struct trial *trial) {
    const struct claim_test *test = trial->test;
    const struct criterion *criterion = &trial->claim->criteria[test->workload];
    struct comparison comparison = results_comparison(trial->results, test->workload, criterion);
    struct group own = results_group(trial->results, test->workload, test->config, criterion);
    if (!trial->baseline)
        return compare(trial, comparison,
                       results_group(trial->results, test->workload, test->other, criterion), own);
    struct group stored = {.name = "baseline",
                           .values = trial->baseline->values[criterion->term],
                           .count = trial->baseline->count,
                           .seeds = trial->baseline->seeds,
                           .deterministic = own.deterministic};
    comparison.paired &= stored.count == own.count;
    struct decision decision = compare(trial, comparison, stored, own);
    if (!is_identical(stored, own, trial->results->study->workloads[test->workload].start_count))
        return decision;
    json_object_set_new(trial->entry, "evidence", json_string("identical, run for run"));
    return (struct decision){FINDING_HOLDS, NAN};
}

struct run_of_series {
    const struct words *terms;
    const struct series *series;
    size_t index;
};

static double term_of_run(const void *given, const char *term) {
    const struct run_of_series *run = given;
    for (size_t i = 0; i < run->terms->count; i++)
        if (strcasecmp(run->terms->at[i], term) == 0) return run->series->values[i][run->index];
    return NAN;
}

static struct decision judge_property(struct trial *trial) {
    const struct study *study = trial->results->study;
    const struct property *property = trial->claim->property;
    struct run_of_series run = {
        &study->terms, results_series(trial->results, trial->test->workload, trial->test->config),
        0};
    struct property_tally tally = {0};
    for (; run.index < run.series->count; run.index++)
        property_add_run(property, &tally, term_of_run, &run);
    struct statistics_options options = {.confidence = study_test_confidence(study),
                                         .proportion = trial->claim->proportion};
    trial->undefined = !tally.count && tally.undefined;
    return decide_property(property, &tally, &options, trial->entry);
}

static json_t *statement(const struct trial *trial) {
    const struct claim_test *test = trial->test;
    const struct study *study = trial->results->study;
    const char *own = study->configs[test->config].name, *other = study->configs[test->other].name;
    double percent =
        isnan(test->margin) ? study->options.statistics.margin_percent : 100 * test->margin;
    switch (test->kind) {
    case CLAIM_BEATS:
        return isnan(test->margin) ? json_sentence("%s beats %s", own, other)
                                   : json_sentence("%s beats %s by %g%%", own, other, percent);
    case CLAIM_MATCHES: return json_sentence("%s matches %s within %g%%", own, other, percent);
    case CLAIM_UNCHANGED: return json_sentence("%s is unchanged within %g%%", own, percent);
    case CLAIM_SATISFIES: break;
    }
    return json_sentence("%s satisfies %s in %g%% of runs", own, trial->claim->condition,
                         100 * trial->claim->proportion);
}

static void set_outcome(json_t *object, struct decision decision) {
    json_object_set_new(object, "verdict", json_string(finding_names[decision.finding]));
    json_set_figure(object, "more_runs",
                    decision.finding == FINDING_UNDECIDED ? decision.runs : NAN);
}

/* The decision's `runs` becomes the further runs of each configuration, at most RUN_LIMIT. */
static struct decision judge_test(struct trial *trial) {
    const struct claim_test *test = trial->test;
    const struct study *study = trial->results->study;
    bool suite = test->workload == OVER_SUITE;
    trial->entry =
        json_pack("{so so so}", "workload",
                  json_text(suite ? "(suite)" : study->workloads[test->workload].name), "config",
                  json_text(study->configs[test->config].name), "statement", statement(trial));
    struct decision decision = {FINDING_UNDECIDED, NAN};
    size_t failed = count_failed(trial);
    /* The runs that survived are no fair sample. */
    if (failed)
        json_object_set_new(trial->entry, "evidence", json_sentence("failed runs: %zu", failed));
    else
        decision = test->kind == CLAIM_SATISFIES ? judge_property(trial)
                   : suite                       ? judge_suite(trial)
                                                 : judge_pair(trial);
    double runs = runs_at_hand(trial), more = round(decision.runs * runs) - runs;
    decision.runs = more < 1 ? 1 : more > RUN_LIMIT ? RUN_LIMIT : more;
    set_outcome(trial->entry, decision);
    return decision;
}

static bool judge_claim(const struct results *results, const struct claim *claim,
                        const struct series *baselines, json_t *claims, size_t *counts,
                        struct error *error) {
    json_t *tests = json_array();
    json_t *entry = json_pack("{so so sI}", "name", json_text(claim->name), "expect",
                              json_text(claim->expect), "line", (json_int_t)claim->line);
    struct decision whole = {FINDING_HOLDS, NAN};
    bool defined = true;
    for (size_t i = 0; defined && i < claim->test_count; i++) {
        struct trial trial = {results, claim, &claim->tests[i],
                              .baseline = baselines ? &baselines[i] : NULL};
        struct decision decision = judge_test(&trial);
        if (decision.finding > whole.finding) whole.finding = decision.finding;
        if (decision.finding == FINDING_UNDECIDED) whole.runs = fmax(whole.runs, decision.runs);
        defined =
            !trial.undefined ||
            fail(error, "%s:%zu: '%s' cannot be judged: %s is undefined in every run of %s",
                 results->study->file.name, claim->line, json_get_text(trial.entry, "statement"),
                 claim->property ? "it" : json_get_text(trial.entry, "metric"),
                 json_get_text(trial.entry, "workload"));
        json_array_append_new(tests, trial.entry);
    }
    set_outcome(entry, whole);
    json_object_set_new(entry, "tests", tests);
    json_array_append_new(claims, entry);
    counts[whole.finding]++;
    return defined;
}

int claims_judge(const struct results *results, const struct baselines *baselines, json_t *document,
                 struct error *error) {
    const struct study *study = results->study;
    json_t *claims = json_array();
    json_object_set_new(document, "claims", claims);
    size_t counts[COUNT_OF(finding_names)] = {0};
    for (size_t i = 0; i < study->claim_count; i++)
        if (!judge_claim(results, &study->claims[i], baselines->of_claim[i], claims, counts, error))
            return EXIT_BAD_INPUT;
    enum finding worst = counts[FINDING_REFUTED]     ? FINDING_REFUTED
                         : counts[FINDING_UNDECIDED] ? FINDING_UNDECIDED
                                                     : FINDING_HOLDS;
    json_object_set_new(document, "verdict", json_string(finding_names[worst]));
    json_set_figure(document, "test_confidence", study_test_confidence(study));
    json_object_set_new(
        document, "sentence",
        json_sentence(
            "Claims: %zu hold, %zu refuted, %zu undecided. Each test is at %s, so that all "
            "verdicts are right together with %s confidence.",
            counts[FINDING_HOLDS], counts[FINDING_REFUTED], counts[FINDING_UNDECIDED],
            format_level(study_test_confidence(study)).text,
            format_level(study->options.statistics.confidence).text));
    return (const int[]){EXIT_DONE, EXIT_UNDECIDED, EXIT_REFUTED}[worst];
}
