/* A sample as JSON. docs/sampling.md lists the fields. */
#include "base/allocate.h"
#include "experiments/sample/sample.h"
#include "report/figure.h"

/* The error that the numbers of units needed are for, without --error: the paper's. */
#define USUAL_ERROR_PERCENT 2.0
/* Within this of 1, B says that more units and longer ones do about equally well. */
#define B_MARGIN 0.1

static double goal_percent(const struct sample *sample) {
    return sample->settings->error_percent > 0 ? sample->settings->error_percent
                                               : USUAL_ERROR_PERCENT;
}

static json_t *ratio_to_json(const struct sample *sample, struct sampled_ratio ratio,
                             const char *of) {
    double confidence = sample->settings->confidence;
    json_t *object = interval_to_json(
        ratio.value, sampled_interval(ratio, confidence),
        (struct interval_label){of, "ratio estimator with Student's t, widened for skew",
                                confidence, ratio.count});
    json_set_figure(object, "error_percent", 100 * sampled_error(ratio, confidence));
    json_set_figure(object, "cov_percent", 100 * ratio.cov);
    json_set_figure(object, "skewness", ratio.skewness);
    json_set_figure(object, "units_needed",
                    units_for_error(ratio, goal_percent(sample) / 100, confidence, LEAST_UNITS));
    return object;
}

/* For the caller to free. */
static double *unit_cpis(const struct measured *units) {
    double *cpis = allocate(units->count, sizeof *cpis);
    for (size_t i = 0; i < units->count; i++) cpis[i] = units->cycles[i] / units->instructions[i];
    return cpis;
}

static json_t *autocorrelation_to_json(const struct measured *bursts,
                                       const struct unit_shape *shape) {
    double *cpis = unit_cpis(bursts), b = NAN, least_cost = INFINITY;
    size_t count = bursts->count - bursts->count % BURST_UNITS;
    uint64_t best_size = shape->size;
    json_t *lags = json_array(), *lengths = json_array();
    for (size_t lag = 1; lag <= BURST_UNITS / 2; lag++)
        json_array_append_new(lags,
                              json_figure(burst_autocorrelation(cpis, count, BURST_UNITS, lag)));
    for (size_t times = 1; times <= BURST_UNITS; times *= 2) {
        b = burst_b_factor(cpis, count, times);
        double more = 1 / sqrt((double)times), longer = b * more;
        json_array_append_new(lengths, json_pack("{sI so so so}", "times", (json_int_t)times, "b",
                                                 json_figure(b), "more", json_figure(more),
                                                 "longer", json_figure(longer)));
        double cost = longer * longer * (double)(times * shape->size + shape->warmup);
        if (cost < least_cost) least_cost = cost, best_size = times * shape->size;
    }
    free(cpis);
    return json_pack("{sI so so ss sI}", "bursts", (json_int_t)(count / BURST_UNITS), "lags", lags,
                     "lengths", lengths, "verdict",
                     b > 1 + B_MARGIN   ? "more"
                     : b < 1 - B_MARGIN ? "longer"
                                        : "either",
                     "best_unit_size", (json_int_t)best_size);
}

static json_t *estimate_to_json(const struct sample *sample, size_t machine) {
    const struct variant *variant = &sample->variants[machine];
    const struct measured *units = &sample->units[machine];
    double *cpis = unit_cpis(units);
    json_t *estimate =
        json_pack("{so so so so sO so so}", "name", json_text(variant->name), "cpi",
                  ratio_to_json(sample, sample_cpi(sample, machine), "the CPI of the whole run"),
                  "timed_percent", json_figure(100 * units->timed / units->length), "waiting_cpi",
                  json_figure(units->waiting / units->length), "varied", variant->varied, "config",
                  config_to_json(&variant->config), "values", json_figures(cpis, units->count));
    free(cpis);
    if (sample->bursts)
        json_object_set_new(
            estimate, "autocorrelation",
            autocorrelation_to_json(&sample->bursts[machine], &sample->settings->shape));
    return estimate;
}

static double units_for_cpi(const json_t *estimates, size_t machine) {
    return json_get_figure(json_object_get(json_array_get(estimates, machine), "cpi"),
                           "units_needed");
}

static json_t *speedup_to_json(const struct sample *sample, const json_t *estimates,
                               size_t machine) {
    json_t *speedup =
        ratio_to_json(sample, sample_speedup(sample, machine), "the speedup of the whole run");
    json_object_set_new(speedup, "a", json_text(sample->variants->name));
    json_object_set_new(speedup, "b", json_text(sample->variants[machine].name));
    json_set_figure(speedup, "units_needed_for_cpi",
                    fmax(units_for_cpi(estimates, 0), units_for_cpi(estimates, machine)));
    return speedup;
}

static void add_warnings(const struct sample *sample) {
    bool skewed = false;
    for (size_t i = 0; i < sample->count; i++)
        skewed |= !sampled_is_near_normal(sample_cpi(sample, i)) ||
                  (i && !sampled_is_near_normal(sample_speedup(sample, i)));
    if (skewed)
        json_append_text(sample->warnings,
                         "A few units carry most of the variation, so the confidence is only "
                         "approximate. More or longer units make it safer.");
    if (sample->settings->shape.warming == WARMING_BOUNDED)
        json_append_text(sample->warnings,
                         "With bounded warming the caches miss part of the run. The intervals "
                         "leave that bias out; compare with --warming full.");
}

json_t *sample_to_json(const struct sample *sample) {
    json_t *estimates = json_array(), *speedups = json_array();
    for (size_t i = 0; i < sample->count; i++) {
        json_array_append_new(estimates, estimate_to_json(sample, i));
        if (i) json_array_append_new(speedups, speedup_to_json(sample, estimates, i));
    }
    json_t *sampling = pass_to_json(&sample->pass);
    json_set_figure(sampling, "instructions", (double)sample->length);
    json_set_figure(sampling, "population", (double)sample_population(sample));
    json_set_figure(sampling, "units", (double)sample->units->count);
    json_set_figure(sampling, "error_percent", goal_percent(sample));
    json_set_figure(sampling, "allowance_percent", 100 * sample_allowance(sample));
    json_object_set(sampling, "pilots", sample->pilots);
    json_object_set_new(sampling, "starts",
                        json_figures(sample->units->starts, sample->units->count));
    add_warnings(sample);
    return json_pack("{so so so so so sO? so sO}", "workload", workload_to_json(sample->workload),
                     "window", window_to_json(&sample->settings->window), "config",
                     config_to_json(&sample->variants->config), "sampling", sampling, "estimates",
                     estimates, "speedup", json_array_get(speedups, 0), "speedups", speedups,
                     "warnings", sample->warnings);
}
