/* A result's JSON, both ways. docs/commands.md lists the main members. */
#include "base/json.h"
#include "base/allocate.h"
#include "experiments/study/result/digest.h"

#include <string.h>

static void code_timeline(struct json_codec *codec, void *item) {
    struct timeline *line = item;
    codec_text(codec, "config", &line->config);
    codec_text(codec, "start", &line->start);
    codec_text(codec, "metric", &line->metric);
    codec_text(codec, "unit", &line->unit);
    codec_numbers(codec, "mean", &line->mean);
    codec_numbers(codec, "least", &line->least);
    codec_numbers(codec, "most", &line->most);
    codec_numbers(codec, "first_run", &line->first_run);
    codec_numbers(codec, "runs", &line->runs);
    codec_number(codec, "cov_percent", &line->cov_percent);
}

static void code_start_variance(struct json_codec *codec, void *item) {
    struct start_variance *variance = item;
    codec_text(codec, "name", &variance->name);
    codec_numbers(codec, "means", &variance->means);
    codec_numbers(codec, "least", &variance->least);
    codec_numbers(codec, "most", &variance->most);
    codec_number(codec, "ss_between", &variance->ss_between);
    codec_number(codec, "ss_within", &variance->ss_within);
    codec_number(codec, "df_between", &variance->df_between);
    codec_number(codec, "df_within", &variance->df_within);
    codec_number(codec, "f", &variance->f);
    codec_number(codec, "p_value", &variance->p);
    codec_number(codec, "sd_between_starts", &variance->sd_between_starts);
    codec_number(codec, "sd_between_seeds", &variance->sd_between_seeds);
    codec_number(codec, "start_share_percent", &variance->start_share_percent);
}

static void code_starts(struct json_codec *codec, void *item) {
    struct starts_analysis *starts = item;
    codec_texts(codec, "names", &starts->names);
    CODEC_LIST(codec, "configs", code_start_variance, starts->configs, starts->config_count);
    codec_number(codec, "interaction_p_value", &starts->interaction_p);
    codec_answer(codec, "one_is_enough", &starts->one_is_enough);
    codec_text(codec, "sentence", &starts->sentence);
}

static void code_effort(struct json_codec *codec, void *item) {
    struct effort *effort = item;
    codec_number(codec, "runs", &effort->runs);
    codec_number(codec, "runs_to_do", &effort->missing);
    codec_number(codec, "cpu_seconds", &effort->cpu_seconds);
    codec_flag(codec, "at_least", &effort->at_least);
    if (!codec_includes(codec, effort->jobs > 0)) return;
    codec_number(codec, "jobs", &effort->jobs);
    codec_number(codec, "seconds", &effort->seconds);
}

/* The first judgement's members stand in the object itself, and the others in a list. */
static void code_judgements(struct json_codec *codec, void *item) {
    struct judgements *judgements = item;
    if (codec->memory) {
        const json_t *further = json_object_get(codec->value, "further_metrics");
        if (!json_array_size(json_object_get(codec->value, "groups"))) return;
        judgements->count = 1 + json_array_size(further);
        judgements->at = allocations_add(codec->memory, judgements->count, sizeof(void *));
        for (size_t i = 0; i < judgements->count; i++)
            judgements->at[i] =
                judgement_from_json(i ? json_array_get(further, i - 1) : codec->value);
    } else if (judgements->count) {
        json_t *further = json_array();
        if (!codec->value) codec->value = json_object();
        for (size_t i = 1; i < judgements->count; i++)
            json_array_append_new(further, judgement_to_json(judgements->at[i]));
        json_object_update_new(codec->value, judgement_to_json(*judgements->at));
        json_object_set_new(codec->value, "further_metrics", further);
    }
}

static void code_suite(struct json_codec *codec, const char *key, struct judgements *judgements) {
    if (codec_includes(codec, judgements->count))
        codec_object(codec, key, code_judgements, judgements);
    else
        codec_json(codec, key, &(json_t *){NULL});
}

static void code_cpi_stack(struct json_codec *codec, void *item) {
    struct inside_runs *inside = item;
    if (codec->memory) {
        const char *name = NULL;
        json_t *value = NULL;
        inside->cpi_stack = allocations_add(codec->memory, json_object_size(codec->value) + 1,
                                            sizeof *inside->cpi_stack);
        inside->cpi_part_count = 0;
        json_object_foreach(codec->value, name, value) inside->cpi_stack[inside->cpi_part_count++]
            .name = name;
    }
    for (size_t i = 0; i < inside->cpi_part_count; i++)
        codec_number(codec, inside->cpi_stack[i].name, &inside->cpi_stack[i].mean);
}

