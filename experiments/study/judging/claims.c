#include "experiments/study/judging/conclude.h"
#include "experiments/study/judging/groups.h"

#include <strings.h>

/* One test, with all that it is decided from. */
struct claim_trial {
    const struct gathering *gathering;
    const struct claim *claim;
    const struct claim_test *test;
    const struct baseline *baseline;
    struct findings *findings;
    struct tested tested;
    struct allocations memory;
    const char *undefined; /* NULL, or what no run has */
};

struct run_terms {
    const struct words *names;
    const double *values;
};

static double term_of_run(const void *given, const char *term) {
    const struct run_terms *run = given;
    for (size_t i = 0; i < run->names->count; i++)
        if (strcasecmp(run->names->at[i], term) == 0) return run->values[i];
    return NAN;
}

struct property_tally tally_property(const struct gathering *gathering, size_t first_cell,
                                     const struct property *property, size_t *failed) {
    const struct study *study = gathering->study;
    size_t starts = study->workloads[study->cells[first_cell].workload].start_count;
    struct property_tally tally = {0};
    *failed = 0;
    for (size_t start = 0; start < starts; start++) {
        const struct cell_runs *runs = &gathering->cells[first_cell + start];
        for (size_t i = 0; i < runs->used; i++) {
            property_add_run(
                property, &tally, term_of_run,
                &(struct run_terms){&study->terms, runs->values + i * study->terms.count});
            *failed += runs->runs[i].failed;
        }
    }
    return tally;
}

static void judge_property(struct claim_trial *trial) {
    const struct expectation *expectation = &trial->claim->expectation;
    size_t failed = 0;
    struct property_tally tally =
        tally_property(trial->gathering, trial->test->first_cell, expectation->property, &failed);
    if (!failed && !tally.count && tally.undefined) trial->undefined = "it";
    findings_add_property(trial->findings, &trial->tested, expectation, &tally, failed,
                          &(struct statistics_options){.proportion = trial->claim->proportion});
}

static void judge_groups(struct claim_trial *trial, struct comparison comparison,
                         struct group other, struct group subject, bool identical) {
    other.varied = subject.varied = NULL;
    comparison.groups = (struct group[]){other, subject};
    comparison.group_count = 2;
    comparison.without_values = true;
    comparison.statistics.confidence = trial->findings->test_confidence;
    struct judgement *judgement = comparison_judge(&comparison);
    const struct judged_group *groups = judgement->groups;
    if (!other.failed && !subject.failed && (!groups[0].summary.count || !groups[1].summary.count))
        trial->undefined = comparison.metric;
    (identical ? findings_add_identical : findings_add_pair)(trial->findings, &trial->tested,
                                                             judgement);
    judgement_free(judgement);
}

static void judge_suite(struct claim_trial *trial) {
    const struct gathering *gathering = trial->gathering;
    size_t count = gathering->study->workload_count;
    const struct criterion **criteria = allocations_add(&trial->memory, count, sizeof(void *));
    for (size_t i = 0; i < count; i++)
        criteria[i] = trial->claim->about[i] ? &trial->claim->criteria[i] : NULL;
    const struct claim_link *link = &trial->test->link;
    judge_groups(trial, suite_question(gathering, criteria, &trial->memory),
                 suite_group(gathering, link->other, criteria, &trial->memory),
                 suite_group(gathering, link->subject, criteria, &trial->memory), false);
}

/* Whether each seed that both have gave the very same value. */
static bool is_identical(struct group a, struct group b, size_t starts) {
    size_t a_runs = a.count / starts, b_runs = b.count / starts;
    size_t runs = a_runs < b_runs ? a_runs : b_runs;
    for (size_t i = 0; i < starts * runs; i++) {
        size_t in_a = i / runs * a_runs + i % runs, in_b = i / runs * b_runs + i % runs;
        if (a.seeds[in_a] != b.seeds[in_b] || a.values[in_a] != b.values[in_b]) return false;
    }
    return !b.failed;
}

static struct test_finding *last_test(const struct findings *findings) {
    const struct claim_finding *claim = &findings->claims[findings->claim_count - 1];
    return &claim->tests[claim->test_count - 1];
}

