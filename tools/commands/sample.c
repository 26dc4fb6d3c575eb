#include "experiments/sample/sample.h"
#include "experiments/judge/options.h"
#include "experiments/machines/options.h"
#include "experiments/run/options.h"
#include "tools/cli/result.h"

static bool parse_error(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error) &&
           (*(double *)field > 0 || fail(error, "only a full run has an error of 0"));
}

#define AT(member) offsetof(struct sample_settings, member)
static const struct option_group sampling_group = {
    "Sampling",
    (const struct option_row[]){
        {"error", OPTION_CUSTOM, AT(error_percent), "PERCENT",
         .help = "let a pilot choose the units for this error of the CPI, or of the speedups",
         .parse = parse_error},
        {"units", OPTION_COUNT, AT(units), "N", .help = "units to measure, in place of --period",
         .least = LEAST_UNITS, .most = UNIT_LIMIT},
        {"period", OPTION_COUNT, AT(period), "N",
         .help = "measure one unit in N, but more in a short workload", .initial = "300",
         .least = 2, .most = 1e6},
        {"unit-size", OPTION_COUNT, AT(shape.size), "N", .help = "instructions in a unit",
         .initial = "1000", .least = 100, .most = 1e10},
        {"method", OPTION_CHOICE, AT(method), SELECTION_NAMES,
         .help = "a random unit in each period, evenly spaced units, or any",
         .initial = "stratified"},
        {"seed", OPTION_COUNT, AT(seed), "S", .help = "chooses the units and the page placement",
         .initial = "1", .most = 1e15},
        CONFIDENCE_OPTION(AT(confidence)),
        {"autocorrelation", OPTION_FLAG, AT(autocorrelation), NULL,
         .help = "one more pass, to show whether more or longer units pay"},
        {0}}};

static const struct option_group warming_group = {
    "Warming",
    (const struct option_row[]){
        {"unit-warmup", OPTION_COUNT, AT(shape.warmup), "N",
         .help = "instructions that are timed, but not measured, before each unit",
         .initial = "2000", .most = 1e15},
        {"warm-distance", OPTION_COUNT, AT(shape.warm_distance), "N",
         .help = "instructions before those, from which caches, TLBs and predictors learn",
         .initial = "50000", .most = 1e15},
        {"warming", OPTION_CHOICE, AT(shape.warming), WARMING_NAMES,
         .help = "what learns before that: the L2 and TLBs, everything, or nothing",
         .initial = "l2"},
        {0}}};

static int sample(struct invocation *invocation, void *given, struct error *error) {
    struct sample_settings *settings = given;
    /* A tight goal would be spent on the allowance for the quicker warming. */
    if (settings->error_percent > 0 && settings->error_percent < 2 * L2_WARMING_ALLOWANCE_PERCENT &&
        !option_given(&invocation->arguments, "warming"))
        settings->shape.warming = WARMING_FULL;
    size_t count = 0;
    struct variant *variants = variants_resolve(&settings->machine, &count, error);
    if (!variants) return EXIT_BAD_INPUT;
    struct sampler sampler = {.settings = settings, .variants = variants, .count = count};
    int status = sample_perform(&sampler, &invocation->arguments, &invocation->line, error);
    struct result_view view = {&sampler.result, sample_blocks, .tabulate = sample_tabulate};
    if (status == EXIT_DONE &&
        !result_show(invocation, sample_result_to_json(&sampler.result), view, error))
        status = EXIT_BAD_INPUT;
    sampler_free(&sampler);
    variants_free(variants, count);
    return status;
}

static void compose(struct report *report, const json_t *document) {
    struct sample_result result;
    sample_result_from_json(&result, document);
    sample_blocks(report, &result);
    sample_result_free(&result);
}

const struct command command_sample = {
    .name = "sample",
    .summary = "estimate CPI and speedup from a small part of a long run",
    .usage = "WORKLOAD [--error PERCENT] [OPTIONS]\nWORKLOAD --vary KEY=V1,V2,... [OPTIONS]",
    .description =
        "Times short units spread over a single-threaded workload, keeps caches, TLBs and\n"
        "predictors warm between them, and gives the CPI with an interval. Several\n"
        "machines measure the same units, so that their speedup needs fewer of them.",
    .examples = "varisim sample nbody --threads 1 --size large\n"
                "varisim sample --vary core.rob=64,256 --error 1 -- ./compress big.txt\n"
                "varisim sample cc1.champsimtrace.xz --method random --units 300 --autocorrelation",
    .options = (const struct option_use[]){{&sampling_group, 0},
                                           {&warming_group, 0},
                                           {&machine_group, AT(machine)},
                                           {&vary_group, AT(machine)},
                                           {&workload_group, AT(workload)},
                                           {&window_group, AT(window)},
                                           {&runner_group, AT(runner)},
                                           {0}},
    .settings_size = sizeof(struct sample_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = sample,
    .compose = compose,
};
