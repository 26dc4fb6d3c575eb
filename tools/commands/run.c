#include "experiments/study/experiment.h"

static int run(struct invocation *invocation, void *given, struct error *error) {
    const struct experiment_settings *settings = given;
    size_t count = 0;
    struct variant *variants = variants_resolve(&settings->machine, &count, error);
    if (!variants) return EXIT_BAD_INPUT;
    int status = EXIT_BAD_INPUT;
    if (count == 1)
        status = experiment_perform(invocation, settings, variants, count, error);
    else
        fail(error, "`run` takes one -c; `varisim compare` takes several");
    variants_free(variants, count);
    return status;
}

const struct command command_run = {
    .name = "run",
    .summary = "simulate one machine, once or for a distribution of runs",
    .usage = "WORKLOAD [OPTIONS]\n[OPTIONS] -- PROGRAM [ARGUMENTS]",
    .description =
        "WORKLOAD is a bundled name (see `varisim list workloads`) or trace files, which\n"
        "share the machine; PROGRAM is a static RISC-V Linux program. There is one run,\n"
        "unless --runs asks for more, or --property, --proportion or --confidence needs\n"
        "them. --runs auto goes on until the properties are decided, or else until the\n"
        "SPA interval is 1% wide.",
    .examples = "varisim run oltp --transactions 200 --runs 30\n"
                "varisim run cc1.champsimtrace.xz -c champsim --set core.rob=256\n"
                "varisim run oltp --property 'ipc >= 1.2' --proportion 0.9 --runs auto\n"
                "varisim run --set cores=8 -- ./program input.txt",
    .options = (const struct option_use[]){EXPERIMENT_OPTION(machine_group, machine),
                                           EXPERIMENT_OPTIONS,
                                           {0}},
    .settings_size = sizeof(struct experiment_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
};
