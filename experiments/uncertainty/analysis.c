#include "experiments/uncertainty/analysis.h"

#include "base/allocate.h"

static const char *const kind_names[] = {"machine", "dram", "formula", "outside"};
static const char *const kind_phrases[] = {"the full machine", "a memory trace", "a formula",
                                           "an outside simulator"};

static bool choose_kind(struct uncertainty_analysis *analysis, const struct arguments *arguments,
                        struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    bool workload = arguments->operands.count || arguments->program.count || settings->dram;
    if (workload + !!settings->formulas.count + !!settings->points + !!settings->results != 1)
        return fail(error, "name one model: a workload, a memory trace, --formula, or an outside "
                           "simulator with --points and later --results");
    analysis->kind = workload                   ? MODEL_MACHINE
                     : settings->formulas.count ? MODEL_FORMULA
                                                : MODEL_OUTSIDE;
    bool one_file = arguments->operands.count == 1 && !arguments->program.count;
    if (settings->dram && !one_file) return fail(error, "--dram takes one memory trace");
    if (settings->dram ||
        (one_file && looks_like_memory_trace(analysis, *arguments->operands.at))) {
        analysis->kind = MODEL_DRAM;
        analysis->trace = *arguments->operands.at;
    }
    return true;
}

static bool bears_on(const struct uncertainty_analysis *analysis,
                     const struct option_group *group) {
    if (group == &workload_group || group == &window_group) return analysis->kind == MODEL_MACHINE;
    if (group == &machine_group || group == &device_group) return simulates_ours(analysis);
    if (group == &request_group) return analysis->kind == MODEL_DRAM;
    if (group == &sheet_group) return analysis->kind == MODEL_OUTSIDE;
    return group != &runner_group || analysis->kind != MODEL_OUTSIDE;
}

static bool check_options(const struct uncertainty_analysis *analysis,
                          const struct arguments *arguments, struct error *error) {
    static const char *const of_chaos[] = {"order", "nodes", "tolerance", "checks"};
    struct uncertainty_settings *settings = analysis->settings;
    for (const struct option_use *use = uncertainty_options; use->group; use++)
        for (const struct option_row *row = use->group->rows; row->name; row++)
            if (option_given(arguments, row->name) && !bears_on(analysis, use->group))
                return fail(error, "--%s has no bearing on %s", row->name,
                            kind_phrases[analysis->kind]);
    struct run_count *runs = &settings->replication.runs;
    if (runs->automatic) return fail(error, "--runs takes a number here, not auto");
    if (settings->method == METHOD_CHAOS)
        return !option_given(arguments, "samples") ||
               fail(error, "--samples goes with --method monte-carlo");
    for (size_t i = 0; i < COUNT_OF(of_chaos); i++)
        if (option_given(arguments, of_chaos[i]))
            return fail(error, "--%s does not go with --method monte-carlo", of_chaos[i]);
    /* "5,000 Monte Carlo runs" are that many points. */
    if (runs->count < 2 || option_given(arguments, "samples")) return true;
    settings->samples = runs->count;
    runs->count = 1;
    return settings->samples <= POINT_LIMIT ||
           fail(error, "--runs: more than the limit of %d points", POINT_LIMIT);
}

static bool read_usual_outputs(struct uncertainty_analysis *analysis, struct error *error) {
    const char *of_dram[] = {"dram.bandwidth", "dram.power", "dram.read_latency_ns",
                             "dram.bus_utilisation"};
    const char *of_machine =
        analysis->settings->window.measure.transactions ? "cycles_per_transaction" : "cycles";
    struct words usual = {.at = &of_machine, .count = analysis->kind == MODEL_MACHINE};
    if (analysis->kind == MODEL_DRAM) usual = (struct words){of_dram, .count = COUNT_OF(of_dram)};
    return read_outputs(analysis, &usual, error);
}

static bool open_simulator(struct uncertainty_analysis *analysis, const struct arguments *arguments,
                           struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    bool dram = analysis->kind == MODEL_DRAM;
    if (!device_resolve(&settings->device, &settings->machine, dram, &analysis->config, error) ||
        !check_distributions(analysis, error))
        return false;
    if (dram) return load_memory_trace(analysis, error);
    analysis->workload = workload_open(arguments, &settings->workload, error);
    return analysis->workload != NULL;
}

