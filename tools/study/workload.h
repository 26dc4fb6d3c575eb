/* A WORKLOAD as the user names it, opened once and shared by all its runs. */
#pragma once
#include "sim/source.h"
#include "tools/cli/options.h"

#include <jansson.h>

struct workload_options {
    const char *folder; /* relative paths start here; NULL is the working directory */
    const char *input, *save_files, *checkpoint;
    struct words environment;
    const char *threads, *size; /* handed to a bundled program */
    uint64_t memory_limit, instruction_limit;
    bool any_exit_code;
};

struct workload;

/* The operands are trace files ("-" is standard input), samples or bundled programs, each a process
 * of one machine. Words after "--" are a program and its arguments, or just the arguments if the
 * operand is a bundled program. 'oltp --threads 4' as one operand does the same. */
struct workload *workload_open(const struct arguments *arguments,
                               const struct workload_options *options, struct error *error);
/* For commands that take each operand as a workload of its own. */
struct workload *workload_open_one(const char *operand, const struct workload_options *options,
                                   struct error *error);
void workload_close(struct workload *workload);

const char *workload_name(const struct workload *workload); /* "oltp", "a.xz + b.xz" */
size_t workload_processes(const struct workload *workload);
/* Over all processes; 0 when it is not known before running. */
uint64_t workload_instructions(const struct workload *workload);
/* {"name", "processes": [{"kind", "path", "arguments"}]}, for a result's document. */
json_t *workload_to_json(const struct workload *workload);
