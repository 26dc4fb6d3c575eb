#include "tools/cli/experiment.h"

static int check(struct invocation *invocation, void *settings, struct error *error) {
    return experiment_command(invocation, settings, EXPERIMENT_CHECK, error);
}

static const struct option_group own_group = {
    "Output",
    (const struct option_row[]){{"junit", OPTION_TEXT, offsetof(struct study_settings, junit),
                                 "FILE", .help = "also write the verdicts as JUnit XML"},
                                {0}}};

const struct command command_check = {
    .name = "check",
    .summary = "judge a study's claims, as an exit code",
    .usage = "FILE [OPTIONS]",
    .description =
        "FILE is a study, as for `varisim study`, with sections such as\n\n"
        "  [claim ways-help]\n"
        "  expect = four beats direct by 2%\n\n"
        "Other forms: A beats B beats C; A matches B within 1%; A no worse than B by 1%;\n"
        "A satisfies ipc >= 1; unchanged from DIR within 1%. The confidence holds over\n"
        "all claims together, also when --runs auto adds runs until they are decided.\n"
        "The exit code is 0 if all hold, 1 if one is refuted, 3 if one is undecided.",
    .examples = "varisim check sanity --junit claims.xml\n"
                "varisim check mine.ini --out results --runs 60 --markdown summary.md",
    .options = (const struct option_use[]){STUDY_FILE_OPTIONS, {&own_group, 0}, {0}},
    .settings_size = sizeof(struct study_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = check,
    .compose = compose_study_document,
};
