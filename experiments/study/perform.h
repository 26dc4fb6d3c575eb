/* What `varisim study` and `varisim check` share. */
#pragma once
#include "experiments/study/plan/study.h"
#include "tools/cli/command.h"

struct study_settings {
    struct study_options typed;
    bool dry_run;
    const char *junit, *markdown;
};

extern const struct option_group dry_run_group; /* fills a struct study_settings */

#define STUDY_OPTION(group, member)                                                                \
    { &(group), offsetof(struct study_settings, typed.member) }
#define STUDY_OPTIONS                                                                              \
    STUDY_OPTION(replication_group, replication), {&dry_run_group, 0},                             \
        STUDY_OPTION(runner_group, runner), STUDY_OPTION(machine_group, machine),                  \
        STUDY_OPTION(window_group, window), STUDY_OPTION(statistics_group, statistics),            \
        STUDY_OPTION(pairing_group, against_first)

/* Reads the study, does its missing runs, judges its claims if asked to, and emits all results.
 * Returns an exit code. */
int study_perform(struct invocation *invocation, const struct study_settings *settings, bool judges,
                  struct error *error);
