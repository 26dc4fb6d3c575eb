#include "tests/experiments/profile/profiles.h"

#include "base/allocate.h"
#include "base/json.h"

#include <string.h>

json_t *row_named(json_t *profile, const char *start) {
    json_t *row;
    size_t i;
    json_array_foreach(json_at(profile, "rows"), i, row) {
        if (strncmp(json_get_text(row, "name"), start, strlen(start)) == 0) return row;
    }
    return NULL;
}

const char *text_at(json_t *value, const char *path) {
    return json_string_value(json_at(value, path));
}

const char *planted_line(const char *text) {
    return shell("printf planted.c:%%s $(grep -nF \"%s\" " PLANTED_SOURCE " | cut -d: -f1)", text)
        .out;
}

static double sum_over_rows(json_t *profile, const char *group, const char *key) {
    double sum = 0;
    json_t *row;
    size_t i;
    json_array_foreach(json_at(profile, "rows"), i, row) sum +=
        json_get_figure(json_at(row, group), key);
    return sum;
}

static void expect_sums(json_t *profile, json_t *metrics) {
    static const char *const counts[] = {
        "instructions",        "branch.mispredicts",     "l1i.misses", "l1d.misses", "l2.misses",
        "coherence.transfers", "coherence.invalidations"};
    static const char *const causes[] = {"fetch",  "branch", "l2", "coherence",
                                         "memory", "sync",   "os"};
    double instructions = json_get_figure(metrics, "instructions");
    double busy = json_get_figure(metrics, "cpi.base") + json_get_figure(metrics, "cpi.core") +
                  fmax(0, json_get_figure(metrics, "cpi.l3"));
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        ck_assert_msg(sum_over_rows(profile, "metrics", counts[i]) ==
                          json_get_figure(metrics, counts[i]),
                      "%s", counts[i]);
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        char ours[32], stack[32];
        snprintf(ours, sizeof ours, "cycles.%s", causes[i]);
        snprintf(stack, sizeof stack, "cpi.%s", causes[i]);
        ck_assert_double_eq_tol(sum_over_rows(profile, "metrics", ours),
                                json_get_figure(metrics, stack) * instructions, 1e-3);
        busy += json_get_figure(metrics, stack);
    }
    ck_assert_double_eq_tol(sum_over_rows(profile, "metrics", "cycles"), busy * instructions, 1e-3);
    ck_assert_double_eq_tol(sum_over_rows(profile, "share", "value"), 100, 1e-6);
}

void expect_exact_profile(const char *workload) {
    static const char *const views[] = {"function", "line", "lock", "cache-line"};
    json_t *metrics =
        json_at(shell_json("varisim run --seed 7 --json %s", workload), "runs/0/metrics");
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        json_t *profile =
            shell_json("varisim profile --seed 7 --runs 1 --by %s --json %s", views[i], workload);
        ck_assert_double_eq(number_at(profile, "cycles/0"), json_get_figure(metrics, "cycles"));
        if (i < 2) expect_sums(profile, metrics);
    }
}
