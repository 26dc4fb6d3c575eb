/* What the commands `run`, `compare`, `study` and `check` share: each is a study. */
#pragma once
#include "experiments/study/plan/options.h"
#include "tools/cli/command.h"

struct study_settings {
    struct study_options typed; /* first, so that a group may fill either struct */
    bool dry_run;
    const char *junit;
};

extern const struct option_group dry_run_group;

#define STUDY_OPTION(group, member)                                                                \
    { &(group), offsetof(struct study_settings, typed.member) }
/* Those of `run` and `compare`. */
#define COMMAND_LINE_OPTIONS                                                                       \
    STUDY_OPTION(workload_group, workload), STUDY_OPTION(window_group, window),                    \
        STUDY_OPTION(replication_group, replication), {&stopping_group, 0}, {&property_group, 0},  \
        STUDY_OPTION(runner_group, runner), STUDY_OPTION(statistics_group, statistics),            \
        STUDY_OPTION(extra_group, extra)
/* Those of `study` and `check`. */
#define STUDY_FILE_OPTIONS                                                                         \
    STUDY_OPTION(replication_group, replication), {&stopping_group, 0}, {&dry_run_group, 0},       \
        STUDY_OPTION(runner_group, runner), STUDY_OPTION(machine_group, machine),                  \
        STUDY_OPTION(window_group, window), STUDY_OPTION(statistics_group, statistics),            \
        STUDY_OPTION(pairing_group, against_first)

enum experiment_kind { EXPERIMENT_RUN, EXPERIMENT_COMPARE, EXPERIMENT_STUDY, EXPERIMENT_CHECK };

/* Makes the study, performs it and shows its result. Returns an exit code. */
int experiment_command(struct invocation *invocation, const struct study_settings *settings,
                       enum experiment_kind kind, struct error *error);

/* For `varisim report`. */
void compose_comparison_document(struct report *report, const json_t *document);
void compose_study_document(struct report *report, const json_t *document);
