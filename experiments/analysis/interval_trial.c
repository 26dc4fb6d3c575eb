#include "experiments/analysis/interval_trial.h"

#include "base/allocate.h"
#include "report/rows.h"
#include "stats/spa.h"

enum { SMALL_POPULATION = 100, POPULATION_FIGURES = 24 };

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

static struct tried_method method_of(size_t index, const struct evaluation *evaluation,
                                     struct evaluation_plan plan) {
    struct method_record record = evaluation->methods[index];
    struct interval interval = clopper_pearson_interval(record.misses, record.intervals, 0.95);
    return (struct tried_method){
        .key = methods[index].key,
        .name = methods[index].name,
        .error_rate = {.value = (double)record.misses / (double)record.intervals,
                       .interval = interval,
                       .of = "error rate",
                       .method = "Clopper-Pearson",
                       .confidence = 0.95,
                       .count = record.intervals},
        .width_percent = 100 * record.mean_width / fabs(evaluation->truth),
        .no_interval = plan.trials - record.intervals,
        .errs_too_often = interval.low > 1 - plan.confidence};
}

static void try_population(struct interval_trial *trial, const char *name,
                           struct population population) {
    struct random random = random_seeded(trial->seed, 0);
    struct evaluation evaluation = evaluate_intervals(population, trial->plan, &random);
    struct tried_method *tried = allocations_add(&trial->memory, EVALUATED_METHODS, sizeof *tried);
    for (size_t i = 0; i < EVALUATED_METHODS; i++)
        tried[i] = method_of(i, &evaluation, trial->plan);
    trial->populations[trial->population_count++] = (struct tried_population){
        name, population.count, EVALUATED_METHODS, evaluation.truth, tried};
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
            dataset_warn(dataset,
                         "%s has only %zu runs. Samples repeat them, and such ties make the "
                         "intervals err less than on a population of several hundred.",
                         names->at[k], count);
    }
    return true;
}

bool interval_trial_make(struct interval_trial *trial, struct dataset *dataset, bool speedup,
                         struct error *error) {
    const struct words *names = &dataset->names.names;
    const struct bin *bins = dataset->bins;
    trial->input = input_summary_of(dataset);
    if (!prepare_groups(dataset, speedup, error)) return false;
    trial->metric = dataset->metric;
    trial->warnings = (struct text_list){dataset->warnings.at, dataset->warnings.count};
    trial->runs_needed_for_exact = spa_least_runs(
        (struct spa_goal){trial->plan.proportion, trial->plan.confidence, SPA_EXACT});
    trial->populations = allocations_add(&trial->memory, names->count, sizeof *trial->populations);
    for (size_t k = speedup; k < names->count; k++) {
        if (speedup)
            try_population(
                trial, allocations_text(&trial->memory, "%s / %s", names->at[0], names->at[k]),
                (struct population){bins->values, bins[k].values, bins->count, bins[k].count});
        else
            try_population(trial, names->at[k],
                           (struct population){.values = bins[k].values, .count = bins[k].count});
    }
    return true;
}

static void code_method(struct json_codec *codec, void *item) {
    struct tried_method *method = item;
    codec_text(codec, "key", &method->key);
    codec_text(codec, "method", &method->name);
    if (codec->memory)
        method->error_rate = estimate_from_json(json_object_get(codec->value, "error_rate"));
    else
        json_object_set_new(codec->value, "error_rate", estimate_to_json(method->error_rate));
    codec_number(codec, "width_percent", &method->width_percent);
    codec_count(codec, "no_interval", &method->no_interval);
    codec_flag(codec, "errs_too_often", &method->errs_too_often);
}

static void code_population(struct json_codec *codec, void *item) {
    struct tried_population *population = item;
    codec_text(codec, "name", &population->name);
    codec_count(codec, "n", &population->count);
    codec_number(codec, "truth", &population->truth);
    CODEC_LIST(codec, "methods", code_method, population->methods, population->method_count);
}

void code_interval_trial(struct json_codec *codec, void *item) {
    struct interval_trial *trial = item;
    codec_object(codec, "input", code_input_summary, &trial->input);
    codec_text(codec, "metric", &trial->metric);
    codec_number(codec, "proportion", &trial->plan.proportion);
    codec_number(codec, "confidence", &trial->plan.confidence);
    codec_count(codec, "sample_size", &trial->plan.sample_size);
    codec_count(codec, "trials", &trial->plan.trials);
    codec_count(codec, "seed", &trial->seed);
    codec_count(codec, "runs_needed_for_exact", &trial->runs_needed_for_exact);
    CODEC_LIST(codec, "populations", code_population, trial->populations, trial->population_count);
    codec_texts(codec, "warnings", &trial->warnings);
}

