#include "experiments/explain/inquiry.h"

#include "experiments/explain/explanation.h"
#include "experiments/run/placement.h"
#include "experiments/run/runner/runner.h"

#include <stdlib.h>

struct inquiry {
    const struct explain_settings *settings;
    const struct words *command_line;
    struct workload *workload;
    struct explain_result *result;
};

static int perform(struct run *run, const void *context, struct error *error) {
    const struct explain_settings *settings = context;
    return settings->of_line ? line_follow(&settings->line, run, error)
                             : history_record(run, error);
}

struct observed_runs {
    const struct inquiry *inquiry;
    struct history *histories;
    json_t *records; /* may be NULL */
};

static void take(void *context, size_t index, const struct run_record *record) {
    const struct observed_runs *observed = context;
    if (observed->inquiry->settings->of_line)
        line_from_record(observed->inquiry->result, record);
    else
        history_from_record(&observed->histories[index], record);
    if (!observed->records) return;
    json_t *plain = record_to_json(record);
    json_object_del(plain, LINE_DETAIL);
    json_object_del(plain, HISTORY_DETAIL);
    json_array_append_new(observed->records, plain);
}

static int do_runs(const struct inquiry *inquiry, const struct config *config,
                   struct history histories[2], json_t *records, struct error *error) {
    static const struct run_method method = {.perform = perform};
    const struct explain_settings *settings = inquiry->settings;
    const struct runner_options options = {0};
    struct observed_runs observed = {inquiry, histories, records};
    struct run_case cases[2];
    for (size_t i = 0; i < 2; i++) {
        cases[i] = (struct run_case){.name = workload_name(inquiry->workload),
                                     .workload = inquiry->workload,
                                     .config = config,
                                     .window = settings->window,
                                     .first_seed = settings->seeds.at[i],
                                     .runs = 1,
                                     .method = &method,
                                     .context = settings};
    }
    struct runner *runner = runner_create(&options, inquiry->command_line, error);
    if (!runner) return EXIT_BAD_INPUT;
    int status = runner_run(runner, cases, settings->of_line ? 1 : 2,
                            (struct receiver){.take = take, .context = &observed}, error);
    runner_destroy(runner);
    return status;
}

static int compare_runs(const struct inquiry *inquiry, const struct config *config,
                        FILE *chrome_trace, struct error *error) {
    struct history histories[2] = {{0}};
    int status = do_runs(inquiry, config, histories, inquiry->result->runs, error);
    if (status == EXIT_DONE && !inquiry->settings->of_line) {
        struct divergence divergence = divergence_find(histories);
        explain_histories(inquiry->result, histories, &divergence);
        if (chrome_trace) chrome_trace_write(chrome_trace, histories, &divergence, config->clock);
    }
    for (size_t i = 0; i < 2; i++) history_free(&histories[i]);
    return status;
}

/* The two runs must be those that `run` gives for these seeds, so each keeps its own placement. A
 * second pair that shares one shows what is left without that difference. */
static void repeat_with_one_placement(const struct inquiry *inquiry, struct config config) {
    struct explain_result *result = inquiry->result;
    struct history histories[2] = {{0}};
    struct error error;
    config.os.pages = PAGES_FIRST_TOUCH;
    bool done = do_runs(inquiry, &config, histories, NULL, &error) == EXIT_DONE;
    char *parting = NULL;
    if (done) {
        struct divergence divergence = divergence_find(histories);
        parting = describe_parting(histories, &divergence);
    }
    result->placement = allocations_text(
        &result->memory,
        "Each seed also has a page placement of its own, as in `varisim run`. When they share one "
        "(--set os.pages=first-touch), they %s%s",
        done ? "" : "fail: ", done ? parting : error.text);
    free(parting);
    for (size_t i = 0; i < 2; i++) history_free(&histories[i]);
}

int explain_runs(const struct explain_settings *settings, const struct arguments *arguments,
                 const struct words *command_line, FILE *chrome_trace,
                 struct explain_result *result, struct error *error) {
    struct inquiry inquiry = {settings, command_line, .result = result};
    struct config config;
    if (!machine_resolve(&settings->machine, &config, error) ||
        !(inquiry.workload = workload_open(arguments, &settings->workload, error)))
        return EXIT_BAD_INPUT;
    result->runs = allocations_keep_json(&result->memory, json_array());
    int status = compare_runs(&inquiry, &config, chrome_trace, error);
    if (status == EXIT_DONE) {
        result->workload =
            allocations_keep_json(&result->memory, workload_to_json(inquiry.workload));
        result->window = allocations_keep_json(&result->memory, window_to_json(&settings->window));
        result->config = allocations_keep_json(&result->memory, config_to_json(&config));
    }
    if (status == EXIT_DONE && !settings->of_line) {
        result->placement = "Both runs share one page placement.";
        if (window_placement(&settings->window, &config) == PAGES_RANDOM)
            repeat_with_one_placement(&inquiry, config);
    }
    workload_close(inquiry.workload);
    return status;
}
