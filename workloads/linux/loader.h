/* From a path and arguments to a process about to run its first instruction, as in execve. */
#pragma once
#include "base/options.h"
#include "workloads/linux/elf_file.h"

struct program_launch {
    struct words arguments, environment; /* with words of their own */
    char *path;                          /* of the ELF file, as the program sees it */
    struct elf_file program, linker;     /* the latter if program.interpreter */
    int failure;                         /* why it cannot be run, as errno */
};

/* Finds the file in the overlay, follows the #! lines of scripts, and finds the dynamic linker. The
 * process does not change. The error does not name `path`. */
bool launch_prepare(struct program_launch *launch, struct process *process,
                    const struct isa *const *isas, const char *path, struct error *error);
/* Maps the files into the process's empty address space, and builds the thread's stack. */
bool launch_start(const struct program_launch *launch, struct process *process,
                  struct thread *thread, struct error *error);
void launch_free(struct program_launch *launch);

enum { ARGUMENT_BYTES_LIMIT = STACK_BYTES / 4 };

/* start.c. Returns a checksum of the texts on the stack, added to `sum`. */
uint64_t build_first_stack(const struct program_launch *launch, uint64_t linker_bias,
                           struct process *process, struct thread *thread, uint64_t sum);
uint64_t add_to_identity(uint64_t sum, const void *bytes, size_t size);
