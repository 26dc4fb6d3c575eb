#include "tools/bench/error_rates/procedures.h"

#include "base/allocate.h"
#include "experiments/judge/parts.h"
#include "experiments/judge/ruling.h"
#include "stats/bootstrap.h"
#include "stats/model_checking.h"
#include "stats/student.h"

enum {
    RUNS = 30,
    TAIL_RUNS = 40,
    MAX_RUNS = 200,
    PROPERTY_RUNS = 2000,
    GROUPS = 8,
    WORKLOADS = 30
};

static const double confidence = 0.95, true_speedup = 1.05;

/* Groups drawn from one population, with the commands' default settings. */
struct trial {
    double values[GROUPS][MAX_RUNS];
    struct group groups[GROUPS];
    struct comparison comparison;
};

static void use_runs(struct trial *trial, size_t runs) {
    for (size_t k = 0; k < GROUPS; k++) trial->groups[k].count = runs;
}

static void draw(struct trial *trial, const struct known_population *population, size_t groups,
                 size_t runs, struct random *random) {
    for (size_t k = 0; k < groups; k++) {
        for (size_t i = 0; i < runs; i++)
            trial->values[k][i] = population->sorted[random_below(random, population->count)];
        trial->groups[k] = (struct group){.name = "", .values = trial->values[k], .count = runs};
    }
    trial->comparison = (struct comparison){
        .metric = "",
        .groups = trial->groups,
        .group_count = groups,
        .statistics = {.confidence = confidence, .proportion = 0.5, .margin_percent = 0.1}};
}

/* As --runs auto does. */
static void stop_when_settled(struct trial *trial, double width_percent) {
    trial->comparison.sequential = true;
    for (size_t runs = comparison_least_runs(&trial->comparison); runs <= MAX_RUNS; runs++) {
        use_runs(trial, runs);
        if (comparison_is_settled(&trial->comparison, width_percent)) return;
    }
}

static bool misses(struct interval interval, double truth) {
    double rounding = 1e-12 * fabs(truth);
    return !(interval.low <= truth + rounding && interval.high >= truth - rounding);
}

static bool spa_misses(struct trial *trial, const struct known_population *population) {
    struct spa_goal goal = spa_goal_of(&trial->comparison);
    size_t count = trial->groups->count;
    sort_values(trial->values[0], count);
    return misses(spa_interval(trial->values[0], spa_ranks(count, goal)),
                  sorted_quantile(population->sorted, population->count, goal.proportion));
}

static bool spa_errs(const struct known_population *population, double proportion, bool published,
                     struct random *random) {
    struct trial trial;
    draw(&trial, population, 1, proportion == 0.5 ? RUNS : TAIL_RUNS, random);
    trial.comparison.statistics.proportion = proportion;
    trial.comparison.statistics.spa = published;
    return spa_misses(&trial, population);
}

/* Whether any pair's interval misses its true speedup or, if there is none, has a winner. Each
 * group is `step` times as fast as the one before. */
static bool judgement_errs(const struct judgement *judgement, double step) {
    bool errs = false;
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        struct interval interval = pair->estimate.interval;
        if (step == 1)
            errs |= pair->verdict == VERDICT_A || pair->verdict == VERDICT_B;
        else if (interval_is_bounded(interval))
            errs |= misses(interval, pow(step, (double)(pair->b - pair->a)));
    }
    return errs;
}

/* The verdicts without the second opinions, which take most of the time. */
static struct judgement *verdicts_of(const struct trial *trial) {
    struct sample *samples;
    struct judgement *judgement = judgement_begin(&trial->comparison, &samples);
    samples_free(samples, judgement->group_count);
    return judgement;
}

enum design { INDEPENDENT, PAIRED, SEQUENTIAL };

static void speed_up(struct trial *trial, double step) {
    for (size_t k = 1; k < trial->comparison.group_count; k++)
        for (size_t i = 0; i < trial->groups[k].count; i++)
            trial->values[k][i] /= pow(step, (double)k);
}

static bool comparison_errs(const struct known_population *population, size_t groups, size_t runs,
                            enum design design, double step, struct random *random) {
    struct trial trial;
    draw(&trial, population, groups, runs, random);
    speed_up(&trial, step);
    trial.comparison.paired = design == PAIRED;
    if (design == SEQUENTIAL) stop_when_settled(&trial, 0);
    struct judgement *judgement = verdicts_of(&trial);
    bool errs = judgement_errs(judgement, step);
    judgement_free(judgement);
    return errs;
}

