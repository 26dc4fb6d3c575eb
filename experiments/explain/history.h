/* What one run decided, and when. Cycles count from the start of the measured window. */
#pragma once
#include "experiments/run/run.h"

/* Of decisions and transactions together. A history ends where it reaches this. */
enum { HISTORY_LIMIT = 3000000 };

/* A thread's time on a core. */
struct tenure {
    uint64_t from, to;
    uint32_t thread;
};

/* A lock or a core went to a thread. */
struct decision {
    uint64_t cycle, lock;
    uint32_t thread, core, process;
    bool of_lock;
};

struct milestone {
    uint64_t cycle, instructions;
};

struct history {
    uint64_t seed, cycles; /* the latter as far as it was recorded */
    size_t cores;
    struct core_history {
        struct tenure *tenures;
        size_t count, room;
    } on_core[CORE_LIMIT];
    struct decision *decisions; /* in the order in which they took effect */
    uint64_t *transactions;     /* when each ended, in rising order */
    struct milestone *milestones;
    size_t decision_count, transaction_count, milestone_count;
    size_t decision_room, transaction_room;
    bool cut_short, ended; /* by HISTORY_LIMIT; the workload or its region is over */
    json_t *lock_names;    /* of those that have one */
};

#define HISTORY_DETAIL "history"

/* run_measure, which also adds the run's history to its record. */
int history_record(struct run *run, struct error *error);
void history_add_to_record(struct history *history, struct run_record *record);
void history_from_record(struct history *history, const struct run_record *record);
void history_free(struct history *history);

/* "'table'" for a name in a trace, "0x7a040 in 'database'" in a program, else the address. The
 * caller frees it. */
char *history_lock_name(const struct history *history, const struct decision *decision);
