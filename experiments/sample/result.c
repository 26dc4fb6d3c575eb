#include "experiments/sample/result.h"

#include "base/json.h"

#include <stdlib.h>

static void code_ratio(struct json_codec *codec, void *item) {
    struct ratio_estimate *ratio = item;
    codec_number(codec, "value", &ratio->mark.value);
    codec_number(codec, "low", &ratio->mark.low);
    codec_number(codec, "high", &ratio->mark.high);
    codec_text(codec, "of", &ratio->of);
    codec_text(codec, "method", &ratio->method);
    codec_number(codec, "confidence", &ratio->confidence);
    codec_number(codec, "n", &ratio->units);
    codec_number(codec, "error_percent", &ratio->error_percent);
    codec_number(codec, "cov_percent", &ratio->cov_percent);
    codec_number(codec, "skewness", &ratio->skewness);
    codec_number(codec, "units_needed", &ratio->units_needed);
}

static void code_speedup(struct json_codec *codec, void *item) {
    struct sampled_speedup *speedup = item;
    code_ratio(codec, &speedup->ratio);
    codec_text(codec, "a", &speedup->a);
    codec_text(codec, "b", &speedup->b);
    codec_number(codec, "units_needed_for_cpi", &speedup->units_needed_for_cpi);
}

static void code_scaling(struct json_codec *codec, void *item) {
    struct unit_scaling *scaling = item;
    codec_number(codec, "times", &scaling->times);
    codec_number(codec, "b", &scaling->b);
    codec_number(codec, "more", &scaling->more);
    codec_number(codec, "longer", &scaling->longer);
}

static void code_bursts(struct json_codec *codec, void *item) {
    struct burst_analysis *analysis = item;
    codec_number(codec, "bursts", &analysis->bursts);
    codec_numbers(codec, "lags", &analysis->lags);
    CODEC_LIST(codec, "lengths", code_scaling, analysis->lengths, analysis->length_count);
    codec_text(codec, "verdict", &analysis->verdict);
    codec_number(codec, "best_unit_size", &analysis->best_unit_size);
}

static void code_machine(struct json_codec *codec, void *item) {
    struct sampled_machine *machine = item;
    codec_text(codec, "name", &machine->name);
    codec_object(codec, "cpi", code_ratio, &machine->cpi);
    codec_number(codec, "timed_percent", &machine->timed_percent);
    codec_number(codec, "waiting_cpi", &machine->waiting_cpi);
    codec_json(codec, "varied", &machine->varied);
    codec_json(codec, "config", &machine->config);
    codec_numbers(codec, "values", &machine->values);
    if (codec_includes(codec, machine->autocorrelation))
        CODEC_POINTER(codec, "autocorrelation", code_bursts, machine->autocorrelation);
}

static void code_pilot(struct json_codec *codec, void *item) {
    struct pilot *pilot = item;
    codec_number(codec, "units", &pilot->units);
    codec_number(codec, "error_percent", &pilot->error_percent);
}

static void code_design(struct json_codec *codec, void *item) {
    struct sampling_design *design = item;
    codec_text(codec, "method", &design->method);
    codec_text(codec, "warming", &design->warming);
    codec_number(codec, "unit_size", &design->unit_size);
    codec_number(codec, "unit_warmup", &design->unit_warmup);
    codec_number(codec, "warm_distance", &design->warm_distance);
    codec_number(codec, "seed", &design->seed);
    codec_number(codec, "instructions", &design->instructions);
    codec_number(codec, "population", &design->population);
    codec_number(codec, "units", &design->units);
    codec_number(codec, "error_percent", &design->error_percent);
    codec_number(codec, "allowance_percent", &design->allowance_percent);
    CODEC_LIST(codec, "pilots", code_pilot, design->pilots, design->pilot_count);
    codec_numbers(codec, "starts", &design->starts);
}

static void code_result(struct json_codec *codec, void *item) {
    struct sample_result *result = item;
    struct sampled_speedup *first = result->speedup_count ? result->speedups : NULL;
    codec_json(codec, "workload", &result->workload);
    codec_json(codec, "window", &result->window);
    codec_json(codec, "config", &result->config);
    codec_object(codec, "sampling", code_design, &result->sampling);
    CODEC_LIST(codec, "estimates", code_machine, result->machines, result->machine_count);
    CODEC_POINTER(codec, "speedup", code_speedup, first);
    CODEC_LIST(codec, "speedups", code_speedup, result->speedups, result->speedup_count);
    CODEC_POINTER(codec, "leading_pair", code_speedup, result->leading_pair);
    codec_text_or_null(codec, "winner", &result->winner);
    codec_text_or_null(codec, "placement", &result->placement);
    codec_texts(codec, "warnings", &result->warnings);
}

json_t *sample_result_to_json(const struct sample_result *result) {
    json_t *document = codec_write(code_result, result);
    char *sentence = sample_sentence(result);
    json_object_set_new(document, "sentence", json_text(sentence));
    free(sentence);
    return document;
}

void sample_result_from_json(struct sample_result *result, const json_t *document) {
    *result = (struct sample_result){0};
    codec_read(code_result, result, document, &result->memory);
}

void sample_result_free(struct sample_result *result) {
    allocations_free(&result->memory);
}

void sample_tabulate(struct csv_writer *csv, const json_t *document, const void *sample_result) {
    (void)document;
    const struct sample_result *result = sample_result;
    csv_put_text(csv, "start");
    for (size_t i = 0; i < result->machine_count; i++) csv_put_text(csv, result->machines[i].name);
    csv_end_row(csv);
    for (size_t unit = 0; unit < result->sampling.starts.count; unit++) {
        csv_put_number(csv, result->sampling.starts.at[unit]);
        for (size_t i = 0; i < result->machine_count; i++)
            csv_put_number(csv, number_list_at(result->machines[i].values, unit));
        csv_end_row(csv);
    }
}