/* The claim's margin is 5%, and the truth lies just on its wrong side. */
static bool claim_errs(const struct known_population *population, enum relation relation,
                       enum design design, struct random *random) {
    struct trial trial;
    size_t last = design == SEQUENTIAL ? MAX_RUNS : RUNS;
    draw(&trial, population, 2, last, random);
    speed_up(&trial, relation == RELATION_BEATS ? 1.0499 : 1 / 1.0501);
    trial.comparison.sequential = design == SEQUENTIAL;
    struct ruling ruling = {.settled = false};
    for (size_t runs = design == SEQUENTIAL ? 8 : RUNS; runs <= last && !ruling.settled; runs++) {
        use_runs(&trial, runs);
        struct judgement *judgement = verdicts_of(&trial);
        ruling = pair_ruling(judgement, judgement->pairs, relation, 0.05);
        judgement_free(judgement);
    }
    return ruling.outcome == OUTCOME_HOLDS;
}

/* Two groups from one population, whose centres match within 5%, are not called equivalent. */
static bool equals_are_kept_apart(const struct known_population *population,
                                  struct random *random) {
    struct trial trial;
    draw(&trial, population, 2, RUNS, random);
    trial.comparison.statistics.margin_percent = 5;
    struct judgement *judgement = verdicts_of(&trial);
    bool withheld = judgement->pairs->withheld != WITHHELD_NOT;
    judgement_free(judgement);
    return withheld;
}

/* Workloads of very different sizes, on each of which a configuration has an effect of its own. */
static bool suite_errs(const struct known_population *population, size_t configs, size_t workloads,
                       double step, struct random *random) {
    struct trial trial;
    struct group cells[WORKLOADS * GROUPS];
    const char *names[WORKLOADS];
    draw(&trial, population, configs, workloads, random);
    speed_up(&trial, step);
    for (size_t i = 0; i < workloads; i++) {
        double size = exp(5 * random_unit(random));
        names[i] = "";
        for (size_t k = 0; k < configs; k++) {
            trial.values[k][i] *= size;
            cells[i * configs + k] = (struct group){.values = &trial.values[k][i], .count = 1};
        }
    }
    struct judgement *judgement =
        suite_judge(&(struct workload_suite){trial.comparison, names, workloads, cells});
    bool errs = judgement_errs(judgement, step);
    judgement_free(judgement);
    return errs;
}

/* The property holds in just over F of all runs, so to refute it is wrong. */
static bool property_errs(enum assertion (*check)(struct trials, double), size_t first_look,
                          size_t last_look, struct random *random) {
    struct trials trials = {.proportion = 0.9};
    enum assertion assertion = ASSERT_NONE;
    while (assertion == ASSERT_NONE && trials.count < last_look) {
        trials.successes += random_unit(random) < 0.905;
        if (++trials.count >= first_look) assertion = check(trials, confidence);
    }
    return assertion == ASSERT_NEGATIVE;
}

#define PROCEDURE(name) static bool name(const struct known_population *from, struct random *random)
#define ONE_LINE(name, errs)                                                                       \
    PROCEDURE(name) {                                                                              \
        (void)from;                                                                                \
        return errs;                                                                               \
    }

// clang-format off
ONE_LINE(exact_median, spa_errs(from, 0.5, false, random))
ONE_LINE(paper_median, spa_errs(from, 0.5, true, random))
ONE_LINE(exact_tail, spa_errs(from, 0.9, false, random))
ONE_LINE(paper_tail, spa_errs(from, 0.9, true, random))
ONE_LINE(speedup, comparison_errs(from, 2, RUNS, INDEPENDENT, true_speedup, random))
ONE_LINE(paired_speedup, comparison_errs(from, 2, RUNS, PAIRED, true_speedup, random))
ONE_LINE(auto_speedup, comparison_errs(from, 2, MAX_RUNS, SEQUENTIAL, true_speedup, random))
ONE_LINE(winner, comparison_errs(from, 2, RUNS, INDEPENDENT, 1, random))
ONE_LINE(winner_of_few, comparison_errs(from, 2, 5, INDEPENDENT, 1, random))
ONE_LINE(winner_among_four, comparison_errs(from, 4, RUNS, INDEPENDENT, 1, random))
ONE_LINE(winner_among_eight, comparison_errs(from, GROUPS, 20, INDEPENDENT, 1, random))
ONE_LINE(three_speedups, comparison_errs(from, 3, 20, INDEPENDENT, true_speedup, random))
ONE_LINE(four_speedups, comparison_errs(from, 4, 20, INDEPENDENT, true_speedup, random))
ONE_LINE(eight_speedups, comparison_errs(from, GROUPS, 20, INDEPENDENT, true_speedup, random))
ONE_LINE(small_suite, suite_errs(from, 2, 8, true_speedup, random))
ONE_LINE(large_suite, suite_errs(from, 4, WORKLOADS, true_speedup, random))
ONE_LINE(suite_winner, suite_errs(from, 2, 12, 1, random))
ONE_LINE(beats, claim_errs(from, RELATION_BEATS, INDEPENDENT, random))
ONE_LINE(matches, claim_errs(from, RELATION_MATCHES, INDEPENDENT, random))
ONE_LINE(no_worse, claim_errs(from, RELATION_NO_WORSE, INDEPENDENT, random))
ONE_LINE(auto_no_worse, claim_errs(from, RELATION_NO_WORSE, SEQUENTIAL, random))
ONE_LINE(auto_winner, comparison_errs(from, 2, MAX_RUNS, SEQUENTIAL, 1, random))
ONE_LINE(algorithm_2, property_errs(check_fixed, TAIL_RUNS, TAIL_RUNS, random))
ONE_LINE(mixture, property_errs(check_at_any_time, 1, PROPERTY_RUNS, random))
ONE_LINE(algorithm_1, property_errs(check_as_published, 1, PROPERTY_RUNS, random))
// clang-format on

