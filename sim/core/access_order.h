/* Optional rules on how a load or store relates to the stores before it. With none, a load waits
 * only for the store that it reads. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/source.h"

struct access_order;

struct window;

/* NULL if the machine has no such rule. It is one block: copy it with access_order_copy, and free
 * it. */
struct access_order *access_order_create(const struct config *config);
struct access_order *access_order_copy(const struct access_order *order);

/* Takes each access as it is dispatched; `ready` is when its registers are. Returns the id of a
 * store that it must wait for, or 0. */
uint16_t access_order_rule(const struct window *window, const struct uop *uop, uint64_t ready);
