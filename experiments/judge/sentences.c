/* Verdicts in plain words. */
#include "experiments/judge/parts.h"

#include <string.h>

/* The value and its interval, rounded alike. */
struct rounded_estimate {
    struct figure_text value, interval;
};

struct mark estimate_mark(struct estimate estimate) {
    return (struct mark){estimate.value, estimate.interval.low, estimate.interval.high};
}

struct figure_text format_speedup(struct estimate estimate, bool ratio) {
    if (estimate.interval.low < estimate.interval.high)
        return format_estimate(estimate_mark(estimate));
    return format_figure(estimate.value, estimate.value - ratio);
}

static struct rounded_estimate round_estimate(struct estimate estimate, bool ratio) {
    struct rounded_estimate text = {format_speedup(estimate, ratio),
                                    format_interval(estimate.interval)};
    char *space = strchr(text.value.text, ' ');
    if (!space) return text;
    *space = 0;
    memmove(text.interval.text, space + 1, strlen(space + 1) + 1);
    return text;
}

/* "b is 1.048 times better than a in cycles (95% interval [1.04, 1.06])" */
static void put_lead(struct buffer *text, const struct judgement *judgement,
                     const struct judged_pair *pair) {
    struct lead lead = pair_lead(pair);
    struct rounded_estimate size = round_estimate(lead.estimate, pair->ratio);
    if (pair->ratio)
        buffer_print(text, "%s is %s times better than %s", lead.ahead->name, size.value.text,
                     lead.behind->name);
    else
        buffer_print(text, "%s is better than %s by %s", lead.ahead->name, lead.behind->name,
                     size.value.text);
    buffer_print(text, " in %s", judgement->question.metric);
    if (counts_workloads(judgement))
        buffer_print(text, ", by the %smean over %zu %s%s", pair->ratio ? "geometric " : "",
                     lead.estimate.count, judgement->question.sampled,
                     lead.estimate.count == 1 ? "" : "s");
    if (lead.estimate.interval.low < lead.estimate.interval.high)
        buffer_print(text, " (%s interval %s)", format_level(lead.estimate.confidence).text,
                     size.interval.text);
}

static bool is_within_margin(const struct judgement *judgement, const struct judged_pair *pair) {
    struct interval margin = pair_margin(pair, judgement->question.statistics.margin_percent / 100);
    return pair->estimate.value >= margin.low && pair->estimate.value <= margin.high;
}

static void put_as_seen(struct buffer *text, const struct judgement *judgement,
                        const struct judged_pair *pair) {
    buffer_print(text, "; as seen, ");
    if (is_within_margin(judgement, pair))
        buffer_print(text, "%s and %s are level", pair->a->name, pair->b->name);
    else
        put_lead(text, judgement, pair);
}

void put_withheld(struct buffer *text, const struct judgement *judgement,
                  const struct judged_pair *pair, enum withheld reason, double margin_percent) {
    switch (reason) {
    case WITHHELD_FAILED_RUNS:
        buffer_print(text, "%zu of their runs failed", pair->a->failed + pair->b->failed);
        break;
    case WITHHELD_ONE_RUN:
        buffer_print(text, "the runs of this threaded workload are all one run");
        break;
    case WITHHELD_MEANS:
        buffer_print(text, "their means differ by more than %g%%", margin_percent);
        break;
    case WITHHELD_TAILS:
        buffer_print(text, "their best or worst tenths differ by more than %g%%", margin_percent);
        break;
    case WITHHELD_UNMEASURED:
        buffer_print(text, "the %ss may hide a difference", judgement->question.sampled);
        break;
    case WITHHELD_NOT: break;
    }
}

static void put_open_interval(struct buffer *text, const struct judgement *judgement,
                              const struct judged_pair *pair) {
    const struct comparison *question = &judgement->question;
    struct lead lead = pair_lead(pair);
    buffer_print(text, "These %ss cannot tell %s from %s in %s: the %s of %s is %s (%s interval)",
                 question->sampled, pair->a->name, pair->b->name, question->metric,
                 pair->ratio ? "speedup" : "gain", lead.ahead->name,
                 format_speedup(lead.estimate, pair->ratio).text,
                 format_level(lead.estimate.confidence).text);
    if (lead.estimate.interval.low > pair->ratio)
        buffer_print(text, ", which may be within the margin of %g%%",
                     question->statistics.margin_percent);
    else if (!counts_workloads(judgement) && at_most(pair->p, 1 - lead.estimate.confidence))
        buffer_print(text,
                     ". Many values tie: the rank test finds a difference (p = %s), but not one "
                     "that can be bounded away from none",
                     format_p(pair->adjusted_p).text);
}

