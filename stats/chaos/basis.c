#include "stats/chaos/basis.h"

#include "base/allocate.h"

static void add_term(struct basis *basis, struct term term) {
    RESERVE(basis->terms, basis->room, basis->count + 1);
    *map_insert(&basis->places, term.degrees) = basis->count;
    basis->terms[basis->count++] = term;
}

size_t term_input_count(const struct term *term) {
    size_t count = 0;
    for (size_t input = 0; input <= term->input; input++) count += term_degree_in(term, input) > 0;
    return count;
}

struct basis basis_create(const struct marginal *marginals, size_t inputs, size_t degree,
                          size_t pair_degree) {
    struct basis basis = {.inputs = inputs};
    add_term(&basis, (struct term){0});
    for (size_t input = 0; input < inputs; input++) {
        basis.polynomials[input] = polynomials_of(&marginals[input], pair_degree);
        for (size_t rest = 0, earlier = basis.count; rest < earlier; rest++) {
            const struct term old = basis.terms[rest];
            size_t most = term_input_count(&old) < 2 ? pair_degree : degree;
            for (uint64_t n = 1; n <= basis.polynomials[input].degree && old.degree + n <= most;
                 n++)
                add_term(&basis, (struct term){old.degrees | n << input * DEGREE_BITS,
                                               old.degree + n, input, rest});
        }
    }
    return basis;
}

void basis_free(struct basis *basis) {
    free(basis->terms);
    map_free(&basis->places);
    *basis = (struct basis){0};
}

double basis_size(const struct marginal *marginals, size_t inputs, size_t degree) {
    double with_degree[DEGREE_LIMIT + 1] = {1}, size = 0;
    for (size_t input = 0; input < inputs; input++) {
        size_t values = marginal_value_count(&marginals[input]);
        for (size_t total = degree; total; total--)
            for (size_t n = 1; n <= total && n != values; n++)
                with_degree[total] += with_degree[total - n];
    }
    for (size_t total = 0; total <= degree; total++) size += with_degree[total];
    return size;
}

size_t basis_without(const struct basis *basis, const struct term *term, size_t input) {
    uint64_t own = (uint64_t)term_degree_in(term, input) << input * DEGREE_BITS;
    return *map_find(&basis->places, term->degrees - own);
}

void basis_evaluate(const struct basis *basis, const double *point, double *values) {
    double factors[INPUT_LIMIT][DEGREE_LIMIT + 1];
    for (size_t input = 0; input < basis->inputs; input++)
        polynomial_values(&basis->polynomials[input], point[input], factors[input]);
    values[0] = 1;
    for (size_t k = 1; k < basis->count; k++) {
        const struct term *term = &basis->terms[k];
        values[k] = values[term->rest] * factors[term->input][term_degree_in(term, term->input)];
    }
}
