#include "experiments/uncertainty/result.h"

#include "base/json.h"

#include <stdlib.h>

static void code_model(struct json_codec *codec, void *item) {
    struct model_facts *model = item;
    codec_text(codec, "kind", &model->kind);
    codec_text(codec, "name", &model->name);
    if (codec_includes(codec, model->formulas.count))
        codec_texts(codec, "formulas", &model->formulas);
    if (!codec_includes(codec, model->workload)) return;
    codec_json(codec, "workload", &model->workload);
    codec_json(codec, "window", &model->window);
}

static void code_parameter(struct json_codec *codec, void *item) {
    struct parameter_facts *parameter = item;
    codec_text(codec, "name", &parameter->name);
    codec_text(codec, "distribution", &parameter->distribution);
    codec_flag(codec, "discrete", &parameter->discrete);
    codec_number(codec, "mean", &parameter->mean);
    codec_number(codec, "sd", &parameter->sd);
}

static void code_rule(struct json_codec *codec, void *item) {
    struct rule_facts *rule = item;
    codec_number(codec, "order", &rule->order);
    codec_number(codec, "terms", &rule->terms);
    codec_number(codec, "nodes", &rule->nodes);
    codec_number(codec, "checks", &rule->checks);
    codec_number(codec, "error", &rule->error);
}

static void code_interval(struct json_codec *codec, void *item) {
    struct mean_interval *interval = item;
    codec_number(codec, "value", &interval->mark.value);
    codec_number(codec, "low", &interval->mark.low);
    codec_number(codec, "high", &interval->mark.high);
    codec_text(codec, "of", &interval->of);
    codec_text(codec, "method", &interval->method);
    codec_number(codec, "confidence", &interval->confidence);
    codec_number(codec, "n", &interval->count);
}

static void code_quantile(struct json_codec *codec, void *item) {
    struct output_quantile *quantile = item;
    codec_number(codec, "proportion", &quantile->proportion);
    codec_number(codec, "value", &quantile->value);
}

static void code_bin(struct json_codec *codec, void *item) {
    struct output_bin *bin = item;
    codec_number(codec, "low", &bin->low);
    codec_number(codec, "high", &bin->high);
    codec_number(codec, "share", &bin->share);
}

static void code_index(struct json_codec *codec, void *item) {
    struct sobol_index *index = item;
    codec_text(codec, "name", &index->name);
    codec_number(codec, "first_order", &index->first_order);
    codec_number(codec, "total", &index->total);
    codec_answer(codec, "above_noise", &index->above_noise);
}

static void code_fit(struct json_codec *codec, void *item) {
    struct surrogate_misses *fit = item;
    codec_number(codec, "checks", &fit->checks);
    codec_number(codec, "rmse", &fit->rmse);
    codec_number(codec, "node_rmse", &fit->node_rmse);
    codec_flag(codec, "good", &fit->good);
}

static void code_output(struct json_codec *codec, void *item) {
    struct uncertain_output *output = item;
    codec_text(codec, "name", &output->name);
    codec_text_or_null(codec, "unit", &output->unit);
    codec_number(codec, "mean", &output->mean);
    codec_number(codec, "sd", &output->sd);
    codec_number(codec, "seed_sd", &output->seed_sd);
    CODEC_POINTER(codec, "mean_interval", code_interval, output->mean_interval);
    CODEC_LIST(codec, "quantiles", code_quantile, output->quantiles, output->quantile_count);
    CODEC_LIST(codec, "histogram", code_bin, output->bins, output->bin_count);
    if (codec_includes(codec, output->index_count))
        CODEC_LIST(codec, "sobol", code_index, output->indices, output->index_count);
    else
        codec_json(codec, "sobol", &(json_t *){NULL});
    CODEC_POINTER(codec, "fit", code_fit, output->fit);
    codec_text_or_null(codec, "matters_most", &output->matters_most);
}

static void code_threshold(struct json_codec *codec, void *item) {
    struct threshold_chance *threshold = item;
    codec_text(codec, "condition", &threshold->condition);
    codec_number(codec, "probability", &threshold->probability);
}

static void code_point(struct json_codec *codec, void *item) {
    struct evaluated_point *point = item;
    codec_text(codec, "role", &point->role);
    codec_number(codec, "weight", &point->weight);
    codec_numbers(codec, "parameters", &point->parameters);
    codec_numbers(codec, "outputs", &point->outputs);
}

static void code_result(struct json_codec *codec, void *item) {
    struct uncertainty_result *result = item;
    codec_object(codec, "model", code_model, &result->model);
    codec_json(codec, "configuration", &result->configuration);
    codec_text(codec, "method", &result->method);
    CODEC_LIST(codec, "parameters", code_parameter, result->parameters, result->parameter_count);
    CODEC_POINTER(codec, "rule", code_rule, result->rule);
    codec_number(codec, "seed", &result->seed);
    codec_number(codec, "simulations", &result->simulations);
    codec_number(codec, "draws", &result->draws);
    CODEC_LIST(codec, "outputs", code_output, result->outputs, result->output_count);
    CODEC_LIST(codec, "thresholds", code_threshold, result->thresholds, result->threshold_count);
    CODEC_LIST(codec, "points", code_point, result->points, result->point_count);
    codec_text_or_null(codec, "placement", &result->placement);
    codec_texts(codec, "warnings", &result->warnings);
}

json_t *uncertainty_result_to_json(const struct uncertainty_result *result) {
    json_t *document = codec_write(code_result, result);
    char *sentence = output_sentence(result->outputs);
    json_object_set_new(document, "sentence", json_text(sentence));
    free(sentence);
    return document;
}

void uncertainty_result_from_json(struct uncertainty_result *result, const json_t *document) {
    *result = (struct uncertainty_result){0};
    codec_read(code_result, result, document, &result->memory);
}

void uncertainty_result_free(struct uncertainty_result *result) {
    allocations_free(&result->memory);
}