static void put_inconclusive(struct buffer *text, const struct judgement *judgement,
                             const struct judged_pair *pair) {
    const struct comparison *question = &judgement->question;
    const char *a = pair->a->name, *b = pair->b->name;
    if (pair->withheld) {
        if (interval_is_bounded(pair->estimate.interval))
            buffer_print(
                text, "%s and %s agree in the typical %s, but are not shown equivalent in %s: ", a,
                b, question->sampled, question->metric);
        else
            buffer_print(text, "No verdict on %s and %s: ", a, b);
        put_withheld(text, judgement, pair, pair->withheld, question->statistics.margin_percent);
        if (pair->withheld == WITHHELD_ONE_RUN) put_as_seen(text, judgement, pair);
    } else if (isnan(pair->estimate.value)) {
        buffer_print(text, "%s and %s cannot be compared: %s is undefined", a, b, question->metric);
    } else if (interval_is_bounded(pair->estimate.interval)) {
        put_open_interval(text, judgement, pair);
    } else {
        buffer_print(text, "No verdict, since it takes at least %zu %ss%s",
                     pair_least_runs(question, pair->estimate.confidence), question->sampled,
                     counts_workloads(judgement) ? "" : " of each");
        put_as_seen(text, judgement, pair);
    }
}

static void put_pair(struct buffer *text, const struct judgement *judgement,
                     const struct judged_pair *pair) {
    if (pair->verdict == VERDICT_INCONCLUSIVE)
        put_inconclusive(text, judgement, pair);
    else if (pair->verdict == VERDICT_EQUIVALENT)
        buffer_print(text, "%s and %s are equivalent in %s: they differ by at most %g%%",
                     pair->a->name, pair->b->name, judgement->question.metric,
                     judgement->question.statistics.margin_percent);
    else
        put_lead(text, judgement, pair);
}

static void put_one_group(struct buffer *text, const struct judgement *judgement) {
    const struct judged_group *group = judgement->groups;
    const struct estimate *spa = &group->spa.estimate;
    struct rounded_estimate figure = round_estimate(*spa, false);
    const char *metric = judgement->question.metric, *noun = judgement->question.sampled;
    if (!group->summary.count)
        buffer_print(text, "%s is undefined", metric);
    else if (group->summary.sd == 0 || group->exact)
        buffer_print(text, "%s is %s in every %s", metric, figure.value.text, noun);
    else if (!interval_is_bounded(spa->interval))
        buffer_print(text, "The %s is %s in these %ss; an interval takes %.0f %ss", spa->of,
                     figure.value.text, noun, group->spa.runs_needed, noun);
    else
        buffer_print(text, "The %s is %s, and lies in %s with %s confidence", spa->of,
                     figure.value.text, figure.interval.text,
                     format_level(group->spa.coverage).text);
}

static bool has_winner(const struct judged_pair *pair) {
    return pair->verdict == VERDICT_A || pair->verdict == VERDICT_B;
}

/* How one group fared against those it met. */
struct group_standing {
    const struct judged_pair *closest_win, *other; /* `other` is one that it did not win */
    size_t wins, others;
};

static struct group_standing standing_of(const struct judgement *judgement,
                                         const struct judged_group *group) {
    struct group_standing standing = {0};
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        if ((pair->a != group && pair->b != group) || pair->withheld == WITHHELD_FAILED_RUNS)
            continue;
        struct lead lead = pair_lead(pair);
        if (!has_winner(pair) || lead.ahead != group) {
            if (!standing.others++ || pair->verdict != VERDICT_EQUIVALENT) standing.other = pair;
        } else if (!standing.wins++ ||
                   lead.estimate.value < pair_lead(standing.closest_win).estimate.value) {
            standing.closest_win = pair;
        }
    }
    return standing;
}

static void put_standing(struct buffer *text, const struct judgement *judgement,
                         const struct judged_group *group, struct group_standing standing) {
    put_lead(text, judgement, standing.closest_win);
    if (standing.wins + 1 == judgement->group_count)
        buffer_print(text, ", and the best of all %zu", judgement->group_count);
    else if (standing.wins > 1)
        buffer_print(text, ", and beats %zu more", standing.wins - 1);
    if (!standing.other) return;
    const struct judged_pair *other = standing.other;
    buffer_print(text, "; it is %s %s",
                 other->verdict == VERDICT_EQUIVALENT ? "equivalent to"
                                                      : "not shown to be better than",
                 (other->a == group ? other->b : other->a)->name);
    if (standing.others > 1) buffer_print(text, " and %zu more", standing.others - 1);
}

