#include "base/allocate.h"
#include "experiments/import/dataset/dataset.h"
#include "experiments/judge/suite.h"
#include "experiments/judge/two_way.h"
#include "experiments/property/property.h"
#include "tools/cli/result.h"

#include <string.h>

struct settings {
    struct input_options input;
    struct statistics_options statistics;
    struct extra_options extra;
    struct words properties;
    const char *baseline, *reference;
    uint64_t population;
    bool higher, lower, suite, sequential, against_first;
};

#define AT(member) offsetof(struct settings, member)
static const struct option_row rows[] = {
    {"higher-is-better", OPTION_FLAG, AT(higher), NULL,
     .help = "as for IPC; the default is guessed from the metric's name"},
    {"lower-is-better", OPTION_FLAG, AT(lower), NULL, .help = "as for time"},
    {"baseline", OPTION_TEXT, AT(baseline), "GROUP", .help = "put this group first"},
    {"paired", OPTION_FLAG, AT(input.paired), NULL,
     .help = "the groups' rows belong together, such as by benchmark or sampling unit"},
    {"pair-by", OPTION_TEXT, AT(input.pair_by), "COLUMN",
     .help = "pair the rows by this column; those that share a cell count as their mean"},
    {"population", OPTION_COUNT, AT(population), "N",
     .help = "how many units the pairs were sampled from, for the ratio estimator", .least = 1},
    {"reference", OPTION_TEXT, AT(reference), "GROUP",
     .help = "say whether the other groups can stand in for this one (paired)"},
    {"suite", OPTION_FLAG, AT(suite), NULL,
     .help = "rows are benchmarks: give intervals of the mean speedup (paired)"},
    {"sequential", OPTION_FLAG, AT(sequential), NULL,
     .help = "runs were added after a look at the results: use methods that allow it"},
    {"property", OPTION_LIST, AT(properties), "CONDITION",
     .help = "test whether it holds in --proportion of all runs; may be repeated"},
    {0}};
static const struct option_group own_group = {"Comparison", rows};

struct analysis {
    const struct settings *settings;
    struct dataset dataset;
    struct property **properties;
    size_t property_count;
};

static bool settle_options(struct settings *settings, struct error *error) {
    settings->input.metric = settings->statistics.metric;
    settings->input.paired |=
        settings->input.pair_by || settings->reference || settings->suite || settings->population;
    if (settings->higher && settings->lower)
        return fail(error, "--higher-is-better and --lower-is-better contradict each other");
    return !settings->baseline || !settings->reference ||
           fail(error, "--reference is the baseline already; leave --baseline out");
}

static size_t place_of_term(const struct words *terms, const char *term) {
    size_t at = 0;
    while (at < terms->count && strcmp(terms->at[at], term) != 0) at++;
    return at;
}

static bool parse_properties(struct analysis *analysis, struct error *error) {
    const struct words *texts = &analysis->settings->properties;
    struct words *terms = &analysis->dataset.terms;
    analysis->properties = allocate(texts->count, sizeof *analysis->properties);
    for (size_t i = 0; i < texts->count; i++) {
        struct property *property = property_parse(texts->at[i], error);
        if (!property) return false;
        analysis->properties[analysis->property_count++] = property;
        const char *term;
        for (size_t k = 0; (term = property_term(property, k)); k++)
            if (place_of_term(terms, term) == terms->count) words_add(terms, term);
    }
    return true;
}

struct row_of_terms {
    const struct words *terms;
    const double *values;
};

static double term_value(const void *context, const char *term) {
    const struct row_of_terms *row = context;
    return row->values[place_of_term(row->terms, term)];
}

static json_t *check_properties(const struct analysis *analysis, bool sequential) {
    const struct dataset *dataset = &analysis->dataset;
    json_t *results = json_array();
    for (size_t group = 0; group < dataset->names.names.count; group++) {
        const struct bin *bin = &dataset->bins[group];
        for (size_t k = 0; k < analysis->property_count; k++) {
            struct property_tally tally = {0};
            for (size_t i = 0; i < bin->count; i++) {
                struct row_of_terms row = {&dataset->terms, bin->terms + i * dataset->terms.count};
                property_add_run(analysis->properties[k], &tally, term_value, &row);
            }
            json_array_append_new(results,
                                  property_to_json(analysis->properties[k], &tally,
                                                   dataset->names.names.at[group],
                                                   &analysis->settings->statistics, sequential));
        }
    }
    return results;
}

static bool is_higher_better(const struct settings *settings, const struct dataset *dataset) {
    if (settings->higher || settings->lower) return settings->higher;
    if (dataset->directed) return dataset->higher_is_better;
    const struct metric *own = metric_find(dataset->metric, &(struct error){0});
    return own ? own->better == HIGHER_IS_BETTER : sounds_higher_is_better(dataset->metric);
}

static bool add_parts(json_t *document, const struct analysis *analysis,
                      const struct comparison *comparison, struct error *error) {
    const struct settings *settings = analysis->settings;
    const struct dataset *dataset = &analysis->dataset;
    json_object_set_new(document, "input", input_to_json(dataset));
    json_object_set_new(document, "better_assumed",
                        json_boolean(!settings->higher && !settings->lower && !dataset->directed));
    for (size_t i = 0; i < comparison->group_count; i++)
        json_object_set(json_array_get(json_object_get(document, "groups"), i), "varied",
                        dataset->bins[i].levels);
    json_array_extend(json_object_get(document, "warnings"), dataset->warnings);
    json_object_set_new(document, "properties", check_properties(analysis, comparison->sequential));
    two_way_add(document);
    if (settings->reference) equivalence_add(document);
    return !settings->suite || suite_add(document, comparison, error);
}

