/* Has the runner evaluate the machine, the DRAM or the formulas at every point. */
#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/paths.h"
#include "experiments/dram/replay_metrics.h"
#include "experiments/run/placement.h"
#include "experiments/uncertainty/analysis.h"

#include <string.h>

enum {
    USUAL_REPLICATES = 2,
    /* Points' seeds start this far apart, so that asking for more runs keeps the earlier ones. */
    REPLICATE_LIMIT = 10000,
    BATCH = 10000, /* points whose configurations are held at once */
    REQUEST_LIMIT = 200000000,
};

struct point_job {
    struct uncertainty_analysis *analysis;
    const json_t *model; /* what decides the results, beside the point */
    size_t point;
    char *name;
    struct config config;
};

bool looks_like_memory_trace(const struct uncertainty_analysis *analysis, const char *path) {
    struct config config = config_default();
    struct request_trace trace = {0};
    struct trace_request request;
    struct error unused;
    bool found = false;
    if (is_regular_file(path) &&
        request_trace_open(&trace, path, &analysis->settings->requests, &config.dram, &unused))
        request_trace_next(&trace, &request, &found, &unused);
    request_trace_close(&trace);
    return found;
}

bool load_memory_trace(struct uncertainty_analysis *analysis, struct error *error) {
    if (analysis->settings->runner.out && !is_regular_file(analysis->trace))
        return fail(error, "%s: --out needs the trace in a regular file", analysis->trace);
    struct request_trace trace;
    bool found = true,
         read = request_trace_open(&trace, analysis->trace, &analysis->settings->requests,
                                   &analysis->config.dram, error);
    for (size_t room = 0; read && found; analysis->request_count += found) {
        RESERVE(analysis->requests, room, analysis->request_count + 1);
        read =
            request_trace_next(&trace, &analysis->requests[analysis->request_count], &found,
                               error) &&
            (trace.count <= REQUEST_LIMIT ||
             lines_fail(trace.lines, error, "more than the limit of %d requests", REQUEST_LIMIT));
    }
    request_trace_close(&trace);
    return read;
}

static int replay_trace(struct run *run, const void *context, struct error *error) {
    (void)error;
    const struct uncertainty_analysis *analysis = ((const struct point_job *)context)->analysis;
    struct replay replay = replay_start(&run->of->config->dram, NULL);
    for (size_t i = 0; i < analysis->request_count; i++)
        replay_offer(&replay, &analysis->requests[i]);
    replay_finish(&replay);
    replay_record(&replay, run->record);
    replay_free(&replay);
    return EXIT_DONE;
}

static int work_out_formulas(struct run *run, const void *context, struct error *error) {
    (void)error;
    const struct point_job *job = context;
    const struct uncertainty_analysis *analysis = job->analysis;
    double variables[INPUT_LIMIT + OUTPUT_LIMIT], *results = variables + analysis->input_count;
    memcpy(variables, point_at(analysis, job->point), analysis->input_count * sizeof *variables);
    for (size_t i = 0; i < analysis->formula_count; i++) {
        results[i] = bound_value(&analysis->formulas[i], variables);
        char name[32];
        snprintf(name, sizeof name, "formula%zu", i + 1);
        record_add(run->record, name, results[i]);
    }
    return EXIT_DONE;
}

static json_t *describe_job(const void *context) {
    const struct point_job *job = context;
    json_t *point = json_array();
    for (size_t i = 0; i < job->analysis->input_count; i++)
        json_array_append_new(point,
                              json_pack("[oo]", json_text(job->analysis->inputs[i].name),
                                        json_figure(point_at(job->analysis, job->point)[i])));
    return json_pack("{so so}", "model", json_deep_copy(job->model), "point", point);
}

static json_t *describe_model(const struct uncertainty_analysis *analysis) {
    const struct uncertainty_settings *settings = analysis->settings;
    if (analysis->kind != MODEL_DRAM) return json_words(&settings->formulas);
    /* A trace of coordinates got its addresses from the configuration without the point. */
    return json_pack("{so ss sf so}", "memory_trace",
                     settings->runner.out ? file_fingerprint(analysis->trace) : json_null(),
                     "format", request_format_name(settings->requests.format), "cpu_rate",
                     settings->requests.instructions_per_cycle, "read_with",
                     config_to_json(&analysis->config));
}

double *add_evaluation(struct uncertainty_analysis *analysis, size_t point, uint64_t seed) {
    size_t index = analysis->evaluation_count++, outputs = analysis->outputs.count;
    RESERVE(analysis->evaluations, analysis->evaluation_room, index + 1);
    RESERVE(analysis->values, analysis->value_room, (index + 1) * outputs);
    analysis->evaluations[index] = (struct point_run){point, seed};
    return analysis->values + index * outputs;
}