static void put_no_winner(struct buffer *text, const struct judgement *judgement) {
    const struct comparison *question = &judgement->question;
    const struct judged_pair *open = NULL;
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        if (pair->verdict == VERDICT_EQUIVALENT) continue;
        if (!open || isnan(open->estimate.value) ||
            pair_lead(pair).estimate.value > pair_lead(open).estimate.value)
            open = pair;
    }
    if (!open) {
        bool all_pairs = judgement->pair_count >= judgement->group_count;
        buffer_print(text, "All %zu are equivalent%s%s in %s: they differ by at most %g%%",
                     judgement->group_count, all_pairs ? "" : " to ",
                     all_pairs ? "" : judgement->groups->name, question->metric,
                     question->statistics.margin_percent);
        return;
    }
    buffer_print(text, "None of the %zu is shown to be better than another",
                 judgement->group_count);
    if (open->withheld || !interval_is_bounded(open->estimate.interval)) {
        buffer_print(text, ". ");
        put_pair(text, judgement, open);
        return;
    }
    struct lead lead = pair_lead(open);
    buffer_print(text, " in %s: the greatest %s, of %s over %s, is %s (%s interval)",
                 question->metric, open->ratio ? "speedup" : "gain", lead.ahead->name,
                 lead.behind->name, format_speedup(lead.estimate, open->ratio).text,
                 format_level(lead.estimate.confidence).text);
}

/* Speaks of the best group or, if that beat none, of whichever beat the most. */
static void put_many_groups(struct buffer *text, const struct judgement *judgement) {
    const struct judged_group *leader = judgement_best(judgement);
    struct group_standing standing = standing_of(judgement, leader);
    for (size_t i = 0, wins = standing.wins; !wins && i < judgement->pair_count; i++) {
        if (!has_winner(&judgement->pairs[i])) continue;
        const struct judged_group *winner = pair_lead(&judgement->pairs[i]).ahead;
        struct group_standing its = standing_of(judgement, winner);
        if (its.wins > standing.wins) leader = winner, standing = its;
        if (judgement->group_count > ALL_PAIRS_LIMIT) break;
    }
    if (standing.wins)
        put_standing(text, judgement, leader, standing);
    else
        put_no_winner(text, judgement);
}

static void put_scope(struct buffer *text, const struct judgement *judgement) {
    bool exact = true, one_placement = true;
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        if (is_one_run_repeated(group)) return;
        exact &= group->exact;
        one_placement &= group->conditions.one_placement;
    }
    if (exact)
        buffer_print(text, "; nothing varies, so this is exact for its page placement");
    else if (one_placement)
        buffer_print(text, "; this is for one page placement");
}

static void put_headline(struct buffer *text, const struct judgement *judgement) {
    size_t whole = 0, first_caveat = 0;
    for (size_t i = 0; i < judgement->group_count; i++) whole += !judgement->groups[i].failed;
    if (whole < judgement->group_count && whole < 2) {
        buffer_print(text, "No verdict: %s", judgement->caveats.at[first_caveat++]);
    } else {
        if (judgement->group_count == 1)
            put_one_group(text, judgement);
        else if (judgement->group_count == 2)
            put_pair(text, judgement, judgement->pairs);
        else
            put_many_groups(text, judgement);
        put_scope(text, judgement);
    }
    for (size_t i = first_caveat; i < judgement->caveats.count; i++)
        buffer_print(text, "; %s %s", i > first_caveat ? "and" : "but", judgement->caveats.at[i]);
}

static const char *finish(struct judgement *judgement, struct buffer *text) {
    buffer_print(text, ".");
    return allocations_keep(&judgement->memory, text->data);
}

void add_sentences(struct judgement *judgement) {
    for (size_t i = 0; i < judgement->pair_count; i++) {
        struct buffer text = {0};
        put_pair(&text, judgement, &judgement->pairs[i]);
        judgement->pairs[i].sentence = finish(judgement, &text);
    }
    struct buffer text = {0};
    if (judgement->group_count) put_headline(&text, judgement);
    judgement->sentence = finish(judgement, &text);
}