PROCEDURE(auto_median) {
    struct trial trial;
    draw(&trial, from, 1, MAX_RUNS, random);
    stop_when_settled(&trial, 5);
    return spa_misses(&trial, from);
}

PROCEDURE(t_mean) {
    struct trial trial;
    draw(&trial, from, 1, RUNS, random);
    return misses(t_interval(summarize(trial.values[0], RUNS), confidence), from->mean);
}

PROCEDURE(bca_mean) {
    struct trial trial;
    draw(&trial, from, 1, RUNS, random);
    return misses(bootstrap(trial.values[0], RUNS, statistic_mean(), 2000, confidence, random).bca,
                  from->mean);
}

PROCEDURE(repeated_t_test) {
    struct trial trial;
    draw(&trial, from, 2, MAX_RUNS, random);
    for (size_t runs = 5; runs <= MAX_RUNS; runs++) {
        struct summary a = summarize(trial.values[0], runs), b = summarize(trial.values[1], runs);
        if (t_test_pooled(a, b).p.two_sided <= 1 - confidence) return true;
    }
    return false;
}

const struct procedure *procedure_at(size_t index) {
    static const struct procedure procedures[] = {
        {"Median, 30 runs: SPA", PROMISE_ALWAYS, exact_median, 1},
        {"as published", PROMISE_NONE, paper_median, 1},
        {"0.9-quantile, 40 runs: SPA", PROMISE_ALWAYS, exact_tail, 1},
        {"as published", PROMISE_NONE, paper_tail, 1},
        {"Median, `--width 5`", PROMISE_ALWAYS, auto_median, 10},
        {"Mean, 30 runs: t", PROMISE_IF_NORMAL, t_mean, 1},
        {"BCa bootstrap", PROMISE_NONE, bca_mean, 5},
        {"Speedup, 30 runs", PROMISE_ALWAYS, speedup, 1},
        {"Speedup, 30 pairs", PROMISE_ALWAYS, paired_speedup, 1},
        {"Speedup, `--runs auto`", PROMISE_ALWAYS, auto_speedup, 10},
        {"Any speedup among 3 groups of 20", PROMISE_ALWAYS, three_speedups, 2},
        {"Any speedup among 4 groups of 20", PROMISE_ALWAYS, four_speedups, 2},
        {"Any speedup among 8 groups of 20", PROMISE_ALWAYS, eight_speedups, 5},
        {"Speedup over 8 workloads", PROMISE_ALWAYS, small_suite, 2},
        {"Any among 4 groups, 30 workloads", PROMISE_ALWAYS, large_suite, 20},
        {"False winner, 5 runs", PROMISE_ALWAYS, winner_of_few, 1},
        {"False winner, 30 runs", PROMISE_ALWAYS, winner, 1},
        {"False winner, any among 4 groups", PROMISE_ALWAYS, winner_among_four, 5},
        {"False winner, any among 8 groups", PROMISE_ALWAYS, winner_among_eight, 5},
        {"False winner, 12 workloads", PROMISE_ALWAYS, suite_winner, 2},
        {"False winner, `--runs auto`", PROMISE_ALWAYS, auto_winner, 10},
        {"a t test after each run", PROMISE_NONE, repeated_t_test, 10},
        {"False `beats` holds, 30 runs", PROMISE_ALWAYS, beats, 1},
        {"False `matches` holds, 30 runs", PROMISE_ALWAYS, matches, 1},
        {"False `no worse` holds, 30 runs", PROMISE_ALWAYS, no_worse, 1},
        {"False `no worse` holds, `runs = auto`", PROMISE_ALWAYS, auto_no_worse, 10},
        {"Equivalence withheld from equals", PROMISE_ALWAYS, equals_are_kept_apart, 1},
        {"True property refuted, 40 runs", PROMISE_ALWAYS, algorithm_2, 1},
        {"True property refuted, `--runs auto`", PROMISE_ALWAYS, mixture, 10},
        {"Algorithm 1 as published", PROMISE_NONE, algorithm_1, 10},
    };
    return index < COUNT_OF(procedures) ? &procedures[index] : NULL;
}
