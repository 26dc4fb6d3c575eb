/* A WORKLOAD as the user names it, opened once and shared by all its runs. */
#pragma once
#include "base/options.h"
#include "experiments/run/input_watch.h"
#include "sim/machine.h"

#include <jansson.h>

struct workload_options {
    const char *folder; /* relative paths start here; NULL is the working directory */
    const char *input, *save_files, *checkpoint;
    struct words environment, dependencies;
    const char *sysroot, *region;
    const char *threads, *size; /* handed to a bundled program */
    unsigned trace_format;
    uint64_t memory_limit, instruction_limit;
    bool any_exit_code, ignore_marks;
};

/* A length of a workload. Where it is a limit, the first one reached counts, and 0 is none. */
struct extent {
    uint64_t instructions, transactions;
};

struct workload;

/* The operands are trace files ("-" is standard input), samples or bundled programs, each a process
 * of one machine. Words after "--" are a program and its arguments, or just the arguments if the
 * operand is a bundled program. 'oltp --threads 4' as one operand does the same. The words of
 * the options must outlive the workload. */
struct workload *workload_open(const struct arguments *arguments,
                               const struct workload_options *options, struct error *error);
/* For commands that take each operand as a workload of its own. */
struct workload *workload_open_one(const char *operand, const struct workload_options *options,
                                   struct error *error);
/* One process of a mix by itself, given what the mix was opened with. */
struct workload *workload_open_alone(const struct workload *mix, size_t process,
                                     const struct arguments *arguments,
                                     const struct workload_options *options, struct error *error);
void workload_close(struct workload *workload);

/* Opening only finds the files; this reads them, and the runner calls it when it has runs to do.
 * `needed` is the most instructions that a run will take, or 0 for all. */
bool workload_load(struct workload *workload, uint64_t needed, struct error *error);

const char *workload_name(const struct workload *workload); /* "oltp", "a.xz + b.xz" */
size_t workload_processes(const struct workload *workload);
const char *workload_process_name(const struct workload *workload, size_t process);
/* {"name", "processes": [{"kind", "path", "arguments"}]}, for a result's document. */
json_t *workload_to_json(const struct workload *workload);

/* The rest is for the runner. */

struct workload_facts {
    struct extent length; /* as far as it was loaded, if `known` */
    size_t regions;       /* how many processes mark a region of interest, once loaded */
    bool known, has_program, from_pipe;
};

struct workload_facts workload_facts(const struct workload *workload);
const struct workload_options *workload_settings(const struct workload *workload);
/* All that decides what the workload does, with its files as fingerprints. Borrowed. */
json_t *workload_identity(struct workload *workload);
/* Those files, as they were when it was opened. */
struct input_watch *workload_inputs(const struct workload *workload);
/* Whether its programs would find what a record's `files` says that they did. */
bool workload_files_unchanged(const struct workload *workload, const json_t *files,
                              struct error *error);
/* The same for workloads that read the same traces and programs. */
uint64_t workload_files_key(const struct workload *workload);
/* Whether it has traces that can be closed now and read again later. */
bool workload_can_unload(const struct workload *workload);
void workload_unload(struct workload *workload);
/* The size of its traces and programs; UINT64_MAX unless they are regular files. */
uint64_t workload_file_bytes(const struct workload *workload);
/* Appends the words that name it on a command line that starts in its folder. */
void workload_add_words(const struct workload *workload, json_t *command);
/* A machine with the loaded workload at its start, or at its checkpoint. */
struct machine *workload_machine(const struct workload *workload, const struct config *config,
                                 uint64_t seed, struct error *error);
/* The same with every process a member of a mix, whose traces start again after `lap`. */
struct machine *workload_mix_machine(const struct workload *workload, const struct config *config,
                                     uint64_t seed, uint64_t lap);
