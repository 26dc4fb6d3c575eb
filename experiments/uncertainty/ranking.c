/* Sobol indices are shares, so they add up to the whole even if all that the surrogate fitted is
 * noise. Each coefficient is linear in the values at the nodes, and so has a standard error. A
 * parameter counts if one of its terms passes a t test, with the level shared out over all terms.
 */
#include "experiments/uncertainty/response.h"
#include "stats/distributions.h"

/* Of the mean's size: what rounding alone may leave in a coefficient. */
#define ROUNDING 1e-11

/* Runs are often far from normal, and one outlier at a node can pass a t test. So the surrogate
 * must also predict the fresh points, which took no part in the fit, to this share of the sd. */
#define GREATEST_MISS 0.5

struct scatter {
    double misfit; /* the variance of what the surrogate misses, beside seed noise */
    double degrees;
};

/* With one run a point, seed noise is part of what the surrogate misses. */
static struct scatter scatter_of(const struct uncertainty_analysis *analysis,
                                 const struct response *response,
                                 const struct surrogate_misses *fit) {
    double nodes = (double)analysis->rule.count,
           spare = nodes - (double)analysis->projection.basis.count;
    double at_nodes = spare > 0 ? fit->node_rmse * fit->node_rmse * nodes / spare : 0;
    double at_checks = fit->rmse * fit->rmse - response->mean_noise;
    double replicates = (double)(analysis->evaluation_count - analysis->point_count);
    return (struct scatter){fmax(at_nodes, at_checks), fmax(replicates, spare + fit->checks)};
}

static double standard_error(const struct uncertainty_analysis *analysis,
                             const struct response *response, size_t term, double misfit) {
    const double *weights = gsl_matrix_const_ptr(analysis->projection.matrix, term, 0);
    double variance = 0;
    for (size_t i = 0; i < analysis->rule.count; i++)
        variance += weights[i] * weights[i] * (response->noise[i] + misfit);
    return fmax(sqrt(variance), ROUNDING * fabs(response->mean));
}

/* The root of the sum of a parameter's squared coefficients is the sd that it takes part in. */
struct influence {
    double squares, greatest_error;
};

static bool leads(struct influence first, struct influence second, double critical) {
    return sqrt(first.squares) - sqrt(second.squares) >
           critical * hypot(first.greatest_error, second.greatest_error);
}

void rank_parameters(const struct uncertainty_analysis *analysis, const struct response *response,
                     struct uncertain_output *output) {
    const struct basis *basis = &analysis->projection.basis;
    struct scatter scatter = scatter_of(analysis, response, output->fit);
    if (scatter.degrees < 1 || basis->count < 2) return;
    double level = 1 - (1 - UNCERTAINTY_CONFIDENCE) / (double)(basis->count - 1);
    double critical = t_critical(level, scatter.degrees);
    struct influence influences[INPUT_LIMIT] = {{0, 0}};
    for (size_t input = 0; input < basis->inputs; input++)
        output->indices[input].above_noise = ANSWER_NO;
    double miss =
        output->fit->checks > 0 ? output->fit->rmse : sqrt(scatter.misfit + response->mean_noise);
    if (miss > GREATEST_MISS * response->sd) return;
    for (size_t k = 1; k < basis->count; k++) {
        double coefficient = response->surrogate.coefficients[k];
        double error = standard_error(analysis, response, k, scatter.misfit);
        for (size_t input = 0; input < basis->inputs; input++) {
            if (!term_degree_in(&basis->terms[k], input)) continue;
            influences[input].squares += coefficient * coefficient;
            influences[input].greatest_error = fmax(influences[input].greatest_error, error);
            if (fabs(coefficient) > critical * error)
                output->indices[input].above_noise = ANSWER_YES;
        }
    }
    for (size_t input = 0; output->fit->good && input < basis->inputs; input++) {
        bool first = output->indices[input].above_noise == ANSWER_YES;
        for (size_t other = 0; other < basis->inputs; other++)
            first &= other == input || leads(influences[input], influences[other],
                                             t_critical(UNCERTAINTY_CONFIDENCE, scatter.degrees));
        if (first) output->matters_most = output->indices[input].name;
    }
}
