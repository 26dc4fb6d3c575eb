#include "experiments/run/checkpoint.h"
#include "report/report.h"
#include "tools/cli/result.h"
#include "tools/cli/shared_options.h"

#include <string.h>

struct checkpoint_settings {
    const char *output;
    uint64_t seed;
    struct run_window window;
    struct machine_options machine;
    struct workload_options workload;
};

static void compose(struct report *report, const json_t *document) {
    report_headline(report, "Saved %s after %.0f instructions and %.0f transactions in %s.",
                    json_get_text(json_object_get(document, "workload"), "name"),
                    json_get_figure(document, "instructions"),
                    json_get_figure(document, "transactions"), json_get_text(document, "file"));
}

static int save(struct invocation *invocation, const struct checkpoint_settings *settings,
                const struct run_case *of, struct output *output, struct error *error) {
    if (!window_check(&of->window, of->workload, error)) return EXIT_BAD_INPUT;
    struct run run = {.of = of, .exact_feed = true};
    int status = run_start(&run, settings->seed, error);
    if (status == EXIT_DONE) {
        struct extent gone = run_gone_since(&run, (struct extent){0});
        bool saved = checkpoint_write(output, of->workload, run.machine, error) &&
                     result_show(invocation,
                                 json_pack("{so so so sI sI}", "file", json_text(settings->output),
                                           "workload", workload_to_json(of->workload), "config",
                                           config_to_json(of->config), "instructions",
                                           (json_int_t)gone.instructions, "transactions",
                                           (json_int_t)gone.transactions),
                                 (struct result_view){0}, error);
        if (!saved) status = EXIT_BAD_INPUT;
    }
    if (run.machine) machine_destroy(run.machine);
    return status;
}

static int checkpoint(struct invocation *invocation, void *given, struct error *error) {
    const struct checkpoint_settings *settings = given;
    struct config config;
    struct output output = {0};
    struct run_case of = {.config = &config, .window = settings->window};
    int status = EXIT_BAD_INPUT;
    if (!settings->output || strcmp(settings->output, "-") == 0)
        fail(error, "name the checkpoint's file with -o FILE");
    else if (machine_resolve(&settings->machine, &config, error) &&
             (of.workload = workload_open(&invocation->arguments, &settings->workload, error)) &&
             output_open(&output, settings->output, error))
        status = save(invocation, settings, &of, &output, error);
    output_discard(&output);
    workload_close(of.workload);
    return status;
}

#define AT(member) offsetof(struct checkpoint_settings, member)
static const struct option_group own_group = {
    "Checkpoint",
    (const struct option_row[]){
        {"output", OPTION_TEXT, AT(output), "FILE", .help = "where to save it", .letter = 'o'},
        {"skip", OPTION_COUNT, AT(window.skip.instructions), "N",
         .help = "how many instructions into the workload, or into its region of interest"},
        {"skip-transactions", OPTION_COUNT, AT(window.skip.transactions), "N",
         .help = "the same in transactions"},
        {"seed", OPTION_COUNT, AT(seed), "S", .help = "of the way there", .initial = "0"},
        {0}}};

const struct command command_checkpoint = {
    .name = "checkpoint",
    .summary = "save a workload's state, to start from under any machine",
    .usage = "WORKLOAD --skip N -o FILE [OPTIONS]",
    .description = "Give the same WORKLOAD and --checkpoint FILE to another command, or list the\n"
                   "files after `checkpoints =` in a study. Caches and predictors are not saved:\n"
                   "they start cold, so use --warmup.",
    .examples = "varisim checkpoint oltp --skip-transactions 500 -o late.checkpoint\n"
                "varisim run oltp --checkpoint late.checkpoint --warmup 1M --transactions 100",
    .options =
        (const struct option_use[]){
            {&own_group, 0}, {&machine_group, AT(machine)}, {&workload_group, AT(workload)}, {0}},
    .settings_size = sizeof(struct checkpoint_settings),
    .output = OUTPUT_DOCUMENT,
    .run = checkpoint,
    .compose = compose,
};
