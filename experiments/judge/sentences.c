/* Verdicts in plain words. */
#include "base/bytes.h"
#include "experiments/judge/parts.h"

#include <string.h>

/* "1.048 times better than" or "better by 3 than", seen from b or, if `turned`, from a. */
static void put_advantage(struct buffer *text, const struct pair *pair, bool turned) {
    double estimate = pair->estimate;
    struct interval interval = pair->interval;
    if (turned && pair->ratio) {
        estimate = 1 / estimate;
        interval = (struct interval){1 / interval.high, 1 / interval.low};
    } else if (turned) {
        estimate = -estimate;
        interval = (struct interval){-interval.high, -interval.low};
    }
    const char *winner = (turned ? pair->a : pair->b)->group->name;
    const char *loser = (turned ? pair->b : pair->a)->group->name;
    double resolution = fmin(interval.high - interval.low, estimate - pair->ratio);
    struct figure_text size =
        format_figure(estimate, resolution != 0 ? resolution : estimate - pair->ratio);
    if (pair->ratio)
        buffer_print(text, "%s is %s times better than %s", winner, size.text, loser);
    else
        buffer_print(text, "%s is better than %s by %s", winner, loser, size.text);
    if (interval.low < interval.high && interval_is_bounded(interval))
        buffer_print(text, " (%s interval %s)", format_level(pair->level).text,
                     format_interval(interval).text);
}

static void put_undecided(struct buffer *text, const struct comparison *comparison,
                          const struct pair *pair) {
    const char *a = pair->a->group->name, *b = pair->b->group->name;
    if (isnan(pair->estimate)) {
        buffer_print(text, "%s and %s cannot be compared: %s is undefined", a, b,
                     comparison->metric);
    } else if (interval_is_bounded(pair->interval)) {
        buffer_print(text, "These runs cannot tell %s from %s: the %s interval of the %s is %s", a,
                     b, format_level(pair->level).text, pair->ratio ? "speedup" : "gain",
                     format_interval(pair->interval).text);
        if (pair->adjusted_p <= 1 - comparison->statistics.confidence)
            buffer_print(text,
                         ". Many values tie: the rank test finds a difference (p = %s), but "
                         "not one that can be bounded away from none",
                         format_p(pair->adjusted_p).text);
    } else {
        buffer_print(text, "No verdict, since it takes at least %zu runs of each. In these runs ",
                     pair_least_runs(comparison, pair->level));
        if (pair->estimate == pair->ratio)
            buffer_print(text, "%s and %s are level", a, b);
        else
            put_advantage(text, pair, pair->estimate < pair->ratio);
    }
}

json_t *pair_sentence(const struct comparison *comparison, const struct pair *pair) {
    struct buffer text = {0};
    if (pair->verdict == VERDICT_INCONCLUSIVE) {
        put_undecided(&text, comparison, pair);
    } else if (pair->verdict == VERDICT_EQUIVALENT) {
        buffer_print(&text, "%s and %s are equivalent in %s: they differ by at most %g%%",
                     pair->a->group->name, pair->b->group->name, comparison->metric,
                     comparison->statistics.margin_percent);
    } else {
        put_advantage(&text, pair, pair->verdict == VERDICT_A);
        buffer_print(&text, " in %s", comparison->metric);
    }
    if (pair->a->exact && pair->b->exact)
        buffer_print(&text, "; nothing varies, so this is the one outcome that was simulated");
    json_t *sentence = json_sentence("%s.", text.data);
    buffer_free(&text);
    return sentence;
}

static json_t *one_group_sentence(const json_t *document, const json_t *group) {
    const json_t *spa = json_object_get(group, "spa");
    const char *metric = json_get_text(document, "metric");
    struct interval interval = interval_from_json(spa);
    struct figure_text value =
        format_figure(json_get_figure(spa, "value"), interval.high - interval.low);
    if (json_get_figure(group, "n") == 0) return json_sentence("%s is undefined.", metric);
    if (json_get_figure(group, "sd") == 0 || json_is_true(json_object_get(group, "deterministic")))
        return json_sentence("%s is %s in every run.", metric, value.text);
    if (!interval_is_bounded(interval))
        return json_sentence("The %s is %s in these runs; an interval takes %.0f runs.",
                             json_get_text(spa, "of"), value.text,
                             json_get_figure(spa, "runs_needed"));
    return json_sentence("The %s is %s, and lies in %s with %s confidence.",
                         json_get_text(spa, "of"), value.text, format_interval(interval).text,
                         format_level(json_get_figure(spa, "coverage")).text);
}

static const json_t *best_group(const json_t *document) {
    double sign = strcmp(json_get_text(document, "better"), "higher") == 0 ? 1 : -1;
    const json_t *best = NULL, *group;
    size_t i;
    json_array_foreach(json_object_get(document, "groups"), i, group) {
        double lead = sign * (json_get_figure(group, "median") - json_get_figure(best, "median"));
        if (lead > 0 || isnan(json_get_figure(best, "median"))) best = group;
    }
    return best;
}

static json_t *many_groups_sentence(const json_t *document) {
    const char *best = json_get_text(best_group(document), "name");
    size_t met = 0, beaten = 0, equalled = 0, decided = 0, bounded = 0, i;
    const json_t *pair;
    json_array_foreach(json_object_get(document, "pairs"), i, pair) {
        decided += strcmp(json_get_text(pair, "verdict"), "inconclusive") != 0;
        bounded += interval_is_bounded(interval_from_json(estimate_of(pair)));
        const char *side = strcmp(json_get_text(pair, "a"), best) == 0 ? "a" : "b";
        if (strcmp(json_get_text(pair, side), best) != 0) continue;
        met++;
        beaten += strcmp(json_get_text(pair, "verdict"), side) == 0;
        equalled += strcmp(json_get_text(pair, "verdict"), "equivalent") == 0;
    }
    const char *metric = json_get_text(document, "metric");
    if (!decided)
        return json_sentence("These runs %s tell any of the groups apart in %s.",
                             bounded ? "cannot" : "are too few to", metric);
    if (beaten + 1 == json_array_size(json_object_get(document, "groups")))
        return json_sentence("%s is better than all the others in %s.", best, metric);
    return json_sentence("%s has the best median %s. Of the %zu it was compared with, it is better "
                         "than %zu, equivalent to %zu, and not shown to be better than %zu.",
                         best, metric, met, beaten, equalled, met - beaten - equalled);
}

json_t *overall_sentence(const json_t *document) {
    const json_t *groups = json_object_get(document, "groups");
    if (json_array_size(groups) < 2) return one_group_sentence(document, json_array_get(groups, 0));
    if (json_array_size(groups) > 2) return many_groups_sentence(document);
    return json_incref(
        json_object_get(json_array_get(json_object_get(document, "pairs"), 0), "sentence"));
}
