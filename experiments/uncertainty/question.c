/* Reads the parameters, formulas, metrics and thresholds. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/dram/replay_metrics.h"
#include "experiments/import/names.h"
#include "experiments/machines/peer_parameters.h"
#include "experiments/uncertainty/analysis.h"
#include "experiments/uncertainty/distribution_text.h"

#include <string.h>
#include <strings.h>

#define NO_VARIABLE SIZE_MAX

bool fail_in(const struct uncertainty_analysis *analysis, const char *option, const char *typed,
             struct error *error) {
    char *place = model_file_place(&analysis->model_file, typed, option);
    fail_at(error, "%s%s '%.200s'", place, strcmp(place, option) != 0 ? ":" : "", typed);
    free(place);
    return false;
}

static const char *variable_name(const struct uncertainty_analysis *analysis, size_t index) {
    if (index < analysis->input_count) return analysis->inputs[index].name;
    index -= analysis->input_count;
    return index < analysis->outputs.count ? analysis->outputs.at[index] : NULL;
}

/* Our own names ignore case; in a formula, n and N are two things. */
static size_t find_variable(const struct uncertainty_analysis *analysis, const char *name) {
    const char *known = NULL;
    for (size_t i = 0; (known = variable_name(analysis, i)); i++)
        if ((analysis->kind == MODEL_FORMULA ? strcmp : strcasecmp)(known, name) == 0) return i;
    return NO_VARIABLE;
}

static bool find_parameter(const struct uncertainty_analysis *analysis, const char *name,
                           const struct parameter **found, struct error *error) {
    const struct parameter *parameter = *found = parameter_find(name, error);
    if (!parameter) return lead_to_our_parameter(name, error);
    if (parameter->kind == PARAMETER_CHOICE || parameter->kind == PARAMETER_TEXT)
        return fail(error, "%s is no number; `varisim compare --vary` compares its values", name);
    bool of_dram = strncmp(parameter->name, "dram.", strlen("dram.")) == 0;
    if (analysis->kind == MODEL_DRAM && !of_dram)
        return fail(error, "only dram. parameters bear on a memory trace");
    for (size_t i = 0; i < analysis->input_count; i++)
        if (analysis->inputs[i].parameter->offset == parameter->offset)
            return fail(error, "%s already has a distribution", analysis->inputs[i].name);
    return true;
}

/* `text` is a copy of `typed` that may be cut up. */
static bool read_input(struct uncertainty_analysis *analysis, const char *typed, char *text,
                       struct error *error) {
    const char *name = trim(strsep(&text, "~"));
    if (!text || !*name) return fail(error, "expected KEY ~ DISTRIBUTION");
    const struct parameter *parameter = NULL;
    if (simulates_ours(analysis) && !find_parameter(analysis, name, &parameter, error))
        return false;
    if (find_variable(analysis, name) != NO_VARIABLE)
        return fail(error, "%s already has a distribution", name);
    if (analysis->kind == MODEL_OUTSIDE && name_is_among(name, POINT_COLUMNS))
        return fail(error, "the table of points has a column '%s' of its own", name);
    size_t index = analysis->input_count++;
    analysis->inputs[index] = (struct uncertain_input){
        copy_text(parameter ? parameter->name : name), copy_text(trim(text)), typed, parameter};
    return distribution_parse(text, parameter && parameter->kind == PARAMETER_SIZE,
                              &analysis->marginals[index], error);
}

bool read_inputs(struct uncertainty_analysis *analysis, struct error *error) {
    const struct words *typed = &analysis->settings->parameters;
    if (!typed->count)
        return fail(error,
                    "name what is uncertain, as in --param 'l2.latency ~ binomial(32, 0.5)'");
    if (typed->count > INPUT_LIMIT)
        return fail(error,
                    "%zu parameters are more than the limit of %d dimensions; `varisim screen` "
                    "finds those that matter",
                    typed->count, INPUT_LIMIT);
    for (size_t i = 0; i < typed->count; i++) {
        char *text = copy_text(typed->at[i]);
        bool read = read_input(analysis, typed->at[i], text, error);
        free(text);
        if (!read) return fail_in(analysis, "--param", typed->at[i], error);
    }
    return true;
}

static bool add_output(struct uncertainty_analysis *analysis, const char *name,
                       struct error *error) {
    if (analysis->outputs.count == OUTPUT_LIMIT)
        return fail(error, "more than the limit of %d outputs", OUTPUT_LIMIT);
    if (find_variable(analysis, name) != NO_VARIABLE)
        return fail(error, "the name '%s' is taken", name);
    words_add(&analysis->outputs, copy_text(name));
    return true;
}

static const char *find_dram_metric(const char *name, struct error *error) {
    struct suggestion nearest = {.typed = name};
    const struct replay_metric *metric = NULL;
    for (size_t i = 0; (metric = replay_metric_at(i)); i++) {
        if (strcasecmp(metric->name, name) == 0) return metric->name;
        suggestion_offer(&nearest, metric->name);
    }
    fail(error, "a memory trace has no metric '%.80s'; did you mean '%s'?", name, nearest.best);
    return NULL;
}

