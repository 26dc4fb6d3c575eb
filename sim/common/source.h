/* The one interface between the machine and what feeds it. A source is one process: the machine
 * asks it, thread by thread and in simulated-time order, what that thread does next. */
#pragma once
#include "base/bytes.h"
#include "base/error.h"

#include <stdint.h>

enum uop_kind {
    UOP_ALU,
    UOP_MULTIPLY,
    UOP_DIVIDE,
    UOP_FP_ADD,
    UOP_FP_MULTIPLY,
    UOP_FP_DIVIDE,
    UOP_FP_SQRT,
    UOP_VECTOR_ALU, /* of integers; floating-point vectors are of the kinds above */
    UOP_VECTOR_MULTIPLY,
    UOP_VECTOR_SHUFFLE,
    UOP_LOAD,
    UOP_STORE,
    /* Waits for all older work, then takes its line for writing; younger work waits for it. When
     * it ends a batch, the next call comes at the moment it has the line: take effect then. */
    UOP_ATOMIC,
    UOP_FENCE,  /* the same waits, without an access */
    UOP_BRANCH, /* conditional; it and all kinds after it transfer control */
    UOP_JUMP,
    UOP_INDIRECT_JUMP,
    UOP_CALL,
    UOP_INDIRECT_CALL,
    UOP_RETURN,
    UOP_KINDS
};

enum uop_flag {
    UOP_TAKEN = 1,    /* set on every taken transfer of control, unconditional ones too */
    UOP_FUSED = 2,    /* a further part of the instruction before it; uses no pipeline width */
    UOP_BUFFERED = 4, /* a store that waits in the source's store buffer for source_type.publish */
    /* The machine's own. */
    UOP_MARK = 8,    /* on a fused fence: no instruction, but the end of a transaction */
    UOP_REDONE = 16, /* a preemption squashed it after the branch predictor had seen it */
    UOP_IDIOM = 224, /* these bits hold a uop_idiom */
};

enum { IDIOM_SHIFT = 5 };

/* What rename may treat specially, each by a parameter of its own. */
enum uop_idiom {
    IDIOM_MOVE = 1 << IDIOM_SHIFT,  /* a copy of a register */
    IDIOM_ZERO = 2 << IDIOM_SHIFT,  /* its result depends on nothing, or it has none */
    IDIOM_STACK = 3 << IDIOM_SHIFT, /* a fused constant step of the stack pointer */
    IDIOM_COMPARE_BRANCH =
        4 << IDIOM_SHIFT,              /* a conditional branch on the compare just before it */
    IDIOM_LOAD_USE = 5 << IDIOM_SHIFT, /* a fused operation on what its instruction loaded */
    IDIOM_READS_PC =
        6 << IDIOM_SHIFT, /* no saving: its trace has the program counter as an operand */
    IDIOM_RESERVE = 7 << IDIOM_SHIFT, /* an atomic that only loads: a load-reserved */
};

struct uop {
    uint64_t pc;
    uint64_t address; /* virtual: of the data, or of a taken branch's target */
    uint8_t kind, flags;
    uint8_t reads[4], writes[2]; /* registers; 0 is none. A store reads address and data. */
    /* The bytes of an access, up to ACCESS_SIZE_LIMIT; they may cover two lines or pages. An access
     * of size 0, which is unknown, stands for the aligned 8-byte word that holds its address. */
    uint32_t size;
    uint32_t tag; /* 0 from a source. An observer may set it, and nothing but observers reads it */
};

/* An entry of a log of accesses is LOG_KINDS times an address, plus one of these. */
enum logged_kind { LOG_LOAD, LOG_STORE, LOG_FETCH, LOG_KINDS = 4 };

enum { SOURCE_BATCH = 256, ACCESS_SIZE_LIMIT = 64, THREAD_LIMIT = 4096 };
#define NEVER UINT64_MAX

/* Only the first two steps carry instructions. Marks, yields, sleeps, I/O and a thread's end take
 * effect when its earlier work has retired; the others at once. */
