/* What the policies that predict re-reference intervals share (Jaleel et al., "High Performance
 * Cache Replacement Using Re-Reference Interval Prediction", ISCA 2010): two bits a line. */
#pragma once
#include "varisim_module.h"

enum { RRIP_NEAR = 0, RRIP_LONG = 2, RRIP_DISTANT = 3 };

static inline size_t line_index(const struct varisim_host *host,
                                const struct varisim_access *access) {
    return (size_t)access->set * host->ways + access->way;
}

/* Ages the set until some line is distant, and returns the first such. */
static inline uint32_t rrip_victim(uint8_t *set, uint32_t ways) {
    uint32_t farthest = 0;
    for (uint32_t way = 1; way < ways; way++)
        if (set[way] > set[farthest]) farthest = way;
    int ageing = RRIP_DISTANT - set[farthest];
    for (uint32_t way = 0; ageing && way < ways; way++) set[way] = (uint8_t)(set[way] + ageing);
    return farthest;
}
