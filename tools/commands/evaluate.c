#include "experiments/analysis/interval_trial.h"
#include "stats/spa.h"
#include "tools/cli/result.h"

enum { PAPER_RUNS = 22, SAMPLE_LIMIT = 10000 };

struct evaluate_settings {
    struct input_options input;
    uint64_t sample_size, trials, seed;
    double proportion, confidence;
    bool speedup;
};

#define AT(member) offsetof(struct evaluate_settings, member)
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

static void compose(struct report *report, const void *trial) {
    interval_trial_blocks(report, trial);
}

static void compose_stored(struct report *report, const json_t *document) {
    struct interval_trial trial = {0};
    codec_read(code_interval_trial, &trial, document, &trial.memory);
    trial.metric = report_text(report, "%s", trial.metric);
    interval_trial_blocks(report, &trial);
    allocations_free(&trial.memory);
}

static void tabulate(struct csv_writer *csv, const json_t *document, const void *trial) {
    (void)document;
    interval_trial_csv(csv, trial);
}

static bool perform(struct invocation *invocation, const struct evaluate_settings *settings,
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
    struct interval_trial trial = {.plan = plan, .seed = settings->seed};
    struct result_view view = {.result = &trial, .compose = compose, .tabulate = tabulate};
    bool done = interval_trial_make(&trial, dataset, settings->speedup, error) &&
                result_show(invocation, codec_write(code_interval_trial, &trial), view, error);
    allocations_free(&trial.memory);
    return done;
}

static int evaluate(struct invocation *invocation, void *settings, struct error *error) {
    struct dataset dataset = {0};
    ((struct evaluate_settings *)settings)->input.unpaired = true;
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
    .settings_size = sizeof(struct evaluate_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = evaluate,
    .compose = compose_stored,
};