enum source_step {
    STEP_RUN,
    STEP_RUN_AND_DRAIN, /* the next call comes when all have completed: use before a system call */
    STEP_YIELD,
    /* Until call_wake or the deadline. A thread may also resume for no reason (after a checkpoint),
     * so the source keeps the truth about each wait and blocks again if it is not over. */
    STEP_BLOCK,
    STEP_EXIT_THREAD,
    STEP_EXIT_PROCESS,
    STEP_TRANSACTION, /* one transaction has completed */
    STEP_REGION_BEGIN,
    STEP_REGION_END,
    STEP_FAIL, /* with call->error */
};

enum wait_kind { WAIT_LOCK, WAIT_BARRIER, WAIT_CONDITION, WAIT_JOIN, WAIT_IO, WAIT_SLEEP };

struct machine;

struct source_call {
    /* Given by the machine. */
    struct machine *machine;
    uint32_t process, thread, core; /* threads are numbered from 0 in each process */
    uint64_t cycle, nanoseconds;    /* the latter never goes back, from thread to thread either */
    uint64_t limit;                 /* the most instructions to give; at least 1 */
    /* Whether other threads of the process may run beside this one. If so, a source that executes
     * stops after a basic block or so, since its loads take effect during this call, and marks its
     * stores UOP_BUFFERED. */
    bool concurrent;
    struct uop *uops; /* room for SOURCE_BATCH; NULL when fast-forwarding: only count then */
    bool takes_log;   /* the source may give `accesses` in place of micro-ops */
    struct error *error;

    /* Zero on entry; set by the source. A batch holds whole instructions. */
    uint32_t uop_count;
    uint64_t instructions;
    const uint64_t *accesses; /* in program order; fetches of recent lines may be left out */
    size_t access_count;
    enum wait_kind wait;  /* these three for STEP_BLOCK */
    uint64_t wait_object; /* the address waited on */
    uint64_t deadline;    /* in nanoseconds, or NEVER */
};

/* What a source may ask of the scheduler during a call. */
uint32_t call_spawn(struct source_call *call); /* the next thread number; it is ready to run */
void call_wake(struct source_call *call,
               uint32_t thread); /* nothing happens unless it is blocked */
void call_note_lock(struct source_call *call, uint64_t lock); /* tells observers who took a lock */

/* What a source may know about the machine. */
struct source_host {
    uint32_t cores;
    uint64_t clock_hz;
    uint64_t io_latency_ns, io_bytes_per_second;
};

struct source_outcome {
    int exit_code;
    const char *output; /* standard output and error together, as raw bytes; may be NULL */
    size_t output_size;
    const char *warnings; /* one a line, or NULL */
};

struct source;

struct source_type {
    enum source_step (*next)(struct source *source, struct source_call *call);
    /* Copies share what never changes, and may run on different host threads. Several host threads
     * may copy one source at once, as long as nobody runs it. */
    struct source *(*copy)(const struct source *source);
    void (*destroy)(struct source *source);
    /* Appends a phrase such as "waits for lock 'a', held by thread 1". */
    void (*describe_wait)(const struct source *source, uint32_t thread, struct buffer *text);
    /* For checkpoints. `load` is given an unstarted source of the same workload. */
    void (*save)(const struct source *source, struct buffer *state);
    bool (*load)(struct source *source, struct cursor *state, struct error *error);
    /* These three may be NULL. `attach` is called whenever a machine takes the source over. */
    void (*attach)(struct source *source, const struct source_host *host);
    struct source_outcome (*outcome)(const struct source *source);
    /* The thread's oldest store with UOP_BUFFERED has drained: other threads may now see it. */
    void (*publish)(struct source *source, uint32_t thread);
};

/* The first member of each source's own struct. */
struct source {
    const struct source_type *type;
    uint32_t first_threads; /* how many exist at the start */
    bool has_region;        /* it will mark a region of interest */
};
