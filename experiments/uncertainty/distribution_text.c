#include "experiments/uncertainty/distribution_text.h"

#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/names.h"
#include "stats/chaos/polynomials.h"

#include <string.h>
#include <strings.h>

enum { ARGUMENT_LIMIT = 4 };

/* Beyond these, GSL's distribution functions do not converge, or doubles miss whole numbers. */
#define SHAPE_LIMIT 1e5
#define TRIAL_LIMIT 1e6
#define WHOLE_LIMIT 1e15

static bool read_number(char *text, bool in_bytes, double *number, struct error *error) {
    text = trim(text);
    if (strcasecmp(text + (*text == '-' || *text == '+'), "inf") == 0) {
        *number = *text == '-' ? -INFINITY : INFINITY;
        return true;
    }
    if (parse_real(text, number, error)) return true;
    size_t length = strlen(text);
    bool hertz = length > 2 && strcasecmp(text + length - 2, "Hz") == 0;
    char *bare = format_text("%.*s", (int)length - 2 * hertz, text);
    uint64_t whole = 0;
    bool parsed = (in_bytes ? parse_size : parse_count)(bare, &whole, error);
    free(bare);
    *number = (double)whole;
    return parsed || fail(error, "'%.40s' is not a number", text);
}

static bool is_positive(double value, const char *what, struct error *error) {
    return (value > 0 && isfinite(value)) || fail(error, "%s must be above 0, not %g", what, value);
}

static bool is_range(struct interval range, struct error *error) {
    return range.low < range.high ||
           fail(error, "LOW (%g) must be below HIGH (%g)", range.low, range.high);
}

static bool is_shape(double shape, struct error *error) {
    return (shape >= 0.01 && shape <= SHAPE_LIMIT) ||
           fail(error, "a shape must be between 0.01 and %.0f, not %g", SHAPE_LIMIT, shape);
}

static bool make_normal(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_NORMAL, x[0], x[1], .support = {x[2], x[3]}};
    return is_positive(x[1], "SD", error) && is_range(marginal->support, error) &&
           (fmax(x[2] - x[0], x[0] - x[3]) <= 30 * x[1] ||
            fail(error, "the range lies more than 30 SD from MEAN"));
}

static bool make_lognormal(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_LOGNORMAL, x[0], x[1], .support = {0, INFINITY}};
    return is_positive(x[1], "SIGMA", error) &&
           ((fabs(x[0]) <= 100 && x[1] <= 2) ||
            fail(error, "MU and SIGMA are of the logarithm; their limits are 100 and 2"));
}

static bool make_beta(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_BETA, x[0], x[1], .support = {x[2], x[3]}};
    return is_shape(x[0], error) && is_shape(x[1], error) && is_range(marginal->support, error);
}

static bool make_uniform(const double *x, struct marginal *marginal, struct error *error) {
    return make_beta((const double[]){1, 1, x[0], x[1]}, marginal, error);
}

static bool make_gamma(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_GAMMA, x[0], x[1], .support = {0, INFINITY}};
    return is_shape(x[0], error) && is_positive(x[1], "SCALE", error);
}

static bool make_binomial(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_BINOMIAL, x[0], x[1], .support = {0, x[0]}};
    if (x[0] < 1 || x[0] > TRIAL_LIMIT || x[0] != floor(x[0]))
        return fail(error, "TRIALS must be a whole number from 1 to %.0f, not %g", TRIAL_LIMIT,
                    x[0]);
    return (x[1] > 0 && x[1] < 1) ||
           fail(error, "P must be strictly between 0 and 1, not %g", x[1]);
}

static bool make_lattice(const double *x, struct marginal *marginal, struct error *error) {
    *marginal = (struct marginal){MARGINAL_LATTICE, (x[1] - x[0]) / x[2] + 1, x[2],
                                  .support = {x[0], x[1]}};
    for (size_t i = 0; i < 3; i++)
        if (x[i] != floor(x[i]) || fabs(x[i]) > WHOLE_LIMIT)
            return fail(error, "%.15g is not a whole number of at most 15 digits", x[i]);
    return is_range(marginal->support, error) && is_positive(x[2], "STEP", error) &&
           (fmod(x[1] - x[0], x[2]) == 0 ||
            fail(error, "steps of %.0f from %.0f do not reach %.0f", x[2], x[0], x[1]));
}

