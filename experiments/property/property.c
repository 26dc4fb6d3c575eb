#include "experiments/property/property.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "experiments/property/expression.h"
#include "experiments/run/mix.h"
#include "report/values/figure.h"

#include <string.h>
#include <strings.h>

enum view { VIEW_FIRST, VIEW_SECOND, VIEW_GAP, VIEW_ONE_RUN };

static const char *const view_starts[] = {"first(", "second(", "gap("};

struct property {
    char *text;
    struct expression *expression;
    size_t count, runs_a_trial;
    char *terms[PROPERTY_TERM_LIMIT];
    enum view views[PROPERTY_TERM_LIMIT];
};

static enum view view_of(const char *name, char **term) {
    for (size_t i = 0; i < COUNT_OF(view_starts); i++) {
        size_t length = strlen(view_starts[i]), end = strlen(name);
        if (strncasecmp(name, view_starts[i], length) != 0 || name[end - 1] != ')') continue;
        *term = format_text("%.*s", (int)(end - length - 1), name + length);
        return (enum view)i;
    }
    *term = copy_text(name);
    return VIEW_ONE_RUN;
}

static void note_percent_terms(struct property *property) {
    bool in_percent[PROPERTY_TERM_LIMIT];
    for (size_t i = 0; i < property->count; i++) {
        const struct metric *metric = run_metric_find(property->terms[i], &(struct error){0});
        in_percent[i] = metric && !strcmp(metric->unit, "%") && property->views[i] != VIEW_GAP;
    }
    expression_set_percent_names(property->expression, in_percent);
}

static bool find_terms(struct property *property, struct error *error) {
    size_t count = expression_name_count(property->expression), of_two = 0;
    if (!expression_is_condition(property->expression) || !count)
        return fail(error,
                    "a property says something true or false of a run, such as 'ipc >= 1.2'");
    if (count > PROPERTY_TERM_LIMIT)
        return fail(error, "it names more than %d things", PROPERTY_TERM_LIMIT);
    for (size_t i = 0; i < count; i++) {
        property->views[i] = view_of(expression_name(property->expression, i), &property->terms[i]);
        of_two += property->views[i] != VIEW_ONE_RUN;
    }
    property->count = count;
    note_percent_terms(property);
    property->runs_a_trial = of_two ? 2 : 1;
    return !of_two || of_two == count ||
           fail(error, "in a property of two runs every metric goes in first(), second() or gap()");
}

struct property *property_parse(const char *text, struct error *error) {
    struct property *property = allocate(1, sizeof *property);
    property->text = copy_text(text);
    property->expression = expression_parse_with_calls(text, error);
    if (property->expression && find_terms(property, error)) return property;
    property_destroy(property);
    fail_at(error, "property '%.200s'", text);
    return NULL;
}

void property_destroy(struct property *property) {
    if (!property) return;
    for (size_t i = 0; i < property->count; i++) free(property->terms[i]);
    expression_destroy(property->expression);
    free(property->text);
    free(property);
}

const char *property_term(const struct property *property, size_t index) {
    return index < property->count ? property->terms[index] : NULL;
}

size_t property_least_runs(const struct property *property,
                           const struct statistics_options *options) {
    double share = fmax(options->proportion, 1 - options->proportion);
    size_t trials = least_runs_to_assert(share, options->confidence);
    /* Reaching the confidence exactly is not enough for Algorithm 2. */
    trials +=
        check_fixed((struct trials){trials, trials, share}, options->confidence) == ASSERT_NONE;
    return trials * property->runs_a_trial;
}

static double seen_as(enum view view, double first, double second) {
    if (view != VIEW_GAP) return view == VIEW_FIRST ? first : second;
    return first == second ? 0 : fabs(first - second) / fmin(fabs(first), fabs(second));
}

