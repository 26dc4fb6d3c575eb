#include "tools/cli/experiment.h"

static int study(struct invocation *invocation, void *settings, struct error *error) {
    return experiment_command(invocation, settings, EXPERIMENT_STUDY, error);
}

const struct command command_study = {
    .name = "study",
    .summary = "run many workloads on many machines, resumably, here or on Slurm",
    .usage = "FILE --out DIR [OPTIONS]",
    .description = "FILE is a study file, or a name from `varisim list studies`:\n\n"
                   "  [study]\n"
                   "  runs = 30\n"
                   "  [workload db]\n"
                   "  run = oltp --transactions 200\n"
                   "  [sweep]\n"
                   "  l2.ways = 1, 4\n"
                   "  core.rob = 32, 128\n\n"
                   "Every run is stored in DIR, and running again does only what is missing. DIR\n"
                   "gets runs.csv, summary.csv and result.json. Options win over the file's keys.",
    .examples = "varisim study sanity --out results\n"
                "varisim study mine.ini --out results --dry-run\n"
                "varisim study mine.ini --out results --executor slurm --time 1:00:00 --detach",
    .options = (const struct option_use[]){STUDY_FILE_OPTIONS, {&table_group, 0}, {0}},
    .settings_size = sizeof(struct study_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = study,
    .compose = compose_study_document,
};
