/* What the readers of a study file's sections share. */
#pragma once
#include "base/bytes.h"
#include "experiments/study/plan/settling.h"

enum { WORKLOAD_LIMIT = 10000 };

enum section_kind {
    SECTION_STUDY,
    SECTION_SLURM,
    SECTION_WORKLOAD,
    SECTION_CONFIG,
    SECTION_SWEEP,
    SECTION_CLAIM
};

struct study_section {
    enum section_kind kind;
    const char *name; /* may be "" */
    size_t line;
    const struct ini_entry *entries, *end;
};

#define FOR_EACH_ENTRY(entry, section)                                                             \
    for (const struct ini_entry *entry = (section)->entries; entry != (section)->end; entry++)

#define FOR_EACH_SECTION(at, reading, wanted)                                                      \
    for (const struct study_section *at = (reading)->sections;                                     \
         at != (reading)->sections + (reading)->section_count; at++)                               \
        if (at->kind == (wanted))

struct study_reading {
    struct study *study;
    const struct arguments *arguments;
    const struct study_options *typed;
    struct study_section *sections;
    size_t section_count;
    struct error error; /* the latest mistake */
    struct buffer mistakes;
    size_t mistake_count;
};

/* Notes reading->error as a mistake on that line; 0 if it names its own place. Returns false. */
bool note_mistake(struct study_reading *reading, size_t line);
/* Both steps in one. */
__attribute__((format(printf, 3, 4))) bool complain(struct study_reading *reading, size_t line,
                                                    const char *format, ...);
/* The line of a key in the section, or else in [study], or else of the section's header. */
size_t line_of(const struct study_reading *reading, const struct study_section *section,
               const char *key);

/* Whether a key of [study] belongs to the machine. */
bool is_machine_key(const struct study_reading *reading, const char *key);
/* Fills in the defaults, [study], a workload's section, and the command line. Without a workload,
 * these are the study's own options. */
bool read_options(struct study_reading *reading, const struct study_section *section,
                  struct study_workload *workload);

void find_foreign_keys(struct study_reading *reading);
void read_workloads(struct study_reading *reading);
/* With `operands`, they take the place of those of the section. */
bool add_workload(struct study_reading *reading, const struct study_section *section,
                  const char *name, const struct words *operands);
/* NULL unless the workload stands for all the traces that these patterns match. */
const char *suite_patterns(const struct study_workload *workload);
bool add_suite(struct study_reading *reading, const struct study_section *section,
               const struct study_workload *pattern);
/* Once the configurations are known. */
void read_criteria(struct study_reading *reading);
void group_benchmarks(struct study_reading *reading);
bool read_starts(struct study_reading *reading, const struct study_section *section,
                 struct study_workload *workload);
void read_configs(struct study_reading *reading);
void read_claims(struct study_reading *reading);
void make_cells(struct study_reading *reading);

/* For an OPTION_CUSTOM row whose field is an enum direction. */
bool parse_direction(void *field, const char *text, struct error *error);
