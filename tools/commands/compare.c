#include "experiments/study/experiment.h"

static int compare(struct invocation *invocation, void *given, struct error *error) {
    const struct experiment_settings *settings = given;
    size_t count = 0;
    struct variant *variants = variants_resolve(&settings->machine, &count, error);
    if (!variants) return EXIT_BAD_INPUT;
    int status = EXIT_BAD_INPUT;
    if (count > 1)
        status = experiment_perform(invocation, settings, variants, count, error);
    else
        fail(error, "name at least two machines, with --vary KEY=V1,V2 or -c A -c B");
    variants_free(variants, count);
    return status;
}

const struct command command_compare = {
    .name = "compare",
    .summary = "say whether one machine really beats another",
    .usage = "WORKLOAD --vary KEY=V1,V2,... [OPTIONS]\nWORKLOAD -c A -c B [OPTIONS]",
    .description =
        "Runs each machine 30 times, or as often as the intervals need, each run with a\n"
        "seed of its own. --runs auto goes on until every pair has a verdict. The metric\n"
        "is cycles_per_transaction with --transactions, and otherwise cycles.",
    .examples = "varisim compare cc1.champsimtrace.xz --vary l2.size=512KiB,3MiB\n"
                "varisim compare oltp --transactions 200 --vary l2.ways=1,2,4 --runs auto\n"
                "varisim compare oltp -c default -c mine.ini --metric ipc --csv runs.csv",
    .options = (const struct option_use[]){EXPERIMENT_OPTION(machine_group, machine),
                                           EXPERIMENT_OPTION(vary_group, machine),
                                           EXPERIMENT_OPTIONS,
                                           EXPERIMENT_OPTION(pairing_group, against_first),
                                           {0}},
    .settings_size = sizeof(struct experiment_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = compare,
};