static bool prepare(struct uncertainty_analysis *analysis, struct arguments *arguments,
                    struct error *error) {
    return model_file_apply(arguments, analysis->settings, &analysis->model_file, error) &&
           choose_kind(analysis, arguments, error) && check_options(analysis, arguments, error) &&
           read_inputs(analysis, error) &&
           (analysis->kind == MODEL_OUTSIDE || read_usual_outputs(analysis, error)) &&
           (!simulates_ours(analysis) || open_simulator(analysis, arguments, error)) &&
           design_points(analysis, error);
}

static void describe_model(struct uncertainty_analysis *analysis) {
    const struct uncertainty_settings *settings = analysis->settings;
    struct uncertainty_result *result = &analysis->result;
    struct model_facts *model = &result->model;
    model->kind = kind_names[analysis->kind];
    model->name = analysis->model_file.name ? analysis->model_file.name : "formula";
    if (settings->results) model->name = settings->results;
    if (analysis->trace) model->name = analysis->trace;
    model->formulas = (struct text_list){settings->formulas.at, settings->formulas.count};
    if (simulates_ours(analysis))
        result->configuration =
            allocations_keep_json(&result->memory, config_to_json(&analysis->config));
    if (!analysis->workload) return;
    model->name = workload_name(analysis->workload);
    model->workload = allocations_keep_json(&result->memory, workload_to_json(analysis->workload));
    model->window = allocations_keep_json(&result->memory, window_to_json(&settings->window));
}

static void describe_question(struct uncertainty_analysis *analysis) {
    struct uncertainty_result *result = &analysis->result;
    const struct rule *rule = &analysis->rule;
    describe_model(analysis);
    result->method = rule->count ? "chaos" : "monte-carlo";
    result->seed = (double)analysis->settings->replication.seed;
    result->simulations = (double)analysis->evaluation_count;
    result->parameters =
        allocations_add(&result->memory, analysis->input_count, sizeof *result->parameters);
    for (size_t i = 0; i < analysis->input_count; i++) {
        const struct marginal *marginal = &analysis->marginals[i];
        struct polynomials first = polynomials_of(marginal, 1);
        result->parameters[result->parameter_count++] =
            (struct parameter_facts){analysis->inputs[i].name, analysis->inputs[i].distribution,
                                     marginal_value_count(marginal) > 0, first.mean, first.sd};
    }
    if (!rule->count) return;
    result->rule = allocations_add(&result->memory, 1, sizeof *result->rule);
    *result->rule = (struct rule_facts){
        (double)analysis->settings->order, (double)analysis->projection.basis.count,
        (double)rule->count, (double)(analysis->point_count - rule->count), rule->error};
}

void uncertainty_free(struct uncertainty_analysis *analysis) {
    for (size_t i = 0; i < analysis->input_count; i++) {
        free(analysis->inputs[i].name);
        free(analysis->inputs[i].distribution);
        free(analysis->marginals[i].atoms);
    }
    for (size_t i = 0; i < OUTPUT_LIMIT; i++) {
        expression_destroy(analysis->formulas[i].expression);
        expression_destroy(analysis->thresholds[i].expression);
    }
    words_free_all(&analysis->outputs);
    workload_close(analysis->workload);
    projection_free(&analysis->projection);
    rule_free(&analysis->rule);
    ini_file_free(&analysis->model_file);
    uncertainty_result_free(&analysis->result);
    free(analysis->requests);
    free(analysis->points);
    free(analysis->evaluations);
    free(analysis->values);
}

int uncertainty_perform(struct uncertainty_analysis *analysis, struct arguments *arguments,
                        const struct words *command_line, struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    if (!prepare(analysis, arguments, error)) return EXIT_BAD_INPUT;
    if (settings->points) return write_points(analysis, error) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (settings->results && !read_results(analysis, error)) return EXIT_BAD_INPUT;
    int status = settings->results ? EXIT_DONE : evaluate_points(analysis, command_line, error);
    if (status != EXIT_DONE) return status;
    describe_question(analysis);
    find_answer(analysis);
    return EXIT_DONE;
}
