#include "experiments/study/results/results.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { FAILURES_KEPT = 20 };

struct series series_create(const struct study *study, size_t room) {
    struct series series = {.values = allocate(study->terms.count, sizeof *series.values),
                            .seeds = allocate(room, sizeof *series.seeds),
                            .cpi_sums = json_object()};
    for (size_t i = 0; i < study->terms.count; i++)
        series.values[i] = allocate(room, sizeof(double));
    return series;
}

static void add_cpi_stack(json_t *sums, const struct run_record *record) {
    static const char prefix[] = "cpi.";
    for (size_t i = 0; i < record->value_count; i++) {
        const struct metric_value *metric = &record->values[i];
        if (strncmp(metric->name, prefix, strlen(prefix)) != 0) continue;
        const char *part = metric->name + strlen(prefix);
        double sum = json_object_get(sums, part) ? json_get_figure(sums, part) : 0;
        json_object_set_new(sums, part, json_figure(sum + metric->value));
    }
}

void series_add(struct series *series, const struct study *study, const struct run_record *record) {
    for (size_t i = 0; i < study->terms.count; i++) {
        double value = record_value(record, study->terms.at[i]);
        if (isnan(value)) value = record_term(record, study->terms.at[i]);
        series->values[i][series->count] = record->failure ? NAN : value;
    }
    if (!record->failure) add_cpi_stack(series->cpi_sums, record);
    series->seeds[series->count++] = record->seed;
    series->failed += record->failure != NULL;
}

void series_free(struct series *series, const struct study *study) {
    for (size_t i = 0; series->values && i < study->terms.count; i++) free(series->values[i]);
    free(series->values);
    free(series->seeds);
    json_decref(series->cpi_sums);
}

bool results_begin(struct results *results, const struct study *study, bool with_tables,
                   struct error *error) {
    size_t count = study->workload_count * study->config_count;
    *results = (struct results){.study = study,
                                .series = allocate(count, sizeof *results->series),
                                .timelines = allocate(study->cell_count, sizeof(struct timeline)),
                                .failures = json_array()};
    bool has_intervals = false;
    for (size_t i = 0; i < count; i++) {
        const struct study_workload *workload = &study->workloads[i / study->config_count];
        const struct run_window *window = &workload->options.window;
        results->series[i] = series_create(study, workload->runs * workload->start_count);
        has_intervals |= window->interval_cycles || window->interval_transactions;
    }
    if (!with_tables) return true;
    results->runs = run_table_create(study, false, error);
    if (has_intervals) results->intervals = run_table_create(study, true, error);
    return results->runs && (!has_intervals || results->intervals);
}

void results_free(struct results *results) {
    const struct study *study = results->study;
    if (!study) return;
    for (size_t i = 0; i < study->workload_count * study->config_count; i++)
        series_free(&results->series[i], study);
    for (size_t i = 0; i < study->cell_count; i++) free(results->timelines[i].moments);
    run_table_destroy(results->runs);
    run_table_destroy(results->intervals);
    json_decref(results->failures);
    free(results->timelines);
    free(results->series);
}

static void note_failure(struct results *results, const struct cell *cell,
                         const struct run_record *record) {
    const struct study_workload *workload = &results->study->workloads[cell->workload];
    if (results->failed++ >= FAILURES_KEPT) return;
    json_array_append_new(results->failures,
                          json_pack("{so so so sI so}", "workload", json_text(workload->name),
                                    "config", json_text(results->study->configs[cell->config].name),
                                    "start", json_text(workload->starts[cell->start].name), "seed",
                                    (json_int_t)record->seed, "failure",
                                    json_text(record->failure)));
}

/* Only a run can tell which metrics an external command has. */
static bool has_metric(const struct run_case *of, const struct run_record *record, const char *name,
                       struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; i < record->value_count; i++)
        if (strcasecmp(record->values[i].name, name) == 0) return true;
    if (record->failure || !isnan(record_term(record, name))) return true;
    for (size_t i = 0; i < record->value_count; i++)
        suggestion_offer(&nearest, record->values[i].name);
    return fail(error, "%s: %s gave no metric '%s'; the nearest is '%s'", of->place, of->name, name,
                nearest.best ? nearest.best : "");
}

static bool take_run(void *context, size_t index, const struct run_record *record,
                     struct error *error) {
    struct results *results = context;
    const struct study *study = results->study;
    const struct cell *cell = &study->cells[index];
    const struct criterion *criterion = &study->workloads[cell->workload].criterion;
    const struct run_case *of = &study->cases[index];
    if (of->external && record->seed == of->first_seed &&
        !has_metric(of, record, criterion->name, error))
        return false;
    series_add(&results->series[cell->workload * study->config_count + cell->config], study,
               record);
    if (record->failure)
        note_failure(results, cell, record);
    else
        timeline_add(&results->timelines[index], criterion, record);
    return (!results->runs || run_table_add(results->runs, index, record, error)) &&
           (!results->intervals || run_table_add(results->intervals, index, record, error));
}

int results_gather(struct results *results, struct runner *runner, struct error *error) {
    struct receiver receiver = {.accept = take_run, .context = results, .takes_failures = true};
    int status =
        runner_run(runner, results->study->cases, results->study->cell_count, receiver, error);
    if (status != EXIT_DONE) return status;
    bool kept =
        run_table_finish(results->runs, error) && run_table_finish(results->intervals, error);
    return kept ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct series *results_series(const struct results *results, size_t workload, size_t config) {
    return &results->series[workload * results->study->config_count + config];
}

struct group results_group(const struct results *results, size_t workload, size_t config,
                           const struct criterion *criterion) {
    const struct series *series = results_series(results, workload, config);
    const struct variant *variant = &results->study->configs[config];
    bool external = results->study->workloads[workload].command.count != 0;
    return (struct group){.name = variant->name,
                          .values = series->values[criterion->term],
                          .count = series->count,
                          .seeds = series->seeds,
                          .deterministic = !external && !config_is_perturbed(&variant->config)};
}

struct comparison results_comparison(const struct results *results, size_t workload,
                                     const struct criterion *criterion) {
    const struct study *study = results->study;
    return (struct comparison){.metric = criterion->name,
                               .unit = criterion->unit,
                               .higher_is_better = criterion->higher_is_better,
                               .statistics = study->options.statistics,
                               .paired = study->workloads[workload].start_count > 1,
                               .against_first = study->options.against_first};
}
