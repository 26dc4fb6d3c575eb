/* Runs a thread's instructions, block after block, into a batch. */
#pragma once
#include "workloads/riscv/process.h"

#include <string.h>

/* Gives instructions until the batch is full or one is deferred, and none after a fault: the
 * thread's `fault` is then set. */
void execute(struct process *process, struct thread *thread, struct source_call *call);
/* Lets the thread's deferred instruction take effect. STEP_RUN means that the thread can go on. */
enum source_step complete_deferred(struct process *process, struct thread *thread,
                                   struct source_call *call);
void discard_code(struct process *process);

static inline struct block **recent_block(struct process *process, uint64_t pc) {
    return &process->recent[(pc >> 1) % RECENT_BLOCKS];
}

/* `uops` is the place of the block before, which holds `length` instructions. Fast-forwarding
 * copies nothing and stays in one place, where handlers write addresses that nobody reads. */
static inline int64_t enter_block(const struct block *block, struct thread *thread,
                                  struct process *process, struct uop *uops, size_t length,
                                  int64_t budget) {
    if (process->gives_uops) {
        uops += length;
        const struct uop *from = block->uops, *end = from + block->count;
        for (struct uop *to = uops; from < end; to += UOP_CHUNK, from += UOP_CHUNK) {
            memcpy(to, from, UOP_CHUNK * sizeof *to);
            __asm__("" : "+r"(to)); /* or the compiler calls memcpy for the whole loop */
        }
    }
    return block->ops->run(block->ops, thread, process, uops, budget - block->count);
}
