#include "base/allocate.h"
#include "base/text.h"
#include "experiments/explain/explanation.h"
#include "experiments/explain/line.h"
#include "tools/cli/shared_options.h"

#include <string.h>

static const uint64_t SEED_LIMIT = UINT64_C(1) << 53; /* JSON readers hold no more */

struct seeds {
    uint64_t at[2];
    size_t count;
};

struct settings {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct seeds seeds;
    const char *chrome_trace;
    struct line_request line;
};

static bool parse_seeds(void *field, const char *text, struct error *error) {
    struct seeds *seeds = field;
    char *copy = copy_text(text), *rest = copy;
    bool parsed = true;
    for (seeds->count = 0; parsed && rest; seeds->count++)
        parsed = seeds->count < COUNT_OF(seeds->at) &&
                 parse_count(trim(strsep(&rest, ",")), &seeds->at[seeds->count], error) &&
                 seeds->at[seeds->count] < SEED_LIMIT;
    free(copy);
    return parsed || fail(error, "'%s' is not two seeds such as 1,2", text);
}

#define AT(member) offsetof(struct settings, member)
static const struct option_group own_group = {
    "What to explain",
    (const struct option_row[]){
        {"seeds", OPTION_CUSTOM, AT(seeds), "A,B", .help = "the two runs; --line takes the first",
         .initial = "1,2", .parse = parse_seeds},
        {"chrome-trace", OPTION_TEXT, AT(chrome_trace), "FILE",
         .help = "also write both timelines as JSON for Perfetto"},
        {"line", OPTION_COUNT, AT(line.address), "ADDRESS",
         .help = "instead, list the coherence messages and states of this cache line"},
        {"steps", OPTION_COUNT, AT(line.most_steps), "N", .help = "the most that --line lists",
         .initial = "200", .least = 1, .most = 1e6},
        {0}}};

/* Each run is a case of its own, so it alone writes to its history. */
struct errand {
    struct history *history;
    const struct line_request *line; /* NULL unless a line is followed */
};

static int perform(struct run *run, const void *context, struct error *error) {
    const struct errand *errand = context;
    return errand->line ? line_follow(errand->line, run, error)
                        : history_record(errand->history, run, error);
}

static void take(void *runs, size_t index, const struct run_record *record) {
    (void)index;
    json_array_append_new(runs, record_to_json(record));
}

struct inquiry {
    struct invocation *invocation;
    const struct settings *settings;
    bool of_line;
    struct config config;
    struct workload *workload;
    struct history histories[2];
    struct output chrome_trace;
};

static int do_runs(struct inquiry *inquiry, json_t *runs, struct error *error) {
    static const struct run_method method = {.perform = perform};
    const struct settings *settings = inquiry->settings;
    const struct runner_options options = {0};
    struct errand errands[2];
    struct run_case cases[2];
    for (size_t i = 0; i < 2; i++) {
        errands[i] =
            (struct errand){&inquiry->histories[i], inquiry->of_line ? &settings->line : NULL};
        cases[i] = (struct run_case){.name = workload_name(inquiry->workload),
                                     .workload = inquiry->workload,
                                     .config = &inquiry->config,
                                     .window = settings->window,
                                     .first_seed = settings->seeds.at[i],
                                     .runs = 1,
                                     .method = &method,
                                     .context = &errands[i]};
    }
    struct runner *runner = runner_create(&options, &inquiry->invocation->line, error);
    if (!runner) return EXIT_BAD_INPUT;
    int status = runner_run(runner, cases, inquiry->of_line ? 1 : 2,
                            (struct receiver){.take = take, .context = runs}, error);
    runner_destroy(runner);
    return status;
}

