/* The headline of a result. */
#include "base/allocate.h"
#include "experiments/study/result/parts.h"

#include <string.h>

enum { NAMES_SHOWN = 3 };

size_t suite_row_count(const struct study_result *result) {
    return result->benchmark_count ? result->benchmark_count : result->workload_count;
}

struct suite_row suite_row_at(const struct study_result *result, size_t index) {
    if (result->benchmark_count)
        return (struct suite_row){result->benchmarks[index].name,
                                  result->benchmarks[index].judgements};
    return (struct suite_row){result->workloads[index].name, result->workloads[index].judgements};
}

const char *suite_row_noun(const struct study_result *result) {
    return result->benchmark_count ? "benchmark" : "workload";
}

static bool has_failures(struct judgements judgements) {
    for (size_t i = 0; judgements.count && i < (*judgements.at)->group_count; i++)
        if ((*judgements.at)->groups[i].failed) return true;
    return false;
}

static void put_failures(struct buffer *text, const struct study_result *result) {
    size_t named = 0;
    buffer_print(text, "%zu of %zu runs failed", result->failed, result->runs);
    for (size_t i = 0; i < result->workload_count; i++)
        if (has_failures(result->workloads[i].judgements) && named++ < NAMES_SHOWN)
            buffer_print(text, "%s%s", named > 1 ? ", " : " (on ", result->workloads[i].name);
    if (named > NAMES_SHOWN) buffer_print(text, " and %zu more", named - NAMES_SHOWN);
    if (named) buffer_print(text, ")");
}

static void put_one_run(struct buffer *text, const struct study_result *result) {
    const struct workload_result *workload = result->workloads;
    const struct judgement *judgement = *workload->judgements.at;
    const struct judged_group *group = judgement->groups;
    const char *metric = judgement->question.metric;
    buffer_print(text, "In one run on %s, %s took %s cycles for %s instructions", group->name,
                 workload->name, format_figure(inside_mean(workload->inside, "cycles"), 1).text,
                 format_figure(inside_mean(workload->inside, "instructions"), 1).text);
    if (!strcmp(metric, "cycles"))
        buffer_print(text, ", an IPC of %s",
                     format_figure(inside_mean(workload->inside, "ipc"), 0).text);
    else
        buffer_print(text, ", and %s was %s", metric, format_figure(group->summary.mean, 0).text);
    if (group->exact && !group->conditions.threaded)
        buffer_print(text, "; nothing varies, so this is exact for its page placement");
    buffer_print(text, ".");
}

static void put_widest(struct buffer *text, const struct study_result *result) {
    const char *widest = NULL;
    double most = 0;
    for (size_t i = 0; i < suite_row_count(result); i++) {
        struct suite_row row = suite_row_at(result, i);
        if (!row.judgements.count || !(*row.judgements.at)->group_count) continue;
        double cov = (*row.judgements.at)->groups->summary.cov_percent;
        if (!(cov > most)) continue;
        most = cov;
        widest = row.name;
    }
    size_t count = suite_row_count(result);
    if (widest)
        buffer_print(text, "Of %zu %ss, %s varies most, with a coefficient of variation of %s.",
                     count, suite_row_noun(result), widest, format_percent(most).text);
    else if (result->runs == result->workload_count)
        buffer_print(
            text, "Each of the %zu workloads was run once, which cannot show how much runs vary.",
            result->runs);
    else
        buffer_print(text, "In none of the %zu %ss do these runs vary.", count,
                     suite_row_noun(result));
}

/* The pair of the baseline with the configuration that has the highest speedup over it. */
static const struct judged_pair *best_against_baseline(const struct judgement *suite) {
    const struct judged_pair *best = NULL;
    for (size_t i = 0; i < suite->pair_count && suite->pairs[i].a == suite->groups; i++)
        if (!best || isnan(best->estimate.value) ||
            suite->pairs[i].estimate.value > best->estimate.value)
            best = &suite->pairs[i];
    return best;
}

static const char *shared_metric(const struct study_result *result) {
    for (size_t i = 1; i < result->workload_count; i++)
        if (strcmp(result->workloads[i].metric, result->workloads->metric) != 0) return NULL;
    return result->workloads->metric;
}

