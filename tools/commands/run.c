#include "tools/cli/experiment.h"

static int run(struct invocation *invocation, void *settings, struct error *error) {
    return experiment_command(invocation, settings, EXPERIMENT_RUN, error);
}

const struct command command_run = {
    .name = "run",
    .summary = "simulate one machine, once or for a distribution of runs",
    .usage = "WORKLOAD [OPTIONS]\n[OPTIONS] -- PROGRAM [ARGUMENTS]",
    .description =
        "WORKLOAD is a bundled name (see `varisim list workloads`) or trace files, which\n"
        "share the machine; PROGRAM is an x86-64 or RISC-V Linux program. There is one run,\n"
        "unless --runs asks for more, or --property, --proportion or --confidence needs\n"
        "them. --runs auto goes on until the properties are decided, or else until the\n"
        "SPA interval is 1% wide.",
    .examples = "varisim run oltp --transactions 200 --runs 30\n"
                "varisim run cc1.champsimtrace.xz -c champsim --set core.rob=256\n"
                "varisim run oltp --property 'ipc >= 1.2' --proportion 0.9 --runs auto\n"
                "varisim run --set cores=8 -- ./program input.txt",
    .options = (const struct option_use[]){STUDY_OPTION(machine_group, machine),
                                           COMMAND_LINE_OPTIONS,
                                           {0}},
    .settings_size = sizeof(struct study_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
    .compose = compose_comparison_document,
};