static bool emit_line(struct inquiry *inquiry, json_t *document, struct error *error) {
    json_t *run = json_array_get(json_object_get(document, "runs"), 0);
    json_object_set_new(document, "sentence", line_sentence(json_object_get(run, "line")));
    json_object_set(document, "line", json_object_get(run, "line"));
    json_object_del(run, "line");
    return result_emit(inquiry->invocation, document,
                       (struct result_form){line_print, line_tabulate, NULL}, error);
}

static bool emit_divergence(struct inquiry *inquiry, json_t *document, struct error *error) {
    struct divergence divergence = divergence_find(inquiry->histories);
    json_object_update_new(document, explanation_to_json(inquiry->histories, &divergence));
    if (!result_emit(inquiry->invocation, document,
                     (struct result_form){explanation_print, explanation_tabulate, NULL}, error))
        return false;
    if (!inquiry->chrome_trace.stream) return true;
    chrome_trace_write(inquiry->chrome_trace.stream, inquiry->histories, &divergence,
                       inquiry->config.clock);
    return output_commit(&inquiry->chrome_trace, error);
}

static bool prepare(struct inquiry *inquiry, struct error *error) {
    const struct settings *settings = inquiry->settings;
    const struct arguments *arguments = &inquiry->invocation->arguments;
    const char *trace = settings->chrome_trace;
    if (!inquiry->of_line && settings->seeds.count < 2)
        return fail(error, "--seeds takes two seeds, such as 1,2");
    if (!inquiry->of_line && option_given(arguments, "steps"))
        return fail(error, "--steps goes with --line");
    if (trace && inquiry->of_line) return fail(error, "--chrome-trace does not go with --line");
    if (trace && !output_open(&inquiry->chrome_trace, trace, error)) return false;
    if (inquiry->chrome_trace.stream == stdout)
        return fail(error, "--chrome-trace and the result would both write to standard output");
    return machine_resolve(&settings->machine, &inquiry->config, error) &&
           (inquiry->workload = workload_open(arguments, &settings->workload, error));
}

static int explain(struct inquiry *inquiry, struct error *error) {
    json_t *runs = json_array();
    int status = do_runs(inquiry, runs, error);
    if (status != EXIT_DONE) {
        json_decref(runs);
        return status;
    }
    json_t *document = json_pack("{so so so so}", "workload", workload_to_json(inquiry->workload),
                                 "window", window_to_json(&inquiry->settings->window), "config",
                                 config_to_json(&inquiry->config), "runs", runs);
    bool emitted = (inquiry->of_line ? emit_line : emit_divergence)(inquiry, document, error);
    return emitted ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int run(struct invocation *invocation, void *settings, struct error *error) {
    struct inquiry inquiry = {invocation, settings,
                              .of_line = option_given(&invocation->arguments, "line")};
    int status = prepare(&inquiry, error) ? explain(&inquiry, error) : EXIT_BAD_INPUT;
    for (size_t i = 0; i < 2; i++) history_free(&inquiry.histories[i]);
    output_discard(&inquiry.chrome_trace);
    if (inquiry.workload) workload_close(inquiry.workload);
    return status;
}

const struct command command_explain = {
    .name = "explain",
    .summary = "show where two runs part, or follow one cache line",
    .usage = "WORKLOAD [--seeds A,B] [OPTIONS]\nWORKLOAD --line ADDRESS [OPTIONS]",
    .description =
        "Runs two seeds, and finds the first lock hand-over or scheduling decision on\n"
        "which they disagree. It shows both schedules and the gap that grows afterwards.\n"
        "The runs are those of `varisim run --seed`.",
    .examples = "varisim explain contended-lock --seeds 1,2 --html why.html\n"
                "varisim explain oltp --transactions 200 --chrome-trace timelines.json\n"
                "varisim explain false-sharing --line 0x10000 --steps 40",
    .options = (const struct option_use[]){{&own_group, 0},
                                           {&machine_group, AT(machine)},
                                           {&workload_group, AT(workload)},
                                           {&window_group, AT(window)},
                                           {0}},
    .settings_size = sizeof(struct settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
};
