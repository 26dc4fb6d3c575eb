/* Luo and John, section 4: intervals of the mean speedup of a suite of benchmarks over the first
 * group. The values of a lone group are taken as speedups. */
#include "experiments/judge/parts.h"
#include "stats/bootstrap.h"
#include "stats/distributions.h"
#include "stats/student.h"

enum { RESAMPLES = 10000, SUITE_LIMIT = 10000 };

bool comparison_check(const struct comparison *comparison, struct error *error) {
    const struct group *base = comparison->groups;
    for (size_t k = comparison->group_count > 1;
         comparison->mean_speedups && k < comparison->group_count; k++) {
        const struct group *group = &base[k];
        if (group->count > SUITE_LIMIT)
            return fail(error, "--suite takes at most %d benchmarks", SUITE_LIMIT);
        for (size_t i = 0; i < group->count && i < base->count; i++)
            if (!isnan(base->values[i] + group->values[i]) &&
                fmin(base->values[i], group->values[i]) <= 0)
                return fail(
                    error, "--suite: a speedup needs values above 0, and %.80s or %.80s has others",
                    base->name, group->name);
    }
    return true;
}

/* Changes `speedups`. The bootstrap is slow, and done only where the means were asked for. */
static void find_intervals(struct estimate *estimates, double *speedups, size_t count,
                           const struct comparison *question) {
    double confidence = question->statistics.confidence;
    struct summary plain = summarize(speedups, count);
    struct random random = random_seeded(0, 0);
    struct bootstrap resampled = {NO_INTERVAL, NO_INTERVAL};
    if (question->mean_speedups)
        resampled = bootstrap(speedups, count, statistic_mean(), RESAMPLES, confidence, &random);
    double radius = z_critical(confidence) * plain.sd / sqrt((double)count);
    const struct {
        const char *method;
        struct interval interval;
    } rows[] = {
        [MEAN_T] = {"Student t", t_interval(plain, confidence)},
        [MEAN_NORMAL] = {"normal, as published", {plain.mean - radius, plain.mean + radius}},
        [MEAN_PERCENTILE] = {"percentile bootstrap", resampled.percentile},
        [MEAN_BCA] = {"BCa bootstrap", resampled.bca}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        estimates[i] = estimate_create(plain.mean, rows[i].interval, "mean speedup", rows[i].method,
                                       confidence, count);
    for (size_t i = 0; i < count; i++) speedups[i] = log(speedups[i]);
    struct summary logs = summarize(speedups, count);
    struct interval of_logs = t_interval(logs, confidence);
    estimates[MEAN_GEOMETRIC] =
        estimate_create(exp(logs.mean), (struct interval){exp(of_logs.low), exp(of_logs.high)},
                        "geometric mean speedup", "Student t on logarithms", confidence, count);
}

void add_mean_speedups(struct judgement *judgement, const struct group *groups) {
    size_t first = judgement->group_count > 1, total = judgement->group_count - first;
    judgement->mean_speedup_count = total;
    judgement->mean_speedups =
        allocations_add(&judgement->memory, total, sizeof *judgement->mean_speedups);
    for (size_t k = first; k < judgement->group_count; k++) {
        struct mean_speedup *mean = &judgement->mean_speedups[k - first];
        double *speedups = allocate(groups[k].count, sizeof *speedups);
        size_t count = 0;
        for (size_t i = 0; i < groups[k].count && i < groups->count; i++) {
            double a = groups->values[i], b = groups[k].values[i];
            double speedup = judgement->question.higher_is_better ? b / a : a / b;
            if (!isnan(speedup)) speedups[count++] = k ? speedup : a;
        }
        mean->a = k ? judgement->groups->name : NULL;
        mean->b = judgement->groups[k].name;
        find_intervals(mean->intervals, speedups, count, &judgement->question);
        free(speedups);
    }
}
