#include "experiments/study/experiment.h"

#include "base/allocate.h"
#include "experiments/judge/two_way.h"
#include "experiments/property/property.h"
#include "experiments/property/watch.h"
#include "experiments/study/cpi_stack.h"
#include "experiments/study/experiment_text.h"
#include "report/figure.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { USUAL_RUNS = 30 };

static bool parse_width(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error) &&
           (*(double *)field > 0 || fail(error, "no number of runs gives a width of 0"));
}

#define AT(member) offsetof(struct stopping_options, member)
const struct option_group stopping_group = {
    "Runs",
    (const struct option_row[]){
        {"max-runs", OPTION_COUNT, AT(max_runs), "N", .help = "where --runs auto gives up",
         .initial = "200", .least = 1, .most = SEED_STRIDE},
        {"width", OPTION_CUSTOM, AT(width_percent), "PERCENT",
         .help = "add runs until the intervals are this narrow, end to end", .parse = parse_width},
        {"property", OPTION_LIST, AT(properties), "CONDITION",
         .help = "test whether it holds in --proportion of all runs; may be repeated"},
        {0}}};
#undef AT

/* The runs of one machine. */
struct series {
    json_t *runs;
    double *values;
    uint64_t *seeds;
    size_t value_room, seed_room;
    struct property_tally *tallies; /* one a property, over the runs in use */
};

struct experiment {
    const struct experiment_settings *settings;
    const struct variant *variants;
    struct comparison comparison;
    struct group *groups; /* their `count` is the runs in use; more may have been done */
    struct series *series;
    struct property **properties;
    size_t property_count, done;
    struct watch_list watched;
    struct workload *workload;
    struct runner *runner;
};

static bool prepare_properties(struct experiment *experiment, struct error *error) {
    const struct words *texts = &experiment->settings->stopping.properties;
    experiment->properties = allocate(texts->count, sizeof *experiment->properties);
    for (size_t i = 0; i < texts->count; i++) {
        struct property *property = property_parse(texts->at[i], error);
        if (!property) return false;
        experiment->properties[experiment->property_count++] = property;
        for (size_t k = 0; property_term(property, k); k++)
            if (!watch_list_add(&experiment->watched, property_term(property, k), error))
                return fail_at(error, "property '%.200s'", texts->at[i]);
    }
    return true;
}

static bool prepare_metric(struct experiment *experiment, struct error *error) {
    const struct experiment_settings *settings = experiment->settings;
    const char *name = settings->statistics.metric;
    if (!name) name = settings->window.measure.transactions ? "cycles_per_transaction" : "cycles";
    if (!watch_list_add(&experiment->watched, name, error)) return fail_at(error, "--metric");
    const struct metric *metric = metric_find(name, &(struct error){0});
    experiment->comparison.metric = metric && !strcasecmp(metric->name, name) ? metric->name : name;
    experiment->comparison.unit = metric ? metric->unit : NULL;
    experiment->comparison.higher_is_better = metric && metric->better == HIGHER_IS_BETTER;
    return true;
}

static bool prepare(struct experiment *experiment, const struct invocation *invocation,
                    struct error *error) {
    const struct experiment_settings *settings = experiment->settings;
    bool stops =
        settings->stopping.width_percent > 0 || option_given(&invocation->arguments, "max-runs");
    if (stops && settings->replication.runs.count)
        return fail(error, "--width and --max-runs go with --runs auto, not with a fixed number");
    experiment->comparison.sequential = stops || settings->replication.runs.automatic;
    if (!prepare_metric(experiment, error) || !prepare_properties(experiment, error)) return false;
    for (size_t i = 0; i < experiment->comparison.group_count; i++) {
        const struct variant *variant = &experiment->variants[i];
        experiment->groups[i].name = variant->name;
        experiment->groups[i].deterministic = !config_is_perturbed(&variant->config);
        experiment->series[i].runs = json_array();
        experiment->series[i].tallies =
            allocate(experiment->property_count, sizeof(struct property_tally));
    }
    experiment->workload = workload_open(&invocation->arguments, &settings->workload, error);
    if (experiment->workload)
        experiment->runner = runner_create(&settings->runner, &invocation->line, error);
    return experiment->runner != NULL;
}

static void release(struct experiment *experiment) {
    if (experiment->runner) runner_destroy(experiment->runner);
    if (experiment->workload) workload_close(experiment->workload);
    for (size_t i = 0; i < experiment->comparison.group_count; i++) {
        json_decref(experiment->series[i].runs);
        free(experiment->series[i].values);
        free(experiment->series[i].seeds);
        free(experiment->series[i].tallies);
    }
    for (size_t i = 0; i < experiment->property_count; i++)
        property_destroy(experiment->properties[i]);
    watch_list_free(&experiment->watched);
    free(experiment->properties);
    free(experiment->series);
    free(experiment->groups);
}

