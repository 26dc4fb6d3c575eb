/* Block coordinate descent on the error of a quadrature rule: one node at a time moves to where it
 * best cancels what the others leave, and takes the weight that is best there.
 *
 * A rule should give 1 for the constant term and 0 for every other. The error is the sum of the
 * squared misses, each times the importance of its term. */
#pragma once
#include "stats/chaos/basis.h"

struct rule_node {
    double point[INPUT_LIMIT], weight;
    unsigned relaxed; /* a bit for each discrete input that may lie between its values for now */
};

/* A term with some degree in one input, and the term that is left without that input. */
struct link {
    uint32_t term, rest;
};

struct descent {
    const struct marginal *marginals;
    struct basis basis;
    double *importance, *misses, *values; /* one for each term */
    struct link *links;                   /* sorted by input, then by degree in it */
    size_t first_link[INPUT_LIMIT][DEGREE_LIMIT + 2];
    struct rule_node *nodes;
    size_t count;
};

/* Takes the basis over. The caller sets the importances and the nodes. */
struct descent descent_create(const struct marginal *marginals, struct basis basis, size_t room);
void descent_free(struct descent *descent);

/* Works the misses out afresh, as is due after any change to the nodes, and returns the error. */
double descent_measure(struct descent *descent);
/* Improves each node once, and returns the error. */
double descent_sweep(struct descent *descent);
/* The error that a rule would have without this node, if it has none with it. */
double descent_worth(struct descent *descent, const struct rule_node *node);