static json_t *to_json(const struct analysis *analysis, struct error *error) {
    const struct settings *settings = analysis->settings;
    const struct dataset *dataset = &analysis->dataset;
    size_t count = dataset->names.names.count;
    struct group *groups = allocate(count, sizeof *groups);
    for (size_t i = 0; i < count; i++)
        groups[i] = (struct group){.name = dataset->names.names.at[i],
                                   .values = dataset->bins[i].values,
                                   .count = dataset->bins[i].count};
    struct comparison comparison = {.metric = dataset->metric,
                                    .higher_is_better = is_higher_better(settings, dataset),
                                    .groups = groups,
                                    .group_count = count,
                                    .statistics = settings->statistics,
                                    .extra = settings->extra,
                                    .paired = settings->input.paired || dataset->paired,
                                    .sequential = settings->sequential || dataset->sequential,
                                    .against_first = settings->against_first ||
                                                     settings->reference || settings->suite,
                                    .population = settings->population};
    json_t *document = comparison_to_json(&comparison);
    if (!add_parts(document, analysis, &comparison, error)) {
        json_decref(document);
        document = NULL;
    }
    free(groups);
    return document;
}

static void print(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    input_print(stream, document);
    comparison_print(stream, document);
    equivalence_print(stream, document);
    suite_print(stream, document);
    properties_print(stream, document);
}

/* A clean long table, which reads back as the same groups. */
static void tabulate(struct csv_writer *csv, const json_t *document, const void *context) {
    const struct dataset *dataset = context;
    (void)document;
    csv_put_text(csv, "group");
    csv_put_text(csv, "index");
    csv_put_text(csv, dataset->metric);
    csv_end_row(csv);
    for (size_t group = 0; group < dataset->names.names.count; group++) {
        for (size_t i = 0; i < dataset->bins[group].count; i++) {
            csv_put_text(csv, dataset->names.names.at[group]);
            csv_put_count(csv, i + 1);
            csv_put_number(csv, dataset->bins[group].values[i]);
            csv_end_row(csv);
        }
    }
}

static bool check_groups(const struct settings *settings, struct dataset *dataset,
                         struct error *error) {
    const char *first = settings->reference ? settings->reference : settings->baseline;
    if (settings->input.paired && !settings->suite && dataset->names.names.count < 2)
        return fail(error, "pairing needs two groups, and there is one; see --by and --wide");
    if (settings->population && settings->population < dataset->bins->count)
        return fail(error, "--population is less than the %zu pairs", dataset->bins->count);
    return !first || dataset_lead_with(dataset, first, error);
}

static int perform(struct invocation *invocation, struct analysis *analysis, struct error *error) {
    const struct settings *settings = analysis->settings;
    struct dataset *dataset = &analysis->dataset;
    if (!parse_properties(analysis, error) ||
        !input_load(&invocation->arguments, &settings->input, dataset, error))
        return EXIT_BAD_INPUT;
    if (settings->input.list) return EXIT_DONE;
    json_t *document = check_groups(settings, dataset, error) ? to_json(analysis, error) : NULL;
    if (!document) return EXIT_BAD_INPUT;
    int status = properties_exit_code(document);
    struct result_form form = {.print = print, .tabulate = tabulate, .context = dataset};
    return result_emit(invocation, document, form, error) ? status : EXIT_BAD_INPUT;
}

static int analyze(struct invocation *invocation, void *settings, struct error *error) {
    if (!settle_options(settings, error)) return EXIT_BAD_INPUT;
    struct analysis analysis = {.settings = settings};
    int status = perform(invocation, &analysis, error);
    for (size_t i = 0; i < analysis.property_count; i++) property_destroy(analysis.properties[i]);
    free(analysis.properties);
    words_free(&analysis.dataset.terms);
    dataset_free(&analysis.dataset);
    return status;
}

const struct command command_analyze = {
    .name = "analyze",
    .summary = "the same statistics on anyone's results",
    .usage = "FILE... [OPTIONS]",
    .description =
        "Reads long or wide CSV and TSV, a column of numbers, gem5's stats.txt, ChampSim's\n"
        "text and JSON, hyperfine's JSON, and varisim's own JSON and CSV. The content tells\n"
        "the format; - or no FILE is standard input. Files of one run each are grouped by\n"
        "their paths. --by with two columns adds a two-way ANOVA.",
    .examples = "varisim analyze results.csv --metric simticks --by l2_size\n"
                "varisim analyze small/*/stats.txt big/*/stats.txt --metric simTicks\n"
                "varisim analyze before.txt after.txt --higher-is-better\n"
                "varisim analyze cpi.csv --columns base,new --suite\n"
                "varisim analyze cpi.csv --wide --reference ref --margin 5",
    .options = (const struct option_use[]){{&input_group, AT(input)},
                                           {&own_group, 0},
                                           {&statistics_group, AT(statistics)},
                                           {&extra_group, AT(extra)},
                                           {&pairing_group, AT(against_first)},
                                           {&sheet_group, AT(input.source.sheet)},
                                           {0}},
    .settings_size = sizeof(struct settings),
    .output = OUTPUT_EXPERIMENT,
    .run = analyze,
};
