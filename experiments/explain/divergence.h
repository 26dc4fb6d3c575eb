/* Where two runs part. Each lock and each core has an order in which threads get it; the runs agree
 * for as long as all those orders do, whatever the cycles. */
#pragma once
#include "experiments/explain/history.h"

struct divergence {
    /* What each run decided; one is NULL if it never came to that. Both are if the runs agree. */
    const struct decision *decisions[2];
    const struct decision *earlier; /* of the two */
    size_t turn;                    /* of that lock or core, from 1 */
    size_t agreed;                  /* decisions of any kind before it */
};

struct divergence divergence_find(const struct history histories[2]);
