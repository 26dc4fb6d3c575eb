/* A result's part of the methods paragraph. The page puts the first machine before it. */
#include "base/json.h"
#include "experiments/study/result/parts.h"

#include <inttypes.h>
#include <string.h>

enum { NAMED = 6, NAMED_CHANGES = 12 };

static void describe_changes(struct buffer *text, const struct config_result *config,
                             const json_t *base) {
    const char *key = NULL;
    json_t *value = NULL;
    size_t changes = 0;
    buffer_print(text, "; %s has ", config->name);
    json_object_foreach(config->changes ? config->changes : config->config, key, value) {
        if (json_equal(value, json_object_get(base, key)) || ++changes > NAMED_CHANGES) continue;
        buffer_print(text, "%s%s = ", changes > 1 ? ", " : "", key);
        if (json_is_string(value))
            buffer_print(text, "%s", json_string_value(value));
        else
            buffer_print(text, "%.15g", json_number_value(value));
    }
    if (!changes) buffer_print(text, "the same parameters");
    if (changes > NAMED_CHANGES)
        buffer_print(text, " and %zu more changes", changes - NAMED_CHANGES);
}

void describe_machines(struct report *report, const struct study_result *result) {
    struct buffer *text = &report->methods;
    if (result->config_count < 2) return;
    if (result->configs[1].workload) {
        buffer_print(text, "We compared it with %s on the same machine. ", result->configs[1].name);
        return;
    }
    buffer_print(text, "That is the machine called %s", result->configs->name);
    for (size_t i = 1; i < result->config_count && i < NAMED; i++)
        describe_changes(text, &result->configs[i], result->config);
    buffer_print(text, "%s. ",
                 result->config_count > NAMED ? "; the command below gives the rest" : "");
}

static void describe_length(struct buffer *text, const char *verb, struct extent length) {
    if (length.instructions)
        buffer_print(text, ", %s %" PRIu64 " instructions", verb, length.instructions);
    if (length.transactions)
        buffer_print(text, ", %s %" PRIu64 " transactions", verb, length.transactions);
}

static void describe_workload(struct buffer *text, const struct workload_result *workload) {
    const struct run_window *window = workload->window;
    buffer_print(text, "The workload %s is %s", workload->name,
                 window ? json_get_text(workload->workload, "name") : "an external command");
    if (workload->starts)
        buffer_print(text, ", from %zu starting points", workload->starts->names.count);
    if (window) {
        describe_length(text, "skipping", window->skip);
        describe_length(text, "warming up for", window->warmup);
        describe_length(text, "measured for", window->measure);
        if (!window->measure.instructions && !window->measure.transactions)
            buffer_print(text, ", measured to its end or that of its region of interest");
        if (window->per_process) buffer_print(text, ", in each process");
    }
    buffer_print(text, ". ");
}

void describe_study(struct report *report, const struct study_result *result) {
    struct buffer *text = &report->methods;
    if (!result->workload_count) return;
    if (result->workloads->window) describe_machines(report, result);
    buffer_print(text, "The study is %s. ", result->file);
    for (size_t i = 0; i < result->workload_count && i < NAMED; i++)
        describe_workload(text, &result->workloads[i]);
    if (result->workload_count > NAMED)
        buffer_print(text, "There are %zu more. ", result->workload_count - NAMED);
    if (result->benchmark_count)
        buffer_print(
            text,
            "The parts of a benchmark are combined by their weights, as CPI and not as IPC. ");
    if (!result->workloads->judgements.count) return;
    if (result->workload_count > 1)
        buffer_print(text, "What follows is for %s. ", result->workloads->name);
    judgement_methods(report, *result->workloads->judgements.at);
}
