/* A bare x86 interpreter with a page of code and two of data, for tests of single instructions. */
#pragma once
#ifdef VARISIM_X86
#include "workloads/x86/blocks.h"

enum {
    CODE_ADDRESS = 0x10000000,
    DATA_ADDRESS = CODE_ADDRESS + 0x10000,
    DATA_BYTES = 2 * PAGE_BYTES
};

struct bare_machine {
    struct process *process;
    struct thread *thread;
    struct uop uops[SOURCE_BATCH]; /* the last batch's */
    size_t uop_count;
};

void bare_open(struct bare_machine *machine);
void bare_close(struct bare_machine *machine);
/* Runs one batch of at most `most` instructions, completes what it defers unless that is a system
 * call, and drains its stores. Returns how many it had. */
uint64_t bare_run(struct bare_machine *machine, uint64_t most);
#endif
