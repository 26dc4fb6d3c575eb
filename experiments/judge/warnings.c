/* What a reader should know before trusting the figures. A caveat goes into the headline, a warning
 * under the table, and a remark only with the details. */
#include "experiments/judge/parts.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { NAMES_SHOWN = 4, FEW_RUNS = 10 };

static const double SIGNIFICANCE = 0.01;
/* Runs that differ by less than this, in percent, have no shape worth a warning. */
static const double NEGLIGIBLE_PERCENT = 0.1;

static bool has_undefined(const struct judged_group *group) {
    return group->undefined > group->failed;
}

static bool is_exact(const struct judged_group *group) {
    return group->exact;
}

static bool is_constant(const struct judged_group *group) {
    return group->summary.sd == 0 && !group->exact;
}

static bool is_constant_simulation(const struct judged_group *group) {
    return is_constant(group) && group->seeded;
}

static bool is_constant_data(const struct judged_group *group) {
    return is_constant(group) && !group->seeded;
}

static bool is_one_run(const struct judged_group *group) {
    return group->summary.count == 1 && !group->exact;
}

static bool is_few_runs(const struct judged_group *group) {
    return group->summary.count > 1 && group->summary.count < FEW_RUNS && !group->exact;
}

static bool has_shape(const struct judged_group *group) {
    return !(group->summary.cov_percent < NEGLIGIBLE_PERCENT);
}

static bool has_modes(const struct judged_group *group) {
    return has_shape(group) && !isnan(group->diagnostics.valley);
}

static bool is_not_normal(const struct judged_group *group) {
    return has_shape(group) && group->diagnostics.shapiro_wilk_p < SIGNIFICANCE;
}

/* Runs with seeds are independent by construction, so their order means nothing. */
static bool drifts(const struct judged_group *group) {
    return !group->seeded && group->diagnostics.drift_p < SIGNIFICANCE;
}

static bool is_correlated(const struct judged_group *group) {
    double bound = fmax(0.05, 3 / sqrt((double)group->summary.count));
    return !group->seeded && !drifts(group) && group->diagnostics.autocorrelation > bound;
}

static const struct group_check {
    bool (*applies)(const struct judged_group *group);
    const char *text;
    bool remark;
} checks[] = {
    {has_undefined, "the metric is undefined in some runs, which are left out of its figures",
     false},
    {is_exact,
     "the runs do not vary, because every source of variation is off (perturb.max = 0). A real "
     "machine would vary, and might not agree",
     false},
    {is_constant_simulation,
     "the runs do not vary at all. The seed only delays L2 misses and places pages: either the "
     "window has no such miss, or it cannot change this metric",
     false},
    {is_constant_data,
     "the runs do not vary at all. If the simulator is deterministic they are one "
     "run repeated, and say nothing about variability",
     false},
    {is_one_run, "one run cannot show how much runs vary", false},
    {is_few_runs,
     "too few runs (under 10) to show the shape of the distribution; rare outcomes "
     "are probably missing",
     false},
    {has_modes,
     "the runs fall into several modes (separate clusters), so no one figure describes "
     "them. See --details, and try --proportion 0.9",
     false},
    {is_not_normal,
     "the values are not normally distributed (Shapiro-Wilk p < 0.01), so the t "
     "interval, t tests and ANOVA are approximate. Quote the SPA interval",
     true},
    {drifts,
     "the values drift over run order (or were sorted). Every interval assumes independent "
     "runs, and may be too narrow",
     false},
    {is_correlated,
     "each run resembles the one before it (autocorrelation). Every interval assumes "
     "independent runs, and may be too narrow",
     false},
};

/* NULL if it applies to none. */
static const char *names_of(struct judgement *judgement,
                            bool (*applies)(const struct judged_group *group)) {
    struct buffer names = {0};
    size_t found = 0;
    for (size_t i = 0; i < judgement->group_count; i++)
        if (applies(&judgement->groups[i]) && found++ < NAMES_SHOWN)
            buffer_print(&names, "%s%s", found > 1 ? ", " : "", judgement->groups[i].name);
    if (found > NAMES_SHOWN) buffer_print(&names, " and %zu more", found - NAMES_SHOWN);
    return allocations_keep(&judgement->memory, names.data);
}

static void check_groups(struct judgement *judgement) {
    for (const struct group_check *check = checks; check < checks + COUNT_OF(checks); check++) {
        const char *names = names_of(judgement, check->applies);
        if (names)
            words_add(check->remark ? &judgement->remarks : &judgement->warnings,
                      allocations_text(&judgement->memory, "%s: %s.", names, check->text));
    }
}