static bool add_metric(struct uncertainty_analysis *analysis, const char *name,
                       struct error *error) {
    if (analysis->kind == MODEL_DRAM && !(name = find_dram_metric(name, error))) return false;
    if (analysis->kind == MODEL_MACHINE) {
        const struct metric *metric = metric_find(name, error);
        if (!metric) return false;
        if (strcasecmp(metric->name, name) == 0) name = metric->name;
    }
    return add_output(analysis, name, error);
}

static bool fail_unknown(const struct uncertainty_analysis *analysis, const char *name,
                         struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; variable_name(analysis, i); i++)
        suggestion_offer(&nearest, variable_name(analysis, i));
    return fail(error, "'%.80s' is no parameter and no earlier formula; did you mean '%s'?", name,
                nearest.best);
}

/* A name that is new becomes an output, if the model has such a metric. */
static bool bind(struct uncertainty_analysis *analysis, const char *text,
                 struct bound_expression *bound, struct error *error) {
    *bound = (struct bound_expression){text, .expression = expression_parse(text, error)};
    if (!bound->expression) return false;
    if (expression_name_count(bound->expression) > COUNT_OF(bound->variables))
        return fail(error, "more than the limit of %zu names", COUNT_OF(bound->variables));
    for (size_t i = 0; i < expression_name_count(bound->expression); i++) {
        const char *name = expression_name(bound->expression, i);
        bool is_new = find_variable(analysis, name) == NO_VARIABLE;
        if (is_new && analysis->kind == MODEL_FORMULA) return fail_unknown(analysis, name, error);
        if (is_new && !add_metric(analysis, name, error)) return false;
        bound->variables[i] = find_variable(analysis, name);
    }
    return true;
}

double bound_value(const struct bound_expression *bound, const double *variables) {
    double values[COUNT_OF(bound->variables)];
    for (size_t i = expression_name_count(bound->expression); i--;)
        values[i] = variables[bound->variables[i]];
    return expression_evaluate(bound->expression, values);
}

static bool read_formula(struct uncertainty_analysis *analysis, const char *text,
                         struct error *error) {
    if (analysis->formula_count == OUTPUT_LIMIT)
        return fail(error, "more than the limit of %d formulas", OUTPUT_LIMIT);
    size_t length = strcspn(text, "=<>!(");
    bool named = text[length] == '=' && text[length + 1] != '=';
    char *name = named ? format_text("%.*s", (int)length, text)
                       : copy_text(analysis->settings->formulas.count > 1 ? text : "value");
    bool read = bind(analysis, named ? text + length + 1 : text,
                     &analysis->formulas[analysis->formula_count++], error) &&
                (*trim(name) || fail(error, "there is no name before '='")) &&
                add_output(analysis, trim(name), error);
    free(name);
    return read;
}

static bool read_metrics(struct uncertainty_analysis *analysis, const char *text,
                         struct error *error) {
    char *copy = copy_text(text), *rest = copy;
    bool read = true;
    while (read && rest) read = add_metric(analysis, trim(strsep(&rest, ",")), error);
    free(copy);
    return read;
}

static bool read_threshold(struct uncertainty_analysis *analysis, const char *text,
                           struct error *error) {
    if (analysis->threshold_count == OUTPUT_LIMIT)
        return fail(error, "more than the limit of %d thresholds", OUTPUT_LIMIT);
    struct bound_expression *threshold = &analysis->thresholds[analysis->threshold_count++];
    return bind(analysis, text, threshold, error) &&
           (expression_is_condition(threshold->expression) ||
            fail(error, "expected a condition, such as '%s >= 1.5'", analysis->outputs.at[0]));
}

static bool read_each(struct uncertainty_analysis *analysis, const char *option,
                      const struct words *texts,
                      bool (*read)(struct uncertainty_analysis *, const char *, struct error *),
                      struct error *error) {
    for (size_t i = 0; i < texts->count; i++)
        if (!read(analysis, texts->at[i], error))
            return fail_in(analysis, option, texts->at[i], error);
    return true;
}

bool read_outputs(struct uncertainty_analysis *analysis, const struct words *fallback,
                  struct error *error) {
    const struct uncertainty_settings *settings = analysis->settings;
    if (settings->formulas.count && settings->metrics.count)
        return fail(error, "--metric does not go with --formula: each formula is an output");
    for (size_t i = 0; !settings->metrics.count && i < fallback->count; i++)
        if (!add_output(analysis, fallback->at[i], error)) return false;
    return read_each(analysis, "--formula", &settings->formulas, read_formula, error) &&
           read_each(analysis, "--metric", &settings->metrics, read_metrics, error) &&
           read_each(analysis, "--threshold", &settings->thresholds, read_threshold, error);
}

char *point_name(const struct uncertainty_analysis *analysis, const double *point) {
    struct buffer name = {0};
    for (size_t i = 0; i < analysis->input_count; i++)
        buffer_print(&name, "%s%s=%.15g", i ? " " : "", analysis->inputs[i].name, point[i]);
    return name.data;
}
