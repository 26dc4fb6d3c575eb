/* A study as it is written down. */
#include "experiments/study/plan/study.h"

#include "base/fingerprint.h"
#include "base/json.h"
#include "experiments/run/store/case_description.h"
#include "experiments/run/store/record_line.h"

static json_t *config_entry(const struct study *study, size_t index, const json_t *first) {
    const struct variant *config = &study->configs[index];
    json_t *changes = config_to_json(&config->config), *value = NULL;
    const char *key = NULL;
    void *next = NULL;
    json_object_foreach_safe(changes, next, key, value) {
        if (json_equal(value, json_object_get(first, key))) json_object_del(changes, key);
    }
    return json_pack("{so so sO sO so}", "name", json_text(config->name), "section",
                     json_text(study->config_sections[index]), "settings", config->settings,
                     "varied", config->varied, "changes", changes);
}

static json_t *workload_entry(const struct study_workload *workload) {
    const struct workload *opened = workload->starts->workload;
    return json_pack("{so so so so so sI}", "name", json_text(workload->name), "workload",
                     opened ? workload_to_json(opened) : json_null(), "command",
                     opened ? json_null() : json_words(&workload->command), "window",
                     opened ? window_to_json(&workload->options.window) : json_null(), "metric",
                     json_text(workload->criterion.name), "runs_each", (json_int_t)workload->runs);
}

json_t *study_to_json(const struct study *study) {
    json_t *first = config_to_json(&study->configs->config);
    json_t *configs = json_array(), *workloads = json_array();
    for (size_t i = 0; i < study->config_count; i++)
        json_array_append_new(configs, config_entry(study, i, first));
    for (size_t i = 0; i < study->workload_count; i++)
        json_array_append_new(workloads, workload_entry(&study->workloads[i]));
    json_t *about = json_pack("{so so ss sI sf}", "name", json_text(study->name), "file",
                              json_text(study->file.name), "model", model_fingerprint(), "runs",
                              (json_int_t)study_run_count(study), "confidence",
                              study->options.statistics.confidence);
    return json_pack("{so so sO so so}", "study", about, "config", first, "axes", study->axes,
                     "configs", configs, "workloads", workloads);
}

json_t *study_cases_to_json(const struct study *study) {
    json_t *cases = json_array();
    for (size_t i = 0; i < study->cell_count; i++) {
        const struct cell *cell = &study->cells[i];
        const struct run_case *of = &study->cases[i];
        const struct study_workload *workload = &study->workloads[cell->workload];
        json_t *description = case_describe(of);
        json_array_append_new(
            cases, json_pack("{so so so so sI sI sO}", "workload", json_text(workload->name),
                             "config", json_text(study->configs[cell->config].name), "start",
                             json_text(workload->starts[cell->start].name), "key",
                             key_to_json(json_fingerprint(description)), "first_seed",
                             (json_int_t)of->first_seed, "runs", (json_int_t)of->runs, "inputs",
                             json_object_get(description, of->workload ? "workload" : "method")));
        json_decref(description);
    }
    return cases;
}