/* A name's case, '_' and '-' do not matter. The first is the one to show. */
static const struct family {
    const char *name, *other_names, *form;
    size_t least, most;
    double defaults[ARGUMENT_LIMIT];
    bool (*make)(const double *arguments, struct marginal *marginal, struct error *error);
} families[] = {
    {"normal", "gaussian", "MEAN, SD", 2, 2, {0, 0, -INFINITY, INFINITY}, make_normal},
    {"truncated_normal", "truncnormal truncnorm", "MEAN, SD, LOW[, HIGH]", 3, 4,
     .defaults = {[3] = INFINITY}, make_normal},
    {"uniform", "", "LOW, HIGH", 2, 2, {0}, make_uniform},
    {"lognormal", "", "MU, SIGMA", 2, 2, {0}, make_lognormal},
    {"beta", "", "A, B[, LOW, HIGH]", 2, 4, {[3] = 1}, make_beta},
    {"gamma", "", "SHAPE, SCALE", 2, 2, {0}, make_gamma},
    {"binomial", "", "TRIALS, P", 2, 2, {0}, make_binomial},
    {"discrete_uniform", "integers", "LOW, HIGH[, STEP]", 2, 3, {[2] = 1}, make_lattice},
    {"list", "listed discrete choice", "VALUE[: WEIGHT], ...", 2, LISTED_VALUE_LIMIT, {0}, NULL}};

static const struct family *find_family(const char *name, struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (const struct family *family = families; family < families + COUNT_OF(families); family++) {
        if (same_name(name, family->name) || (*name && name_is_among(name, family->other_names)))
            return family;
        suggestion_offer(&nearest, family->name);
    }
    fail(error, "unknown distribution '%.40s'; did you mean '%s'? (--help lists them)", name,
         nearest.best);
    return NULL;
}

static bool read_atom(char *text, bool in_bytes, bool weighted, struct atom *atom,
                      struct error *error) {
    char *value = strsep(&text, ":=");
    if (weighted != (text != NULL)) return fail(error, "give every value a weight, or none");
    atom->probability = 1;
    return read_number(value, in_bytes, &atom->value, error) &&
           (!text || read_number(text, false, &atom->probability, error)) &&
           is_positive(atom->probability, "a weight", error);
}

static int by_value(const void *a, const void *b) {
    double x = ((const struct atom *)a)->value, y = ((const struct atom *)b)->value;
    return (x > y) - (x < y);
}

static bool make_listed(char *arguments, size_t count, bool in_bytes, struct marginal *marginal,
                        struct error *error) {
    struct atom *atoms = allocate(count, sizeof *atoms);
    *marginal = (struct marginal){MARGINAL_LISTED, .atoms = atoms, .atom_count = count};
    bool weighted = strpbrk(arguments, ":=");
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        if (!read_atom(strsep(&arguments, ","), in_bytes, weighted, &atoms[i], error)) return false;
        total += atoms[i].probability;
    }
    qsort(atoms, count, sizeof *atoms, by_value);
    for (size_t i = 0; i < count; i++) {
        atoms[i].probability /= total;
        if (i && atoms[i].value == atoms[i - 1].value)
            return fail(error, "%.15g is listed twice", atoms[i].value);
    }
    marginal->support = (struct interval){atoms[0].value, atoms[count - 1].value};
    return true;
}

static bool make(const struct family *family, char *arguments, bool in_bytes,
                 struct marginal *marginal, struct error *error) {
    size_t count = 1;
    for (const char *comma = arguments; (comma = strchr(comma, ',')); comma++) count++;
    if (count > LISTED_VALUE_LIMIT)
        return fail(error, "more than the limit of %d values", LISTED_VALUE_LIMIT);
    if (count < family->least || count > family->most || (family->make == make_beta && count == 3))
        return fail(error, "expected %s(%s)", family->name, family->form);
    if (!family->make) return make_listed(arguments, count, in_bytes, marginal, error);
    double numbers[ARGUMENT_LIMIT];
    memcpy(numbers, family->defaults, sizeof numbers);
    for (size_t i = 0; i < count; i++)
        if (!read_number(strsep(&arguments, ","), in_bytes, &numbers[i], error)) return false;
    return family->make(numbers, marginal, error);
}

static bool is_computable(const struct marginal *marginal, struct error *error) {
    struct polynomials first = polynomials_of(marginal, 1);
    if (!isfinite(first.mean) || !isfinite(first.sd))
        return fail(error, "it has no finite mean and standard deviation");
    return first.sd > 1e-9 * fabs(first.mean) ||
           fail(error, "its standard deviation is less than a billionth of its mean");
}

bool distribution_parse(const char *text, bool in_bytes, struct marginal *marginal,
                        struct error *error) {
    *marginal = (struct marginal){0};
    char *copy = copy_text(text), *rest = copy;
    char *name = trim(strsep(&rest, "(")), *arguments = strsep(&rest, ")");
    const struct family *family = NULL;
    if (rest && !*trim(rest))
        family = find_family(name, error);
    else
        fail(error, "expected a distribution such as normal(1.25, 0.05) or binomial(32, 0.5)");
    bool parsed = family && make(family, arguments, in_bytes, marginal, error) &&
                  is_computable(marginal, error);
    marginal->allowed = marginal->support;
    free(copy);
    return parsed;
}
