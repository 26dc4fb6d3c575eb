/* Which effects are real. A rank does not say: something is always first.
 *
 * An effect must pass each of these that the design allows:
 *   - the noise between repeated runs;
 *   - the residual, which is what the factors' main effects leave unexplained. It holds noise and
 *     interactions, and is not needed where repeated runs cover every combination;
 *   - the greatest dummy.
 * The level is shared out over all factors and workloads (Bonferroni). */
#include "base/allocate.h"
#include "experiments/screen/result.h"
#include "stats/screening/effects.h"

#include <string.h>

enum { NAMED_FACTORS = 3 };
/* Of the mean response: what rounding alone may leave of an effect that is not there. */
#define ROUNDING_PERCENT 1e-9

static size_t real_factors(const struct screen_stage *stage) {
    size_t count = 0;
    for (size_t i = 0; i < stage->factor_count; i++) count += !stage->factors[i].dummy;
    return count;
}

/* If every combination of the real factors is run equally often, no interaction can pass for one's
 * effect. */
static bool has_every_combination(const struct screen_stage *stage) {
    size_t factors = real_factors(stage), counts[1 << FACTORIAL_LIMIT] = {0};
    if (factors > FACTORIAL_LIMIT) return false;
    for (size_t row = 0; row < stage->row_count; row++) {
        const char *signs = stage->rows[row].signs;
        size_t combination = 0, length = strlen(signs);
        for (const struct screened_factor *factor = stage->factors;
             factor < stage->factors + stage->factor_count; factor++)
            if (!factor->dummy)
                combination =
                    2 * combination + (factor->column < length && signs[factor->column] == '+');
        counts[combination]++;
    }
    for (size_t i = 0; i < (size_t)1 << factors; i++)
        if (counts[i] != counts[0]) return false;
    return true;
}

/* NAN if the factors use up all degrees of freedom. */
static struct effect_noise residual_of(const struct screen_stage *stage, size_t workload) {
    double rows = (double)stage->row_count, degrees = rows - 1 - (double)real_factors(stage);
    if (degrees < 1) return (struct effect_noise){NAN, NAN};
    double *means = allocate(stage->row_count, sizeof *means);
    for (size_t i = 0; i < stage->row_count; i++) {
        const struct screened_row *row = &stage->rows[i];
        means[i] = workload < row->value_count
                       ? summarize(row->values[workload].at, row->values[workload].count).mean
                       : NAN;
    }
    double sd = summarize(means, stage->row_count).sd, squares = (rows - 1) * sd * sd;
    free(means);
    for (size_t i = 0; i < stage->factor_count; i++)
        if (!stage->factors[i].dummy)
            squares -= pow(effect_in(&stage->factors[i], workload)->effect, 2) / rows;
    if (isnan(squares)) return (struct effect_noise){NAN, NAN};
    return (struct effect_noise){sqrt(rows * fmax(0, squares) / degrees), degrees};
}

static void judge_effect(struct factor_effect *effect, const struct screen_stage *stage,
                         struct effect_noise residual, bool needs_residual) {
    double alpha = (1 - stage->confidence) / (double)stage->workloads.count;
    bool repeated = effect->above_noise != ANSWER_UNKNOWN;
    bool by_residual = !isnan(residual.degrees) && (needs_residual || !repeated);
    struct interval interval = {effect->low, effect->high};
    bool passes =
        fabs(effect->percent) > ROUNDING_PERCENT || (isinf(effect->percent) && effect->effect != 0);
    if (repeated) passes &= effect->p_value <= alpha; /* Holm has seen to the factors */
    if (by_residual) {
        passes &= effect_p_value(effect->effect, residual) <= alpha / (double)real_factors(stage);
        struct interval wide = effect_interval(effect->effect, residual, stage->confidence);
        interval = (struct interval){fmin(interval.low, wide.low), fmax(interval.high, wide.high)};
    }
    effect->stands_out = repeated || by_residual
                             ? yes_if(passes && effect->above_dummies != ANSWER_NO)
                             : ANSWER_UNKNOWN;
    double scale = effect->percent / effect->effect;
    effect->change = (struct mark){effect->percent, scale * interval.low, scale * interval.high};
}

