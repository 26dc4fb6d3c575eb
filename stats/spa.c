#include "stats/spa.h"

#include "stats/distributions.h"
#include "stats/model_checking.h"

struct rank_search {
    size_t count;
    struct spa_goal goal;
};

static double tail_of(struct spa_goal goal) {
    return (1 - goal.confidence) / (goal.method == SPA_PAPER ? 1 : 2);
}

/* Whether the quantile may have as few as `below` of the runs under it. */
static bool is_plausible(size_t below, const void *context) {
    const struct rank_search *search = context;
    struct spa_goal goal = search->goal;
    if (goal.method != SPA_ANY_TIME)
        return !at_most(binomial_at_most(below, search->count, goal.proportion), tail_of(goal));
    struct trials trials = {below, search->count, goal.proportion};
    return check_at_any_time(trials, goal.confidence) != ASSERT_NEGATIVE;
}

static size_t rank_from_below(size_t count, struct spa_goal goal) {
    return first_that_holds(0, count, is_plausible, &(struct rank_search){count, goal});
}

static struct spa_goal mirrored(struct spa_goal goal) {
    goal.proportion = 1 - goal.proportion;
    return goal;
}

struct spa_ranks spa_ranks(size_t count, struct spa_goal goal) {
    if (!(goal.proportion > 0 && goal.proportion < 1)) return (struct spa_ranks){0, 0, NAN};
    size_t low = rank_from_below(count, goal), from_top = rank_from_below(count, mirrored(goal));
    struct spa_ranks ranks = {low, from_top ? count + 1 - from_top : 0, 1};
    if (ranks.low) ranks.coverage -= binomial_at_most(ranks.low - 1, count, goal.proportion);
    if (ranks.high) ranks.coverage -= binomial_at_least(ranks.high, count, goal.proportion);
    if (goal.method == SPA_ANY_TIME) ranks.coverage = goal.confidence;
    return ranks;
}

struct interval spa_interval(const double *sorted, struct spa_ranks ranks) {
    return (struct interval){ranks.low ? sorted[ranks.low - 1] : -INFINITY,
                             ranks.high ? sorted[ranks.high - 1] : INFINITY};
}

static bool bounds_both_ends(size_t count, const void *context) {
    const struct spa_goal *goal = context;
    return !is_plausible(0, &(struct rank_search){count, *goal}) &&
           !is_plausible(0, &(struct rank_search){count, mirrored(*goal)});
}

size_t spa_least_runs(struct spa_goal goal) {
    if (goal.method == SPA_ANY_TIME)
        return first_that_holds(1, (size_t)1 << 40, bounds_both_ends, &goal);
    return least_runs_to_assert(fmax(goal.proportion, 1 - goal.proportion), 1 - tail_of(goal));
}

double spa_grid_step(double quantile) {
    return quantile != 0 ? pow(10, floor(log10(fabs(quantile))) - 2) : NAN;
}

struct interval spa_on_grid(struct interval interval, double step, bool above) {
    double low = interval.low / step, high = interval.high / step, slack = above ? -1e-9 : 1e-9;
    return (struct interval){floor(low + slack) * step, ceil(high + slack) * step};
}
