#include "stats/chaos/descent.h"

#include "base/allocate.h"

#include <string.h>

/* How many values to each side a discrete coordinate looks at. */
enum { DISCRETE_REACH = 3 };

/* With v the terms at a node and m the misses without it, `pull` is <m, v> and `size` is <v, v>.
 * The best weight is -pull / size, and it lowers the error by pull^2 / size. */
struct standing {
    double pull, size;
};

/* The standing as one coordinate moves: the sum of pull[n] P[n], and that of size[n] P[n]^2. */
struct line {
    const struct polynomials *polynomials;
    double pull[DEGREE_LIMIT + 1], size[DEGREE_LIMIT + 1];
};

struct descent_place {
    double x, factors[DEGREE_LIMIT + 1];
    struct standing standing;
};

struct descent descent_create(const struct marginal *marginals, struct basis basis, size_t room) {
    struct descent descent = {.marginals = marginals,
                              .basis = basis,
                              .importance = allocate(basis.count, sizeof(double)),
                              .misses = allocate(basis.count, sizeof(double)),
                              .values = allocate(basis.count, sizeof(double)),
                              .links = allocate(basis.count * basis.inputs, sizeof(struct link)),
                              .nodes = allocate(room, sizeof(struct rule_node))};
    for (size_t input = 0, count = 0; input < basis.inputs; input++) {
        for (size_t n = 1; n <= basis.polynomials[input].degree + 1; n++) {
            descent.first_link[input][n] = count;
            for (uint32_t k = 0; k < basis.count; k++)
                if (term_degree_in(&basis.terms[k], input) == n)
                    descent.links[count++] =
                        (struct link){k, (uint32_t)basis_without(&basis, &basis.terms[k], input)};
        }
    }
    return descent;
}

void descent_free(struct descent *descent) {
    basis_free(&descent->basis);
    free(descent->importance);
    free(descent->misses);
    free(descent->values);
    free(descent->links);
    free(descent->nodes);
}

static double inner(const struct descent *descent, const double *a, const double *b) {
    double sum = 0;
    for (size_t k = 0; k < descent->basis.count; k++) sum += descent->importance[k] * a[k] * b[k];
    return sum;
}

static void add_values(struct descent *descent, double weight) {
    for (size_t k = 0; k < descent->basis.count; k++)
        descent->misses[k] += weight * descent->values[k];
}

double descent_measure(struct descent *descent) {
    memset(descent->misses, 0, descent->basis.count * sizeof *descent->misses);
    descent->misses[0] = -1;
    for (size_t i = 0; i < descent->count; i++) {
        basis_evaluate(&descent->basis, descent->nodes[i].point, descent->values);
        add_values(descent, descent->nodes[i].weight);
    }
    return inner(descent, descent->misses, descent->misses);
}

double descent_worth(struct descent *descent, const struct rule_node *node) {
    basis_evaluate(&descent->basis, node->point, descent->values);
    return node->weight * node->weight * inner(descent, descent->values, descent->values);
}

/* Higher is better; it is negative where only a negative weight would help. */
static double gain(struct standing standing) {
    return -standing.pull * fabs(standing.pull) / standing.size;
}

static struct line line_through(const struct descent *descent, size_t input,
                                const struct descent_place *here) {
    struct line line = {.polynomials = &descent->basis.polynomials[input],
                        .pull = {here->standing.pull},
                        .size = {here->standing.size}};
    const size_t *first = descent->first_link[input];
    for (size_t n = 1; n <= line.polynomials->degree; n++) {
        double pull = 0, size = 0;
        for (size_t i = first[n]; i < first[n + 1]; i++) {
            struct link link = descent->links[i];
            double rest = descent->values[link.rest];
            double weighted = descent->importance[link.term] * rest;
            pull += weighted * descent->misses[link.term];
            size += weighted * rest;
        }
        line.pull[n] = pull;
        line.size[n] = size;
        line.pull[0] -= pull * here->factors[n];
        line.size[0] -= size * here->factors[n] * here->factors[n];
    }
    return line;
}

