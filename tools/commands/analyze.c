#include "experiments/analysis/analysis.h"
#include "tools/cli/result.h"

struct analyze_settings {
    struct input_options input;
    struct analysis_request request;
    const char *baseline, *reference;
    bool higher, lower;
};

#define AT(member) offsetof(struct analyze_settings, member)
static const struct option_row rows[] = {
    {"expect", OPTION_LIST, AT(request.claims), "CLAIM",
     .help = "such as 'new no worse than old by 1%'; the exit code is that of `check`"},
    {"higher-is-better", OPTION_FLAG, AT(higher), NULL,
     .help = "as for IPC; the default is guessed from the metric's name"},
    {"lower-is-better", OPTION_FLAG, AT(lower), NULL, .help = "as for time"},
    {"baseline", OPTION_TEXT, AT(baseline), "GROUP", .help = "put this group first"},
    {"paired", OPTION_FLAG, AT(input.paired), NULL,
     .help = "the groups' rows belong together, such as by benchmark or sampling unit"},
    {"unpaired", OPTION_FLAG, AT(input.unpaired), NULL,
     .help = "what look like a suite's workloads are repetitions"},
    {"pair-by", OPTION_TEXT, AT(input.pair_by), "COLUMN",
     .help = "pair the rows by this column; those that share a cell count as their mean"},
    {"population", OPTION_COUNT, AT(request.comparison.population), "N",
     .help = "how many units the pairs were sampled from, for the ratio estimator", .least = 1},
    {"reference", OPTION_TEXT, AT(reference), "GROUP",
     .help = "say whether the other groups can stand in for this one (paired)"},
    {"suite", OPTION_FLAG, AT(request.comparison.mean_speedups), NULL,
     .help = "rows are benchmarks: give intervals of the mean speedup (paired)"},
    {"sequential", OPTION_FLAG, AT(request.comparison.sequential), NULL,
     .help = "runs were added after a look at the results: use methods that allow it"},
    {"property", OPTION_LIST, AT(request.properties), "CONDITION",
     .help = "test whether it holds in --proportion of all runs; may be repeated"},
    {0}};
static const struct option_group own_group = {"Comparison", rows};

static bool settle_options(struct analyze_settings *settings, struct error *error) {
    struct comparison *comparison = &settings->request.comparison;
    struct input_options *input = &settings->input;
    input->metric = comparison->statistics.metric;
    comparison->stand_ins = settings->reference != NULL;
    comparison->against_first |= comparison->stand_ins || comparison->mean_speedups;
    comparison->paired = input->paired |= input->pair_by || comparison->stand_ins ||
                                          comparison->mean_speedups || comparison->population;
    if (settings->higher) settings->request.direction = DIRECTION_HIGHER;
    if (settings->lower) settings->request.direction = DIRECTION_LOWER;
    if (settings->higher && settings->lower)
        return fail(error, "--higher-is-better and --lower-is-better contradict each other");
    if (input->paired && input->unpaired)
        return fail(error, "--unpaired contradicts the option that pairs the values");
    return !settings->baseline || !settings->reference ||
           fail(error, "--reference is the baseline already; leave --baseline out");
}

static bool check_groups(const struct analyze_settings *settings, struct dataset *dataset,
                         struct error *error) {
    const struct comparison *comparison = &settings->request.comparison;
    const char *first = settings->reference ? settings->reference : settings->baseline;
    size_t pairs = dataset->suite ? dataset->keys.names.count : dataset->bins->count;
    if (comparison->paired && !comparison->mean_speedups && dataset->names.names.count < 2)
        return fail(error, "pairing needs two groups, and there is one; see --by and --wide");
    if (comparison->population && comparison->population < pairs)
        return fail(error, "--population is less than the %zu pairs", pairs);
    return !first || dataset_lead_with(dataset, first, error);
}

struct analyzed_files {
    struct dataset dataset;
    struct analysis analysis;
};

static void compose(struct report *report, const void *result) {
    analysis_blocks(report, &((const struct analyzed_files *)result)->analysis);
}

static void compose_stored(struct report *report, const json_t *document) {
    struct analysis analysis = analysis_from_json(document);
    analysis_blocks(report, &analysis);
    analysis_free(&analysis);
}

