/* A whole simulated machine with its workload: one value that can be copied.
 *
 * The model leaves out wrong-path instructions, kernel code, and memory-order speculation and its
 * replays. docs/model.md has the rest. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/counters.h"
#include "sim/common/observer.h"
#include "sim/common/source.h"

enum machine_mode {
    MODE_TIMED,
    MODE_WARM,    /* one instruction a cycle; caches, TLBs and predictors learn, nothing is timed */
    MODE_WARM_L2, /* the same, but only the L2, TLBs and page placement need to: much quicker */
    MODE_SKIP,    /* one instruction a cycle, and nothing learns */
};

/* How far to go from here. The first limit reached ends it; 0 is no limit. Instructions and
 * transactions count as they retire. */
struct span {
    enum machine_mode mode;
    uint64_t instructions, transactions; /* over all threads */
    uint64_t cycles;
    /* A timed core is a window ahead of what it has retired. With this the sources are left exactly
     * at the limit, as a recording or a checkpoint needs: they are asked for no more instructions,
     * and their marks count at once. */
    bool exact_feed;
    /* NULL, or for each process a value of machine_process_instructions, or NEVER. The span ends
     * in the cycle in which some process reaches its own. */
    const uint64_t *process_totals;
};

/* More instructions than a thread can have given beyond those that have retired. */
enum { MACHINE_READ_AHEAD = 16384 };

enum machine_stop {
    STOP_LIMIT,
    STOP_REGION_BEGIN,
    STOP_REGION_END,
    STOP_FINISHED, /* every process has ended */
    STOP_DEADLOCK, /* the error says who waits for what */
    STOP_FAILED,   /* the error is the source's */
};

/* `config` must be valid. Each source is one process (at most 1,024), which the machine takes over.
 */
struct machine *machine_create(const struct config *config, struct source *const *sources,
                               size_t count, uint64_t seed);
/* The copy has no observer. Several host threads may copy one resting machine at once. */
struct machine *machine_copy(const struct machine *machine);
void machine_destroy(struct machine *machine);

/* Draws every source of variation afresh from here on. Pages already placed stay where they are. */
void machine_reseed(struct machine *machine, uint64_t seed);

/* Stopping at a limit and going on changes nothing in a timed run. */
enum machine_stop machine_advance(struct machine *machine, struct span span, struct error *error);

/* Totals since the machine was made. Instructions and cycles grow in every mode. */
void machine_counters(const struct machine *machine, struct counters *counters);
/* The same, and restarts the maxima. */
void machine_open_window(struct machine *machine, struct counters *counters);

/* What the threads of one process have retired since the machine was made, in every mode. */
uint64_t machine_process_instructions(const struct machine *machine, size_t process);

/* How many have existed so far, in all processes. */
size_t machine_threads(const struct machine *machine);

void machine_observe(struct machine *machine, struct observer observer);
struct source *machine_source(const struct machine *machine, size_t process);

/* The workload's state without the hardware's, so that it loads under another configuration: into
 * a machine just made from unstarted sources of the same workload. */
void machine_save(const struct machine *machine, struct buffer *state);
bool machine_load(struct machine *machine, struct cursor *state, struct error *error);
