/* From responses to effects, ranks, groups and the analysis of variance. */
#include "base/allocate.h"
#include "experiments/screen/screening.h"
#include "stats/holm.h"
#include "stats/screening/effects.h"
#include "stats/screening/ranks.h"

#include <strings.h>

/* The stage's factors stand in the order of the design's columns until they are ranked. */
struct stage_builder {
    const struct screening *screening;
    struct screen_stage *stage;
    struct allocations *memory;
};

#define ADD(builder, array, count)                                                                 \
    ((array) = allocations_add((builder)->memory, (count) + 1, sizeof *(array)))

static void begin_stage(const struct stage_builder *builder) {
    const struct screening *screening = builder->screening;
    struct screen_stage *stage = builder->stage;
    for (size_t w = 0; w < screening->workloads.count; w++)
        text_list_add(&stage->workloads, builder->memory, "%s", screening->workloads.at[w]);
    ADD(builder, stage->factors, stage->factor_count = screening->factors.count);
    for (size_t i = 0; i < stage->factor_count; i++) {
        const char *name = allocations_text(builder->memory, "%s", screening->factors.at[i]);
        struct screened_factor *factor = &stage->factors[i];
        *factor = (struct screened_factor){
            name, .dummy = strncasecmp(name, "dummy", sizeof "dummy" - 1) == 0, .column = i,
            .rank_sum = NAN};
        ADD(builder, factor->effects, stage->workloads.count);
        for (size_t w = 0; w < stage->workloads.count; w++) {
            factor->effects[w] = *effect_in(factor, w);
            factor->effects[factor->effect_count++].workload = stage->workloads.at[w];
        }
    }
}

static void add_rows(const struct stage_builder *builder) {
    const struct screening *screening = builder->screening;
    const struct design *design = &screening->design;
    struct screen_stage *stage = builder->stage;
    ADD(builder, stage->rows, stage->row_count = design->rows);
    for (size_t r = 0; r < design->rows; r++) {
        char *signs = allocations_add(builder->memory, design->columns + 1, 1);
        for (size_t i = 0; i < design->columns; i++)
            signs[i] = design_is_high(design, r, i) ? '+' : '-';
        struct screened_row *row = &stage->rows[r];
        *row = (struct screened_row){signs, .first_seed = NAN};
        ADD(builder, row->values, row->value_count = stage->workloads.count);
        for (size_t w = 0; w < row->value_count; w++) {
            const struct responses *cell = &screening->responses[w * design->rows + r];
            double *runs = duplicate(cell->values, cell->count, sizeof *runs);
            row->values[w] =
                (struct number_list){allocations_keep(builder->memory, runs), cell->count};
        }
    }
}

static void test_against_noise(struct screen_stage *stage, size_t workload,
                               struct effect_noise noise) {
    size_t count = stage->factor_count;
    double *p = allocate(2 * count, sizeof *p), *adjusted = p + count;
    for (size_t i = 0; i < count; i++)
        p[i] = effect_p_value(stage->factors[i].effects[workload].effect, noise);
    holm_adjust(p, count, adjusted);
    for (size_t i = 0; i < count; i++) {
        struct factor_effect *effect = &stage->factors[i].effects[workload];
        struct interval interval = effect_interval(effect->effect, noise, stage->confidence);
        effect->low = interval.low;
        effect->high = interval.high;
        effect->p_value = adjusted[i];
        if (!isnan(adjusted[i])) effect->above_noise = yes_if(adjusted[i] <= 1 - stage->confidence);
    }
    free(p);
}

/* Of one workload; fills in its ranks. */
static void add_effects(const struct stage_builder *builder, size_t workload,
                        const struct summary *cells, double *ranks) {
    const struct design *design = &builder->screening->design;
    struct screen_stage *stage = builder->stage;
    double *effects = allocate(design->columns, sizeof *effects), total = 0, greatest_dummy = NAN;
    for (size_t row = 0; row < design->rows; row++) total += cells[row].mean;
    for (size_t i = 0; i < design->columns; i++) {
        effects[i] = effect_of(design, cells, i);
        if (stage->factors[i].dummy) greatest_dummy = fmax(greatest_dummy, fabs(effects[i]));
    }
    for (size_t i = 0; i < design->columns; i++) {
        struct factor_effect *effect = &stage->factors[i].effects[workload];
        effect->effect = effects[i];
        effect->percent = 200 * effects[i] / fabs(total);
        if (!isnan(greatest_dummy))
            effect->above_dummies = yes_if(fabs(effects[i]) > greatest_dummy);
    }
    test_against_noise(stage, workload, effect_noise(cells, design->rows));
    rank_effects(effects, design->columns, ranks);
    free(effects);
}

static bool is_full_factorial(const struct screen_stage *stage) {
    for (size_t i = 0; i < stage->factor_count; i++)
        if (stage->factors[i].dummy) return false;
    return stage->factor_count <= FACTORIAL_LIMIT && stage->row_count == (size_t)1
                                                                             << stage->factor_count;
}

static void add_term(struct workload_anova *table, const char *name, struct anova_term term,
                     double total) {
    table->terms[table->term_count++] = (struct variance_term){
        name, term.sum_of_squares, term.degrees, 100 * term.sum_of_squares / total, term.f, term.p};
}