void screen_judge(struct screen_stage *stage) {
    bool needs_residual = !has_every_combination(stage);
    for (size_t w = 0; w < stage->workloads.count; w++) {
        struct effect_noise residual = residual_of(stage, w);
        for (size_t i = 0; i < stage->factor_count; i++)
            if (w < stage->factors[i].effect_count)
                judge_effect(&stage->factors[i].effects[w], stage, residual, needs_residual);
    }
}

enum yes_or_no factor_stands_out(const struct screened_factor *factor) {
    enum yes_or_no answer = ANSWER_UNKNOWN;
    for (size_t w = 0; !factor->dummy && w < factor->effect_count && answer != ANSWER_YES; w++)
        if (factor->effects[w].stands_out) answer = factor->effects[w].stands_out;
    return answer;
}

/* Names the first few factors, by rank, that have this answer. Those that could not be tested must
 * at least be ahead of every dummy. */
static void put_names(struct buffer *text, const struct screen_stage *stage,
                      enum yes_or_no answer) {
    const char *names[NAMED_FACTORS];
    size_t count = 0;
    for (size_t i = 0; i < stage->factor_count && count < NAMED_FACTORS; i++) {
        const struct screened_factor *factor = &stage->factors[i];
        if (factor->dummy && answer == ANSWER_UNKNOWN) break;
        if (factor_stands_out(factor) == answer) names[count++] = factor->name;
    }
    for (size_t i = 0; i < count; i++)
        buffer_print(text, "%s%s", !i ? "" : i + 1 < count ? ", " : " and ", names[i]);
    if (!count) buffer_print(text, "a dummy");
}

static void put_change(struct buffer *text, const struct screened_factor *factor) {
    buffer_print(text, ": %s", factor->low && factor->high ? "" : "its high level");
    if (factor->low && factor->high)
        buffer_print(text, "going from %s to %s", factor->low, factor->high);
    buffer_print(text, " changes that by %s percent",
                 format_estimate(factor->effects->change).text);
}

static void put_findings(struct buffer *text, const struct screen_result *result) {
    const struct screen_stage *stage = &result->main;
    const struct screened_factor *first = NULL;
    size_t standing = 0;
    for (size_t i = 0; i < stage->factor_count; i++)
        if (factor_stands_out(&stage->factors[i]) == ANSWER_YES && !standing++)
            first = &stage->factors[i];
    if (!standing) buffer_print(text, "none is");
    if (standing == 1) buffer_print(text, "only %s is", first->name);
    if (standing > 1) buffer_print(text, "%zu are", standing);
    buffer_print(text, " shown to affect %s", result->metric ? result->metric : "the response");
    if (standing == 1 && stage->workloads.count == 1) put_change(text, first);
    if (standing > 1) {
        buffer_print(text, standing > NAMED_FACTORS ? ", led in rank by " : ": ");
        put_names(text, stage, ANSWER_YES);
    }
    buffer_print(text, " (%s confidence).", format_level(stage->confidence).text);
}

char *screen_sentence(const struct screen_result *result) {
    const struct screen_stage *stage = &result->main;
    size_t factors = real_factors(stage);
    if (!stage->workloads.count)
        return format_text(
            "This design tries %zu factor%s in %zu configurations, and has no results yet.",
            factors, factors == 1 ? "" : "s", stage->row_count);
    bool tested = false;
    for (size_t i = 0; i < stage->factor_count; i++)
        tested |= factor_stands_out(&stage->factors[i]) != ANSWER_UNKNOWN;
    struct buffer text = {0};
    buffer_print(&text, "Of %zu factor%s, ", factors, factors == 1 ? "" : "s");
    if (tested) {
        put_findings(&text, result);
    } else if (stage->row_count) {
        buffer_print(
            &text,
            "none can be told from noise: that takes two runs of each configuration, or a dummy.");
    } else {
        buffer_print(&text, "the rank sums are led by ");
        put_names(&text, stage, ANSWER_UNKNOWN);
        buffer_print(&text, "; ranks alone cannot say whether an effect is real.");
    }
    return text.data;
}
