/* From the model's values to the figures of the result. */
#include "base/allocate.h"
#include "experiments/dram/replay_metrics.h"
#include "experiments/uncertainty/response.h"
#include "stats/student.h"

#include <string.h>

enum { SURROGATE_DRAWS = 100000, DRAW_STREAM = 2, HISTOGRAM_BINS = 50 };

/* A surrogate is poor if it misses by more than this share of the standard deviation. */
#define POOR_FIT 0.25

static struct response gather(const struct uncertainty_analysis *analysis, size_t output) {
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

static size_t draw_count(const struct uncertainty_analysis *analysis) {
    return analysis->rule.count ? SURROGATE_DRAWS : analysis->point_count;
}

/* Seed noise widens the surrogate and the points' means, but was taken out of the sd. Returns the
 * factor that narrows them to that sd, so that quantiles and thresholds agree with it. */
static double find_moments(const struct uncertainty_analysis *analysis, struct response *response) {
    double raw_variance = 0;
    if (analysis->rule.count) {
        response->surrogate =
            surrogate_fit(&analysis->projection, response->means, response->noise);
        response->mean = response->surrogate.mean;
        response->sd = response->surrogate.sd;
        for (size_t k = 1; k < analysis->projection.basis.count; k++)
            raw_variance += pow(response->surrogate.coefficients[k], 2);
    } else {
        struct summary drawn = summarize(response->means, analysis->point_count);
        raw_variance = drawn.sd * drawn.sd;
        response->mean = drawn.mean;
        response->sd = sqrt(fmax(raw_variance - response->mean_noise, 0));
    }
    return response->mean_noise > 0 ? fmin(1, response->sd / sqrt(raw_variance)) : 1;
}

/* Fills every response's `draws`, and counts those that meet each threshold. */
static void draw_outputs(const struct uncertainty_analysis *analysis, struct response *responses,
                         const double *narrowing, size_t *met) {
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
        for (size_t k = 0; k < analysis->outputs.count; k++) {
            const struct response *response = &responses[k];
            double value = analysis->rule.count
                               ? surrogate_value(&response->surrogate, basis, terms)
                               : response->means[i];
            if (narrowing[k] < 1) value = response->mean + narrowing[k] * (value - response->mean);
            variables[inputs + k] = response->draws[i] = value;
        }
        for (size_t k = 0; k < analysis->threshold_count; k++)
            met[k] += bound_value(&analysis->thresholds[k], variables) > 0;
    }
    free(terms);
    gsl_rng_free(generator);
}

