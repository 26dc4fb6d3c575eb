/* Many workloads as one. */
#include "experiments/study/results/results.h"

#include "base/allocate.h"

#include <math.h>

static double logarithm(double value) {
    return value > 0 ? log(value) : NAN;
}

static double mean_logarithm(struct group group) {
    double sum = 0;
    size_t count = 0;
    for (size_t i = 0; i < group.count; i++) {
        if (!(group.values[i] > 0)) continue;
        sum += log(group.values[i]);
        count++;
    }
    return count ? sum / (double)count : NAN;
}

struct group results_suite_group(const struct results *results, size_t config, const bool *about,
                                 const struct criterion *criteria) {
    const struct study *study = results->study;
    struct group suite = {
        .name = study->configs[config].name, .count = SIZE_MAX, .deterministic = true};
    double workloads = 0;
    for (size_t i = 0; i < study->workload_count; i++) {
        workloads += about[i];
        if (about[i] && study->workloads[i].runs < suite.count)
            suite.count = study->workloads[i].runs;
    }
    double *values = allocate(suite.count, sizeof *values);
    for (size_t i = 0; i < study->workload_count; i++) {
        if (!about[i]) continue;
        const struct study_workload *workload = &study->workloads[i];
        struct group group = results_group(results, i, config, &criteria[i]);
        double base = mean_logarithm(results_group(results, i, 0, &criteria[i]));
        double weight =
            (criteria[i].higher_is_better ? 1 : -1) / workloads / (double)workload->start_count;
        suite.deterministic &= group.deterministic;
        for (size_t start = 0; start < workload->start_count; start++)
            for (size_t run = 0; run < suite.count; run++)
                values[run] +=
                    weight * (logarithm(group.values[start * workload->runs + run]) - base);
    }
    for (size_t run = 0; run < suite.count; run++) values[run] = exp(values[run]);
    suite.values = values;
    return suite;
}

struct comparison results_suite_comparison(const struct results *results) {
    return (struct comparison){.metric = "speedup",
                               .higher_is_better = true,
                               .statistics = results->study->options.statistics,
                               .against_first = results->study->options.against_first};
}