static bool accept(void *jobs, size_t index, const struct run_record *record, struct error *error) {
    const struct point_job *job = (const struct point_job *)jobs + index;
    struct uncertainty_analysis *analysis = job->analysis;
    double *values = add_evaluation(analysis, job->point, record->seed);
    for (size_t i = 0; i < analysis->outputs.count; i++) {
        const char *name = analysis->outputs.at[i];
        values[i] = analysis->kind == MODEL_FORMULA && i < record->value_count
                        ? record->values[i].value
                        : record_value(record, name);
        if (!isfinite(values[i])) return fail(error, "%s is undefined at %s", name, job->name);
    }
    return true;
}

static uint64_t replicates(struct uncertainty_analysis *analysis) {
    bool noisy = false;
    for (size_t i = 0; analysis->kind == MODEL_MACHINE && !noisy && i < analysis->point_count;
         i++) {
        struct config config;
        struct error already_checked;
        config_at(analysis, point_at(analysis, i), &config, &already_checked);
        noisy = config_is_perturbed(&config);
    }
    uint64_t asked = analysis->settings->replication.runs.count;
    if (noisy) return asked ? asked : USUAL_REPLICATES;
    if (asked > 1)
        text_list_add(&analysis->result.warnings, &analysis->result.memory,
                      "This model has no seed noise, so each point was run once.");
    return 1;
}

/* With one run a point, random placements would be noise that nothing measures, so `auto` gives
 * them all the same. Repeated runs cover placements. */
static void settle_placement(struct uncertainty_analysis *analysis, uint64_t runs) {
    struct config *config = &analysis->config;
    if (runs == 1 && config->os.pages == PAGES_AUTO) config->os.pages = PAGES_FIRST_TOUCH;
    if (window_placement(&analysis->settings->window, config) != PAGES_RANDOM)
        analysis->result.placement =
            "All runs share one page placement, and the effects of cache sizes may depend on it.";
    else if (runs > 1)
        analysis->result.placement =
            "Every run has a page placement of its own, so seed noise covers placements.";
    else
        analysis->result.placement =
            "Every point has one run with a page placement of its own, so the sd includes "
            "what placements do; --runs 2 tells that apart.";
}

static struct run_case prepare_case(struct point_job *job, uint64_t runs) {
    static const struct run_method methods[] = {
        [MODEL_DRAM] = {describe_job, replay_trace},
        [MODEL_FORMULA] = {describe_job, work_out_formulas}};
    const struct uncertainty_analysis *analysis = job->analysis;
    const struct uncertainty_settings *settings = analysis->settings;
    const double *point = point_at(analysis, job->point);
    struct error already_checked;
    if (simulates_ours(analysis)) config_at(analysis, point, &job->config, &already_checked);
    job->name = point_name(analysis, point);
    return (struct run_case){
        .name = job->name,
        .workload = analysis->workload,
        .config = simulates_ours(analysis) ? &job->config : NULL,
        .window = settings->window,
        .first_seed = settings->replication.seed + job->point * REPLICATE_LIMIT,
        .runs = runs,
        .method = analysis->kind == MODEL_MACHINE ? NULL : &methods[analysis->kind],
        .context = job};
}

int evaluate_points(struct uncertainty_analysis *analysis, const struct words *command_line,
                    struct error *error) {
    uint64_t runs = replicates(analysis);
    if (runs > REPLICATE_LIMIT) {
        fail(error, "--runs: more than the limit of %d runs at each point", REPLICATE_LIMIT);
        return EXIT_BAD_INPUT;
    }
    if (analysis->kind == MODEL_MACHINE) settle_placement(analysis, runs);
    struct runner *runner = runner_create(&analysis->settings->runner, command_line, error);
    if (!runner) return EXIT_BAD_INPUT;
    json_t *model = describe_model(analysis);
    size_t batch = earlier(BATCH, analysis->point_count);
    struct point_job *jobs = allocate(batch, sizeof *jobs);
    struct run_case *cases = allocate(batch, sizeof *cases);
    int status = EXIT_DONE;
    for (size_t first = 0; status == EXIT_DONE && first < analysis->point_count; first += batch) {
        size_t count = earlier(batch, analysis->point_count - first);
        for (size_t i = 0; i < count; i++) {
            jobs[i].analysis = analysis;
            jobs[i].model = model;
            jobs[i].point = first + i;
            cases[i] = prepare_case(&jobs[i], runs);
        }
        status = runner_run(runner, cases, count,
                            (struct receiver){.accept = accept, .context = jobs}, error);
        for (size_t i = 0; i < count; i++) free(jobs[i].name);
    }
    free(cases);
    free(jobs);
    json_decref(model);
    runner_destroy(runner);
    return status;
}