static void add_caveat(struct judgement *judgement, const char *clause, const char *advice) {
    words_add(&judgement->caveats, clause);
    judgement_warn(judgement, "%c%s%s%s.", toupper((unsigned char)*clause), clause + 1,
                   advice ? ". " : "", advice ? advice : "");
}

static bool has_failed(const struct judged_group *group) {
    return group->failed > 0;
}

static void check_failures(struct judgement *judgement) {
    size_t failed = 0, runs = 0;
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        failed += group->failed;
        runs += group->summary.count +
                (group->undefined > group->failed ? group->undefined : group->failed);
    }
    if (!failed) return;
    const char *names = names_of(judgement, has_failed);
    add_caveat(
        judgement,
        counts_workloads(judgement)
            ? allocations_text(&judgement->memory, "%zu of the runs failed (%s)", failed, names)
            : allocations_text(&judgement->memory, "%zu of %zu runs failed (%s)", failed, runs,
                               names),
        "Those that finished are no random sample, so they give no verdict");
}

static bool ends_with(const char *text, const char *end) {
    size_t length = strlen(text), end_length = strlen(end);
    return length >= end_length && strcasecmp(text + length - end_length, end) == 0;
}

static void check_metric(struct judgement *judgement) {
    const char *metric = judgement->question.metric, *unit = judgement->question.unit;
    struct interval clocks = NO_INTERVAL, instructions = NO_INTERVAL;
    for (size_t i = 0; i < judgement->group_count; i++) {
        struct run_conditions conditions = judgement->groups[i].conditions;
        if (conditions.clock > 0)
            clocks = (struct interval){fmin(clocks.low, conditions.clock),
                                       fmax(clocks.high, conditions.clock)};
        if (conditions.instructions > 0)
            instructions = (struct interval){fmin(instructions.low, conditions.instructions),
                                             fmax(instructions.high, conditions.instructions)};
    }
    if (clocks.low < clocks.high && unit && strstr(unit, "cycle") && !strstr(unit, "DRAM"))
        add_caveat(judgement, "the clocks differ, so a cycle is not the same time on each machine",
                   "Use --metric seconds");
    double excess_percent = 100 * (instructions.high / instructions.low - 1);
    if (excess_percent > NEGLIGIBLE_PERCENT &&
        (ends_with(metric, "ipc") || ends_with(metric, "cpi")))
        add_caveat(
            judgement,
            allocations_text(&judgement->memory,
                             "the machines ran different numbers of instructions (by %s), so "
                             "%s does not measure their speed",
                             format_percent(excess_percent).text, metric),
            "Use --metric cycles or seconds");
}

/* The typical run decides a pair, and a few very bad ones can turn its mean the other way. */
static void check_winner(struct judgement *judgement, const struct judged_pair *pair) {
    double none = pair->ratio;
    if (!(pair->verdict == VERDICT_B && pair->means.high < none) &&
        !(pair->verdict == VERDICT_A && pair->means.low > none))
        return;
    struct lead lead = pair_lead(pair);
    add_caveat(judgement,
               allocations_text(&judgement->memory, "the mean of %s is worse than that of %s",
                                lead.ahead->name, lead.behind->name),
               "It wins in the typical case, and loses badly in others");
}

void add_warnings(struct judgement *judgement) {
    const struct comparison *question = &judgement->question;
    check_failures(judgement);
    check_metric(judgement);
    for (size_t i = 0; i < judgement->pair_count && judgement->caveats.count < NAMES_SHOWN; i++)
        check_winner(judgement, &judgement->pairs[i]);
    if (question->caveat && *question->caveat) words_add(&judgement->caveats, question->caveat);
    if (question->unmeasured && *question->unmeasured)
        add_caveat(judgement, question->unmeasured, NULL);
    const char *repeated = judgement->pair_count ? names_of(judgement, is_one_run_repeated) : NULL;
    if (repeated)
        judgement_warn(
            judgement,
            "%s: the threads interleaved in one way only, and a real machine's would not. "
            "To vary that, %s.",
            repeated,
            judgement->groups->exact ? "leave out perturb.max = 0, or add perturb.start_skew"
                                     : "add perturb.start_skew or perturb.scheduler, leave out "
                                       "--warm-once, or measure a longer window");
    else if (!counts_workloads(judgement))
        check_groups(judgement);
    if (judgement->group_count > ALL_PAIRS_LIMIT && !question->against_first)
        judgement_warn(judgement,
                       "With more than %d groups, each is compared with the first alone.",
                       ALL_PAIRS_LIMIT);
}
