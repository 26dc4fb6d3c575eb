/* Optional rules on how a load or store relates to the stores before it. With none, a load waits
 * only for the store that it reads, and is as slow as a hit. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/source.h"

struct access_order;

struct access_rule {
    uint32_t after; /* the id of a store to wait for, or 0 */
    uint32_t gain;  /* how much sooner than a hit in the L1D a load is done */
};

struct window;

/* NULL if the machine has no such rule. It is one block: copy it with access_order_copy, and free
 * it. */
struct access_order *access_order_create(const struct config *config);
struct access_order *access_order_copy(const struct access_order *order);

/* Takes each access in program order. `ready` is when its registers are. */
struct access_rule access_order_rule(const struct window *window, const struct uop *uop,
                                     uint64_t number, uint64_t ready);