static void add_quantiles(struct uncertain_output *output, const double *sorted, size_t count,
                          struct allocations *memory) {
    static const double proportions[] = {0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
    output->quantile_count = COUNT_OF(proportions);
    output->quantiles = allocations_add(memory, COUNT_OF(proportions), sizeof *output->quantiles);
    for (size_t i = 0; i < COUNT_OF(proportions); i++)
        output->quantiles[i] = (struct output_quantile){
            proportions[i], sorted_quantile(sorted, count, proportions[i])};
}

/* Without the outermost thousandth at each end, which would squeeze the rest into a few bins. */
static void add_histogram(struct uncertain_output *output, const double *sorted, size_t count,
                          struct allocations *memory) {
    size_t at = count / 1000, end = count - at;
    double low = sorted[at], width = (sorted[end - 1] - low) / HISTOGRAM_BINS;
    output->bins = allocations_add(memory, HISTOGRAM_BINS, sizeof *output->bins);
    for (int bin = 1; at < end; bin++) {
        size_t first = at;
        while (at < end && (sorted[at] <= low + bin * width || bin == HISTOGRAM_BINS)) at++;
        output->bins[output->bin_count++] = (struct output_bin){
            low + (bin - 1) * width, low + bin * width, (double)(at - first) / (double)count};
    }
}

static struct surrogate_misses test_fit(const struct uncertainty_analysis *analysis,
                                        const struct response *response) {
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
    return (struct surrogate_misses){(double)checks, rmse, surrogate->residual,
                                     excess <= bound * bound};
}

static void add_surrogate(struct uncertainty_analysis *analysis, const struct response *response,
                          struct uncertain_output *output) {
    struct uncertainty_result *result = &analysis->result;
    const struct surrogate *surrogate = &response->surrogate;
    output->fit = allocations_add(&result->memory, 1, sizeof *output->fit);
    *output->fit = test_fit(analysis, response);
    if (!output->fit->good)
        text_list_add(&result->warnings, &result->memory,
                      "The surrogate fits %s badly: it misses by %s, where the standard "
                      "deviation is %s. Raise --order, or use --method monte-carlo.",
                      output->name,
                      format_figure(fmax(output->fit->rmse, surrogate->residual), 0).text,
                      format_figure(surrogate->sd, 0).text);
    output->index_count = analysis->input_count;
    output->indices =
        allocations_add(&result->memory, output->index_count, sizeof *output->indices);
    for (size_t i = 0; i < output->index_count; i++)
        output->indices[i] =
            (struct sobol_index){analysis->inputs[i].name, surrogate->first_order[i],
                                 surrogate->total[i], ANSWER_UNKNOWN};
    rank_parameters(analysis, response, output);
}

static void add_mean_interval(struct uncertainty_analysis *analysis,
                              const struct response *response, struct uncertain_output *output) {
    struct interval interval =
        t_interval(summarize(response->means, analysis->point_count), UNCERTAINTY_CONFIDENCE);
    output->mean_interval =
        allocations_add(&analysis->result.memory, 1, sizeof *output->mean_interval);
    *output->mean_interval = (struct mean_interval){{response->mean, interval.low, interval.high},
                                                    "the mean",
                                                    "Student's t",
                                                    UNCERTAINTY_CONFIDENCE,
                                                    (double)analysis->point_count};
}

static const char *unit_of(const struct uncertainty_analysis *analysis, const char *name) {
    for (size_t i = 0; analysis->kind == MODEL_DRAM && replay_metric_at(i); i++)
        if (strcmp(replay_metric_at(i)->name, name) == 0) return replay_metric_at(i)->unit;
    return analysis->kind == MODEL_MACHINE ? metric_find(name, &(struct error){0})->unit : NULL;
}

static struct uncertain_output output_of(struct uncertainty_analysis *analysis,
                                         const struct response *response, const char *name) {
    struct uncertainty_result *result = &analysis->result;
    struct uncertain_output output = {name, unit_of(analysis, name), response->mean, response->sd,
                                      .seed_sd = sqrt(response->seed_variance)};
    if (output.sd * output.sd < response->mean_noise)
        text_list_add(&result->warnings, &result->memory,
                      "Seed noise in %s outweighs the parameters' effect, so its figures other "
                      "than the mean are rough. Raise --runs, or measure for longer.",
                      name);
    sort_values(response->draws, draw_count(analysis));
    add_quantiles(&output, response->draws, draw_count(analysis), &result->memory);
    add_histogram(&output, response->draws, draw_count(analysis), &result->memory);
    (analysis->rule.count ? add_surrogate : add_mean_interval)(analysis, response, &output);
    return output;
}

static void add_points(struct uncertainty_analysis *analysis, const struct response *responses) {
    struct uncertainty_result *result = &analysis->result;
    size_t inputs = analysis->input_count, outputs = analysis->outputs.count;
    result->point_count = analysis->point_count;
    result->points = allocations_add(&result->memory, result->point_count, sizeof *result->points);
    double *values =
        allocations_add(&result->memory, result->point_count * outputs, sizeof *values);
    for (size_t i = 0; i < result->point_count; i++, values += outputs) {
        for (size_t k = 0; k < outputs; k++) values[k] = responses[k].means[i];
        result->points[i] =
            (struct evaluated_point){point_role(analysis, i),
                                     i < analysis->rule.count ? analysis->rule.weights[i] : 0,
                                     {analysis->points + i * inputs, inputs},
                                     {values, outputs}};
    }
}

void find_answer(struct uncertainty_analysis *analysis) {
    struct uncertainty_result *result = &analysis->result;
    struct response responses[OUTPUT_LIMIT];
    double narrowing[OUTPUT_LIMIT];
    size_t count = analysis->outputs.count, met[OUTPUT_LIMIT] = {0};
    for (size_t i = 0; i < count; i++) {
        responses[i] = gather(analysis, i);
        responses[i].draws = allocate(draw_count(analysis), sizeof(double));
        narrowing[i] = find_moments(analysis, &responses[i]);
    }
    draw_outputs(analysis, responses, narrowing, met);
    if (analysis->rule.count) add_points(analysis, responses);
    result->draws = (double)draw_count(analysis);
    result->outputs = allocations_add(&result->memory, count, sizeof *result->outputs);
    for (size_t i = 0; i < count; i++) {
        result->outputs[result->output_count++] =
            output_of(analysis, &responses[i], analysis->outputs.at[i]);
        surrogate_free(&responses[i].surrogate);
        free(responses[i].means);
        free(responses[i].noise);
        free(responses[i].draws);
    }
    result->thresholds = allocations_add(&result->memory, OUTPUT_LIMIT, sizeof *result->thresholds);
    for (size_t i = 0; i < analysis->threshold_count; i++)
        result->thresholds[result->threshold_count++] =
            (struct threshold_chance){analysis->thresholds[i].text, (double)met[i] / result->draws};
}
