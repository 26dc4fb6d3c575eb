/* The times of the loops in guest/, natively and in the simulator. */
#pragma once
#include "experiments/probe/host.h"
#include "sim/common/config.h"

/* The loop whose every operation takes one cycle, and so tells the clock. */
#define CLOCK_LOOP "add_chain"

struct loop_name {
    char text[48];
};

/* "line_chase:512" */
struct loop_name loop_with(const char *loop, uint64_t parameter);

/* In cycles an operation. Other work only ever slows a loop, so the best sample is the machine's.
 */
struct loop_time {
    struct loop_name name;
    double best, typical; /* the latter is the median over all its passes */
    double medians[8];
    size_t passes;
};

struct stopwatch {
    const struct host_description *host;
    char *program;
    struct loop_time *times;
    size_t count, room;
    double *clocks; /* in hertz, from each pass */
    size_t clock_count, clock_room;
};

bool stopwatch_start(struct stopwatch *stopwatch, const struct host_description *host,
                     struct error *error);
void stopwatch_free(struct stopwatch *stopwatch);

/* One pass over the loops, which are names with a space between them. It adds to earlier passes. */
bool stopwatch_time(struct stopwatch *stopwatch, const char *loops, struct error *error);
/* NULL if the loop was never timed. */
const struct loop_time *stopwatch_find(const struct stopwatch *stopwatch, const char *loop);
double stopwatch_best(const struct stopwatch *stopwatch, const char *loop); /* or NAN */
double stopwatch_hertz(const struct stopwatch *stopwatch);

/* The cycles that one operation of the loop takes on a simulated machine. */
bool stopwatch_simulate(const struct stopwatch *stopwatch, const struct config *config,
                        const char *loop, double *cycles, struct error *error);