static bool move_if_better(const struct line *line, struct descent_place *best, double x) {
    struct descent_place place;
    place.x = x;
    place.standing = (struct standing){0};
    polynomial_values(line->polynomials, x, place.factors);
    for (size_t n = 0; n <= line->polynomials->degree; n++) {
        place.standing.pull += line->pull[n] * place.factors[n];
        place.standing.size += line->size[n] * place.factors[n] * place.factors[n];
    }
    /* Near an exact rule the gains differ by less than their rounding. */
    double to_beat = gain(best->standing);
    if (!(gain(place.standing) > to_beat - 1e-13 * fabs(to_beat))) return false;
    *best = place;
    return true;
}

static void step_among_values(const struct marginal *marginal, const struct line *line,
                              struct descent_place *best) {
    size_t own = marginal_nearest(marginal, best->x), count = marginal_value_count(marginal);
    size_t index = own > DISCRETE_REACH ? own - DISCRETE_REACH : 0;
    for (; index < count && index <= own + DISCRETE_REACH; index++) {
        double x = marginal_value(marginal, index);
        if (index != own && x >= marginal->allowed.low && x <= marginal->allowed.high)
            move_if_better(line, best, x);
    }
}

/* A Gauss-Newton step in the coordinate and the weight together, shortened until it helps. */
static void slide(const struct marginal *marginal, const struct line *line,
                  struct descent_place *best) {
    const struct polynomials *polynomials = line->polynomials;
    double slopes[DEGREE_LIMIT + 1], pull_slope = 0, overlap = 0, steepness = 0;
    polynomial_slopes(polynomials, best->x, best->factors, slopes);
    for (size_t n = 1; n <= polynomials->degree; n++) {
        pull_slope += line->pull[n] * slopes[n];
        overlap += line->size[n] * slopes[n] * best->factors[n];
        steepness += line->size[n] * slopes[n] * slopes[n];
    }
    double size = best->standing.size, weight = -best->standing.pull / size;
    double step =
        -(pull_slope + weight * overlap) / (fabs(weight) * (steepness - overlap * overlap / size));
    double longest = 0.5 + 0.1 * fabs(best->factors[1]);
    step = fmin(fmax(step, -longest), longest) * polynomials->sd;
    /* An end of a continuous support is no value to try: it may be the 0 of a divisor. */
    double inset = marginal_value_count(marginal) ? 0 : 1e-4 * polynomials->sd;
    double low = marginal->allowed.low + inset, high = marginal->allowed.high - inset;
    for (int tries = 0; tries < 3; tries++) {
        if (move_if_better(line, best, fmin(fmax(best->x + step, low), high))) return;
        step /= 3;
    }
}

static struct standing move_along(struct descent *descent, struct rule_node *node, size_t input,
                                  struct standing standing) {
    const struct marginal *marginal = &descent->marginals[input];
    struct descent_place best = {.x = node->point[input], .standing = standing};
    polynomial_values(&descent->basis.polynomials[input], best.x, best.factors);
    struct line line = line_through(descent, input, &best);
    if (marginal_value_count(marginal) && !(node->relaxed >> input & 1))
        step_among_values(marginal, &line, &best);
    else
        slide(marginal, &line, &best);
    if (best.x == node->point[input]) return standing;
    node->point[input] = best.x;
    const size_t *first = descent->first_link[input];
    for (size_t n = 1; n <= line.polynomials->degree; n++)
        for (size_t i = first[n]; i < first[n + 1]; i++)
            descent->values[descent->links[i].term] =
                descent->values[descent->links[i].rest] * best.factors[n];
    return best.standing;
}

double descent_sweep(struct descent *descent) {
    for (struct rule_node *node = descent->nodes; node < descent->nodes + descent->count; node++) {
        basis_evaluate(&descent->basis, node->point, descent->values);
        add_values(descent, -node->weight);
        struct standing standing = {inner(descent, descent->misses, descent->values),
                                    inner(descent, descent->values, descent->values)};
        for (size_t input = 0; input < descent->basis.inputs; input++)
            standing = move_along(descent, node, input, standing);
        node->weight = fmax(-standing.pull / standing.size, 0);
        add_values(descent, node->weight);
    }
    return inner(descent, descent->misses, descent->misses);
}