static void population_blocks(struct report *report, const struct tried_population *population,
                              double confidence, bool with_figure) {
    enum { BLUE = 0, VERMILION = 4 };
    struct caption caption = {
        "errors",
        report_text(report, "%s: %zu runs, true value %s", population->name, population->count,
                    format_figure(population->truth, 0).text),
        "Each error rate has its 95% interval. The width is the mean of the method's intervals, "
        "over the true value."};
    struct table *table = report_table(report, SHOW_BRIEF, caption);
    struct row_chart chart = rows_for(report, "method", "intervals that miss the true value (%)",
                                      population->method_count);
    chart.mark_names[0] = "error rate with 95% interval";
    chart.rule = (struct chart_rule){"the most that is promised", 100 * (1 - confidence)};
    table_heading(table, "method\tmisses (%)\twidth\tno interval\tremark");
    for (size_t i = 0; i < population->method_count; i++) {
        const struct tried_method *method = &population->methods[i];
        struct estimate rate = method->error_rate;
        if (!rate.count) continue;
        struct mark percent = {100 * rate.value, 100 * rate.interval.low, 100 * rate.interval.high};
        table_cell(table, "%s", method->name);
        table_estimate(table, percent);
        table_number(table, method->width_percent, format_percent(method->width_percent).text);
        table_number(table, (double)method->no_interval, NULL);
        if (method->errs_too_often) table_cell(table, "errs too often");
        table_end_row(table);
        add_estimate_row(report, &chart, method->name, percent)->colour =
            method->errs_too_often ? VERMILION : BLUE;
    }
    if (with_figure) report_chart(report, caption, &forest_chart, &chart);
}

void interval_trial_blocks(struct report *report, const struct interval_trial *trial) {
    struct evaluation_plan plan = trial->plan;
    size_t tried = 0, erring = 0;
    report->scope = (struct figure_scope){.metric = trial->metric, .confidence = plan.confidence};
    input_blocks(report, &trial->input, trial->metric);
    const char *method = report_text(
        report,
        "From each population we drew %zu samples of %zu runs (seed %zu), and counted how often "
        "each method's %s interval of the %g-quantile missed that of the population.",
        plan.trials, plan.sample_size, trial->seed, format_level(plan.confidence).text,
        plan.proportion);
    report_note(report, SHOW_BRIEF, "%s", method);
    buffer_print(&report->methods, "%s ", method);
    for (size_t i = 0; i < trial->population_count; i++) {
        const struct tried_population *population = &trial->populations[i];
        population_blocks(report, population, plan.confidence, i < POPULATION_FIGURES);
        for (size_t k = 0; k < population->method_count; k++) {
            tried += population->methods[k].error_rate.count > 0;
            erring += population->methods[k].errs_too_often;
        }
    }
    report_headline(
        report, "Of %zu %s, %zu miss%s more often than the %s that the level allows.", tried,
        trial->population_count > 1 ? "pairs of a method and a population" : "kinds of interval",
        erring, erring == 1 ? "es" : "", format_level(1 - plan.confidence).text);
    if (plan.sample_size < trial->runs_needed_for_exact)
        report_note(report, SHOW_BRIEF, "The exact SPA interval needs --runs %zu.",
                    trial->runs_needed_for_exact);
    for (size_t i = 0; i < trial->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", trial->warnings.at[i]);
}

void interval_trial_csv(struct csv_writer *csv, const struct interval_trial *trial) {
    static const char *const headings[] = {"population", "method",        "error_rate", "error_low",
                                           "error_high", "width_percent", "no_interval"};
    for (size_t i = 0; i < COUNT_OF(headings); i++) csv_put_text(csv, headings[i]);
    csv_end_row(csv);
    for (size_t i = 0; i < trial->population_count; i++) {
        for (size_t k = 0; k < trial->populations[i].method_count; k++) {
            const struct tried_method *method = &trial->populations[i].methods[k];
            csv_put_text(csv, trial->populations[i].name);
            csv_put_text(csv, method->key);
            csv_put_number(csv, method->error_rate.value);
            csv_put_number(csv, method->error_rate.interval.low);
            csv_put_number(csv, method->error_rate.interval.high);
            csv_put_number(csv, method->width_percent);
            csv_put_count(csv, method->no_interval);
            csv_end_row(csv);
        }
    }
}
