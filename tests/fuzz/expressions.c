/* '0' an expression, '1' a property with its monitors, '2' a distribution. */
#include "base/allocate.h"
#include "base/random.h"
#include "experiments/property/expression.h"
#include "experiments/property/monitor.h"
#include "experiments/property/property.h"
#include "experiments/uncertainty/distribution_text.h"
#include "tests/fuzz/target.h"

#include <string.h>

enum { HAPPENINGS = 100, RUNS = 4 };

static void read_expression(const char *text) {
    struct error error;
    struct expression *expression = expression_parse(text, &error);
    if (!expression) return;
    size_t count = expression_name_count(expression);
    double *values = allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = i == 2 ? NAN : (double)strlen(expression_name(expression, i));
    double value = expression_evaluate(expression, values);
    expect(!expression_is_condition(expression) || isnan(value) || value == 0 || value == 1,
           "a condition to be true, false or undefined");
    free(values);
    expression_destroy(expression);
}

/* A monitor sees random events; any other term is a random number. */
static double term_value(const void *seed, const char *term) {
    struct error error;
    struct random random = random_seeded(*(const uint64_t *)seed, 0);
    struct monitor *monitor = strchr(term, '(') ? monitor_create(term, 0, &error) : NULL;
    if (!monitor) return random_unit(&random);
    struct happening happening = {0};
    for (int i = 0; i < HAPPENINGS; i++) {
        uint64_t bits = random_next(&random);
        happening =
            (struct happening){happening.cycle + bits % 8,          bits >> 8 & 1,  bits >> 16 & 1,
                               (int)random_below(&random, NO_KIND), bits >> 24 & 1, bits >> 32 & 1};
        monitor_see(monitor, &happening);
    }
    double value = monitor_finish(monitor, happening.cycle + 1, 3);
    monitor_destroy(monitor);
    return value;
}

static void read_property(const char *text) {
    struct error error;
    struct property *property = property_parse(text, &error);
    if (!property) return;
    struct property_tally tally = {0};
    struct statistics_options options = {.confidence = 0.95, .proportion = 0.5};
    for (uint64_t seed = 0; seed < RUNS; seed++)
        property_add_run(property, &tally, term_value, &seed);
    struct allocations memory = {0};
    struct property_finding finding =
        property_judge(property, &tally, "group", &options, false, &memory);
    json_decref(codec_write(code_property_finding, &finding));
    allocations_free(&memory);
    property_destroy(property);
}

static void read_distribution(const char *text) {
    struct error error;
    struct marginal marginal = {0};
    if (distribution_parse(text, strlen(text) % 2, &marginal, &error)) {
        gsl_rng *generator = generator_create(1, 0);
        double value = marginal_draw(&marginal, generator);
        if (marginal_value_count(&marginal))
            marginal_value(&marginal, marginal_nearest(&marginal, value));
        marginal_mass_outside(&marginal, (struct interval){1, 100});
        gsl_rng_free(generator);
    }
    free(marginal.atoms);
}

void fuzz_expressions(struct cursor input) {
    void (*const readers[])(const char *) = {read_expression, read_property, read_distribution};
    unsigned choice = take_choice(&input, COUNT_OF(readers));
    char *text = as_text(input);
    readers[choice](text);
    free(text);
}
