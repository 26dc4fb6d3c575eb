#include "base/allocate.h"
#include "base/csv_writer.h"
#include "experiments/judge/blocks.h"
#include "experiments/study/result/result.h"

static void put_group(struct csv_writer *csv, const struct judgement *judgement, size_t index) {
    const struct judged_group *group = &judgement->groups[index];
    const struct judged_pair *pair = index ? judgement_pair(judgement, 0, index) : NULL;
    struct mark speedup = pair && pair->ratio ? estimate_mark(pair->estimate) : NO_MARK;
    const struct summary *summary = &group->summary;
    struct interval spa = group->spa.estimate.interval;
    const double figures[] = {(double)summary->count,
                              summary->mean,
                              summary->sd,
                              summary->cov_percent,
                              summary->range_percent,
                              spa.low,
                              spa.high,
                              speedup.value,
                              speedup.low,
                              speedup.high};
    for (size_t i = 0; i < COUNT_OF(figures); i++) csv_put_number(csv, figures[i]);
    csv_put_text(csv, pair ? verdict_word(pair, group) : "");
    csv_end_row(csv);
}

/* The suite's values are speedups, so with several metrics its rows say in which. */
static void put_rows(struct csv_writer *csv, const char *name, struct judgements judgements,
                     const struct judgements *of_metrics) {
    for (size_t k = 0; k < judgements.count; k++) {
        const struct judgement *judgement = judgements.at[k];
        char *metric = k && of_metrics
                           ? format_text("speedup in %s", of_metrics->at[k]->question.metric)
                           : copy_text(judgement->question.metric);
        for (size_t i = 0; i < judgement->group_count; i++) {
            csv_put_text(csv, name);
            csv_put_text(csv, judgement->groups[i].name);
            csv_put_text(csv, metric);
            put_group(csv, judgement, i);
        }
        free(metric);
    }
}

void study_write_summary(FILE *stream, const struct study_result *result, bool of_benchmarks) {
    struct csv_writer csv = {.stream = stream};
    fprintf(stream,
            "%s,config,metric,n,mean,sd,cov_percent,range_percent,spa_low,spa_high,speedup,"
            "speedup_low,speedup_high,verdict\n",
            of_benchmarks ? "benchmark" : "workload");
    for (size_t i = 0; of_benchmarks && i < result->benchmark_count; i++)
        put_rows(&csv, result->benchmarks[i].name, result->benchmarks[i].judgements, NULL);
    for (size_t i = 0; !of_benchmarks && i < result->workload_count; i++)
        put_rows(&csv, result->workloads[i].name, result->workloads[i].judgements, NULL);
    put_rows(&csv, "(suite)", result->over_runs, &result->workloads->judgements);
}
