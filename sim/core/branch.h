/* The branch unit: a direction predictor, a BTB, a table of indirect targets and a return stack.
 * There is no wrong path, so each learns the outcome as soon as it has predicted. */
#pragma once
#include "sim/cache/tags.h"
#include "sim/config.h"
#include "sim/core/predictor.h"
#include "sim/source.h"

struct branch_unit {
    const struct predictor *predictor;
    struct predictor_state state;
    uint64_t history;
    struct tags btb;
    uint64_t *btb_targets, *indirect_targets, *return_stack;
    uint32_t indirect_entries, stack_size, stack_top;
};

void branch_unit_init(struct branch_unit *unit, const struct config *config);
void branch_unit_unshare(struct branch_unit *unit);
void branch_unit_free(struct branch_unit *unit);

enum prediction {
    PREDICTED_RIGHT,
    TARGET_MISSED, /* a direct branch whose way was right: decoding it gives the target */
    PREDICTED_WRONG,
};

/* `unseen` is how many of the latest conditional branches have not reached the history yet. */
enum prediction branch_predict(struct branch_unit *unit, const struct uop *branch, unsigned unseen);
