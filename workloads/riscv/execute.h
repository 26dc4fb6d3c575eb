/* Runs a thread's instructions, block after block, into a batch. */
#pragma once
#include "workloads/linux/process.h"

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

static inline void log_access(struct process *process, uint64_t address, enum logged_kind kind) {
    process->accesses[process->access_count++ % ACCESS_LOG] = LOG_KINDS * address + kind;
}

/* Both ends, so that pages are first touched in the order of a timed run. */
static inline void log_fetch(struct process *process, const struct block *block) {
    uint64_t last = block->pc + block->last_offset, line = last / 64;
    if (process->fetched_lines[line % FETCHED_LINES] == line) return;
    process->fetched_lines[line % FETCHED_LINES] = line;
    log_access(process, block->pc, LOG_FETCH);
    log_access(process, last, LOG_FETCH);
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
    } else if (process->gives_log) {
        log_fetch(process, block);
    }
    return block->ops->run(block->ops, thread, process, uops, budget - block->count);
}
