/* Chooses the points at which the model is evaluated. */
#include "base/allocate.h"
#include "experiments/uncertainty/analysis.h"

#include <string.h>

/* A rule that misses by this much gives moments that are off by some per cent of the sd. */
#define POOR_RULE 0.05

enum { POINT_STREAM = 1 };

void draw_point(const struct uncertainty_analysis *analysis, gsl_rng *generator, double *point) {
    for (size_t i = 0; i < analysis->input_count; i++)
        point[i] = marginal_draw(&analysis->marginals[i], generator);
}

static bool check_size(const struct uncertainty_analysis *analysis, struct rule_goal goal,
                       struct error *error) {
    size_t inputs = analysis->input_count;
    double terms = basis_size(analysis->marginals, inputs, goal.order);
    double rule_terms = basis_size(analysis->marginals, inputs, 2 * goal.order);
    if (rule_terms > TERM_LIMIT || goal.most_nodes > NODE_LIMIT)
        return fail(error,
                    "order %zu in %zu dimensions needs a rule for %.0f polynomials with %zu nodes, "
                    "and the limits are %d and %d; lower --order, or use --method monte-carlo",
                    goal.order, inputs, rule_terms, goal.most_nodes, TERM_LIMIT, NODE_LIMIT);
    return (double)goal.most_nodes >= terms ||
           fail(error, "--nodes %zu cannot determine the surrogate's %.0f terms", goal.most_nodes,
                terms);
}

static bool build_rule(struct uncertainty_analysis *analysis, struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    const struct marginal *marginals = analysis->marginals;
    size_t inputs = analysis->input_count, order = settings->order;
    struct rule_goal goal = {order, settings->nodes, .tolerance = settings->tolerance};
    if (!goal.most_nodes) goal.most_nodes = rule_usual_nodes(marginals, inputs, order);
    if (!check_size(analysis, goal, error)) return false;
    analysis->rule = rule_build(marginals, inputs, goal);
    if (!projection_create(&analysis->projection, marginals, inputs, order, &analysis->rule))
        return fail(error,
                    "no rule of order %zu was found for these distributions; raise --nodes, lower "
                    "--order, or use --method monte-carlo",
                    order);
    if (analysis->rule.error > fmax(POOR_RULE, 2 * goal.tolerance))
        text_list_add(&analysis->result.warnings, &analysis->result.memory,
                      "The rule is rough: its squared error is %.2g. More --nodes or a lower "
                      "--order would mend that.",
                      analysis->rule.error);
    return true;
}

/* Steers clear of the nodes, as long as the inputs have other values to offer. */
static void draw_fresh(const struct uncertainty_analysis *analysis, gsl_rng *generator,
                       double *point) {
    size_t node = 0;
    draw_point(analysis, generator, point);
    for (int tries = 0; tries < 20 && node < analysis->rule.count;) {
        if (memcmp(point, point_at(analysis, node++), analysis->input_count * sizeof *point) != 0)
            continue;
        draw_point(analysis, generator, point);
        node = 0;
        tries++;
    }
}

bool design_points(struct uncertainty_analysis *analysis, struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    bool chaos = settings->method == METHOD_CHAOS;
    if (chaos && !build_rule(analysis, error)) return false;
    size_t inputs = analysis->input_count, nodes = analysis->rule.count;
    analysis->point_count = nodes + (chaos ? settings->checks : settings->samples);
    analysis->points = allocate(analysis->point_count * inputs, sizeof(double));
    if (chaos) memcpy(analysis->points, analysis->rule.points, nodes * inputs * sizeof(double));
    gsl_rng *generator = generator_create(settings->replication.seed, POINT_STREAM);
    for (size_t i = nodes; i < analysis->point_count; i++)
        draw_fresh(analysis, generator, analysis->points + i * inputs);
    gsl_rng_free(generator);
    struct config config;
    for (size_t i = 0; simulates_ours(analysis) && i < analysis->point_count; i++)
        if (!config_at(analysis, point_at(analysis, i), &config, error)) return false;
    return true;
}

const char *point_role(const struct uncertainty_analysis *analysis, size_t index) {
    if (index < analysis->rule.count) return "node";
    return analysis->rule.count ? "check" : "sample";
}

static void put_point(struct csv_writer *csv, const struct uncertainty_analysis *analysis,
                      size_t index) {
    double drawn = analysis->rule.count ? 0 : 1 / (double)analysis->point_count;
    csv_put_count(csv, index + 1);
    csv_put_text(csv, point_role(analysis, index));
    csv_put_number(csv, index < analysis->rule.count ? analysis->rule.weights[index] : drawn);
    for (size_t i = 0; i < analysis->input_count; i++)
        csv_put_number(csv, point_at(analysis, index)[i]);
}

void tabulate_points(struct csv_writer *csv, const json_t *document, const void *context) {
    (void)document;
    const struct uncertainty_analysis *analysis = context;
    size_t outputs = analysis->outputs.count;
    bool seeded = analysis->kind == MODEL_MACHINE;
    csv_put_text(csv, "point");
    csv_put_text(csv, "role");
    csv_put_text(csv, "weight");
    for (size_t i = 0; i < analysis->input_count; i++) csv_put_text(csv, analysis->inputs[i].name);
    if (seeded) csv_put_text(csv, "seed");
    for (size_t i = 0; i < outputs; i++) csv_put_text(csv, analysis->outputs.at[i]);
    csv_end_row(csv);
    for (size_t i = 0; !analysis->evaluation_count && i < analysis->point_count; i++) {
        put_point(csv, analysis, i);
        csv_end_row(csv);
    }
    for (size_t i = 0; i < analysis->evaluation_count; i++) {
        put_point(csv, analysis, analysis->evaluations[i].point);
        if (seeded) csv_put_count(csv, analysis->evaluations[i].seed);
        for (size_t k = 0; k < outputs; k++) csv_put_number(csv, analysis->values[i * outputs + k]);
        csv_end_row(csv);
    }
}
