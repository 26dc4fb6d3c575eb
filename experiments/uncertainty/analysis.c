#include "experiments/uncertainty/analysis.h"

#include "base/allocate.h"

static const char *const kind_names[] = {"machine", "dram", "formula", "outside"};
static const char *const kind_phrases[] = {"the full machine", "a memory trace", "a formula",
                                           "an outside simulator"};

static bool choose_kind(struct analysis *analysis, const struct arguments *arguments,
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

static bool bears_on(const struct analysis *analysis, const struct option_group *group) {
    if (group == &workload_group || group == &window_group) return analysis->kind == MODEL_MACHINE;
    if (group == &machine_group || group == &device_group) return simulates_ours(analysis);
    if (group == &request_group) return analysis->kind == MODEL_DRAM;
    if (group == &sheet_group) return analysis->kind == MODEL_OUTSIDE;
    return group != &runner_group || analysis->kind != MODEL_OUTSIDE;
}

static bool check_options(const struct analysis *analysis, const struct invocation *invocation,
                          struct error *error) {
    static const char *const of_chaos[] = {"order", "nodes", "tolerance", "checks"};
    const struct arguments *arguments = &invocation->arguments;
    struct uncertainty_settings *settings = analysis->settings;
    for (const struct option_use *use = uncertainty_options; use->group; use++)
        for (const struct option_row *row = use->group->rows; row->name; row++)
            if (option_given(arguments, row->name) && !bears_on(analysis, use->group))
                return fail(error, "--%s has no bearing on %s", row->name,
                            kind_phrases[analysis->kind]);
    if (settings->points && (invocation->output.json || invocation->output.csv))
        return fail(error, "--points writes its own file, and has no result for --json or --csv");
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

static bool read_usual_outputs(struct analysis *analysis, struct error *error) {
    const char *of_dram[] = {"dram.bandwidth", "dram.power", "dram.read_latency_ns",
                             "dram.bus_utilisation"};
    const char *of_machine =
        analysis->settings->window.measure.transactions ? "cycles_per_transaction" : "cycles";
    struct words usual = {.at = &of_machine, .count = analysis->kind == MODEL_MACHINE};
    if (analysis->kind == MODEL_DRAM) usual = (struct words){of_dram, .count = COUNT_OF(of_dram)};
    return read_outputs(analysis, &usual, error);
}

static bool open_simulator(struct analysis *analysis, const struct arguments *arguments,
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

static bool prepare(struct analysis *analysis, struct invocation *invocation, struct error *error) {
    struct arguments *arguments = &invocation->arguments;
    return model_file_apply(arguments, analysis->settings, &analysis->model_file, error) &&
           choose_kind(analysis, arguments, error) && check_options(analysis, invocation, error) &&
           read_inputs(analysis, error) &&
           (analysis->kind == MODEL_OUTSIDE || read_usual_outputs(analysis, error)) &&
           (!simulates_ours(analysis) || open_simulator(analysis, arguments, error)) &&
           design_points(analysis, error);
}

static json_t *model_to_json(const struct analysis *analysis) {
    const struct uncertainty_settings *settings = analysis->settings;
    const char *name = analysis->workload  ? workload_name(analysis->workload)
                       : analysis->trace   ? analysis->trace
                       : settings->results ? settings->results
                                           : analysis->model_file.name;
    json_t *model = json_pack("{ss so}", "kind", kind_names[analysis->kind], "name",
                              json_text(name ? name : "formula"));
    if (analysis->kind == MODEL_FORMULA)
        json_object_set_new(model, "formulas", json_words(&settings->formulas));
    if (analysis->workload) {
        json_object_set_new(model, "workload", workload_to_json(analysis->workload));
        json_object_set_new(model, "window", window_to_json(&settings->window));
    }
    return model;
}

static json_t *parameters_to_json(const struct analysis *analysis) {
    json_t *parameters = json_array();
    for (size_t i = 0; i < analysis->input_count; i++) {
        const struct marginal *marginal = &analysis->marginals[i];
        struct polynomials first = polynomials_of(marginal, 1);
        json_array_append_new(
            parameters, json_pack("{so so sb so so}", "name", json_text(analysis->inputs[i].name),
                                  "distribution", json_text(analysis->inputs[i].distribution),
                                  "discrete", marginal_value_count(marginal) > 0, "mean",
                                  json_figure(first.mean), "sd", json_figure(first.sd)));
    }
    return parameters;
}

static json_t *rule_to_json(const struct analysis *analysis) {
    const struct rule *rule = &analysis->rule;
    if (!rule->count) return json_null();
    return json_pack("{sI sI sI sI so}", "order", (json_int_t)analysis->settings->order, "terms",
                     (json_int_t)analysis->projection.basis.count, "nodes", (json_int_t)rule->count,
                     "checks", (json_int_t)(analysis->point_count - rule->count), "error",
                     json_figure(rule->error));
}

static json_t *to_json(const struct analysis *analysis) {
    json_t *document = json_pack(
        "{so so ss so so sI sI}", "model", model_to_json(analysis), "configuration",
        simulates_ours(analysis) ? config_to_json(&analysis->config) : json_null(), "method",
        analysis->rule.count ? "chaos" : "monte-carlo", "parameters", parameters_to_json(analysis),
        "rule", rule_to_json(analysis), "seed", (json_int_t)analysis->settings->replication.seed,
        "simulations", (json_int_t)analysis->evaluation_count);
    json_object_update_new(document, answer_to_json(analysis));
    return document;
}

static void release(struct analysis *analysis) {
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
    json_decref(analysis->warnings);
    free(analysis->requests);
    free(analysis->points);
    free(analysis->evaluations);
    free(analysis->values);
    free(analysis);
}

static int perform(struct analysis *analysis, struct invocation *invocation, struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    if (!prepare(analysis, invocation, error)) return EXIT_BAD_INPUT;
    if (settings->points) return write_points(analysis, error) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (settings->results && !read_results(analysis, error)) return EXIT_BAD_INPUT;
    int status = settings->results ? EXIT_DONE : evaluate_points(analysis, invocation, error);
    if (status != EXIT_DONE) return status;
    struct result_form form = {answer_print, tabulate_points, analysis};
    return result_emit(invocation, to_json(analysis), form, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

int analysis_perform(struct invocation *invocation, struct uncertainty_settings *settings,
                     struct error *error) {
    struct analysis *analysis = allocate(1, sizeof *analysis);
    analysis->settings = settings;
    analysis->warnings = json_array();
    int status = perform(analysis, invocation, error);
    release(analysis);
    return status;
}
