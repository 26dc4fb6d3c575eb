#include "base/allocate.h"
#include "experiments/dram/blocks.h"
#include "experiments/dram/replay_metrics.h"
#include "experiments/machines/device_options.h"
#include "experiments/machines/options.h"
#include "tools/cli/result.h"

/* A log lists every refresh, so it cannot skip idle time. */
#define LOGGED_REFRESH_LIMIT 1e8

struct dram_settings {
    const char *log;
    struct device_options device;
    struct request_options requests;
    struct machine_options machine;
};

static const struct option_group own_group = {
    "Commands",
    (const struct option_row[]){{"log", OPTION_TEXT, offsetof(struct dram_settings, log), "FILE",
                                 .help = "write every DRAM command, one a line"},
                                {0}}};

static const struct option_use options[] = {
    {&device_group, offsetof(struct dram_settings, device)},
    {&machine_group, offsetof(struct dram_settings, machine)},
    {&request_group, offsetof(struct dram_settings, requests)},
    {&own_group, 0},
    {0}};

static const json_t *metrics_of(const json_t *document) {
    return json_object_get(json_array_get(json_object_get(document, "runs"), 0), "metrics");
}

static void tabulate(struct csv_writer *csv, const json_t *document, const void *context) {
    const struct dram_config *config = context;
    const struct replay_metric *metric = NULL;
    csv_put_text(csv, "trace");
    csv_put_text(csv, "device");
    for (size_t i = 0; (metric = replay_metric_at(i)); i++) csv_put_text(csv, metric->name);
    csv_end_row(csv);
    csv_put_text(csv, json_get_text(json_object_get(document, "trace"), "name"));
    csv_put_text(csv, config->device);
    for (size_t i = 0; (metric = replay_metric_at(i)); i++)
        csv_put_number(csv, json_get_figure(metrics_of(document), metric->name));
    csv_end_row(csv);
}

static bool play(struct request_trace *trace, struct replay *replay, bool logging,
                 struct error *error) {
    const struct dram_config *config = &replay->config;
    double refresh_rate = (double)(config->channels * config->ranks) / (double)config->tREFI;
    struct trace_request request;
    for (bool found = false; request_trace_next(trace, &request, &found, error);) {
        if (!found) {
            replay_finish(replay);
            return true;
        }
        if (logging && (double)request.cycle * refresh_rate > LOGGED_REFRESH_LIMIT)
            return lines_fail(trace->lines, error,
                              "by this cycle --log would pass its limit of %.0f refreshes",
                              LOGGED_REFRESH_LIMIT);
        replay_offer(replay, &request);
    }
    return false;
}

static json_t *describe(const struct request_trace *trace, const struct replay *replay,
                        const struct config *config) {
    struct run_record record = {.seed = 1};
    replay_record(replay, &record);
    json_t *document =
        json_pack("{s{so ss sI} so s[o] so}", "trace", "name", json_text(lines_name(trace->lines)),
                  "format", request_format_name(trace->options.format), "requests",
                  (json_int_t)trace->count, "configuration", config_to_json(config), "runs",
                  record_to_json(&record), "latency_histogram", replay_histogram(replay));
    record_free(&record);
    return document;
}

static bool simulate(struct invocation *invocation, struct request_trace *trace,
                     const struct config *config, struct output *log, struct error *error) {
    struct replay replay = replay_start(&config->dram, log->stream);
    bool alone = log->stream == stdout && !invocation->output.json && !invocation->csv.stream &&
                 !invocation->html.stream;
    bool done =
        play(trace, &replay, log->stream, error) && (!log->stream || output_commit(log, error)) &&
        (alone || result_show(invocation, describe(trace, &replay, config),
                              (struct result_view){&config->dram, .tabulate = tabulate}, error));
    replay_free(&replay);
    return done;
}

static bool open_log(const struct invocation *invocation, const char *path, struct output *log,
                     struct error *error) {
    if (!path) return true;
    if (!output_open(log, path, error)) return false;
    return log->stream != stdout ||
           (!invocation->output.json && invocation->csv.stream != stdout &&
            invocation->html.stream != stdout) ||
           fail(error, "--log - and the result would both write to standard output");
}

static int run(struct invocation *invocation, void *context, struct error *error) {
    struct dram_settings *settings = context;
    const struct arguments *arguments = &invocation->arguments;
    if (arguments->operands.count != 1 || arguments->program.count) {
        fail(error, "name one memory trace, or - for standard input");
        return EXIT_BAD_INPUT;
    }
    struct config config;
    struct request_trace trace = {0};
    struct output log = {0};
    bool done = device_resolve(&settings->device, &settings->machine, true, &config, error) &&
                request_trace_open(&trace, arguments->operands.at[0], &settings->requests,
                                   &config.dram, error) &&
                open_log(invocation, settings->log, &log, error) &&
                simulate(invocation, &trace, &config, &log, error);
    output_discard(&log);
    request_trace_close(&trace);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct command command_dram = {
    .name = "dram",
    .summary = "play a memory trace against the DRAM model alone",
    .usage = "TRACE [OPTIONS]",
    .description = "TRACE is a memory trace of DRAMSim2, DRAMsim3 or Ramulator, plain or\n"
                   "compressed. Every request is served before the figures are taken.",
    .examples = "varisim dram mase_art.trc.gz --device ddr4-3200\n"
                "varisim dram app.trace --device DDR3_8Gb_x8_1600.ini --json\n"
                "varisim dram app.trace --set dram.page_policy=closed --log commands.txt",
    .options = options,
    .settings_size = sizeof(struct dram_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
    .compose = dram_compose};