/* The highest speedup is no rank unless the runs tell it from the others. */
static void put_rivals(struct buffer *text, const struct judgement *suite,
                       const struct judged_pair *best) {
    const char *rival = NULL;
    size_t rivals = 0, own = (size_t)(best->b - suite->groups);
    for (size_t i = 1; i < suite->group_count; i++) {
        const struct judged_pair *pair = i == own ? NULL : judgement_pair(suite, own, i);
        if (i == own || (pair && pair->verdict == (pair->b == best->b ? VERDICT_B : VERDICT_A)))
            continue;
        if (!rivals++) rival = suite->groups[i].name;
    }
    if (!rivals)
        buffer_print(text, "; %s beats %s", best->b->name,
                     suite->group_count > 3 ? "all the others"
                                            : suite->groups[own == 1 ? 2 : 1].name);
    else
        buffer_print(text, "; %s is not shown to be better than %s", best->b->name, rival);
    if (rivals > 1) buffer_print(text, " and %zu more", rivals - 1);
}

/* Speedups are over the baseline, as in the table and the figures, whoever wins. */
static void put_suite(struct buffer *text, const struct study_result *result,
                      const struct judgement *suite, const struct judged_pair *pair) {
    const char *base = pair->a->name, *best = pair->b->name, *metric = shared_metric(result);
    buffer_print(text, "By the geometric mean%s%s over %zu %ss, ", metric ? " of " : "",
                 metric ? metric : "", suite_row_count(result), suite_row_noun(result));
    if (pair->verdict == VERDICT_B)
        buffer_print(text, "%s beats %s, with a speedup of", best, base);
    else if (pair->verdict == VERDICT_A)
        buffer_print(text, "%s beats %s, whose speedup over it is", base, best);
    else if (pair->verdict == VERDICT_EQUIVALENT)
        buffer_print(text, "%s is equivalent to %s, with a speedup of", best, base);
    else
        buffer_print(text, "there is no verdict on %s against %s; its speedup is", best, base);
    buffer_print(text, " %s", format_speedup(pair->estimate, true).text);
    if (pair->estimate.interval.low < pair->estimate.interval.high)
        buffer_print(text, " (%s interval, over runs)",
                     format_level(suite->question.statistics.confidence).text);
    if (suite->group_count > 2) put_rivals(text, suite, pair);
    if (pair->withheld == WITHHELD_ONE_RUN)
        buffer_print(text, "; the runs of a threaded workload are all one run");
    else if (pair->verdict != VERDICT_INCONCLUSIVE && pair->a->exact && pair->b->exact)
        buffer_print(text, "; nothing varies, so this is exact for its page placement");
    for (size_t i = 0; i < suite->caveats.count; i++)
        buffer_print(text, "; %s %s", i ? "and" : "but", suite->caveats.at[i]);
    buffer_print(text, ".");
}

static void put_study(struct buffer *text, const struct study_result *result) {
    const struct judgement *suite = result->over_runs.count ? *result->over_runs.at : NULL;
    const struct judged_pair *best = suite ? best_against_baseline(suite) : NULL;
    struct suite_row only =
        suite_row_count(result) == 1 ? suite_row_at(result, 0) : (struct suite_row){0};
    if (result->findings.claim_count) {
        char *claims = findings_sentence(&result->findings);
        if (result->failed) put_failures(text, result);
        buffer_print(text, "%s%s", result->failed ? ". " : "", claims);
        free(claims);
    } else if (only.judgements.count) {
        buffer_print(text, "%s", (*only.judgements.at)->sentence);
    } else if (result->failed) {
        put_failures(text, result);
        buffer_print(text, ", so there is no verdict on those, nor on the suite.");
    } else if (best && !isnan(best->estimate.value)) {
        put_suite(text, result, suite, best);
    } else if (best) {
        buffer_print(text,
                     "The %ss have no geometric mean, since not all their values are above 0.",
                     suite_row_noun(result));
    } else {
        put_widest(text, result);
    }
}

char *study_sentence(const struct study_result *result) {
    struct buffer text = {0};
    const struct workload_result *workload = result->workloads;
    if (result->layout == LAYOUT_STUDY)
        put_study(&text, result);
    else if (!workload->inside_count)
        buffer_print(&text, "This result holds no runs.");
    else if (workload->inside_count == 1 && result->property_count == 1)
        buffer_print(&text, "%s", result->properties->sentence);
    else if (workload->inside_count == 1 && workload->inside->runs == 1 && !result->failed)
        put_one_run(&text, result);
    else
        buffer_print(&text, "%s", (*workload->judgements.at)->sentence);
    return text.data;
}
