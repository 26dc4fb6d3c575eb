#include "base/allocate.h"
#include "experiments/import/dataset/dataset.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "stats/evaluation.h"
#include "stats/model_checking.h"
#include "stats/spa.h"
#include "tools/cli/result.h"
#include "tools/cli/shared_options.h"

enum { PAPER_RUNS = 22, SAMPLE_LIMIT = 10000, SMALL_POPULATION = 100 };

struct settings {
    struct input_options input;
    uint64_t sample_size, trials, seed;
    double proportion, confidence;
    bool speedup;
};

#define AT(member) offsetof(struct settings, member)
static const struct option_row rows[] = {
    {"metric", OPTION_TEXT, AT(input.metric), "M", .help = "the column or statistic to use"},
    {"runs", OPTION_COUNT, AT(sample_size), "N",
     .help = "in each sample (default 22, or what the published interval needs)", .least = 2,
     .most = SAMPLE_LIMIT},
    {"trials", OPTION_COUNT, AT(trials), "N", .help = "samples to draw", .initial = "1000",
     .least = 1, .most = 1e7},
    {"proportion", OPTION_CUSTOM, AT(proportion), "F", .help = "the quantile to estimate",
     .initial = "0.5", .parse = store_share},
    {"confidence", OPTION_CUSTOM, AT(confidence), "C", .help = "of the intervals, as in the paper",
     .initial = "0.9", .parse = store_share},
    {"speedup", OPTION_FLAG, AT(speedup), NULL,
     .help = "a draw is a run of the first group over a run of another"},
    {"seed", OPTION_COUNT, AT(seed), "S", .help = "of the draws", .initial = "1", .most = 1e15},
    {0}};
static const struct option_group own_group = {"Evaluation", rows};

static const struct {
    const char *key, *name;
} methods[EVALUATED_METHODS] = {
    [EVALUATE_SPA_EXACT] = {"spa_exact", "SPA, exact (our default)"},
    [EVALUATE_SPA_PAPER] = {"spa_paper", "SPA, as published"},
    [EVALUATE_SPA_GRID] = {"spa_grid", "SPA, as published, on its grid"},
    [EVALUATE_BCA] = {"bootstrap_bca", "bootstrap, BCa"},
    [EVALUATE_PERCENTILE] = {"bootstrap_percentile", "bootstrap, percentile"},
    [EVALUATE_RANK] = {"rank", "rank, normal limit"},
    [EVALUATE_RANK_PAPER] = {"rank_paper", "rank, as published (9 and 17)"},
    [EVALUATE_Z_PAPER] = {"z_paper", "Z, as published (mean +- z sd)"},
    [EVALUATE_Z_MEAN] = {"z_mean", "Z of the mean"},
};

static json_t *method_to_json(size_t index, const struct evaluation *evaluation,
                              struct evaluation_plan plan) {
    struct method_record record = evaluation->methods[index];
    double rate = (double)record.misses / (double)record.intervals;
    struct interval interval = clopper_pearson_interval(record.misses, record.intervals, 0.95);
    struct interval_label label = {"error rate", "Clopper-Pearson", 0.95, record.intervals};
    return json_pack("{ss ss so so sI sb}", "key", methods[index].key, "method",
                     methods[index].name, "error_rate", interval_to_json(rate, interval, label),
                     "width_percent",
                     json_figure(100 * record.mean_width / fabs(evaluation->truth)), "no_interval",
                     (json_int_t)(plan.trials - record.intervals), "errs_too_often",
                     interval.low > 1 - plan.confidence);
}

static json_t *population_to_json(json_t *name, struct population population,
                                  struct evaluation_plan plan, uint64_t seed) {
    struct random random = random_seeded(seed, 0);
    struct evaluation evaluation = evaluate_intervals(population, plan, &random);
    json_t *list = json_array();
    for (size_t i = 0; i < EVALUATED_METHODS; i++)
        json_array_append_new(list, method_to_json(i, &evaluation, plan));
    return json_pack("{so sI so so}", "name", name, "n", (json_int_t)population.count, "truth",
                     json_figure(evaluation.truth), "methods", list);
}

