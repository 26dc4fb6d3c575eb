#include "experiments/study/perform.h"

static int check(struct invocation *invocation, void *settings, struct error *error) {
    return study_perform(invocation, settings, true, error);
}

static const struct option_group own_group = {
    "Output",
    (const struct option_row[]){{"junit", OPTION_TEXT, offsetof(struct study_settings, junit),
                                 "FILE", .help = "also write the verdicts as JUnit XML"},
                                {"markdown", OPTION_TEXT, offsetof(struct study_settings, markdown),
                                 "FILE", .help = "also write them as Markdown; - prints only that"},
                                {0}}};

const struct command command_check = {
    .name = "check",
    .summary = "judge a study's claims, as an exit code",
    .usage = "FILE [OPTIONS]",
    .description = "FILE is a study, as for `varisim study`, with sections such as\n\n"
                   "  [claim ways-help]\n"
                   "  expect = four beats direct by 2%\n\n"
                   "Other forms: A beats B beats C; A matches B within 1%; A satisfies ipc >= 1;\n"
                   "unchanged from DIR within 1%. The confidence holds over all claims together.\n"
                   "The exit code is 0 if all hold, 1 if one is refuted, 3 if one is undecided.",
    .examples = "varisim check sanity --junit claims.xml\n"
                "varisim check mine.ini --out results --runs 60 --markdown summary.md",
    .options = (const struct option_use[]){STUDY_OPTIONS, {&own_group, 0}, {0}},
    .settings_size = sizeof(struct study_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = check,
};