/* For members that stand beside the judge's own in one of its groups. */
static struct json_codec in_group(const struct json_codec *codec, size_t index) {
    return (struct json_codec){json_array_get(json_object_get(codec->value, "groups"), index),
                               codec->memory};
}

static void code_findings_of_runs(struct json_codec *codec, struct workload_result *workload) {
    code_judgements(codec, &workload->judgements);
    if (codec->memory && workload->judgements.count) {
        workload->inside_count = (*workload->judgements.at)->group_count;
        workload->inside =
            allocations_add(codec->memory, workload->inside_count + 1, sizeof *workload->inside);
    }
    for (size_t i = 0; i < workload->inside_count; i++) {
        struct json_codec group = in_group(codec, i);
        codec_object(&group, "cpi_stack", code_cpi_stack, &workload->inside[i]);
    }
    if (codec_includes(codec, workload->mix_warning))
        codec_text_or_null(codec, "mix_warning", &workload->mix_warning);
}

static void code_workload(struct json_codec *codec, void *item) {
    struct workload_result *workload = item;
    codec_text(codec, "name", &workload->name);
    codec_json(codec, "workload", &workload->workload);
    codec_json(codec, "command", &workload->command);
    CODEC_POINTER(codec, "window", code_window, workload->window);
    codec_text(codec, "metric", &workload->metric);
    codec_count(codec, "runs_each", &workload->runs_each);
    codec_text(codec, "benchmark", &workload->benchmark);
    codec_number(codec, "weight", &workload->weight);
    if (codec_includes(codec, workload->effort))
        CODEC_POINTER(codec, "dry_run", code_effort, workload->effort);
    if (!codec_includes(codec, workload->judgements.count)) return;
    code_findings_of_runs(codec, workload);
    CODEC_LIST(codec, "timelines", code_timeline, workload->timelines, workload->timeline_count);
    CODEC_POINTER(codec, "starts", code_starts, workload->starts);
}

static void code_config(struct json_codec *codec, void *item) {
    struct config_result *config = item;
    codec_text(codec, "name", &config->name);
    codec_text_or_null(codec, "section", &config->section);
    codec_json(codec, "settings", &config->settings);
    codec_json(codec, "varied", &config->varied);
    codec_json(codec, "changes", &config->changes);
}

static void code_benchmark(struct json_codec *codec, void *item) {
    struct benchmark_result *benchmark = item;
    codec_text(codec, "name", &benchmark->name);
    codec_count(codec, "parts", &benchmark->parts);
    codec_flag(codec, "weighted", &benchmark->weighted);
    codec_number(codec, "weight_covered", &benchmark->covered);
    code_judgements(codec, &benchmark->judgements);
}

static void code_failure(struct json_codec *codec, void *item) {
    struct failed_run *run = item;
    codec_text(codec, "workload", &run->workload);
    codec_text(codec, "config", &run->config);
    codec_text(codec, "start", &run->start);
    codec_count(codec, "seed", &run->seed);
    codec_text(codec, "failure", &run->failure);
}

static void code_about(struct json_codec *codec, void *item) {
    static const char *const forms[] = {
        [TABLE_SPEEDUP] = "speedup", [TABLE_RELATIVE] = "relative", [TABLE_VALUES] = "values"};
    struct study_result *result = item;
    codec_text(codec, "name", &result->name);
    codec_text(codec, "file", &result->file);
    codec_text(codec, "model", &result->model);
    codec_count(codec, "runs", &result->runs);
    codec_number(codec, "confidence", &result->confidence);
    codec_count(codec, "failed", &result->failed);
    const char *form = forms[result->table];
    codec_text(codec, "table", &form);
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (!strcmp(form, forms[i])) result->table = (enum table_form)i;
}

static void code_study(struct json_codec *codec, void *item) {
    struct study_result *result = item;
    codec_object(codec, "study", code_about, result);
    codec_json(codec, "config", &result->config);
    codec_json(codec, "axes", &result->axes);
    CODEC_LIST(codec, "configs", code_config, result->configs, result->config_count);
    CODEC_LIST(codec, "workloads", code_workload, result->workloads, result->workload_count);
    if (codec_includes(codec, result->effort))
        CODEC_POINTER(codec, "dry_run", code_effort, result->effort);
    if (!codec_includes(codec, result->workload_count && result->workloads->judgements.count))
        return;
    CODEC_LIST(codec, "benchmarks", code_benchmark, result->benchmarks, result->benchmark_count);
    code_suite(codec, "suite", &result->over_runs);
    code_suite(codec, "suite_over_workloads", &result->over_workloads);
    CODEC_LIST(codec, "failures", code_failure, result->failures, result->failure_count);
    codec_text_or_null(codec, "variation", &result->variation);
    codec_texts(codec, "notes", &result->notes);
    if (codec->memory) {
        result->findings = findings_from_json(codec->value);
        return;
    }
    if (result->findings.claim_count)
        json_object_update_new(codec->value, findings_to_json(&result->findings));
    char *sentence = study_sentence(result);
    json_object_set_new(codec->value, "sentence", json_text(sentence));
    free(sentence);
}

