/* Many workloads as one. */
#include "experiments/run/mix.h"
#include "experiments/study/judging/groups.h"

#include <string.h>
#include <strings.h>

/* A SimPoint's weight is a share of the program's instructions. So figures per instruction, such as
 * CPI, are averaged as they are; a rate in time, such as IPC, is averaged over the parts' time; and
 * a total is first taken per instruction, in case the parts differ in length. */
enum weighting { PER_INSTRUCTION, PER_TIME, AS_TOTAL };

static enum weighting weighting_of(const struct criterion *criterion) {
    static const char *const rates[] = {"instructions per cycle", "GB/s", "mW"};
    const struct metric *metric = run_metric_find(criterion->name, &(struct error){0});
    if (!metric) return PER_INSTRUCTION;
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++)
        if (!strcmp(metric->unit, rates[i])) return PER_TIME;
    bool is_maximum = strstr(metric->name, "max_") != NULL;
    return (metric->whole && !is_maximum) || criterion->term == TERM_SECONDS ? AS_TOTAL
                                                                             : PER_INSTRUCTION;
}

struct weighted_sum {
    double sum, weights, length;
};

static void add_part(struct weighted_sum *total, const double *run,
                     const struct criterion *criterion, enum weighting weighting, double weight) {
    double value = run[criterion->term], length = run[TERM_INSTRUCTIONS];
    /* Another simulator may tell only its IPC. */
    double cpi = !strcasecmp(criterion->name, "ipc") ? 1 / value : run[TERM_CYCLES] / length;
    if (weighting == PER_TIME && cpi > 0) weight *= cpi;
    if (weighting != AS_TOTAL || !(length > 0)) length = 1;
    total->sum += weight * value / length;
    total->weights += weight;
    total->length += weight * length;
}

/* A threaded workload whose runs are all one run taints whatever it is a part of. */
static void join(struct group *whole, struct group part, bool first) {
    struct run_conditions *all = &whole->conditions, own = part.conditions;
    if (first)
        *whole = (struct group){.name = part.name,
                                .varied = part.varied,
                                .deterministic = true,
                                .count = SIZE_MAX,
                                .conditions = {.one_placement = true}};
    whole->deterministic &= part.deterministic;
    if (own.threaded && (own.identical || part.deterministic))
        all->threaded = all->identical = true;
    all->one_placement &= own.one_placement;
    all->clock = fmax(all->clock, own.clock);
    all->instructions += own.instructions;
}

static bool is_part(const struct study *study, size_t workload, size_t benchmark,
                    const struct criterion *const *criteria) {
    return criteria[workload] && study->workloads[workload].benchmark == benchmark;
}

struct group benchmark_group(const struct gathering *gathering, size_t benchmark, size_t config,
                             const struct criterion *const *criteria, struct allocations *memory) {
    const struct study *study = gathering->study;
    struct group whole = {0};
    struct weighted_sum *sums = NULL;
    bool *failed = NULL;
    for (size_t i = 0; i < study->workload_count; i++) {
        if (!is_part(study, i, benchmark, criteria)) continue;
        size_t cell = study_cell(study, i, config, 0);
        struct group part = cell_group(gathering, cell, criteria[i]->term, memory);
        if (study->benchmarks[benchmark].parts == 1) return part;
        join(&whole, part, !sums);
        if (!sums) {
            sums = allocations_add(memory, part.count + 1, sizeof *sums);
            failed = allocations_add(memory, part.count + 1, sizeof *failed);
        }
        if (part.count < whole.count) whole.count = part.count;
        const struct cell_runs *runs = &gathering->cells[cell];
        enum weighting weighting = weighting_of(criteria[i]);
        for (size_t run = 0; run < whole.count; run++)
            add_part(&sums[run], runs->values + run * study->terms.count, criteria[i], weighting,
                     study->workloads[i].weight);
        for (size_t run = 0; run < part.count; run++)
            failed[run < whole.count ? run : 0] |= runs->runs[run].failed;
    }
    double *values = allocations_add(memory, whole.count + 1, sizeof *values);
    for (size_t run = 0; run < whole.count; run++) {
        values[run] = sums[run].sum / sums[run].weights * (sums[run].length / sums[run].weights);
        whole.failed += failed[run];
    }
    whole.values = values;
    return whole;
}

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

struct group suite_group(const struct gathering *gathering, size_t config,
                         const struct criterion *const *criteria, struct allocations *memory) {
    const struct study *study = gathering->study;
    struct allocations scratch = {0};
    bool *seen = allocations_add(&scratch, study->benchmark_count, sizeof *seen);
    struct group suite = {0};
    double *values = NULL;
    size_t benchmarks = 0, failed = 0;
    for (size_t i = 0; i < study->workload_count; i++) {
        const struct study_workload *workload = &study->workloads[i];
        if (!criteria[i] || seen[workload->benchmark]) continue;
        seen[workload->benchmark] = true;
        struct group own =
            benchmark_group(gathering, workload->benchmark, config, criteria, &scratch);
        double base =
            mean_logarithm(benchmark_group(gathering, workload->benchmark, 0, criteria, &scratch));
        size_t starts = workload->start_count, runs = own.count / starts;
        join(&suite, own, !benchmarks++);
        if (!values) values = allocations_add(memory, runs + 1, sizeof *values);
        if (runs < suite.count) suite.count = runs;
        failed += own.failed;
        double weight = (criteria[i]->higher_is_better ? 1 : -1) / (double)starts;
        for (size_t start = 0; start < starts; start++)
            for (size_t run = 0; run < suite.count; run++)
                values[run] += weight * (logarithm(own.values[start * runs + run]) - base);
    }
    for (size_t run = 0; run < suite.count; run++)
        values[run] = exp(values[run] / (double)benchmarks);
    suite.values = values;
    suite.failed = failed < suite.count ? failed : suite.count;
    allocations_free(&scratch);
    return suite;
}

/* The judge sees only speedups here, so what it would say of the workloads is asked of them. */
static const char *first_caveat(const struct gathering *gathering, size_t workload,
                                const struct criterion *criterion, struct allocations *memory) {
    struct allocations scratch = {0};
    struct comparison comparison = workload_comparison(gathering, workload, criterion, &scratch);
    struct group *groups = (struct group *)comparison.groups;
    for (size_t i = 0; i < comparison.group_count; i++) groups[i].count = groups[i].failed = 0;
    comparison.against_first = true;
    struct judgement *judgement = comparison_judge(&comparison);
    const char *caveat = NULL;
    if (judgement->caveats.count)
        caveat = allocations_text(memory, "on %s, %s", gathering->study->workloads[workload].name,
                                  *judgement->caveats.at);
    judgement_free(judgement);
    allocations_free(&scratch);
    return caveat;
}

struct comparison suite_question(const struct gathering *gathering,
                                 const struct criterion *const *criteria,
                                 struct allocations *memory) {
    const struct study *study = gathering->study;
    struct comparison question = {.metric = "speedup",
                                  .higher_is_better = true,
                                  .statistics = study->options.statistics,
                                  .against_first = study->options.against_first};
    for (size_t i = 0; i < study->workload_count; i++) {
        if (!criteria[i]) continue;
        question.sequential |= study->workloads[i].automatic;
        if (!question.unmeasured)
            question.unmeasured = workload_question(gathering, i, criteria[i], memory).unmeasured;
        if (!question.caveat) question.caveat = first_caveat(gathering, i, criteria[i], memory);
    }
    if (question.unmeasured) question.caveat = NULL;
    return question;
}
