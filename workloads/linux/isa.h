/* What the Linux layer needs of an instruction set: an interpreter. The registers and structures by
 * which programs talk to the kernel are in abi.h; an interpreter's way to memory is access.h. */
#pragma once
#include "workloads/linux/process.h"

/* The value of thread->deferred after a system-call instruction, which the Linux layer completes.
 * It is RISC-V's `ecall`, because checkpoints hold it. */
enum { DEFERRED_SYSTEM_CALL = 0x73 };

/* How many instructions a batch should hold, give or take a block. While others run, loads should
 * take effect close to their time. Fast-forwarding only has to take turns. A timed thread that
 * runs alone fills its batch, and one that gives a log must stay within ACCESS_LOG entries. */
enum { CONCURRENT_BATCH = 16, CONCURRENT_SKIP = 1 << 12, LONE_SKIP = 1 << 16 };

struct isa {
    const struct abi *abi;

    /* The length of thread->x. It is plain data without pointers, since threads and checkpoints
     * copy it as it is, and begins with the integer registers in the order of their encoding. */
    size_t register_words;
    /* The size of the interpreter's own struct, whose first member is the struct process. */
    size_t process_bytes;

    /* These three look after the rest of that struct, which starts zeroed. `original` may be read
     * by other host threads meanwhile. */
    void (*create)(struct process *process);
    void (*copy)(struct process *copy, const struct process *original);
    void (*destroy)(struct process *process);
    /* Sets those of a new program's registers that do not start as zero. May be NULL. */
    void (*reset)(struct thread *thread);

    /* Runs at most `most` instructions from thread->pc, and sets call->instructions and, if
     * process->gives_uops, call->uops and call->uop_count. It stops:
     *  - before an instruction that faults, which has no effect but to set thread->fault;
     *  - before an address in process->watches, unless that is the first of the batch or
     *    batch_passes_watch allows it;
     *  - after an instruction that depends on time or on other threads: a system call, a mark, a
     *    read of a counter, an atomic or a fence. It gives its micro-ops, moves the pc past it, and
     *    leaves in thread->deferred what `complete` needs (32 bits, not 0) to let it take effect.
     *    For a read of a counter it also sets thread->drains.
     * While process->memory.code_changed is set, decoded code is stale: it drops it, and calls
     * space_forget_code. Otherwise it gives at least one instruction or a fault. */
    void (*execute)(struct process *process, struct thread *thread, struct source_call *call,
                    uint64_t most);
    /* Called at the simulated time of a deferred instruction, with the thread's store buffer empty
     * and thread->deferred already 0. Returns STEP_RUN or a mark's step. On a fault it sets
     * thread->fault and moves the pc back. */
    enum source_step (*complete)(struct process *process, struct thread *thread,
                                 struct source_call *call, uint32_t deferred);

    /* Whether the interpreter can safely go on from registers that a checkpoint gave. */
    bool (*is_valid)(const struct thread *thread);
    /* Whether the code holds a mark that begins a region (varisim_marks.h, or gem5's). */
    bool (*has_region_mark)(const uint8_t *code, size_t size);
    /* Appends why the instruction at `pc` cannot run, with its bytes and mnemonic. */
    void (*describe_illegal)(const struct process *process, uint64_t pc, struct buffer *text);
};

/* For a thread that reaches a watched address in the middle of a batch: tells the hook, and returns
 * true, if the batch may go on. The hook may have made decoded code stale. */
bool batch_passes_watch(struct process *process, const struct thread *thread);

/* Those of gem5's function numbers (include/gem5/asm/generic/m5ops.h) that mark a region. */
enum {
    M5_RESET_STATS = 0x40,
    M5_DUMP_STATS,
    M5_DUMP_RESET_STATS,
    M5_WORK_BEGIN = 0x5a,
    M5_WORK_END
};

/* The step for one of gem5's pseudo-instructions, given its function number. One that has no
 * counterpart here does nothing, and is named in a warning. */
enum source_step gem5_operation(struct process *process, unsigned function);
/* Whether it is one of those that begin a region. */
bool gem5_begins_region(unsigned function);
