/* All the state of one run of a program. */
#pragma once
#include "base/random.h"
#include "sim/common/config.h"
#include "workloads/linux/program.h"
#include "workloads/linux/space.h"
#include "workloads/linux/store_buffer.h"

enum {
    PROCESS_ID = 1000, /* also the first thread's; the others follow */
    USER_ID = 1000,
    SIGNALS = 64,
    DESCRIPTOR_LIMIT = 1024,
    OUTPUT_LIMIT = 64 << 20,
    RESERVED_LINES = 256,
    ACCESS_LOG = 2048,
    FETCHED_LINES = 1024,
};

/* A wait that would end after about three years never does: cycles must fit in 64 bits. */
#define TIME_LIMIT UINT64_C(100000000000000000)
#define BILLION UINT64_C(1000000000)

/* The program sees its working folder under this name, wherever that is on the host. Each "~"
 * stands for one of the folders above it, so that ".." works. */
#define WORKING_FOLDER "/~/~/~/~/~/~/~/~"

enum fault_kind {
    FAULT_NONE,
    FAULT_READ, /* these three with the address at which the access begins */
    FAULT_WRITE,
    FAULT_FETCH,
    FAULT_MISALIGNED,
    FAULT_ILLEGAL, /* this and the rest with the instruction's address */
    FAULT_BREAKPOINT,
    FAULT_PROTECTION,    /* x86's #GP: a privileged instruction, or a misaligned vector */
    FAULT_DIVIDE,        /* of integers */
    FAULT_FLOAT,         /* an exception that is not masked */
    FAULT_UNIMPLEMENTED, /* a real processor would run it, so no handler may hide it */
};

struct fault {
    enum fault_kind kind;
    uint64_t address;
};

struct reservation {
    uint64_t address, value, version;
};

/* What a signal with a handler does to a wait. */
enum interruption { UNINTERRUPTIBLE, INTERRUPTIBLE, RESTARTABLE };

/* A system call that has not returned yet. */
struct wait {
    bool active;
    bool repeats; /* woken or at its deadline, it makes the call again with that deadline */
    uint64_t kind, object, deadline, interruption;
    uint64_t late_result; /* what the call returns at the deadline */
    uint64_t bitset;      /* not 0 while the thread is in the queue of futex waiters */
    uint64_t signals;     /* those that sigtimedwait takes */
    uint64_t report;      /* where to write the time left, or the signal taken */
};

/* A parked thread has exited, but keeps its place in the machine for a later clone. */
enum thread_state { THREAD_LIVE, THREAD_EXITED, THREAD_PARKED };

struct thread {
    uint64_t pc;
    uint64_t deferred; /* an instruction that was given to the machine and has yet to take effect */
    bool drains;       /* it reads a counter, so all earlier work must complete first */
    uint64_t instructions, state;
    uint64_t cpu_time, last_call; /* in nanoseconds */
    struct fault fault;
    uint32_t number;
    uint64_t signal_mask, pending_signals;
    struct wait wait;
    struct reservation reservation;
    uint64_t exit_word; /* cleared and woken when the thread exits */
    uint64_t signal_stack, signal_stack_size;
    uint64_t mask_to_restore;
    bool suspended; /* in sigsuspend, whose mask ends with the next handler */
    struct store_buffer stores;
    _Alignas(16) uint64_t x[]; /* all registers, as the instruction set lays them out */
};

struct signal_action {
    uint64_t handler, flags, mask, restorer;
};

struct open_file {
    uint64_t node, flags, offset; /* NO_NODE when unused */
    char *path;                   /* of a folder, as the program sees it */
    struct buffer listing;        /* the names that were in it when reading began */
};

struct descriptor {
    uint16_t file; /* 1 + an index of `files`, or 0 */
    bool close_on_exec;
};

struct process {
    struct source source;
    const struct isa *isa;
    struct image *image;
    struct source_host host;
    struct program_hooks hooks;
    struct map watches;

    struct thread **threads;
    size_t thread_count, thread_room;
    uint32_t *waiters; /* on futexes, oldest first */
    size_t waiter_count, waiter_room;
    uint64_t instructions, instruction_limit;
    uint64_t now; /* the latest time that any thread has seen */
    uint64_t cpu_time;
    uint16_t tenants[CORE_LIMIT]; /* 1 + the thread that each core was last left running, or 0 */
    uint64_t break_start, break_end;
    struct random random;
    uint64_t exit_code;
    struct buffer output, warnings;

    uint64_t pending_signals, alarm, alarm_interval;
    struct signal_action actions[SIGNALS];

    struct overlay overlay;
    char *directory;
    struct open_file *files;
    size_t file_count, file_room;
    struct descriptor descriptors[DESCRIPTOR_LIMIT];

    /* See reservations.h. A line is its number plus 1. */
    uint64_t reserved_lines[RESERVED_LINES], line_versions[RESERVED_LINES];
    uint32_t unseen_writer; /* 1 + the thread whose last batch gave no micro-ops, or 0 */

    /* What the current call asks of the interpreter. */
    bool gives_uops, gives_log, buffers_stores;
    uint64_t accesses[ACCESS_LOG]; /* a ring of this call's, in the form of source_call's */
    size_t access_count;
    uint64_t fetched_lines[FETCHED_LINES]; /* those that the log has had lately */

    struct space memory; /* last, since a copy does not take its caches */
};

/* Untimed cores run a little ahead of one another, but the program's clock must never go back. */
static inline uint64_t process_time(struct process *process, const struct source_call *call) {
    if (call->nanoseconds > process->now) process->now = call->nanoseconds;
    return process->now;
}

/* program_open, for a list of instruction sets that ends in NULL. */
struct source *process_open(const struct isa *const *isas, const struct program_options *options,
                            struct error *error);
struct thread *process_add_thread(struct process *process);
/* Adds a line to the run's warnings, unless it is there already. */
__attribute__((format(printf, 2, 3))) void process_warn(struct process *process, const char *format,
                                                        ...);
/* Builds the first thread's stack as Linux does. */
bool process_start(struct process *process, const struct program_options *options,
                   const struct layout *layout, struct error *error);

void checkpoint_save(const struct source *source, struct buffer *state);
bool checkpoint_load(struct source *source, struct cursor *state, struct error *error);
