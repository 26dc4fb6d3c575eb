/* Which units of a stream to measure, in ascending order. Each is equally likely to be chosen. */
#pragma once
#include "base/random.h"

#include <stdbool.h>

#define NO_UNIT UINT64_MAX

enum selection_method {
    SELECT_STRATIFIED, /* one at random from each period, so no loop can keep step with it */
    SELECT_SYSTEMATIC, /* one a period apart, from a random start */
    SELECT_RANDOM,
};

/* `chosen` of `units`, which is no fewer. If the stream's length is not known, an `endless`
 * selection goes on at that rate. */
struct selection_rule {
    enum selection_method method;
    uint64_t chosen, units;
    bool endless;
};

struct selection {
    struct selection_rule rule;
    struct random random;
    uint64_t taken, next, start;
};

struct selection selection_start(struct selection_rule rule, struct random random);
/* NO_UNIT after the last. */
uint64_t selection_next(struct selection *selection);
