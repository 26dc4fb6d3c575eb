#include "stats/chaos/rule.h"

#include "base/allocate.h"
#include "stats/chaos/descent.h"

#include <gsl/gsl_randist.h>
#include <string.h>

/* Real models are no polynomials, and most of what is left of them lies in one or two inputs at a
 * time. So terms of that kind count a little too, for some degrees beyond those of the rule. */
enum { GUIDE_DEGREES = 4 };
#define GUIDE_IMPORTANCE 0.01

#define NODES_FOR_A_TERM 2.75

/* Effort is counted in terms visited, never in time, so that the rule is always the same. */
enum { STAGES = 16, STAGE_EFFORT = 3000000, LEAST_SWEEPS = 2, MOST_SWEEPS = 200 };

struct search {
    struct descent descent;
    struct rule_goal goal;
    size_t sweeps;      /* of one stage */
    unsigned relaxable; /* a bit for each input with so many values that it is near continuous */
};

size_t rule_usual_nodes(const struct marginal *marginals, size_t inputs, size_t order) {
    return (size_t)ceil(NODES_FOR_A_TERM * basis_size(marginals, inputs, order));
}

static void weigh_terms(struct search *search, double guide_importance) {
    struct descent *descent = &search->descent;
    for (size_t k = 0; k < descent->basis.count; k++)
        descent->importance[k] =
            descent->basis.terms[k].degree > 2 * search->goal.order ? guide_importance : 1;
}

static double settle(struct search *search, size_t stages, double good_enough) {
    double error = descent_measure(&search->descent);
    for (size_t i = 0; i < stages * search->sweeps && error > good_enough; i++) {
        double before = error;
        error = descent_sweep(&search->descent);
        if (error > before * (1 - 1e-6)) break;
    }
    return error;
}

/* Merges nodes that have met, and drops those without weight. */
static void tidy(struct descent *descent) {
    struct rule_node *end = descent->nodes;
    for (const struct rule_node *node = end; node < descent->nodes + descent->count; node++) {
        struct rule_node *same = descent->nodes;
        for (size_t input = 0; same < end && input < descent->basis.inputs;)
            if (same->point[input] == node->point[input])
                input++;
            else
                same++, input = 0;
        if (same < end)
            same->weight += node->weight;
        else if (node->weight > 0)
            *end++ = *node;
    }
    descent->count = (size_t)(end - descent->nodes);
}

/* Random draws seldom reach the rare values and far tails that a rule needs, and Gauss nodes do. */
static void spread_over_gauss_nodes(struct search *search, size_t input, gsl_rng *generator) {
    struct descent *descent = &search->descent;
    const struct marginal *marginal = &descent->marginals[input];
    const struct polynomials *polynomials = &descent->basis.polynomials[input];
    size_t count = search->goal.order + GUIDE_DEGREES / 2 + 1;
    bool relaxed = search->relaxable >> input & 1, discrete = marginal_value_count(marginal);
    if (count > polynomials->degree || (discrete && !relaxed)) count = polynomials->degree + 1;
    double nodes[DEGREE_LIMIT + 1];
    gauss_nodes(polynomials, count, nodes);
    for (size_t i = 0; i < descent->count; i++) {
        if (i % count == 0) gsl_ran_shuffle(generator, nodes, count, sizeof *nodes);
        double x = fmin(fmax(nodes[i % count], marginal->allowed.low), marginal->allowed.high);
        descent->nodes[i].point[input] =
            discrete && !relaxed ? marginal_value(marginal, marginal_nearest(marginal, x)) : x;
    }
}

static void guess(struct search *search, size_t count) {
    struct descent *descent = &search->descent;
    size_t inputs = descent->basis.inputs;
    gsl_rng *generator = generator_create(search->goal.seed, 0);
    descent->count = count;
    for (size_t input = 0; input < inputs; input++)
        spread_over_gauss_nodes(search, input, generator);
    for (size_t i = 0; i < count; i++) {
        struct rule_node *node = &descent->nodes[i];
        for (size_t input = 0; inputs > 1 && i % 2 && input < inputs; input++)
            node->point[input] = marginal_draw(&descent->marginals[input], generator);
        node->weight = 1;
        node->weight = 1 / descent_worth(descent, node);
    }
    tidy(descent);
    double total = 0;
    for (size_t i = 0; i < descent->count; i++) total += descent->nodes[i].weight;
    for (size_t i = 0; i < descent->count; i++) descent->nodes[i].weight /= total;
    gsl_rng_free(generator);
}

static void drop_down_to(struct descent *descent, size_t count) {
    double *worth = allocate(descent->count, sizeof *worth);
    for (size_t i = 0; i < descent->count; i++)
        worth[i] = descent_worth(descent, &descent->nodes[i]);
    while (descent->count > count) {
        size_t least = 0, last = --descent->count;
        for (size_t i = 1; i <= last; i++)
            if (worth[i] < worth[least]) least = i;
        descent->nodes[least] = descent->nodes[last];
        worth[least] = worth[last];
    }
    free(worth);
}

