/* From the model's values to the figures of the result. */
#include "base/allocate.h"
#include "experiments/dram/replay_metrics.h"
#include "experiments/uncertainty/analysis.h"
#include "report/figure.h"
#include "stats/student.h"

#include <string.h>

enum { SURROGATE_DRAWS = 100000, DRAW_STREAM = 2, HISTOGRAM_BINS = 50 };

#define CONFIDENCE 0.95
/* A surrogate is poor if it misses by more than this share of the standard deviation. */
#define POOR_FIT 0.25

/* One output at the points. */
struct response {
    double *means, *noise; /* for each point: over its runs, and the variance of that mean */
    double seed_variance;  /* of one run, pooled over the points; NAN without replicates */
    double mean_noise;     /* the average of `noise` */
    struct surrogate surrogate;
    double *draws; /* from its distribution: the surrogate's values, or else the means */
};

static struct response gather(const struct analysis *analysis, size_t output) {
    size_t points = analysis->point_count, count = analysis->evaluation_count;
    struct response response = {.means = allocate(points, sizeof(double)),
                                .noise = allocate(points, sizeof(double))};
    double *runs = allocate(points, sizeof *runs), squares = 0;
    for (size_t i = 0; i < count; i++) {
        size_t point = analysis->evaluations[i].point;
        double value = analysis->values[i * analysis->outputs.count + output];
        double step = value - response.means[point];
        response.means[point] += step / ++runs[point];
        squares += step * (value - response.means[point]);
    }
    response.seed_variance = count > points ? squares / (double)(count - points) : NAN;
    for (size_t i = 0; i < points && count > points; i++) {
        response.noise[i] = response.seed_variance / runs[i];
        response.mean_noise += response.noise[i] / (double)points;
    }
    free(runs);
    return response;
}

static size_t draw_count(const struct analysis *analysis) {
    return analysis->rule.count ? SURROGATE_DRAWS : analysis->point_count;
}

/* Fills every response's `draws`, and counts those that meet each threshold. */
static void draw_outputs(const struct analysis *analysis, struct response *responses, size_t *met) {
    const struct basis *basis = &analysis->projection.basis;
    size_t inputs = analysis->input_count;
    gsl_rng *generator = generator_create(analysis->settings->replication.seed, DRAW_STREAM);
    double variables[INPUT_LIMIT + OUTPUT_LIMIT],
        *terms = allocate(basis->count + 1, sizeof *terms);
    for (size_t i = 0; i < draw_count(analysis); i++) {
        if (analysis->rule.count) {
            draw_point(analysis, generator, variables);
            basis_evaluate(basis, variables, terms);
        } else {
            memcpy(variables, point_at(analysis, i), inputs * sizeof *variables);
        }
        for (size_t k = 0; k < analysis->outputs.count; k++)
            variables[inputs + k] = responses[k].draws[i] =
                analysis->rule.count ? surrogate_value(&responses[k].surrogate, basis, terms)
                                     : responses[k].means[i];
        for (size_t k = 0; k < analysis->threshold_count; k++)
            met[k] += bound_value(&analysis->thresholds[k], variables) > 0;
    }
    free(terms);
    gsl_rng_free(generator);
}

