#include "stats/sampling/selection.h"

struct selection selection_start(struct selection_rule rule, struct random random) {
    uint64_t start = random_below(&random, rule.units);
    return (struct selection){.rule = rule, .random = random, .start = start};
}

static uint64_t period_start(struct selection_rule rule, uint64_t period, uint64_t shift) {
    return (uint64_t)(((__uint128_t)period * rule.units + shift) / rule.chosen);
}

/* Knuth's algorithm S. Without an end it tosses one coin a unit, which for any number that it ends
 * up with is a simple random sample too. */
static uint64_t next_at_random(struct selection *selection, uint64_t taken) {
    struct selection_rule rule = selection->rule;
    uint64_t wanted = rule.endless ? rule.chosen : rule.chosen - taken;
    for (;;) {
        uint64_t unit = selection->next++, left = rule.endless ? rule.units : rule.units - unit;
        if (random_below(&selection->random, left) < wanted) return unit;
    }
}

uint64_t selection_next(struct selection *selection) {
    struct selection_rule rule = selection->rule;
    if (!rule.endless && selection->taken == rule.chosen) return NO_UNIT;
    uint64_t taken = selection->taken++;
    if (rule.method == SELECT_RANDOM) return next_at_random(selection, taken);
    if (rule.method == SELECT_SYSTEMATIC) return period_start(rule, taken, selection->start);
    uint64_t first = period_start(rule, taken, 0);
    return first + random_below(&selection->random, period_start(rule, taken + 1, 0) - first);
}
