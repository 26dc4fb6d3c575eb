/* `run` and `compare` as studies of one workload. */
#include "base/allocate.h"
#include "base/quote.h"
#include "experiments/study/plan/settling.h"

#include <inttypes.h>
#include <string.h>

static char *typed_workload(const struct arguments *arguments) {
    struct buffer text = {0};
    const struct words *lists[] = {&arguments->operands, &arguments->program};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        for (size_t i = 0; i < lists[k]->count; i++)
            buffer_print(&text, "%s%s", text.size ? " " : "", lists[k]->at[i]);
    return text.data;
}

/* The one machine stands twice, named after what it runs. */
static bool add_versus(struct study *study, const struct arguments *arguments,
                       struct error *error) {
    const struct study_options *options = &study->options;
    struct arguments other = {0};
    char *line = allocations_keep(&study->memory, copy_text(options->versus));
    if (arguments->operands.count)
        study->versus = workload_open_one(line, &options->workload, error);
    else if (split_words(line, &other.program, error))
        study->versus = workload_open(&other, &options->workload, error);
    words_free(&other.program);
    if (!study->versus) return fail_at(error, "--versus");
    struct variant *configs = reallocate(study->configs, study->config_count = 2, sizeof *configs);
    free(configs->name);
    configs->name = typed_workload(arguments);
    configs[1] = *configs;
    configs[1].name =
        format_text("%s%s", options->versus, strcmp(options->versus, configs->name) ? "" : " (2)");
    json_incref(configs->varied);
    json_incref(configs->settings);
    study->configs = configs;
    return true;
}

static bool resolve_machines(struct study *study, bool compares, struct error *error) {
    study->configs = variants_resolve(&study->options.machine, &study->config_count, error);
    if (!study->configs) {
        study->config_count = 0;
        return false;
    }
    bool several = study->config_count > 1;
    if (!compares)
        return !several || fail(error, "`run` takes one -c; `varisim compare` takes several");
    if (study->options.versus)
        return !several || fail(error, "--versus compares two programs on one machine");
    return several || fail(error, "name at least two machines, with --vary KEY=V1,V2 or -c A -c B, "
                                  "or a second program with --versus");
}

static bool read_properties(struct study *study, const struct study_workload *workload,
                            struct error *error) {
    const struct words *texts = &study->options.properties;
    study->properties = allocations_add(&study->memory, texts->count + 1, sizeof(void *));
    for (size_t i = 0; i < texts->count; i++) {
        struct property *property = property_parse(texts->at[i], error);
        if (!property) return false;
        study->properties[study->property_count++] = property;
        for (size_t k = 0; property_term(property, k); k++)
            if (!find_criterion(study, workload, property_term(property, k), DIRECTION_OF_METRIC,
                                &(struct criterion){0}, error))
                return fail_at(error, "property '%.200s'", texts->at[i]);
    }
    return true;
}

/* As with any option that is given twice, the last --metric wins; the earlier ones are shown too.
 */
static const char *metric_names(struct study *study, const struct arguments *arguments) {
    struct buffer names = {0};
    if (!study->options.statistics.metric) return NULL;
    buffer_print(&names, "%s", study->options.statistics.metric);
    for (size_t i = 0; i < arguments->given.count; i++)
        if (!strcmp(arguments->given.at[i], "metric"))
            buffer_print(&names, ",%s", arguments->values.at[i]);
    return allocations_keep(&study->memory, names.data);
}

static uint64_t default_runs(const struct study *study, const struct arguments *arguments) {
    const struct statistics_options *statistics = &study->options.statistics;
    bool wants_interval = option_given(arguments, "proportion") || option_given(arguments, "spa") ||
                          option_given(arguments, "confidence");
    uint64_t runs = 1;
    if (study->config_count > 1)
        runs = usual_runs(study);
    else if (wants_interval && !study->property_count)
        runs = comparison_least_runs(
            &(struct comparison){.group_count = 1, .statistics = *statistics});
    for (size_t i = 0; i < study->property_count; i++) {
        size_t least = property_least_runs(study->properties[i], statistics);
        if (least > runs) runs = least;
    }
    return runs;
}

static bool settle_runs(const struct study *study, const struct arguments *arguments,
                        struct study_workload *workload, struct error *error) {
    const struct study_options *options = &study->options;
    bool stops = options->width_percent > 0 || option_given(arguments, "max-runs");
    workload->runs = options->replication.runs.count;
    if (workload->runs)
        return !stops ||
               fail(error, "--width and --max-runs go with --runs auto, not with a fixed number");
    workload->automatic = stops || options->replication.runs.automatic;
    workload->runs = workload->automatic ? options->max_runs : default_runs(study, arguments);
    return workload->runs <= SEED_STRIDE || fail(error,
                                                 "this --proportion and --confidence take %" PRIu64
                                                 " runs; ask for them with --runs",
                                                 workload->runs);
}

static bool open_workload(struct study *study, const struct arguments *arguments,
                          struct study_workload *workload, struct error *error) {
    workload->options = study->options;
    workload->arguments = *arguments;
    workload->starts = allocate(workload->start_count = 1, sizeof *workload->starts);
    *workload->starts =
        (struct start_point){.name = copy_text(""),
                             .workload = workload_open(arguments, &study->options.workload, error),
                             .window = study->options.window};
    if (!workload->starts->workload) return false;
    workload->name = study->name = workload_name(workload->starts->workload);
    workload->weight = 1;
    study->benchmarks = allocate(study->benchmark_count = 1, sizeof *study->benchmarks);
    *study->benchmarks = (struct benchmark){.name = workload->name, .parts = 1};
    return true;
}

bool study_from_command_line(struct study *study, const struct arguments *arguments,
                             const struct study_options *typed, bool compares,
                             struct error *error) {
    study_begin(study);
    study->options = *typed;
    struct study_workload *workload = study_add_workload(study);
    if (!resolve_machines(study, compares, error) ||
        !open_workload(study, arguments, workload, error) ||
        (typed->versus && !add_versus(study, arguments, error)))
        return false;
    if (!settle_criteria(study, workload, metric_names(study, arguments), error))
        return fail_at(error, "--metric");
    if (!read_properties(study, workload, error) || !settle_mix(study, workload, error) ||
        !settle_runs(study, arguments, workload, error))
        return false;
    uint64_t stride = workload->runs > SEED_STRIDE ? workload->runs : SEED_STRIDE;
    for (size_t i = 0; i < study->config_count; i++)
        study_add_cell(study, 0, i, 0, copy_text(study->configs[i].name),
                       typed->replication.seed + i * stride);
    study->grid_cells = study->cell_count;
    return true;
}