static void take(void *context, size_t index, const struct run_record *record) {
    struct experiment *experiment = context;
    struct series *series = &experiment->series[index];
    size_t run = json_array_size(series->runs);
    json_array_append_new(series->runs, record_to_json(record));
    experiment->groups[index].values = RESERVE(series->values, series->value_room, run + 1);
    experiment->groups[index].seeds = RESERVE(series->seeds, series->seed_room, run + 1);
    series->values[run] = record_term(record, experiment->comparison.metric);
    series->seeds[run] = record->seed;
}

static bool is_metric_defined(const struct experiment *experiment, struct error *error) {
    for (size_t i = 0; i < experiment->comparison.group_count; i++)
        for (size_t run = 0; run < experiment->done; run++)
            if (isfinite(experiment->series[i].values[run])) return true;
    return fail(error, "%s is undefined in every run of %s; choose another --metric",
                experiment->comparison.metric, workload_name(experiment->workload));
}

static int run_until(struct experiment *experiment, size_t runs, struct error *error) {
    const struct experiment_settings *settings = experiment->settings;
    size_t count = experiment->comparison.group_count;
    uint64_t stride = runs > SEED_STRIDE ? runs : SEED_STRIDE;
    struct run_case *cases = allocate(count, sizeof *cases);
    for (size_t i = 0; i < count; i++)
        cases[i] = (struct run_case){.name = experiment->variants[i].name,
                                     .workload = experiment->workload,
                                     .config = &experiment->variants[i].config,
                                     .window = settings->window,
                                     .first_seed =
                                         settings->replication.seed + i * stride + experiment->done,
                                     .runs = runs - experiment->done,
                                     .method = experiment->watched.count ? &watch_method : NULL,
                                     .context = &experiment->watched,
                                     .observes = true};
    int status = runner_run(experiment->runner, cases, count,
                            (struct receiver){.take = take, .context = experiment}, error);
    free(cases);
    if (status != EXIT_DONE) return status;
    experiment->done = runs;
    return is_metric_defined(experiment, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static double run_term(const void *run, const char *term) {
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(run, "metrics"), name, value) {
        if (strcasecmp(name, term) == 0)
            return json_is_number(value) ? json_number_value(value) : NAN;
    }
    return json_get_figure(json_object_get(run, "monitors"), term);
}

static void use_runs(struct experiment *experiment, size_t runs) {
    for (size_t i = 0; i < experiment->comparison.group_count; i++) {
        struct series *series = &experiment->series[i];
        for (size_t run = experiment->groups[i].count; run < runs; run++)
            for (size_t k = 0; k < experiment->property_count; k++)
                property_add_run(experiment->properties[k], &series->tallies[k], run_term,
                                 json_array_get(series->runs, run));
        experiment->groups[i].count = runs;
    }
}

static bool is_settled(const struct experiment *experiment) {
    const struct comparison *comparison = &experiment->comparison;
    for (size_t i = 0; i < comparison->group_count; i++)
        for (size_t k = 0; k < experiment->property_count; k++)
            if (property_assertion(&experiment->series[i].tallies[k], &comparison->statistics,
                                   true) == ASSERT_NONE)
                return false;
    double width = experiment->settings->stopping.width_percent;
    if (comparison->group_count == 1 && width == 0) {
        if (experiment->property_count) return true;
        width = 1;
    }
    return experiment->groups[0].count >= comparison_least_runs(comparison) &&
           comparison_is_settled(comparison, width);
}

/* Stops at the first count that settles it, and drops the rest of that batch. */
static int run_sequentially(struct experiment *experiment, struct error *error) {
    size_t most = experiment->settings->stopping.max_runs;
    for (size_t runs = 1;; runs += 1 + runs / 500) {
        if (runs > most) runs = most;
        if (runs > experiment->done) {
            size_t batch_end = runs < 8 ? 8 : runs + 3 + runs / 16 * 4;
            int status = run_until(experiment, batch_end < most ? batch_end : most, error);
            if (status != EXIT_DONE) return status;
        }
        use_runs(experiment, runs);
        if (runs == most || is_settled(experiment)) return EXIT_DONE;
    }
}

static size_t default_runs(const struct experiment *experiment, const struct arguments *arguments) {
    const struct comparison *comparison = &experiment->comparison;
    size_t runs = comparison->group_count > 1 ? USUAL_RUNS : 1;
    bool wants_interval = option_given(arguments, "proportion") || option_given(arguments, "spa") ||
                          option_given(arguments, "confidence");
    if (runs > 1 || (wants_interval && !experiment->property_count)) {
        size_t least = comparison_least_runs(comparison);
        runs = least > runs ? least : runs;
    }
    for (size_t i = 0; i < experiment->property_count; i++) {
        size_t least = property_least_runs(experiment->properties[i], &comparison->statistics);
        runs = least > runs ? least : runs;
    }
    return runs;
}

static int run_fixed(struct experiment *experiment, const struct arguments *arguments,
                     struct error *error) {
    size_t runs = experiment->settings->replication.runs.count;
    if (!runs && (runs = default_runs(experiment, arguments)) > SEED_STRIDE) {
        fail(error, "this --proportion and --confidence take %zu runs; ask for them with --runs",
             runs);
        return EXIT_BAD_INPUT;
    }
    int status = run_until(experiment, runs, error);
    if (status == EXIT_DONE) use_runs(experiment, runs);
    return status;
}

static void add_warnings(const struct experiment *experiment, json_t *warnings) {
    const struct comparison *comparison = &experiment->comparison;
    if (comparison->sequential && !is_settled(experiment))
        json_append_text(warnings, "Stopped at --max-runs %" PRIu64 " before the goal was reached.",
                         experiment->settings->stopping.max_runs);
    bool clocks_differ = false;
    for (size_t i = 1; i < comparison->group_count; i++)
        clocks_differ |= experiment->variants[i].config.clock != experiment->variants->config.clock;
    if (clocks_differ && comparison->unit && strstr(comparison->unit, "cycle"))
        json_append_text(warnings, "The clocks differ, so a cycle is not the same time on each "
                                   "machine. Use --metric seconds.");
}

static json_t *to_json(const struct experiment *experiment) {
    const struct comparison *comparison = &experiment->comparison;
    json_t *document = json_pack("{so so so}", "workload", workload_to_json(experiment->workload),
                                 "window", window_to_json(&experiment->settings->window), "config",
                                 config_to_json(&experiment->variants->config));
    json_object_update_new(document, comparison_to_json(comparison));
    add_warnings(experiment, json_object_get(document, "warnings"));
    json_t *properties = json_array();
    for (size_t i = 0; i < comparison->group_count; i++) {
        const struct series *series = &experiment->series[i];
        const struct variant *variant = &experiment->variants[i];
        json_t *group = json_array_get(json_object_get(document, "groups"), i);
        for (size_t run = experiment->done; run > experiment->groups[i].count;)
            json_array_remove(series->runs, --run);
        json_object_set(comparison->group_count > 1 ? group : document, "runs", series->runs);
        json_object_set_new(group, "config", config_to_json(&variant->config));
        json_object_set(group, "varied", variant->varied);
        json_object_set_new(group, "cpi_stack", cpi_stack_of(series->runs));
        for (size_t k = 0; k < experiment->property_count; k++)
            json_array_append_new(properties,
                                  property_to_json(experiment->properties[k], &series->tallies[k],
                                                   variant->name, &comparison->statistics,
                                                   comparison->sequential));
    }
    json_object_set_new(document, "properties", properties);
    two_way_add(document);
    return document;
}

int experiment_perform(struct invocation *invocation, const struct experiment_settings *settings,
                       const struct variant *variants, size_t count, struct error *error) {
    struct experiment experiment = {.settings = settings,
                                    .variants = variants,
                                    .groups = allocate(count, sizeof(struct group)),
                                    .series = allocate(count, sizeof(struct series))};
    experiment.comparison = (struct comparison){.groups = experiment.groups,
                                                .group_count = count,
                                                .statistics = settings->statistics,
                                                .extra = settings->extra,
                                                .against_first = settings->against_first};
    int status = EXIT_BAD_INPUT;
    if (prepare(&experiment, invocation, error))
        status = experiment.comparison.sequential
                     ? run_sequentially(&experiment, error)
                     : run_fixed(&experiment, &invocation->arguments, error);
    struct result_form form = {.print = experiment_print, .tabulate = experiment_tabulate};
    if (status == EXIT_DONE) {
        json_t *document = to_json(&experiment);
        status = properties_exit_code(document);
        if (!result_emit(invocation, document, form, error)) status = EXIT_BAD_INPUT;
    }
    release(&experiment);
    return status;
}
