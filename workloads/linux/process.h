/* All the state of one run of a program. */
#pragma once
#include "base/random.h"
#include "sim/common/config.h"
#include "workloads/linux/epoch.h"
#include "workloads/linux/program.h"
#include "workloads/linux/space.h"
#include "workloads/linux/store_buffer.h"

enum {
    PROCESS_ID = 1000, /* also the first thread's; the others follow */
    USER_ID = 1000,
    SIGNALS = 64,
    DESCRIPTOR_LIMIT = 1024,
    INTEREST_LIMIT = 1 << 14,
    QUEUED_SIGNAL_LIMIT = 1 << 12,
    THREAD_NAME_BYTES = 16,
    OUTPUT_LIMIT = 64 << 20,
    RESERVED_LINES = 256,
    ACCESS_LOG = 2048,
    FETCHED_LINES = 1024,
};

#define KERNEL_RELEASE "6.1.0"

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
    uint64_t address, value; /* no reservation has the address 0 */
    uint64_t turn;           /* the process's `unseen_turns` when it was made */
    uint16_t next;           /* 1 + the number of the next thread in its chain, or 0 */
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
    uint32_t next_waiter, previous_waiter; /* on its futex */
    char name[THREAD_NAME_BYTES];
    struct reservation reservation;
    uint64_t exit_word; /* cleared and woken when the thread exits */
    uint64_t signal_stack, signal_stack_size;
    uint64_t mask_to_restore;
    bool suspended; /* in a wait with a mask of its own, which ends with the next handler */
    struct store_buffer stores;
    _Alignas(16) uint64_t x[]; /* all registers, as the instruction set lays them out */
};

enum { DEFAULT_ACTION, IGNORE_ACTION };

struct signal_action {
    uint64_t handler, flags, mask, restorer;
};

/* What a pending signal carries. */
struct queued_signal {
    uint32_t thread; /* 1 + its number, or 0 for the process */
    int32_t signal, code;
    uint64_t value;
};

enum file_lock { FILE_UNLOCKED, FILE_LOCK_SHARED, FILE_LOCK_EXCLUSIVE };

struct open_file {
    uint64_t node, flags, offset; /* NO_NODE when unused */
    uint64_t lock;
    char *path;            /* as the program sees it, or NULL */
    struct buffer listing; /* the names that were in it when reading began */
};

struct descriptor {
    uint16_t file; /* 1 + an index of `files`, or 0 */
    bool close_on_exec;
};

/* An epoll instance's interest in an open file. */
struct interest {
    uint64_t instance, file; /* a node, and an index of `files` */
    uint64_t descriptor, events, data;
    uint64_t reported; /* the file's count of changes, when it last was */
};

enum watch_reason { WATCH_HOOK = 1, WATCH_FUNCTION = 2, WATCH_RETURN = 4 };

enum call_phase { CALL_AWAITED, CALL_RUNNING, CALL_OVER };

/* The call of the function that --region names. */
struct measured_call {
    enum call_phase phase;
    uint32_t thread;
    uint64_t return_address, entry_stack;
    bool recursed;
};

struct process {
    struct source source;
    const struct isa *isa;
    struct image *image;
    struct source_host host;
    struct program_hooks hooks;
    struct map watches; /* from an address to its reasons */
    struct measured_call call;
    uint64_t last_address; /* a watched one at which the process ends, or 0 */

    struct contents program; /* the ELF file that it runs */
    uint64_t program_bias;
    char *executable; /* that file's path as it sees it; NULL for image->static_program */
    bool has_replaced_program;
    uint64_t arguments_start, arguments_end, environment_end, auxiliary_vector;

    struct thread **threads;
    size_t thread_count, thread_room, live_threads;
    uint32_t *parked; /* the numbers of such threads */
    size_t parked_count, parked_room;
    struct map futexes;    /* from an address to 1 + the number of its oldest waiter */
    struct map exit_words; /* from an address to the number of the thread that ends there */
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
    struct queued_signal *queued; /* oldest first */
    size_t queued_count, queued_room;

    struct overlay overlay;
    char *directory;
    struct open_file *files;
    size_t file_count, file_room;
    struct descriptor descriptors[DESCRIPTOR_LIMIT];
    struct interest *interests;
    size_t interest_count, interest_room;

    uint16_t reservations[RESERVED_LINES]; /* the chains of reservations.h */
    uint64_t unseen_turns;  /* how often another thread has begun to run without micro-ops */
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
void process_watch(struct process *process, uint64_t address, enum watch_reason reason);
/* Says that a file of code was mapped, which may have functions to watch. */
void process_notice_code(struct process *process);
void image_release(struct image *image);

extern const struct source_type program_type;

void checkpoint_save(const struct source *source, struct buffer *state);
bool checkpoint_load(struct source *source, struct cursor *state, struct error *error);