/* Rounds the relaxed coordinates a few at a time, so that the others can make up for it: first
 * those of the weightiest nodes, for rounding them does the most harm. */
static double round_off(struct search *search) {
    struct descent *descent = &search->descent;
    for (size_t stage = 1; stage <= STAGES && search->relaxable; stage++) {
        for (struct rule_node *node = descent->nodes; node < descent->nodes + descent->count;
             node++) {
            for (size_t input = 0; input < descent->basis.inputs; input++) {
                size_t turn = (size_t)(node - descent->nodes) * STAGES / descent->count;
                if (!(node->relaxed >> input & 1) || turn >= stage) continue;
                const struct marginal *marginal = &descent->marginals[input];
                node->point[input] =
                    marginal_value(marginal, marginal_nearest(marginal, node->point[input]));
                node->relaxed &= ~(1U << input);
            }
        }
        settle(search, 1, search->goal.tolerance / 4);
    }
    double error = settle(search, STAGES / 2, search->goal.tolerance);
    tidy(descent);
    return error;
}

static int by_falling_weight(const void *a, const void *b) {
    double x = ((const struct rule_node *)a)->weight, y = ((const struct rule_node *)b)->weight;
    return (x < y) - (x > y);
}

static double shrink(struct search *search, size_t count) {
    struct descent *descent = &search->descent;
    for (size_t i = 0; i < descent->count; i++) descent->nodes[i].relaxed = search->relaxable;
    for (size_t stage = STAGES; stage; stage--) {
        settle(search, 1, search->goal.tolerance / 4);
        if (descent->count > count)
            drop_down_to(descent, descent->count - (descent->count - count + stage - 1) / stage);
    }
    qsort(descent->nodes, descent->count, sizeof *descent->nodes, by_falling_weight);
    return round_off(search);
}

/* The paper's decrease phase, from a rule within the tolerance to the last one that is. */
static void reduce(struct search *search, size_t least) {
    struct descent *descent = &search->descent;
    while (descent->count > least) {
        size_t count = descent->count, fewer = count - 1 - (count - least) / 8;
        struct rule_node *kept = duplicate(descent->nodes, count, sizeof *kept);
        if (shrink(search, fewer) > search->goal.tolerance) {
            memcpy(descent->nodes, kept, count * sizeof *kept);
            least = descent->count = count;
        }
        free(kept);
    }
}

static struct rule finish(struct search *search) {
    struct descent *descent = &search->descent;
    size_t inputs = descent->basis.inputs;
    tidy(descent);
    qsort(descent->nodes, descent->count, sizeof *descent->nodes, by_falling_weight);
    struct rule rule = {.count = descent->count,
                        .points = allocate(descent->count * inputs, sizeof(double)),
                        .weights = allocate(descent->count, sizeof(double))};
    double total = 0;
    for (size_t i = 0; i < rule.count; i++) total += descent->nodes[i].weight;
    for (size_t i = 0; i < rule.count; i++) {
        rule.weights[i] = descent->nodes[i].weight /= total;
        memcpy(rule.points + i * inputs, descent->nodes[i].point, inputs * sizeof(double));
    }
    weigh_terms(search, 0);
    rule.error = descent_measure(descent);
    return rule;
}

struct rule rule_build(const struct marginal *marginals, size_t inputs, struct rule_goal goal) {
    size_t degree = 2 * goal.order, first_count = goal.most_nodes * 2;
    struct basis basis = basis_create(marginals, inputs, degree, degree + GUIDE_DEGREES);
    double sweeps = STAGE_EFFORT / (double)(first_count * (basis.count + 50 * inputs));
    struct search search = {.descent = descent_create(marginals, basis, first_count),
                            .goal = goal,
                            .sweeps = (size_t)fmin(fmax(sweeps, LEAST_SWEEPS), MOST_SWEEPS)};
    for (size_t input = 0; input < inputs; input++)
        if (marginal_value_count(&marginals[input]) > degree) search.relaxable |= 1U << input;
    weigh_terms(&search, GUIDE_IMPORTANCE);
    guess(&search, first_count);
    if (shrink(&search, goal.most_nodes) <= goal.tolerance) {
        reduce(&search, (size_t)basis_size(marginals, inputs, goal.order));
        /* So near, an exact rule is within reach. */
        weigh_terms(&search, 0);
    }
    settle(&search, STAGES / 2, 0);
    struct rule rule = finish(&search);
    descent_free(&search.descent);
    return rule;
}

void rule_free(struct rule *rule) {
    free(rule->points);
    free(rule->weights);
    *rule = (struct rule){0};
}
