/* The quadrature rule of He et al., "Efficient Uncertainty Modeling for System Design via Mixed
 * Integer Programming" (ICCAD 2019): few nodes, with positive weights, whose discrete coordinates
 * are values of their distributions. docs/uncertainty.md says how the search differs from theirs.
 */
#pragma once
#include "stats/chaos/basis.h"

struct rule_goal {
    size_t order;      /* of the surrogate; the rule is for twice that */
    size_t most_nodes; /* at least the number of the surrogate's terms */
    double tolerance;  /* nodes are taken away for as long as the error stays within this */
    uint64_t seed;     /* of the first guess */
};

struct rule {
    size_t count;
    double *points;  /* one node after another, each with a coordinate for every input */
    double *weights; /* they add up to 1 */
    double error;    /* the sum of the squared misses over all terms up to twice the order */
};

size_t rule_usual_nodes(const struct marginal *marginals, size_t inputs, size_t order);
/* There must be at most TERM_LIMIT terms up to twice the order. Equal arguments give equal rules.
 */
struct rule rule_build(const struct marginal *marginals, size_t inputs, struct rule_goal goal);
void rule_free(struct rule *rule);
