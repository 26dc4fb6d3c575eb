/* Two-level designs: Plackett and Burman's, as used by Yi, Lilja and Hawkins, "A Statistically
 * Rigorous Approach for Improving Simulation Methodology" (HPCA 2003), and full factorials. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { DESIGN_SIZE_LIMIT = 104, FACTORIAL_LIMIT = 10 };

/* A row is a configuration and a column a factor. A zeroed struct is empty. */
struct design {
    size_t rows, columns;
    bool *high; /* row by row */
};

/* `size` rows and one column fewer; the last row is all low. Empty unless `size` is a multiple of
 * four up to the limit. */
struct design design_plackett_burman(size_t size);
/* Every combination, the first factor changing fastest. */
struct design design_full_factorial(size_t factors);
/* Appends the opposite of each row, which frees main effects from two-factor interactions. */
void design_fold_over(struct design *design);
void design_free(struct design *design);

static inline bool design_is_high(const struct design *design, size_t row, size_t column) {
    return design->high[row * design->columns + column];
}

/* Whether each column is high in half the rows, and each two agree in half. If not, `faulty` gets
 * two columns that show it, or one column twice. */
bool design_is_orthogonal(const struct design *design, size_t faulty[2]);
