/* Runs a text trace on a machine, both given as strings. */
#pragma once
#include "sim/machine.h"
#include "tests/support/harness.h"

/* A machine whose times can be worked out on paper: no noise, free TLB misses, and a miss to memory
 * of L1 2 + crossbar 2 + memory 100 + L2 16 + crossbar 2 + three more flits = 125 cycles. */
#define PAPER                                                                                      \
    "cores=1 perturb.max=0 memory.model=fixed memory.latency=100 stlb.entries=0 "                  \
    "itlb.miss_latency=0 dtlb.miss_latency=0 "

struct outcome {
    struct config config;
    struct counters counters;
};

/* `settings` is KEY=VALUE words; later ones win. */
struct config config_from(const char *settings);
struct source *source_from(const char *trace);
struct machine *machine_from(const char *settings, const char *trace, uint64_t seed);
/* Runs to the end, and destroys the machine. */
struct counters run_to_end(struct machine *machine);
struct outcome simulate(const char *settings, const char *trace);
bool same_counts(struct counters a, struct counters b);
double metric_of(const struct outcome *outcome, const char *name);
/* The cycles of one turn of a loop in its steady state, without what starting and ending cost. The
 * body may start with a line `threads N`. */
double cycles_per_turn(const char *settings, const char *body);