static struct workload_anova anova_of(const struct stage_builder *builder, size_t workload,
                                      const struct summary *cells) {
    const struct screened_factor *factors = builder->stage->factors;
    size_t count = builder->stage->factor_count;
    struct factorial_anova anova;
    factorial_anova(&builder->screening->design, cells, &anova);
    struct workload_anova table = {.workload = builder->stage->workloads.at[workload]};
    ADD(builder, table.terms, count * count + 2);
    for (size_t a = 0; a < count; a++)
        add_term(&table, factors[a].name, anova.terms[a][a], anova.total);
    for (size_t a = 0; a < count; a++)
        for (size_t b = a + 1; b < count; b++)
            add_term(&table,
                     allocations_text(builder->memory, "%s x %s", factors[a].name, factors[b].name),
                     anova.terms[a][b], anova.total);
    if (anova.higher.degrees > 0)
        add_term(&table, "higher interactions", anova.higher, anova.total);
    if (anova.residual.degrees > 0) {
        add_term(&table, "residual", anova.residual, anova.total);
        bool repeated = anova_one_way(cells, builder->stage->row_count).within.degrees > 0;
        table.residual = repeated ? "repeated runs" : "higher interactions";
    }
    return table;
}

/* Returns the ranks, workload by workload. */
static const double *analyse_responses(const struct stage_builder *builder) {
    const struct screening *screening = builder->screening;
    struct screen_stage *stage = builder->stage;
    size_t rows = screening->design.rows, workloads = stage->workloads.count;
    struct summary *cells = allocate(rows, sizeof *cells);
    double *ranks =
        allocations_add(builder->memory, workloads * stage->factor_count, sizeof *ranks);
    add_rows(builder);
    ADD(builder, stage->anovas, workloads);
    for (size_t w = 0; w < workloads; w++) {
        for (size_t row = 0; row < rows; row++)
            cells[row] = summarize(stage->rows[row].values[w].at, stage->rows[row].values[w].count);
        add_effects(builder, w, cells, &ranks[w * stage->factor_count]);
        if (is_full_factorial(stage))
            stage->anovas[stage->anova_count++] = anova_of(builder, w, cells);
    }
    free(cells);
    return ranks;
}

static int by_rank_sum(const void *first, const void *second) {
    const struct screened_factor *a = first, *b = second;
    if (a->rank_sum != b->rank_sum) return a->rank_sum < b->rank_sum ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

static void order_by_rank(struct screen_stage *stage, const double *ranks) {
    for (size_t i = 0; i < stage->factor_count; i++) {
        struct screened_factor *factor = &stage->factors[i];
        factor->rank_sum = 0;
        for (size_t w = 0; w < factor->effect_count; w++)
            factor->rank_sum += factor->effects[w].rank = ranks[w * stage->factor_count + i];
    }
    qsort(stage->factors, stage->factor_count, sizeof *stage->factors, by_rank_sum);
}

static void group_workloads(const struct stage_builder *builder, const double *ranks,
                            double threshold) {
    struct screen_stage *stage = builder->stage;
    size_t count = stage->workloads.count, factors = stage->factor_count;
    double *distances = allocations_add(builder->memory, count * count, sizeof *distances);
    ADD(builder, stage->distances, stage->distance_count = count);
    for (size_t a = 0; a < count; a++) {
        stage->distances[a] = (struct number_list){&distances[a * count], count};
        for (size_t b = 0; b < count; b++)
            distances[a * count + b] =
                rank_distance(&ranks[a * factors], &ranks[b * factors], factors);
    }
    stage->threshold = threshold > 0 ? threshold : similarity_threshold(factors > 1 ? factors : 2);
    size_t *leader = allocate(count, sizeof *leader);
    group_similar(distances, count, stage->threshold, leader);
    ADD(builder, stage->groups, count);
    for (size_t first = 0; first < count; first++) {
        if (leader[first] != first) continue;
        struct text_list *group = &stage->groups[stage->group_count++];
        for (size_t w = first; w < count; w++)
            if (leader[w] == first)
                text_list_add(group, builder->memory, "%s", stage->workloads.at[w]);
    }
    free(leader);
}

struct screen_stage screening_analyse(const struct screening *screening,
                                      struct analysis_options options, struct allocations *memory) {
    struct screen_stage stage = {.confidence = screening->responses ? options.confidence : 0};
    struct stage_builder builder = {screening, &stage, memory};
    begin_stage(&builder);
    const double *ranks = screening->responses ? analyse_responses(&builder) : screening->ranks;
    order_by_rank(&stage, ranks);
    group_workloads(&builder, ranks, options.threshold);
    screen_judge(&stage);
    return stage;
}

bool describe_plan(struct screen_stage *stage, const struct plan *plan, struct allocations *memory,
                   struct error *error) {
    stage->design = allocations_add(memory, 1, sizeof *stage->design);
    *stage->design = (struct design_facts){plan->size ? "plackett-burman" : "full factorial",
                                           plan->design.rows == 2 * plan->size, plan->design.rows};
    for (size_t i = 0; i < stage->factor_count; i++) {
        char *const *levels = plan->columns.at[stage->factors[i].column].levels;
        stage->factors[i].low = allocations_keep(memory, copy_text(levels[0]));
        stage->factors[i].high = allocations_keep(memory, copy_text(levels[1]));
    }
    for (size_t row = 0; row < stage->row_count; row++) {
        json_t *settings = plan_settings(plan, row, error);
        if (!settings) return false;
        stage->rows[row].settings = allocations_keep_json(memory, settings);
    }
    return true;
}

bool describe_design(struct screen_stage *stage, const struct plan *plan,
                     struct allocations *memory, struct error *error) {
    struct screening unmeasured = {0};
    struct stage_builder builder = {&unmeasured, stage, memory};
    screening_adopt(&unmeasured, plan);
    begin_stage(&builder);
    add_rows(&builder);
    screening_free(&unmeasured);
    return describe_plan(stage, plan, memory, error);
}
