#include "experiments/judge/ruling.h"

#include "experiments/judge/parts.h"

/* Without a margin of its own, "beats" is the pair's verdict, so that all commands agree. */
static enum outcome rule_on_beats(const struct judged_pair *pair, struct interval margin,
                                  bool stated) {
    struct interval got = pair->estimate.interval;
    if (got.high <= margin.high) return OUTCOME_REFUTED;
    bool holds = stated ? got.low > margin.high : pair->verdict == VERDICT_B;
    return holds ? OUTCOME_HOLDS : OUTCOME_UNDECIDED;
}

static enum outcome rule_on_bounds(struct interval got, struct interval needs) {
    if (got.low > needs.high || got.high < needs.low) return OUTCOME_REFUTED;
    return got.low >= needs.low && got.high <= needs.high ? OUTCOME_HOLDS : OUTCOME_UNDECIDED;
}

static void give_evidence(struct ruling *ruling, const struct judgement *judgement,
                          const struct judged_pair *pair, enum withheld withheld, double share) {
    struct buffer text = {0};
    if (withheld != WITHHELD_FAILED_RUNS)
        buffer_print(&text, "%s %s%s", pair->ratio ? "speedup" : "gain",
                     format_speedup(pair->estimate, pair->ratio).text, withheld ? ", but " : "");
    put_withheld(&text, judgement, pair, withheld, 100 * share);
    if (!withheld && pair->a->exact && pair->b->exact)
        buffer_print(&text, ", exact for its page placement");
    snprintf(ruling->evidence, sizeof ruling->evidence, "%s", text.data);
    buffer_free(&text);
}

struct ruling pair_ruling(const struct judgement *judgement, const struct judged_pair *pair,
                          enum relation relation, double margin) {
    const struct comparison *question = &judgement->question;
    bool stated = !isnan(margin), bounded = interval_is_bounded(pair->estimate.interval);
    double share = stated ? margin : question->statistics.margin_percent / 100;
    struct interval within = pair_margin(pair, share);
    struct ruling ruling = {.needs = {1 / (1 + share), 1 + share}};
    enum withheld withheld = bounded ? WITHHELD_NOT : pair->withheld;
    if (relation == RELATION_BEATS) {
        ruling.needs = (struct interval){stated ? 1 + share : 1, INFINITY};
        ruling.outcome = rule_on_beats(pair, within, stated);
    } else {
        if (relation == RELATION_NO_WORSE) ruling.needs.high = within.high = INFINITY;
        ruling.outcome = rule_on_bounds(pair->estimate.interval, within);
        if (ruling.outcome == OUTCOME_HOLDS) withheld = pair_departure(judgement, pair, within);
    }
    if (withheld) ruling.outcome = OUTCOME_UNDECIDED;
    if (!bounded && !withheld && !isnan(pair->estimate.value))
        ruling.least_runs = pair_least_runs(question, pair->estimate.confidence);

    bool rests_on_tails =
        withheld || (relation != RELATION_BEATS && ruling.outcome == OUTCOME_HOLDS);
    bool seen_enough = pair->b->summary.count >= RUNS_TO_SEE_TAILS || pair->b->exact ||
                       withheld == WITHHELD_FAILED_RUNS;
    ruling.settled = rests_on_tails ? seen_enough : ruling.outcome != OUTCOME_UNDECIDED;
    give_evidence(&ruling, judgement, pair, withheld, share);
    return ruling;
}
