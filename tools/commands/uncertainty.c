#include "base/allocate.h"
#include "experiments/uncertainty/analysis.h"
#include "tools/cli/result.h"

static void show(struct report *report, const void *analysis) {
    uncertainty_blocks(report, &((const struct uncertainty_analysis *)analysis)->result);
}

static int run(struct invocation *invocation, void *given, struct error *error) {
    struct uncertainty_settings *settings = given;
    if (settings->points && (invocation->output.json || invocation->output.csv)) {
        fail(error, "--points writes its own file, and has no result for --json or --csv");
        return EXIT_BAD_INPUT;
    }
    struct uncertainty_analysis *analysis = allocate(1, sizeof *analysis);
    analysis->settings = settings;
    int status = uncertainty_perform(analysis, &invocation->arguments, &invocation->line, error);
    struct result_view view = {analysis, show, .tabulate = tabulate_points};
    if (status == EXIT_DONE && !settings->points &&
        !result_show(invocation, uncertainty_result_to_json(&analysis->result), view, error))
        status = EXIT_BAD_INPUT;
    uncertainty_free(analysis);
    free(analysis);
    return status;
}

static void compose(struct report *report, const json_t *document) {
    struct uncertainty_result result;
    uncertainty_result_from_json(&result, document);
    uncertainty_blocks(report, &result);
    uncertainty_result_free(&result);
}

const struct command command_uncertainty = {
    .name = "uncertainty",
    .summary = "say what uncertain parameters do to a result, in few runs",
    .usage = "WORKLOAD --param 'KEY ~ DISTRIBUTION'... [OPTIONS]\n"
             "MEMORY_TRACE --param 'dram.KEY ~ DISTRIBUTION'... [OPTIONS]\n"
             "--formula 'EXPR' --param 'NAME ~ DISTRIBUTION'... [OPTIONS]\n"
             "--points FILE | --results FILE --param 'NAME ~ DISTRIBUTION'... [OPTIONS]\n"
             "MODEL.ini [WORKLOAD] [OPTIONS]",
    .description =
        "Fits a polynomial to the model at a few chosen points, and gives each output's\n"
        "mean, standard deviation, quantiles and Sobol indices. The full machine is run\n"
        "--runs times at each point (default 2), to tell seed noise apart. With\n"
        "--method monte-carlo and no --samples, --runs is the number of points instead.\n"
        "\n"
        "Continuous: normal(MEAN, SD)  truncated_normal(MEAN, SD, LOW[, HIGH])\n"
        "            uniform(LOW, HIGH)  lognormal(MU, SIGMA)  gamma(SHAPE, SCALE)\n"
        "            beta(A, B[, LOW, HIGH])\n"
        "Discrete:   binomial(TRIALS, P)  discrete_uniform(LOW, HIGH[, STEP])\n"
        "            list(VALUE[: WEIGHT], ...)",
    .examples = "varisim uncertainty oltp --param 'l2.latency ~ binomial(32, 0.5)' "
                "--param 'dram.tCK ~ normal(1.25, 0.05)'\n"
                "varisim uncertainty app.trace --param 'dram.tRCD ~ list(11: 3, 13: 1)' "
                "--threshold 'dram.bandwidth > 10'\n"
                "varisim uncertainty --formula '1 / (1 - f + f / n)' --param 'f ~ beta(18, 2)' "
                "--param 'n ~ discrete_uniform(8, 16)'\n"
                "varisim uncertainty --points points.csv --param 'rob ~ list(64, 128, 256)'",
    .options = uncertainty_options,
    .settings_size = sizeof(struct uncertainty_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = run,
    .compose = compose};
