#include "experiments/probe/probe.h"

#include "tools/cli/result.h"

struct probe_settings {
    const char *output;
};

static bool check_line(const struct invocation *invocation, const struct probe_settings *settings,
                       struct error *error) {
    if (invocation->arguments.operands.count || invocation->arguments.program.count)
        return fail(error, "probe takes no workload; name its machine file with -o FILE");
    return settings->output || fail(error, "name the machine file to write, as in -o host.ini");
}

static int run(struct invocation *invocation, void *context, struct error *error) {
    const struct probe_settings *settings = context;
    struct output file = {0};
    struct probe probe = {0};
    bool done = check_line(invocation, settings, error) &&
                output_open(&file, settings->output, error) && probe_host(&probe, error);
    bool file_alone = file.stream == stdout;
    if (done) probe_write_machine(&probe, file.stream);
    done = done && output_commit(&file, error) &&
           (file_alone ||
            result_show(invocation, probe_to_json(&probe), (struct result_view){0}, error));
    output_discard(&file);
    probe_free(&probe);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const struct option_group own_group = {
    "Probe", (const struct option_row[]){
                 {"output", OPTION_TEXT, offsetof(struct probe_settings, output), "FILE",
                  .help = "the machine file to write; - prints only that", .letter = 'o'},
                 {0}}};

const struct command command_probe = {
    .name = "probe",
    .summary = "measure this x86-64 machine, and write it as a machine file",
    .usage = "-o FILE [OPTIONS]",
    .description =
        "Times small loops, without root or performance counters, and then runs the same\n"
        "loops in the simulator. Each value's comment says whether it was read, measured\n"
        "or taken from a preset. Keep the machine otherwise idle.",
    .examples = "varisim probe -o host.ini\n"
                "varisim run -c host.ini -- gzip -k notes.txt",
    .options = (const struct option_use[]){{&own_group, 0}, {0}},
    .settings_size = sizeof(struct probe_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
    .compose = probe_compose};
