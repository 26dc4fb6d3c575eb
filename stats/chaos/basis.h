/* Products of the inputs' polynomials: the terms of a polynomial chaos expansion. */
#pragma once
#include "base/map.h"
#include "stats/chaos/polynomials.h"

enum { INPUT_LIMIT = 12, ORDER_LIMIT = 10, TERM_LIMIT = 5000, DEGREE_BITS = 5 };

struct term {
    uint64_t degrees; /* DEGREE_BITS for each input */
    size_t degree;    /* their sum */
    size_t input;     /* its last input, */
    size_t rest;      /* and the term that is left without that */
};

struct basis {
    size_t inputs;
    struct polynomials polynomials[INPUT_LIMIT];
    struct term *terms; /* the constant first, and each after all that divide it */
    size_t count, room;
    struct map places; /* of the terms, by their degrees */
};

/* All terms up to `degree`, and up to `pair_degree` those in no more than two inputs. */
struct basis basis_create(const struct marginal *marginals, size_t inputs, size_t degree,
                          size_t pair_degree);
void basis_free(struct basis *basis);
/* The number of terms up to `degree`, without making them. */
double basis_size(const struct marginal *marginals, size_t inputs, size_t degree);

static inline size_t term_degree_in(const struct term *term, size_t input) {
    return term->degrees >> input * DEGREE_BITS & ((1U << DEGREE_BITS) - 1);
}

size_t term_input_count(const struct term *term);
/* The place of the term that is left without one input. */
size_t basis_without(const struct basis *basis, const struct term *term, size_t input);
void basis_evaluate(const struct basis *basis, const double *point, double *values);