/* Takes the undefined values out, and checks what is left. */
static bool prepare_groups(struct dataset *dataset, bool speedup, struct error *error) {
    const struct words *names = &dataset->names.names;
    if (speedup && names->count < 2) return fail(error, "--speedup needs two groups; see --by");
    for (size_t k = 0; k < names->count; k++) {
        struct bin *bin = &dataset->bins[k];
        size_t count = 0;
        for (size_t i = 0; i < bin->count; i++) {
            if (speedup && bin->values[i] <= 0)
                return fail(error, "--speedup needs values above 0, and %.80s has others",
                            names->at[k]);
            if (!isnan(bin->values[i])) bin->values[count++] = bin->values[i];
        }
        if ((bin->count = count) < 2)
            return fail(error, "%.80s has fewer than 2 values, so it is no population",
                        names->at[k]);
        if (count < SMALL_POPULATION)
            json_append_text(dataset->warnings,
                             "%s has only %zu runs. Samples repeat them, and such ties make the "
                             "intervals err less than on a population of several hundred.",
                             names->at[k], count);
    }
    return true;
}

static json_t *to_json(const struct settings *settings, const struct dataset *dataset,
                       struct evaluation_plan plan) {
    const struct words *names = &dataset->names.names;
    const struct bin *bins = dataset->bins;
    json_t *populations = json_array();
    for (size_t k = settings->speedup; k < names->count; k++) {
        struct population population = {.values = bins[k].values, .count = bins[k].count};
        if (settings->speedup)
            population =
                (struct population){bins->values, bins[k].values, bins->count, bins[k].count};
        json_t *name = settings->speedup ? json_sentence("%s / %s", names->at[0], names->at[k])
                                         : json_text(names->at[k]);
        json_array_append_new(populations,
                              population_to_json(name, population, plan, settings->seed));
    }
    struct spa_goal exact = {plan.proportion, plan.confidence, SPA_EXACT};
    return json_pack("{so so sf sf sI sI sI sI so sO}", "input", input_to_json(dataset), "metric",
                     json_text(dataset->metric), "proportion", plan.proportion, "confidence",
                     plan.confidence, "sample_size", (json_int_t)plan.sample_size, "trials",
                     (json_int_t)plan.trials, "seed", (json_int_t)settings->seed,
                     "runs_needed_for_exact", (json_int_t)spa_least_runs(exact), "populations",
                     populations, "warnings", dataset->warnings);
}

static void print_population(FILE *stream, const json_t *population) {
    struct table table = {.alignment = "lrlrrl"};
    const json_t *method;
    size_t i;
    print_line(stream, "\n%s: %.0f runs, true value %s", json_get_text(population, "name"),
               json_get_figure(population, "n"),
               format_figure(json_get_figure(population, "truth"), 0).text);
    table_heading(&table, "method\terror\tinterval\twidth\tnone\t");
    json_array_foreach(json_object_get(population, "methods"), i, method) {
        const json_t *rate = json_object_get(method, "error_rate");
        if (json_get_figure(rate, "n") == 0) continue;
        table_cell(&table, "%s", json_get_text(method, "method"));
        table_cell(&table, "%.1f%%", 100 * json_get_figure(rate, "value"));
        table_cell(&table, "[%.1f%%, %.1f%%]", 100 * json_get_figure(rate, "low"),
                   100 * json_get_figure(rate, "high"));
        table_cell(&table, "%s", format_percent(json_get_figure(method, "width_percent")).text);
        table_cell(&table, "%.0f", json_get_figure(method, "no_interval"));
        if (json_is_true(json_object_get(method, "errs_too_often")))
            table_cell(&table, "errs too often");
        table_end_row(&table);
    }
    table_print(&table, stream);
}

