/* What an uncertainty analysis found. docs/uncertainty.md lists the fields of its JSON. */
#pragma once
#include "base/json_codec.h"
#include "report/report.h"

struct model_facts {
    const char *kind, *name;
    struct text_list formulas;
    json_t *workload, *window; /* of the full machine */
};

struct parameter_facts {
    const char *name, *distribution;
    bool discrete;
    double mean, sd;
};

struct rule_facts {
    double order, terms, nodes, checks, error;
};

struct mean_interval {
    struct mark mark;
    const char *of, *method;
    double confidence, count;
};

struct output_quantile {
    double proportion, value;
};

struct output_bin {
    double low, high, share;
};

struct sobol_index {
    const char *name;
    double first_order, total;
    enum yes_or_no above_noise; /* and above what the surrogate misses */
};

struct surrogate_misses {
    double checks, rmse, node_rmse;
    bool good;
};

struct uncertain_output {
    const char *name, *unit;
    double mean, sd, seed_sd;
    struct mean_interval *mean_interval; /* only by Monte Carlo */
    struct output_quantile *quantiles;
    size_t quantile_count;
    struct output_bin *bins;
    size_t bin_count;
    /* These only by a surrogate. */
    struct sobol_index *indices;
    size_t index_count;
    struct surrogate_misses *fit;
    const char *matters_most; /* NULL unless one parameter is shown to */
};

struct threshold_chance {
    const char *condition;
    double probability;
};

struct evaluated_point {
    const char *role;
    double weight;
    struct number_list parameters, outputs;
};

struct uncertainty_result {
    struct model_facts model;
    json_t *configuration;
    const char *method;
    struct parameter_facts *parameters;
    size_t parameter_count;
    struct rule_facts *rule; /* NULL for Monte Carlo */
    double seed, simulations, draws;
    struct uncertain_output *outputs;
    size_t output_count;
    struct threshold_chance *thresholds;
    size_t threshold_count;
    struct evaluated_point *points;
    size_t point_count;
    const char *placement; /* a sentence, for the full machine */
    struct text_list warnings;
    struct allocations memory;
};

json_t *uncertainty_result_to_json(const struct uncertainty_result *result);
void uncertainty_result_from_json(struct uncertainty_result *result, const json_t *document);
void uncertainty_result_free(struct uncertainty_result *result);

/* The caller frees it. */
char *output_sentence(const struct uncertain_output *output);
void uncertainty_blocks(struct report *report, const struct uncertainty_result *result);
