#include "base/allocate.h"
#include "base/text.h"
#include "experiments/explain/inquiry.h"
#include "experiments/machines/options.h"
#include "experiments/run/options.h"
#include "tools/cli/result.h"

#include <string.h>

static const uint64_t SEED_LIMIT = UINT64_C(1) << 53; /* JSON readers hold no more */

static bool parse_seeds(void *field, const char *text, struct error *error) {
    struct seed_pair *seeds = field;
    char *copy = copy_text(text), *rest = copy;
    bool parsed = true;
    for (seeds->count = 0; parsed && rest; seeds->count++)
        parsed = seeds->count < COUNT_OF(seeds->at) &&
                 parse_count(trim(strsep(&rest, ",")), &seeds->at[seeds->count], error) &&
                 seeds->at[seeds->count] < SEED_LIMIT;
    free(copy);
    return parsed || fail(error, "'%s' is not two seeds such as 1,2", text);
}

#define AT(member) offsetof(struct explain_settings, member)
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

static bool check_usage(const struct arguments *arguments, const struct explain_settings *settings,
                        struct output *trace, struct error *error) {
    const char *path = settings->chrome_trace;
    if (!settings->of_line && settings->seeds.count < 2)
        return fail(error, "--seeds takes two seeds, such as 1,2");
    if (!settings->of_line && option_given(arguments, "steps"))
        return fail(error, "--steps goes with --line");
    if (path && settings->of_line) return fail(error, "--chrome-trace does not go with --line");
    if (path && !output_open(trace, path, error)) return false;
    return trace->stream != stdout ||
           fail(error, "--chrome-trace and the result would both write to standard output");
}

static int run(struct invocation *invocation, void *given, struct error *error) {
    struct explain_settings *settings = given;
    settings->of_line = option_given(&invocation->arguments, "line");
    struct output trace = {0};
    struct explain_result result = {0};
    int status = EXIT_BAD_INPUT;
    if (check_usage(&invocation->arguments, settings, &trace, error))
        status = explain_runs(settings, &invocation->arguments, &invocation->line, trace.stream,
                              &result, error);
    struct result_view view = {&result, explain_blocks, .tabulate = explain_tabulate};
    if (status == EXIT_DONE &&
        !((!trace.stream || output_commit(&trace, error)) &&
          result_show(invocation, explain_result_to_json(&result), view, error)))
        status = EXIT_BAD_INPUT;
    output_discard(&trace);
    explain_result_free(&result);
    return status;
}

static void compose(struct report *report, const json_t *document) {
    struct explain_result result;
    explain_result_from_json(&result, document);
    explain_blocks(report, &result);
    explain_result_free(&result);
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
    .settings_size = sizeof(struct explain_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
    .compose = compose,
};