static void print(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    double confidence = json_get_figure(document, "confidence");
    double runs = json_get_figure(document, "sample_size");
    double needed = json_get_figure(document, "runs_needed_for_exact");
    const json_t *population;
    size_t i;
    input_print(stream, document);
    print_line(stream, "%.0f samples of %.0f runs; %s intervals of the %g-quantile of %s",
               json_get_figure(document, "trials"), runs, format_level(confidence).text,
               json_get_figure(document, "proportion"), json_get_text(document, "metric"));
    json_array_foreach(json_object_get(document, "populations"), i, population) {
        print_population(stream, population);
    }
    print_line(stream,
               "\n  error: intervals that miss the true value, which should be at most %s; "
               "interval: 95%%, of that\n  width: mean, over the true value; none: samples that "
               "gave no interval",
               format_level(1 - confidence).text);
    if (runs < needed) print_line(stream, "  The exact SPA interval needs --runs %.0f.", needed);
    print_warnings(stream, document);
}

static void tabulate(struct csv_writer *csv, const json_t *document, const void *unused) {
    static const char *const headings[] = {"population", "method",        "error_rate", "error_low",
                                           "error_high", "width_percent", "no_interval"};
    const json_t *population, *method;
    size_t i, k;
    (void)unused;
    for (i = 0; i < COUNT_OF(headings); i++) csv_put_text(csv, headings[i]);
    csv_end_row(csv);
    json_array_foreach(json_object_get(document, "populations"), i, population) {
        json_array_foreach(json_object_get(population, "methods"), k, method) {
            const json_t *rate = json_object_get(method, "error_rate");
            csv_put_text(csv, json_get_text(population, "name"));
            csv_put_text(csv, json_get_text(method, "key"));
            csv_put_number(csv, json_get_figure(rate, "value"));
            csv_put_number(csv, json_get_figure(rate, "low"));
            csv_put_number(csv, json_get_figure(rate, "high"));
            csv_put_number(csv, json_get_figure(method, "width_percent"));
            csv_put_number(csv, json_get_figure(method, "no_interval"));
            csv_end_row(csv);
        }
    }
}

static bool perform(struct invocation *invocation, const struct settings *settings,
                    struct dataset *dataset, struct error *error) {
    struct evaluation_plan plan = {settings->sample_size, settings->trials, settings->proportion,
                                   settings->confidence};
    size_t least = spa_least_runs((struct spa_goal){plan.proportion, plan.confidence, SPA_PAPER});
    if (!plan.sample_size) plan.sample_size = least > PAPER_RUNS ? least : PAPER_RUNS;
    if (plan.sample_size > SAMPLE_LIMIT)
        return fail(error,
                    "this --proportion and --confidence take %zu runs a sample; the limit is %d",
                    least, SAMPLE_LIMIT);
    if (!input_load(&invocation->arguments, &settings->input, dataset, error)) return false;
    if (settings->input.list) return true;
    return prepare_groups(dataset, settings->speedup, error) &&
           result_emit(invocation, to_json(settings, dataset, plan),
                       (struct result_form){.print = print, .tabulate = tabulate}, error);
}

static int evaluate(struct invocation *invocation, void *settings, struct error *error) {
    struct dataset dataset = {0};
    bool done = perform(invocation, settings, &dataset, error);
    dataset_free(&dataset);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct command command_evaluate = {
    .name = "evaluate",
    .summary = "how often SPA, bootstrap, rank and Z intervals err on your runs",
    .usage = "FILE... [OPTIONS]",
    .description =
        "Redoes the evaluation of the SPA paper. Each group of runs, read as by `analyze`,\n"
        "is a population; many small samples are drawn from it, and each method's interval\n"
        "is checked against the population's own quantile.",
    .examples = "varisim evaluate runs.csv --metric cycles\n"
                "varisim evaluate runs.csv --metric ipc --proportion 0.9 --runs 29\n"
                "varisim evaluate results.csv --metric simticks --by l2_size --speedup",
    .options = (const struct option_use[]){{&own_group, 0},
                                           {&input_group, AT(input)},
                                           {&sheet_group, AT(input.source.sheet)},
                                           {0}},
    .settings_size = sizeof(struct settings),
    .output = OUTPUT_EXPERIMENT,
    .run = evaluate,
};