static void judge_baseline(struct claim_trial *trial, struct comparison comparison,
                           struct group own, size_t term) {
    const struct baseline *baseline = trial->baseline;
    struct group stored = runs_group(trial->gathering->study, baseline->starts,
                                     baseline->start_count, term, &trial->memory);
    stored.name = "baseline";
    stored.deterministic = own.deterministic;
    stored.conditions.one_placement = own.conditions.one_placement;
    stored.conditions.threaded |= own.conditions.threaded;
    if (own.conditions.clock > 0) stored.conditions.clock = baseline->clock;
    if (!(own.conditions.instructions > 0)) stored.conditions.instructions = 0;
    comparison.paired &= stored.count == own.count;
    bool identical = is_identical(stored, own, baseline->start_count);
    judge_groups(trial, comparison, stored, own, identical);
    /* Runs that are added one by one are matched with the baseline's, as far as those go. */
    struct test_finding *found = last_test(trial->findings);
    if (comparison.sequential)
        found->settled = own.count >= stored.count || (found->settled && !identical);
}

static void judge_pair(struct claim_trial *trial) {
    const struct gathering *gathering = trial->gathering;
    const struct claim_test *test = trial->test;
    const struct criterion *criterion = &trial->claim->criteria[test->workload];
    struct comparison comparison =
        workload_question(gathering, test->workload, criterion, &trial->memory);
    struct group own = cell_group(gathering, test->first_cell, criterion->term, &trial->memory);
    size_t other = study_cell(gathering->study, test->workload, test->link.other, 0);
    if (trial->baseline)
        judge_baseline(trial, comparison, own, criterion->term);
    else
        judge_groups(trial, comparison,
                     cell_group(gathering, other, criterion->term, &trial->memory), own, false);
}

static bool judge_test(struct claim_trial *trial, struct error *error) {
    const struct study *study = trial->gathering->study;
    const struct claim_test *test = trial->test;
    bool suite = test->workload == OVER_SUITE;
    trial->tested = (struct tested){suite ? "(suite)" : study->workloads[test->workload].name,
                                    study->configs[test->link.subject].name,
                                    study->configs[test->link.other].name, &test->link};
    trial->findings->sequential = !suite && study->workloads[test->workload].automatic;
    if (test->link.kind == CLAIM_SATISFIES)
        judge_property(trial);
    else
        (suite ? judge_suite : judge_pair)(trial);
    allocations_free(&trial->memory);
    return !trial->undefined ||
           fail(error, "%s:%zu: '%s' cannot be judged: %s is undefined in every run of %s",
                study->file.name, trial->claim->line, last_test(trial->findings)->statement,
                trial->undefined, trial->tested.workload);
}

bool judge_claims(const struct gathering *gathering, const struct baselines *baselines,
                  struct findings *findings, struct error *error) {
    const struct study *study = gathering->study;
    *findings = findings_begin(study->options.statistics.confidence, study_test_count(study));
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct claim *claim = &study->claims[i];
        findings_add_claim(findings, claim->name, claim->expect, claim->line);
        for (size_t k = 0; k < claim->test_count; k++) {
            struct claim_trial trial = {gathering, claim, &claim->tests[k],
                                        claim->baseline ? &baselines->of_claim[i][k] : NULL,
                                        .findings = findings};
            if (!judge_test(&trial, error)) return false;
        }
    }
    for (size_t i = 0; i < study->workload_count; i++)
        findings->sequential |= study->workloads[i].automatic;
    return true;
}

void mark_open_claims(const struct study *study, const struct findings *findings, bool *open) {
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct claim *claim = &study->claims[i];
        for (size_t k = 0; k < claim->test_count; k++) {
            size_t workload = claim->tests[k].workload;
            if (findings->claims[i].tests[k].settled) continue;
            if (workload != OVER_SUITE) open[workload] = true;
            for (size_t w = 0; workload == OVER_SUITE && w < study->workload_count; w++)
                open[w] |= claim->about[w];
        }
    }
}
