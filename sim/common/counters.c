#include "sim/common/counters.h"

void counters_subtract(struct counters *later, const struct counters *earlier) {
    later->cycles -= earlier->cycles;
    for (size_t core = 0; core < CORE_LIMIT; core++) {
        for (size_t i = 0; i < COUNTERS; i++) {
            /* A core may turn out to have gone idle a few cycles before the earlier snapshot. */
            uint64_t *count = &later->core[core][i], before = earlier->core[core][i];
            *count = *count > before ? *count - before : 0;
        }
    }
    for (size_t site = 0; site < MODULE_SITES; site++)
        for (size_t i = 0; i < MODULE_COUNTERS; i++)
            later->module[site][i] -= earlier->module[site][i];
    later->dram.reads -= earlier->dram.reads;
    later->dram.writes -= earlier->dram.writes;
    later->dram.bytes -= earlier->dram.bytes;
    later->dram.row_hits -= earlier->dram.row_hits;
    later->dram.read_latency -= earlier->dram.read_latency;
    later->dram.energy_pj -= earlier->dram.energy_pj;
}

uint64_t counters_total(const struct counters *counters, enum counter counter) {
    uint64_t total = 0;
    for (size_t core = 0; core < CORE_LIMIT; core++) total += counters->core[core][counter];
    return total;
}