/* One machine's runs stand at the top of the document, and several machines' in their groups. */
static json_t *holder_of_runs(const struct json_codec *codec, size_t index, size_t count) {
    return count > 1 ? in_group(codec, index).value : codec->value;
}

static void digest_listed_runs(struct study_result *result, const json_t *runs, size_t index) {
    struct workload_result *workload = result->workloads;
    struct digest digest = {0};
    struct timeline_sums sums[PAGE_TIMELINES];
    size_t followed = timeline_metrics(workload->metric, sums);
    for (size_t i = 0; i < json_array_size(runs); i++) {
        struct run_record record = record_from_json(json_array_get(runs, i));
        digest_add(&digest, &record);
        for (size_t k = 0; k < followed; k++) timeline_add(&sums[k], &record);
        record_free(&record);
    }
    struct inside_runs inside = digest_finish(&digest, true, &result->memory);
    inside.cpi_stack = workload->inside[index].cpi_stack;
    inside.cpi_part_count = workload->inside[index].cpi_part_count;
    workload->inside[index] = inside;
    for (size_t k = 0; k < followed; k++)
        timeline_finish(&sums[k], result->configs[index].name, "", workload, &result->memory);
}

static void code_machines(struct json_codec *codec, struct study_result *result) {
    struct workload_result *workload = result->workloads;
    size_t count = workload->inside_count;
    if (codec->memory) {
        result->configs = allocations_add(codec->memory, (result->config_count = count) + 1,
                                          sizeof *result->configs);
        workload->timelines =
            allocations_add(codec->memory, count * PAGE_TIMELINES + 1, sizeof *workload->timelines);
    }
    for (size_t i = 0; i < count; i++) {
        struct config_result *config = &result->configs[i];
        struct json_codec group = in_group(codec, i);
        codec_text(&group, "name", &config->name);
        codec_json(&group, "config", &config->config);
        codec_json(&group, "varied", &config->varied);
        if (codec_includes(codec, config->workload))
            codec_json(&group, "workload", &config->workload);
        json_t *holder = holder_of_runs(codec, i, count);
        if (codec->memory)
            digest_listed_runs(result, json_object_get(holder, "runs"), i);
        else
            json_object_set_new(holder, "runs", json_array());
    }
}

static void code_comparison(struct json_codec *codec, void *item) {
    struct study_result *result = item;
    if (codec->memory)
        result->workloads =
            allocations_add(codec->memory, result->workload_count = 1, sizeof *result->workloads);
    struct workload_result *workload = result->workloads;
    codec_json(codec, "workload", &workload->workload);
    CODEC_POINTER(codec, "window", code_window, workload->window);
    codec_json(codec, "config", &result->config);
    codec_text(codec, "metric", &workload->metric);
    result->name = workload->name = json_get_text(workload->workload, "name");
    code_findings_of_runs(codec, workload);
    code_machines(codec, result);
    CODEC_LIST(codec, "properties", code_property_finding, result->properties,
               result->property_count);
    codec_count(codec, "failed", &result->failed);
    CODEC_LIST(codec, "failures", code_failure, result->failures, result->failure_count);
}

json_t *study_result_to_json(const struct study_result *result) {
    return codec_write(result->layout == LAYOUT_STUDY ? code_study : code_comparison, result);
}

struct study_result study_result_from_json(const json_t *document, enum result_layout layout) {
    struct study_result result = {.layout = layout};
    codec_read(layout == LAYOUT_STUDY ? code_study : code_comparison, &result, document,
               &result.memory);
    return result;
}

static void judgements_free(struct judgements *judgements) {
    for (size_t i = 0; i < judgements->count; i++) judgement_free(judgements->at[i]);
}

void study_result_free(struct study_result *result) {
    for (size_t i = 0; i < result->workload_count; i++)
        judgements_free(&result->workloads[i].judgements);
    for (size_t i = 0; i < result->benchmark_count; i++)
        judgements_free(&result->benchmarks[i].judgements);
    judgements_free(&result->over_runs);
    judgements_free(&result->over_workloads);
    findings_free(&result->findings);
    allocations_free(&result->memory);
    *result = (struct study_result){0};
}