void property_add_run(const struct property *property, struct property_tally *tally,
                      double (*term_value)(const void *run, const char *term), const void *run) {
    double values[PROPERTY_TERM_LIMIT];
    tally->has_first = property->runs_a_trial == 2 && !tally->has_first;
    for (size_t i = 0; i < property->count; i++) {
        double value = term_value(run, property->terms[i]);
        if (tally->has_first) tally->first[i] = value;
        values[i] = seen_as(property->views[i], tally->first[i], value);
    }
    if (tally->has_first) return;
    double outcome = expression_evaluate(property->expression, values);
    tally->undefined += isnan(outcome) != 0;
    tally->count += isnan(outcome) == 0;
    tally->successes += fabs(outcome) > 0;
}

static const struct checking_procedure {
    const char *name;
    enum assertion (*check)(struct trials trials, double confidence);
} procedures[] = {
    {"Clopper-Pearson, Algorithm 2", check_fixed},
    {"Robbins' mixture, valid at any stopping time", check_at_any_time},
    {"Algorithm 1 as published, which errs more often than stated", check_as_published},
};

static const struct checking_procedure *procedure_for(const struct statistics_options *options,
                                                      bool sequential) {
    return &procedures[sequential ? 1 + options->spa : 0];
}

enum assertion property_assertion(const struct property_tally *tally,
                                  const struct statistics_options *options, bool sequential) {
    struct trials trials = {tally->successes, tally->count, options->proportion};
    return procedure_for(options, sequential)->check(trials, options->confidence);
}

static const char *sentence(struct allocations *memory, const struct property *property,
                            const struct property_tally *tally,
                            const struct statistics_options *options, bool sequential) {
    enum assertion assertion = property_assertion(tally, options, sequential);
    const char *trials = property->runs_a_trial == 2 ? "pairs of runs" : "runs";
    static const char *const findings[] = {[ASSERT_NONE] = "may or may not hold in at least",
                                           [ASSERT_POSITIVE] = "holds in at least",
                                           [ASSERT_NEGATIVE] = "holds in fewer than"};
    if (!tally->count && tally->undefined)
        return allocations_text(memory, "'%s' is undefined in all these %s.", property->text,
                                trials);
    struct buffer text = {0};
    buffer_print(&text, "'%s' %s %s of all %s, at %s confidence: it held in %zu of %zu",
                 property->text, findings[assertion], format_level(options->proportion).text,
                 trials, format_level(options->confidence).text, tally->successes, tally->count);
    if (tally->undefined) buffer_print(&text, ", and was undefined in %zu more", tally->undefined);
    buffer_print(&text, " (%s)", procedure_for(options, sequential)->name);
    size_t least = property_least_runs(property, options);
    if (assertion == ASSERT_NONE && tally->count * property->runs_a_trial < least)
        buffer_print(&text, ". It takes at least %zu runs", least);
    else if (assertion == ASSERT_NONE)
        buffer_print(&text, ". More runs may decide it");
    const char *result = allocations_text(memory, "%s.", text.data);
    buffer_free(&text);
    return result;
}

struct property_finding property_judge(const struct property *property,
                                       const struct property_tally *tally, const char *group,
                                       const struct statistics_options *options, bool sequential,
                                       struct allocations *memory) {
    struct trials trials = {tally->successes, tally->count, options->proportion};
    struct interval share =
        sequential ? NO_INTERVAL
                   : clopper_pearson_interval(tally->successes, tally->count, options->confidence);
    return (struct property_finding){
        .property = allocations_copy(memory, property->text),
        .group = allocations_copy(memory, group),
        .assertion = property_assertion(tally, options, sequential),
        .sentence = sentence(memory, property, tally, options, sequential),
        .method = procedure_for(options, sequential)->name,
        .successes = tally->successes,
        .count = tally->count,
        .undefined = tally->undefined,
        .runs_a_trial = property->runs_a_trial,
        .runs_needed = property_least_runs(property, options),
        .proportion = options->proportion,
        .confidence = options->confidence,
        .clopper_pearson_confidence = clopper_pearson_confidence(trials),
        .share = share};
}
