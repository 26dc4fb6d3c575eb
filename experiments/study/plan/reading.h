/* What the readers of a study file's sections share. */
#pragma once
#include "base/bytes.h"
#include "experiments/study/plan/study.h"

enum section_kind {
    SECTION_STUDY,
    SECTION_SLURM,
    SECTION_WORKLOAD,
    SECTION_CONFIG,
    SECTION_SWEEP,
    SECTION_CLAIM
};

struct section {
    enum section_kind kind;
    const char *name; /* may be "" */
    size_t line;
    const struct ini_entry *entries, *end;
};

#define FOR_EACH_ENTRY(entry, section)                                                             \
    for (const struct ini_entry *entry = (section)->entries; entry != (section)->end; entry++)

#define FOR_EACH_SECTION(at, reading, wanted)                                                      \
    for (const struct section *at = (reading)->sections;                                           \
         at != (reading)->sections + (reading)->section_count; at++)                               \
        if (at->kind == (wanted))

struct reading {
    struct study *study;
    const struct arguments *arguments;
    const struct study_options *typed;
    struct section *sections;
    size_t section_count;
    struct error error; /* the latest mistake */
    struct buffer mistakes;
    size_t mistake_count;
};

/* Notes reading->error as a mistake on that line; 0 if it names its own place. Returns false. */
bool note_mistake(struct reading *reading, size_t line);
/* Both steps in one. */
__attribute__((format(printf, 3, 4))) bool complain(struct reading *reading, size_t line,
                                                    const char *format, ...);
/* The line of a key in the section, or else in [study], or else of the section's header. */
size_t line_of(const struct reading *reading, const struct section *section, const char *key);

/* Whether a key of [study] belongs to the machine. */
bool is_machine_key(const struct reading *reading, const char *key);
/* Fills in the defaults, [study], a workload's section, and the command line. Without a workload,
 * these are the study's own options. */
bool read_options(struct reading *reading, const struct section *section,
                  struct study_workload *workload);
void study_options_free(struct study_options *options, struct arguments *arguments);

/* Checks the name unless the workload is external, and has the study keep it of every run. */
bool find_criterion(struct study *study, const struct study_workload *workload, const char *name,
                    enum direction better, struct criterion *criterion, struct error *error);

void find_foreign_keys(struct reading *reading);
void read_workloads(struct reading *reading);
void study_workload_free(struct study_workload *workload);
bool read_starts(struct reading *reading, const struct section *section,
                 struct study_workload *workload);
void read_configs(struct reading *reading);
void read_claims(struct reading *reading);
/* Adds the claim's tests. */
bool parse_expectation(const struct study *study, struct claim *claim, bool over_suite,
                       struct error *error);
void make_cells(struct reading *reading);

/* For an OPTION_CUSTOM row whose field is an enum direction. */
bool parse_direction(void *field, const char *text, struct error *error);
