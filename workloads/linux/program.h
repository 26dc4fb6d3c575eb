/* A static RV64GC Linux program as a source of micro-ops. Only user code is executed: a system
 * call takes effect at once, apart from the time it blocks. docs/programs.md has the rest. */
#pragma once
#include "sim/common/source.h"

#define PROGRAM_MEMORY_LIMIT (UINT64_C(2) << 30)
#define PROGRAM_INSTRUCTION_LIMIT UINT64_C(10000000000)

/* Everything is copied by program_open. */
struct program_options {
    const char *path;
    const char *const *arguments;   /* those after the program's name, then NULL; may be NULL */
    const char *const *environment; /* "NAME=value" texts, then NULL; may be NULL */
    const char *directory;          /* where relative paths start; NULL is the working folder */
    const void *input;              /* standard input */
    size_t input_size;
    /* 0 gives the default above. A run that passes one fails, and its message names the option:
     * --max-memory (pages touched, files written and output) or --max-instructions. */
    uint64_t memory_limit, instruction_limit;
};

/* An unstarted source, or NULL for a file that cannot be run. Open it once and copy it for each
 * run: copies share the file and its decoded code. */
struct source *program_open(const struct program_options *options, struct error *error);

/* Whether the source came from program_open, as the functions below require. */
bool source_is_program(const struct source *source);

/* Writes the files that the run created or changed into `folder`, which is made if need be. Those
 * below the program's working folder keep their relative paths; others go under `folder`/_root. */
bool program_save_files(const struct source *source, const char *folder, struct error *error);

/* The rest is for tools that follow a run from inside, such as the trace recorder. */

/* Either function may be NULL. They are called from within `next`, before it gives any micro-op,
 * so all that the thread did earlier has been delivered. They may use the functions below. */
struct program_hooks {
    void *context;
    /* The thread is about to execute the instruction at a watched address. */
    void (*reach)(void *context, uint32_t thread, uint64_t address);
    /* The thread is about to make a system call: once, however often the call then blocks. If it
     * does, `next` returns STEP_BLOCK with the kind, object and deadline of the wait. */
    void (*system_call)(void *context, uint32_t thread, uint64_t number, const uint64_t *arguments);
};

/* Copies of the source have neither hooks nor watches. */
void program_set_hooks(struct source *source, struct program_hooks hooks);
/* May be called at any time, for a return address for instance. A new address costs some
 * re-decoding; one that is already watched costs nothing. */
void program_watch(struct source *source, uint64_t address);
/* The address of a function or object, or 0. */
uint64_t program_symbol(const struct source *source, const char *name);
/* The name of the function or object that holds the address, or NULL. */
const char *program_symbol_at(const struct source *source, uint64_t address);
/* An integer register, by its number in instructions. */
uint64_t program_register(const struct source *source, uint32_t thread, unsigned index);
/* What the calling convention says, when a function is about to begin or has just returned. */
struct program_frame {
    uint64_t stack, result;
    uint64_t arguments[3], return_address, return_stack; /* at its beginning only */
};
struct program_frame program_frame(const struct source *source, uint32_t thread);
/* False if the program could not read those bytes itself. */
bool program_read(struct source *source, uint64_t address, void *bytes, size_t size);
