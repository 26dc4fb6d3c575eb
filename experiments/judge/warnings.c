/* What a reader should know before trusting the figures. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "experiments/judge/parts.h"

enum { NAMES_SHOWN = 4, FEW_RUNS = 10 };

static const double significance = 0.01;

static double diagnostic(const json_t *group, const char *key) {
    return json_get_figure(json_object_get(group, "diagnostics"), key);
}

static bool is_deterministic(const json_t *group) {
    return json_is_true(json_object_get(group, "deterministic"));
}

/* Runs with seeds are independent by construction, so their order means nothing. */
static bool has_seeds(const json_t *group) {
    return json_is_array(json_object_get(group, "seeds"));
}

static bool has_undefined(const json_t *group) {
    return json_get_figure(group, "undefined") > 0;
}

static bool is_constant(const json_t *group) {
    return json_get_figure(group, "sd") == 0 && !is_deterministic(group);
}

static bool is_constant_simulation(const json_t *group) {
    return is_constant(group) && has_seeds(group);
}

static bool is_constant_data(const json_t *group) {
    return is_constant(group) && !has_seeds(group);
}

static bool is_one_run(const json_t *group) {
    return json_get_figure(group, "n") == 1 && !is_deterministic(group);
}

static bool is_few_runs(const json_t *group) {
    double count = json_get_figure(group, "n");
    return count > 1 && count < FEW_RUNS && !is_deterministic(group);
}

static bool has_modes(const json_t *group) {
    return !isnan(diagnostic(group, "valley"));
}

static bool is_not_normal(const json_t *group) {
    return diagnostic(group, "shapiro_wilk_p") < significance;
}

static bool drifts(const json_t *group) {
    return !has_seeds(group) && diagnostic(group, "drift_p") < significance;
}

static bool is_correlated(const json_t *group) {
    double bound = fmax(0.05, 3 / sqrt(json_get_figure(group, "n")));
    return !has_seeds(group) && !drifts(group) && diagnostic(group, "autocorrelation") > bound;
}

static const struct {
    bool (*applies)(const json_t *group);
    const char *text;
} checks[] = {
    {has_undefined, "the metric is undefined in some runs, which are left out of its figures"},
    {is_deterministic,
     "the runs do not vary, because every source of variation is off (perturb.max = 0). A real "
     "machine would vary, and might not agree"},
    {is_constant_simulation,
     "the runs do not vary at all. The seed only delays L2 misses: either the window has none, or "
     "their timing cannot change this metric"},
    {is_constant_data,
     "the runs do not vary at all. If the simulator is deterministic they are one "
     "run repeated, and say nothing about variability"},
    {is_one_run, "one run cannot show how much runs vary"},
    {is_few_runs, "too few runs (under 10) to show the shape of the distribution; rare outcomes "
                  "are probably missing"},
    {has_modes, "the runs fall into several modes (separate clusters), so no one figure describes "
                "them. Look at the plot, and try --proportion 0.9"},
    {is_not_normal, "the values are not normally distributed (Shapiro-Wilk p < 0.01), so the t "
                    "interval, t tests and ANOVA are approximate. Quote the SPA interval"},
    {drifts, "the values drift over run order (or were sorted). Every interval assumes independent "
             "runs, and may be too narrow"},
    {is_correlated,
     "each run resembles the one before it (autocorrelation). Every interval assumes "
     "independent runs, and may be too narrow"},
};

json_t *find_warnings(const json_t *document) {
    const json_t *groups = json_object_get(document, "groups"), *group;
    json_t *warnings = json_array();
    for (size_t k = 0; k < COUNT_OF(checks); k++) {
        struct buffer names = {0};
        size_t found = 0, i;
        json_array_foreach(groups, i, group) {
            if (checks[k].applies(group) && found++ < NAMES_SHOWN)
                buffer_print(&names, "%s%s", found > 1 ? ", " : "", json_get_text(group, "name"));
        }
        if (found > NAMES_SHOWN) buffer_print(&names, " and %zu more", found - NAMES_SHOWN);
        if (found)
            json_array_append_new(warnings, json_sentence("%s: %s.", names.data, checks[k].text));
        buffer_free(&names);
    }
    return warnings;
}