/* A clean long table, which reads back as the same groups. */
static void tabulate(struct csv_writer *csv, const json_t *document, const void *result) {
    const struct dataset *dataset = &((const struct analyzed_files *)result)->dataset;
    bool failures = false;
    (void)document;
    for (size_t group = 0; group < dataset->names.names.count; group++)
        failures |= bin_failures(&dataset->bins[group]) > 0;
    csv_put_text(csv, "group");
    csv_put_text(csv, "index");
    csv_put_text(csv, dataset->metric);
    if (dataset->suite) csv_put_text(csv, WORKLOAD_COLUMN);
    if (failures) csv_put_text(csv, FAILURE_COLUMN);
    csv_end_row(csv);
    for (size_t group = 0; group < dataset->names.names.count; group++) {
        const struct bin *bin = &dataset->bins[group];
        for (size_t i = 0; i < bin->count; i++) {
            csv_put_text(csv, dataset->names.names.at[group]);
            csv_put_count(csv, i + 1);
            csv_put_number(csv, bin->values[i]);
            if (dataset->suite) csv_put_text(csv, dataset->keys.names.at[bin->origins[i].key]);
            if (failures) csv_put_text(csv, bin->origins[i].failed ? "failed" : "");
            csv_end_row(csv);
        }
    }
}

static int perform(struct invocation *invocation, const struct analyze_settings *settings,
                   struct analyzed_files *result, struct error *error) {
    struct dataset *dataset = &result->dataset;
    struct analysis *analysis = &result->analysis;
    if (!analysis_name_terms(&settings->request, dataset, &analysis->memory, error) ||
        !input_load(&invocation->arguments, &settings->input, dataset, error))
        return EXIT_BAD_INPUT;
    if (settings->input.list) return EXIT_DONE;
    struct result_view view = {.result = result, .compose = compose, .tabulate = tabulate};
    if (!check_groups(settings, dataset, error) ||
        !analysis_make(&settings->request, dataset, analysis, error) ||
        !result_show(invocation, analysis_to_json(analysis), view, error))
        return EXIT_BAD_INPUT;
    int status = analysis_exit_code(analysis);
    if (status == EXIT_RUN_FAILED) fail(error, "runs failed, so the claims cannot be judged");
    return status;
}

static int analyze(struct invocation *invocation, void *settings, struct error *error) {
    if (!settle_options(settings, error)) return EXIT_BAD_INPUT;
    struct analyzed_files result = {0};
    int status = perform(invocation, settings, &result, error);
    analysis_free(&result.analysis);
    words_free(&result.dataset.terms);
    dataset_free(&result.dataset);
    return status;
}

const struct command command_analyze = {
    .name = "analyze",
    .summary = "the same statistics on anyone's results",
    .usage = "FILE... [OPTIONS]",
    .description =
        "Reads tables (CSV, TSV, Markdown), plain numbers, and the output of ChampSim,\n"
        "gem5, zsim, Sniper, perf stat, Google Benchmark, go test -bench, hyperfine and\n"
        "varisim itself. The content tells the format; - or no FILE is standard input.\n"
        "Files are grouped by their paths, and a tree of named workloads is a suite.",
    .examples = "varisim analyze results.csv --metric simticks --by l2_size\n"
                "varisim analyze small/*/stats.txt big/*/stats.txt --metric simTicks\n"
                "varisim analyze before.txt after.txt --higher-is-better\n"
                "varisim analyze before.txt after.txt --expect 'after no worse than before by 1%'\n"
                "varisim analyze cpi.csv --columns base,new --suite\n"
                "varisim analyze cpi.csv --wide --reference ref --margin 5",
    .options = (const struct option_use[]){{&input_group, AT(input)},
                                           {&own_group, 0},
                                           {&statistics_group, AT(request.comparison.statistics)},
                                           {&extra_group, AT(request.comparison.extra)},
                                           {&pairing_group, AT(request.comparison.against_first)},
                                           {&sheet_group, AT(input.source.sheet)},
                                           {0}},
    .settings_size = sizeof(struct analyze_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = analyze,
    .compose = compose_stored,
};
