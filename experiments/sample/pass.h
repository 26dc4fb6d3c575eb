/* One pass over a workload that times only the chosen units:
 *
 *     ... gap ... | functional warming | timed warm-up | unit | ... gap ...
 */
#pragma once
#include "experiments/run/run.h"
#include "stats/sampling/selection.h"

/* What learns in the gaps: only the L2 and TLBs; everything; or nothing. */
enum warming { WARMING_L2, WARMING_FULL, WARMING_BOUNDED };

/* In instructions. */
struct unit_shape {
    uint64_t size, warmup, warm_distance;
    unsigned warming;
};

struct pass {
    struct unit_shape shape;
    struct selection_rule rule; /* of bursts; with none chosen, the pass only counts */
    uint64_t burst;             /* neighbouring units that are measured at each chosen place */
    uint64_t seed, round;       /* passes that agree in these choose the same places */
};

/* Its context is a struct pass. */
extern const struct run_method pass_method;

/* What a pass measured. A zeroed struct is empty. */
struct measured {
    size_t count;
    double *starts, *instructions;
    /* Waits for files and the scheduler are rare and long, but known without timing. So each unit
     * has its share of all of them, in place of its own. */
    double *cycles;
    double waiting;                  /* the cycles of those waits */
    double length, timed, l2_warmed; /* instructions: all, those timed, and those in WARMING_L2 */
};

void measured_from_record(struct measured *units, const struct run_record *record);
void measured_free(struct measured *units);

/* For JSON and help. */
#define SELECTION_NAMES "stratified|systematic|random"
#define WARMING_NAMES "l2|full|bounded"
char *choice_name(const char *names, unsigned index); /* the caller frees it */
