/* One process of a workload: a trace, or a program with its arguments. */
#pragma once
#include "experiments/run/workload.h"
#include "traces/trace.h"

struct workload_process {
    char *name, *path;
    struct words arguments; /* with words of its own */
    bool is_program, bundled, from_pipe;
    struct trace *trace;
    struct source *source; /* unstarted, for runs to copy */
};

/* A file wins over a bundled name. The process is to be freed in any case. */
bool process_find(struct workload_process *process, const char *word, bool must_be_program,
                  const struct workload_options *options, struct error *error);
void process_add_argument(struct workload_process *process, const char *word);
bool process_load(struct workload_process *process, uint64_t needed,
                  const struct workload_options *options, const struct buffer *input,
                  struct error *error);
json_t *process_identity(const struct workload_process *process, const char *folder);
bool process_files_unchanged(const struct workload_process *process, const json_t *files,
                             const struct workload_options *options, struct error *error);
void process_free(struct workload_process *process);

struct bundled_program {
    const char *name, *summary;
};

/* The rows in turn, then NULL; whether or not they were built. */
const struct bundled_program *bundled_program_at(size_t index);
