#include "sim/dram/timing.h"

/* A rule that comes out negative is no constraint. */
static uint64_t at_least_zero(uint64_t difference) {
    return (int64_t)difference < 0 ? 0 : difference;
}

struct dram_timing dram_timing_of(const struct dram_config *config) {
    const struct dram_config *c = config;
    const uint64_t burst = c->BL / 2, RL = c->AL + c->CL, WL = c->AL + c->CWL;
#define DELAY(first, second, scope, cycles) at_least_zero(cycles),
    struct dram_timing timing = {
        .delay = {DRAM_RULES(DELAY)}, .read_time = RL + burst, .write_time = WL + burst};
    uint64_t *to_end = timing.to_read_end;
    to_end[DRAM_READ] = to_end[DRAM_WRITE] = timing.read_time;
    to_end[DRAM_ACTIVATE] = timing.delay[DRAM_ACTIVATE_TO_READ_IN_SAME_BANK] + timing.read_time;
    to_end[DRAM_PRECHARGE] = c->tRP + to_end[DRAM_ACTIVATE];
    return timing;
}