static json_t *quantiles_to_json(const double *sorted, size_t count) {
    static const double proportions[] = {0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
    json_t *quantiles = json_array();
    for (size_t i = 0; i < COUNT_OF(proportions); i++)
        json_array_append_new(
            quantiles, json_pack("{sf so}", "proportion", proportions[i], "value",
                                 json_figure(sorted_quantile(sorted, count, proportions[i]))));
    return quantiles;
}

/* Without the outermost thousandth at each end, which would squeeze the rest into a few bins. */
static json_t *histogram_to_json(const double *sorted, size_t count) {
    size_t at = count / 1000, end = count - at;
    double low = sorted[at], width = (sorted[end - 1] - low) / HISTOGRAM_BINS;
    json_t *bins = json_array();
    for (int bin = 1; at < end; bin++) {
        size_t first = at;
        while (at < end && (sorted[at] <= low + bin * width || bin == HISTOGRAM_BINS)) at++;
        json_array_append_new(bins,
                              json_pack("{so so sf}", "low", json_figure(low + (bin - 1) * width),
                                        "high", json_figure(low + bin * width), "share",
                                        (double)(at - first) / (double)count));
    }
    return bins;
}

static json_t *fit_to_json(const struct analysis *analysis, const struct response *response,
                           const char *name) {
    const struct basis *basis = &analysis->projection.basis;
    const struct surrogate *surrogate = &response->surrogate;
    size_t checks = analysis->point_count - analysis->rule.count;
    double *terms = allocate(basis->count, sizeof *terms), squares = 0;
    for (size_t i = analysis->rule.count; i < analysis->point_count; i++) {
        basis_evaluate(basis, point_at(analysis, i), terms);
        double miss = response->means[i] - surrogate_value(surrogate, basis, terms);
        squares += miss * miss;
    }
    free(terms);
    double rmse = checks ? sqrt(squares / (double)checks) : NAN;
    /* Seed noise alone makes a perfect surrogate miss, but seldom by twice its own size. */
    double excess = fmax(rmse * rmse - 4 * response->mean_noise,
                         surrogate->residual * surrogate->residual - response->mean_noise);
    double bound = fmax(POOR_FIT * surrogate->sd, 1e-12 * fabs(surrogate->mean));
    bool good = excess <= bound * bound;
    if (!good)
        json_append_text(analysis->warnings,
                         "The surrogate fits %s badly: it misses by %s, where the standard "
                         "deviation is %s. Raise --order, or use --method monte-carlo.",
                         name, format_figure(fmax(rmse, surrogate->residual), 0).text,
                         format_figure(surrogate->sd, 0).text);
    return json_pack("{sI so so sb}", "checks", (json_int_t)checks, "rmse", json_figure(rmse),
                     "node_rmse", json_figure(surrogate->residual), "good", good);
}

static json_t *sobol_to_json(const struct analysis *analysis, const struct surrogate *surrogate) {
    json_t *indices = json_array();
    for (size_t i = 0; i < analysis->input_count; i++)
        json_array_append_new(indices,
                              json_pack("{so so so}", "name", json_text(analysis->inputs[i].name),
                                        "first_order", json_figure(surrogate->first_order[i]),
                                        "total", json_figure(surrogate->total[i])));
    return indices;
}

static const char *unit_of(const struct analysis *analysis, const char *name) {
    for (size_t i = 0; analysis->kind == MODEL_DRAM && replay_metric_at(i); i++)
        if (strcmp(replay_metric_at(i)->name, name) == 0) return replay_metric_at(i)->unit;
    return analysis->kind == MODEL_MACHINE ? metric_find(name, &(struct error){0})->unit : NULL;
}

static json_t *output_to_json(const struct analysis *analysis, struct response *response,
                              const char *name) {
    const struct surrogate *surrogate = &response->surrogate;
    bool chaos = analysis->rule.count;
    size_t count = draw_count(analysis);
    sort_values(response->draws, count);
    struct summary drawn = summarize(response->draws, count);
    double sd = chaos ? surrogate->sd : sqrt(fmax(drawn.sd * drawn.sd - response->mean_noise, 0));
    if (sd * sd < response->mean_noise)
        json_append_text(analysis->warnings,
                         "Seed noise in %s outweighs the parameters' effect, so its figures other "
                         "than the mean are rough. Raise --runs, or measure for longer.",
                         name);
    struct interval_label label = {"the mean", "Student's t", CONFIDENCE, count};
    return json_pack("{so so so so so so so so so so}", "name", json_text(name), "unit",
                     json_text(unit_of(analysis, name)), "mean",
                     json_figure(chaos ? surrogate->mean : drawn.mean), "sd", json_figure(sd),
                     "seed_sd", json_figure(sqrt(response->seed_variance)), "mean_interval",
                     chaos ? json_null()
                           : interval_to_json(drawn.mean, t_interval(drawn, CONFIDENCE), label),
                     "quantiles", quantiles_to_json(response->draws, count), "histogram",
                     histogram_to_json(response->draws, count), "sobol",
                     chaos ? sobol_to_json(analysis, surrogate) : json_null(), "fit",
                     chaos ? fit_to_json(analysis, response, name) : json_null());
}

static json_t *points_to_json(const struct analysis *analysis, const struct response *responses) {
    json_t *points = json_array();
    for (size_t i = 0; analysis->rule.count && i < analysis->point_count; i++) {
        json_t *at = json_array(), *outputs = json_array();
        for (size_t k = 0; k < analysis->input_count; k++)
            json_array_append_new(at, json_figure(point_at(analysis, i)[k]));
        for (size_t k = 0; k < analysis->outputs.count; k++)
            json_array_append_new(outputs, json_figure(responses[k].means[i]));
        json_array_append_new(points,
                              json_pack("{ss sf so so}", "role", point_role(analysis, i), "weight",
                                        i < analysis->rule.count ? analysis->rule.weights[i] : 0,
                                        "parameters", at, "outputs", outputs));
    }
    return points;
}

json_t *answer_to_json(const struct analysis *analysis) {
    struct response responses[OUTPUT_LIMIT];
    size_t count = analysis->outputs.count, met[OUTPUT_LIMIT] = {0};
    for (struct response *response = responses; response < responses + count; response++) {
        *response = gather(analysis, (size_t)(response - responses));
        response->draws = allocate(draw_count(analysis), sizeof(double));
        if (analysis->rule.count)
            response->surrogate =
                surrogate_fit(&analysis->projection, response->means, response->noise);
    }
    draw_outputs(analysis, responses, met);
    json_t *outputs = json_array(), *thresholds = json_array();
    json_t *points = points_to_json(analysis, responses);
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(outputs,
                              output_to_json(analysis, &responses[i], analysis->outputs.at[i]));
        surrogate_free(&responses[i].surrogate);
        free(responses[i].means);
        free(responses[i].noise);
        free(responses[i].draws);
    }
    for (size_t i = 0; i < analysis->threshold_count; i++)
        json_array_append_new(
            thresholds, json_pack("{so sf}", "condition", json_text(analysis->thresholds[i].text),
                                  "probability", (double)met[i] / (double)draw_count(analysis)));
    return json_pack("{sI so so so sO}", "draws", (json_int_t)draw_count(analysis), "outputs",
                     outputs, "thresholds", thresholds, "points", points, "warnings",
                     analysis->warnings);
}
