/* A Plackett-Burman design is a Hadamard matrix without its constant column. No one construction
 * gives every order; those here reach each multiple of four up to 104. */
#include "stats/screening/design.h"

#include "base/allocate.h"

static struct design blank(size_t rows, size_t columns) {
    return (struct design){rows, columns, allocate(rows * columns, sizeof(bool))};
}

static bool is_prime(size_t number) {
    for (size_t divisor = 2; divisor * divisor <= number; divisor++)
        if (number % divisor == 0) return false;
    return number > 1;
}

static int legendre(size_t number, size_t prime) {
    if (number % prime == 0) return 0;
    for (size_t root = 1; root < prime; root++)
        if (root * root % prime == number % prime) return 1;
    return -1;
}

/* Paley's first construction, for a prime `size` - 1; a shift-register sequence for 16; and twin
 * primes for 36. */
static bool first_row_is_high(size_t size, size_t column) {
    if (size == 16) return "++++-+-++--+---"[column] == '+';
    if (size == 36) return column % 7 && legendre(column, 5) * legendre(column, 7) != 1;
    return legendre(column, size - 1) >= 0;
}

static struct design cyclic(size_t size) {
    size_t length = size - 1;
    struct design design = blank(size, length);
    for (size_t place = 0; place < length; place++) {
        bool high = first_row_is_high(size, place);
        for (size_t row = 0; row < length; row++)
            design.high[row * length + (place + row) % length] = high;
    }
    return design;
}

/* The quadratic character of a - b in the field of `order` elements, a prime or its square. In
 * the latter an element is x + y sqrt(d) for a non-square d, and has the character of its norm. */
static int character_of_difference(size_t a, size_t b, size_t order) {
    if (is_prime(order)) return legendre(order + a - b, order);
    size_t prime = 2, non_square = 2;
    while (order % prime) prime++;
    while (legendre(non_square, prime) > 0) non_square++;
    size_t x = prime + a % prime - b % prime, y = prime + a / prime - b / prime;
    return legendre(x * x + (prime - non_square) * y * y, prime);
}

/* Paley's second construction: each entry of a conference matrix becomes a block of four. */
static bool paley_entry(size_t size, size_t row, size_t column) {
    size_t a = row / 2, b = column / 2;
    if (a == b) return row % 2 == 0 && column % 2 == 0;
    bool plus = !a || !b || character_of_difference(a - 1, b - 1, size / 2 - 1) > 0;
    return plus != (row % 2 && column % 2);
}

/* Order 92 in Williamson's array, as found by Baumert, Golomb and Hall (1962). */
static bool williamson_entry(size_t size, size_t row, size_t column) {
    static const char *const circulants[] = {"++---+---+-++-+---+---+", "+-++-++--++++++--++-++-",
                                             "+++---++-+-++-+-++---++", "+++-+++-+------+-+++-++"};
    static const char *const block_signs[] = {"++++", "-+-+", "-++-", "--++"};
    size_t order = size / 4, down = row / order, across = column / order;
    return circulants[down ^ across][(size + column - row) % order] == block_signs[down][across];
}

/* Negates rows and columns so that the first column is constant and the last row low. */
static struct design normalised(size_t size, bool (*entry)(size_t, size_t, size_t)) {
    struct design design = blank(size, size - 1);
    for (size_t row = 0; row < size; row++)
        for (size_t column = 1; column < size; column++)
            design.high[row * (size - 1) + column - 1] =
                entry(size, row, column) ^ entry(size, row, 0) ^ entry(size, size - 1, column) ^
                entry(size, size - 1, 0);
    return design;
}

static struct design doubled(size_t size) {
    struct design half = design_plackett_burman(size / 2), design = blank(size, size - 1);
    for (size_t row = 0; row < size; row++) {
        bool *high = &design.high[row * design.columns], upper = row < half.rows;
        high[half.columns] = upper;
        for (size_t column = 0; column < half.columns; column++) {
            high[column] = design_is_high(&half, row % half.rows, column);
            high[half.rows + column] = high[column] != upper;
        }
    }
    design_free(&half);
    return design;
}

struct design design_plackett_burman(size_t size) {
    if (!size || size % 4 || size > DESIGN_SIZE_LIMIT) return (struct design){0};
    if (is_prime(size - 1) || size == 16 || size == 36) return cyclic(size);
    if (size % 8 == 0) return doubled(size);
    return normalised(size, size == 92 ? williamson_entry : paley_entry);
}

struct design design_full_factorial(size_t factors) {
    struct design design = blank((size_t)1 << factors, factors);
    for (size_t row = 0; row < design.rows; row++)
        for (size_t column = 0; column < factors; column++)
            design.high[row * factors + column] = row >> column & 1;
    return design;
}

void design_fold_over(struct design *design) {
    size_t cells = design->rows * design->columns;
    design->high = reallocate(design->high, 2 * cells, sizeof *design->high);
    for (size_t i = 0; i < cells; i++) design->high[cells + i] = !design->high[i];
    design->rows *= 2;
}

void design_free(struct design *design) {
    free(design->high);
    *design = (struct design){0};
}

bool design_is_orthogonal(const struct design *design, size_t faulty[2]) {
    for (size_t b = 0; b < design->columns; b++) {
        for (size_t a = b + 1; a--;) {
            size_t agreeing = 0;
            for (size_t row = 0; row < design->rows; row++)
                agreeing +=
                    design_is_high(design, row, a) == (a == b || design_is_high(design, row, b));
            faulty[0] = a;
            faulty[1] = b;
            if (2 * agreeing != design->rows) return false;
        }
    }
    return true;
}
