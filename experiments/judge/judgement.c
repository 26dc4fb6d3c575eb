/* The steps from a comparison to its judgement, and ways to look into one. */
#include "experiments/judge/parts.h"

#include <string.h>

void judgement_warn(struct judgement *judgement, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    words_add(&judgement->warnings, allocations_keep(&judgement->memory, text));
}

void judgement_free(struct judgement *judgement) {
    if (!judgement) return;
    for (size_t i = 0; i < judgement->group_count; i++) json_decref(judgement->groups[i].varied);
    words_free(&judgement->caveats);
    words_free(&judgement->warnings);
    words_free(&judgement->remarks);
    words_free(&judgement->workloads);
    words_free(&judgement->left_out);
    allocations_free(&judgement->memory);
    free(judgement);
}

struct estimate estimate_create(double value, struct interval interval, const char *of,
                                const char *method, double confidence, size_t count) {
    if (!interval_is_bounded(interval)) interval = NO_INTERVAL;
    return (struct estimate){value, interval, of, method, confidence, count};
}

bool counts_workloads(const struct judgement *judgement) {
    return strcmp(judgement->question.sampled, "run") != 0;
}

static struct sample sample_of(const struct group *group) {
    double *values = allocate(group->count, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; i < group->count; i++)
        if (isfinite(group->values[i])) values[count++] = group->values[i];
    struct summary summary = summarize(values, count);
    return (struct sample){group, values, sorted_copy(values, count), summary,
                           group->deterministic && summary.least == summary.most};
}

void samples_free(struct sample *samples, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(samples[i].values);
        free(samples[i].sorted);
    }
    free(samples);
}

static void take_question(struct judgement *judgement, const struct comparison *comparison) {
    struct comparison *question = &judgement->question;
    *question = *comparison;
    question->groups = NULL;
    question->statistics.metric = NULL;
    if (!question->sampled) question->sampled = "run";
    if (question->extra.error_percent == 0) question->extra.error_percent = 1;
    if (question->extra.power == 0) question->extra.power = 0.8;
    const char **texts[] = {&question->metric,    &question->unit,   &question->sampled,
                            &question->variation, &question->caveat, &question->unmeasured};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = allocations_keep(&judgement->memory, copy_text(*texts[i]));
}

struct judgement *judgement_begin(const struct comparison *comparison, struct sample **samples) {
    struct judgement *judgement = allocate(1, sizeof *judgement);
    size_t count = judgement->group_count = comparison->group_count;
    take_question(judgement, comparison);
    judgement->groups = allocations_add(&judgement->memory, count, sizeof *judgement->groups);
    *samples = allocate(count, sizeof **samples);
    for (size_t i = 0; i < count; i++) {
        const struct group *group = &comparison->groups[i];
        struct sample sample = (*samples)[i] = sample_of(group);
        judgement->groups[i] =
            (struct judged_group){.name = allocations_text(&judgement->memory, "%s", group->name),
                                  .summary = sample.summary,
                                  .median = sorted_median(sample.sorted, sample.summary.count),
                                  .undefined = group->count - sample.summary.count,
                                  .failed = group->failed,
                                  .exact = sample.exact,
                                  .varied = json_incref(group->varied),
                                  .conditions = group->conditions};
    }
    judge_pairs(judgement, *samples);
    return judgement;
}

struct judgement *comparison_judge(const struct comparison *comparison) {
    struct sample *samples;
    struct judgement *judgement = judgement_begin(comparison, &samples);
    for (size_t i = 0; i < judgement->group_count; i++)
        describe_group(judgement, &judgement->groups[i], &samples[i]);
    for (size_t i = 0; i < judgement->pair_count; i++) {
        struct judged_pair *pair = &judgement->pairs[i];
        add_second_opinions(judgement, pair, &samples[pair->a - judgement->groups],
                            &samples[pair->b - judgement->groups]);
    }
    samples_free(samples, comparison->group_count);
    add_warnings(judgement);
    add_anova(judgement);
    if (comparison->mean_speedups) add_mean_speedups(judgement, comparison->groups);
    add_sentences(judgement);
    return judgement;
}

const struct judged_pair *judgement_pair(const struct judgement *judgement, size_t a, size_t b) {
    const struct judged_group *first = &judgement->groups[a < b ? a : b];
    const struct judged_group *second = &judgement->groups[a < b ? b : a];
    for (size_t i = 0; i < judgement->pair_count; i++)
        if (judgement->pairs[i].a == first && judgement->pairs[i].b == second)
            return &judgement->pairs[i];
    return NULL;
}

/* The pairs decide where they can: paired runs may be ordered against their groups' medians. */
const struct judged_group *judgement_best(const struct judgement *judgement) {
    const struct judged_group *best = NULL;
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        if (isnan(group->median) || group->failed) continue;
        const struct judged_pair *pair =
            best ? judgement_pair(judgement, (size_t)(best - judgement->groups), i) : NULL;
        if (pair && !isnan(pair->estimate.value))
            best = pair_lead(pair).ahead;
        else if (!best || (judgement->question.higher_is_better ? group->median > best->median
                                                                : group->median < best->median))
            best = group;
    }
    return best;
}

struct estimate pair_estimate_of(const struct judged_pair *pair, const struct judged_group *of) {
    struct estimate turned = pair->estimate;
    struct interval ends = turned.interval;
    if (of == pair->b) return turned;
    turned.of = pair->ratio ? "speedup of a over b" : "gain of a over b";
    turned.value = pair->ratio ? 1 / turned.value : -turned.value;
    turned.interval = pair->ratio ? (struct interval){1 / ends.high, 1 / ends.low}
                                  : (struct interval){-ends.high, -ends.low};
    return turned;
}

struct lead pair_lead(const struct judged_pair *pair) {
    bool b_leads = pair->estimate.value > pair->ratio;
    const struct judged_group *ahead = b_leads ? pair->b : pair->a;
    return (struct lead){ahead, b_leads ? pair->a : pair->b, pair_estimate_of(pair, ahead)};
}
