#include "tools/cli/experiment.h"

static int compare(struct invocation *invocation, void *settings, struct error *error) {
    return experiment_command(invocation, settings, EXPERIMENT_COMPARE, error);
}

const struct command command_compare = {
    .name = "compare",
    .summary = "say whether one machine really beats another",
    .usage = "WORKLOAD --vary KEY=V1,V2,... [OPTIONS]\nWORKLOAD -c A -c B [OPTIONS]\n"
             "--versus 'PROGRAM ARGS' [OPTIONS] -- PROGRAM [ARGUMENTS]",
    .description =
        "Runs each machine 30 times, or as often as the intervals need, each run with a\n"
        "seed of its own. --runs auto goes on until every pair has a verdict. The metric\n"
        "is seconds where clocks or programs differ, weighted_speedup for a mix with\n"
        "--per-process, cycles_per_transaction with --transactions, and otherwise cycles.\n"
        "--metric takes a list, such as ipc,l2.mpki; the first gives the verdict.",
    .examples = "varisim compare cc1.champsimtrace.xz --vary l2.size=512KiB,3MiB\n"
                "varisim compare oltp --transactions 200 --vary l2.ways=1,2,4 --runs auto\n"
                "varisim compare oltp -c default -c mine.ini --metric ipc --csv runs.csv",
    .options = (const struct option_use[]){STUDY_OPTION(machine_group, machine),
                                           STUDY_OPTION(vary_group, machine),
                                           {&versus_group, 0},
                                           COMMAND_LINE_OPTIONS,
                                           STUDY_OPTION(pairing_group, against_first),
                                           {0}},
    .settings_size = sizeof(struct study_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = compare,
    .compose = compose_comparison_document,
};
