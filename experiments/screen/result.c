#include "experiments/screen/result.h"

#include "base/json.h"

#include <stdlib.h>

static void code_effect(struct json_codec *codec, void *item) {
    struct factor_effect *effect = item;
    codec_text(codec, "workload", &effect->workload);
    if (codec_includes(codec, !isnan(effect->effect))) {
        codec_number(codec, "effect", &effect->effect);
        codec_number(codec, "percent", &effect->percent);
        codec_answer(codec, "above_dummies", &effect->above_dummies);
        codec_number(codec, "low", &effect->low);
        codec_number(codec, "high", &effect->high);
        codec_number(codec, "p_value", &effect->p_value);
        codec_answer(codec, "above_noise", &effect->above_noise);
        codec_answer(codec, "stands_out", &effect->stands_out);
    }
    codec_number(codec, "rank", &effect->rank);
}

static void code_factor(struct json_codec *codec, void *item) {
    struct screened_factor *factor = item;
    codec_text(codec, "name", &factor->name);
    codec_flag(codec, "dummy", &factor->dummy);
    codec_count(codec, "column", &factor->column);
    codec_number(codec, "rank_sum", &factor->rank_sum);
    CODEC_LIST(codec, "effects", code_effect, factor->effects, factor->effect_count);
    codec_text_or_null(codec, "low", &factor->low);
    codec_text_or_null(codec, "high", &factor->high);
}

static void code_numbers(struct json_codec *codec, void *list) {
    codec_numbers(codec, NULL, list);
}

static void code_texts(struct json_codec *codec, void *list) {
    codec_texts(codec, NULL, list);
}

static void code_row(struct json_codec *codec, void *item) {
    struct screened_row *row = item;
    codec_text(codec, "signs", &row->signs);
    if (codec_includes(codec, row->value_count))
        CODEC_LIST(codec, "values", code_numbers, row->values, row->value_count);
    if (codec_includes(codec, row->settings)) codec_json(codec, "settings", &row->settings);
    if (codec_includes(codec, !isnan(row->first_seed)))
        codec_number(codec, "first_seed", &row->first_seed);
}

static void code_term(struct json_codec *codec, void *item) {
    struct variance_term *term = item;
    codec_text(codec, "name", &term->name);
    codec_number(codec, "sum_of_squares", &term->sum_of_squares);
    codec_number(codec, "degrees", &term->degrees);
    codec_number(codec, "percent", &term->percent);
    codec_number(codec, "f", &term->f);
    codec_number(codec, "p_value", &term->p_value);
}

static void code_anova(struct json_codec *codec, void *item) {
    struct workload_anova *anova = item;
    codec_text(codec, "workload", &anova->workload);
    codec_text_or_null(codec, "residual", &anova->residual);
    CODEC_LIST(codec, "terms", code_term, anova->terms, anova->term_count);
}

static void code_design(struct json_codec *codec, void *item) {
    struct design_facts *design = item;
    codec_text(codec, "kind", &design->kind);
    codec_flag(codec, "foldover", &design->foldover);
    codec_count(codec, "configurations", &design->configurations);
}

static void code_change(struct json_codec *codec, void *item) {
    struct rank_change *change = item;
    codec_text(codec, "name", &change->name);
    codec_number(codec, "before", &change->before);
    codec_number(codec, "after", &change->after);
    codec_number(codec, "change", &change->change);
}

static void code_stage(struct json_codec *codec, void *item) {
    struct screen_stage *stage = item;
    CODEC_LIST(codec, "factors", code_factor, stage->factors, stage->factor_count);
    if (codec_includes(codec, stage->workloads.count)) {
        codec_texts(codec, "workloads", &stage->workloads);
        CODEC_LIST(codec, "distances", code_numbers, stage->distances, stage->distance_count);
        codec_number(codec, "threshold", &stage->threshold);
        CODEC_LIST(codec, "groups", code_texts, stage->groups, stage->group_count);
    }
    if (codec_includes(codec, stage->confidence > 0))
        codec_number(codec, "confidence", &stage->confidence);
    if (codec_includes(codec, stage->anova_count))
        CODEC_LIST(codec, "anova", code_anova, stage->anovas, stage->anova_count);
    if (codec_includes(codec, stage->row_count))
        CODEC_LIST(codec, "configurations", code_row, stage->rows, stage->row_count);
    if (codec_includes(codec, stage->design))
        CODEC_POINTER(codec, "design", code_design, stage->design);
    if (codec_includes(codec, stage->name)) {
        codec_text(codec, "name", &stage->name);
        CODEC_LIST(codec, "changes", code_change, stage->changes, stage->change_count);
    }
}

static void code_result(struct json_codec *codec, void *item) {
    struct screen_result *result = item;
    if (codec_includes(codec, result->metric)) {
        codec_text_or_null(codec, "metric", &result->metric);
        codec_count(codec, "runs_per_configuration", &result->runs_per_configuration);
        codec_json(codec, "window", &result->window);
        codec_text_or_null(codec, "placement", &result->placement);
    }
    if (codec_includes(codec, result->config)) codec_json(codec, "config", &result->config);
    code_stage(codec, &result->main);
    if (codec_includes(codec, result->enhancement))
        CODEC_POINTER(codec, "enhancement", code_stage, result->enhancement);
    if (codec_includes(codec, result->follow_up))
        CODEC_POINTER(codec, "follow_up", code_stage, result->follow_up);
    codec_texts(codec, "warnings", &result->warnings);
}

json_t *screen_result_to_json(const struct screen_result *result) {
    json_t *document = codec_write(code_result, result);
    char *sentence = screen_sentence(result);
    json_object_set_new(document, "sentence", json_text(sentence));
    free(sentence);
    return document;
}

/* The verdicts are worked out again, since results of version 0.1 have none. */
void screen_result_from_json(struct screen_result *result, const json_t *document) {
    *result = (struct screen_result){0};
    codec_read(code_result, result, document, &result->memory);
    screen_judge(&result->main);
}

void screen_result_free(struct screen_result *result) {
    allocations_free(&result->memory);
}

const struct factor_effect *effect_in(const struct screened_factor *factor, size_t workload) {
    static const struct factor_effect undefined = {"",  NAN, NAN, NAN,
                                                   NAN, NAN, NAN, .change = {NAN, NAN, NAN}};
    return workload < factor->effect_count ? &factor->effects[workload] : &undefined;
}
