/* From the units that were measured to the result. */
#include "base/allocate.h"
#include "experiments/run/placement.h"
#include "experiments/sample/sample.h"

#include <inttypes.h>

/* The error that the numbers of units needed are for, without --error: the paper's. */
#define USUAL_ERROR_PERCENT 2.0
/* Within this of 1, B says that more units and longer ones do about equally well. */
#define B_MARGIN 0.1
/* A smaller lead makes no winner, as by default in a comparison of whole runs. */
#define LEAST_LEAD 1.001

enum { LENGTHS = 5 /* 1, 2, 4, 8 and BURST_UNITS */ };

static double goal_percent(const struct sampler *sampler) {
    double asked = sampler->settings->error_percent;
    return asked > 0 ? asked : USUAL_ERROR_PERCENT;
}

static struct ratio_estimate estimate_of(const struct sampler *sampler, struct sampled_ratio ratio,
                                         const char *of, double confidence) {
    struct interval interval = sampled_interval(ratio, confidence);
    if (!interval_is_bounded(interval)) interval = NO_INTERVAL;
    return (struct ratio_estimate){
        .mark = {ratio.value, interval.low, interval.high},
        .of = of,
        .method = "ratio estimator with Student's t, widened for skew",
        .confidence = confidence,
        .units = (double)ratio.count,
        .error_percent = 100 * sampled_error(ratio, confidence),
        .cov_percent = 100 * ratio.cov,
        .skewness = ratio.skewness,
        .units_needed =
            units_for_error(ratio, goal_percent(sampler) / 100, confidence, LEAST_UNITS)};
}

static struct number_list unit_cpis(const struct measured *units, struct allocations *memory) {
    double *cpis = allocations_add(memory, units->count, sizeof *cpis);
    for (size_t i = 0; i < units->count; i++) cpis[i] = units->cycles[i] / units->instructions[i];
    return (struct number_list){cpis, units->count};
}

static struct burst_analysis *analyse_bursts(const struct measured *bursts,
                                             const struct unit_shape *shape,
                                             struct allocations *memory) {
    const double *cpis = unit_cpis(bursts, memory).at;
    size_t whole = bursts->count / BURST_UNITS, count = whole * BURST_UNITS;
    struct burst_analysis *analysis = allocations_add(memory, 1, sizeof *analysis);
    *analysis = (struct burst_analysis){
        .bursts = (double)whole,
        .lags = {allocations_add(memory, BURST_UNITS / 2, sizeof(double)), BURST_UNITS / 2},
        .lengths = allocations_add(memory, LENGTHS, sizeof(struct unit_scaling)),
        .best_unit_size = (double)shape->size};
    for (size_t i = 0; i < analysis->lags.count; i++)
        analysis->lags.at[i] = burst_autocorrelation(cpis, count, BURST_UNITS, i + 1);
    double b = NAN, least_cost = INFINITY;
    for (size_t times = 1; times <= BURST_UNITS; times *= 2) {
        b = burst_b_factor(cpis, count, times);
        double more = 1 / sqrt((double)times), longer = b * more;
        analysis->lengths[analysis->length_count++] =
            (struct unit_scaling){(double)times, b, more, longer};
        double cost = longer * longer * (double)(times * shape->size + shape->warmup);
        if (!(cost < least_cost)) continue;
        least_cost = cost;
        analysis->best_unit_size = (double)(times * shape->size);
    }
    analysis->verdict = "either";
    if (fabs(b - 1) > B_MARGIN) analysis->verdict = b > 1 ? "more" : "longer";
    return analysis;
}

static struct sampled_machine machine_at(const struct sampler *sampler, size_t index,
                                         struct allocations *memory) {
    const struct variant *variant = &sampler->variants[index];
    const struct measured *units = &sampler->units[index];
    const struct sample_settings *settings = sampler->settings;
    return (struct sampled_machine){
        .name = variant->name,
        .cpi = estimate_of(sampler, sample_cpi(sampler, index), "the CPI of the whole run",
                           settings->confidence),
        .timed_percent = 100 * units->timed / units->length,
        .waiting_cpi = units->waiting / units->length,
        .varied = variant->varied,
        .config = allocations_keep_json(memory, config_to_json(&variant->config)),
        .values = unit_cpis(units, memory),
        .autocorrelation = sampler->bursts
                               ? analyse_bursts(&sampler->bursts[index], &settings->shape, memory)
                               : NULL};
}

static struct sampled_speedup speedup_of(const struct sampler *sampler, size_t a, size_t b,
                                         double confidence) {
    const struct sampled_machine *machines = sampler->result.machines;
    return (struct sampled_speedup){
        estimate_of(sampler, sample_speedup(sampler, a, b), "the speedup of the whole run",
                    confidence),
        machines[a].name, machines[b].name,
        fmax(machines[a].cpi.units_needed, machines[b].cpi.units_needed)};
}

static size_t fastest_but(const struct sampler *sampler, size_t left_out) {
    size_t best = left_out == 0;
    for (size_t i = best + 1; i < sampler->count; i++)
        if (i != left_out && sample_speedup(sampler, best, i).value > 1) best = i;
    return best;
}

/* The data choose the pair, so the level is shared out over all pairs (Bonferroni). The winner must
 * lead every other machine, and not only the next. */
static void find_winner(struct sampler *sampler) {
    struct sample_result *result = &sampler->result;
    size_t count = sampler->count, best = fastest_but(sampler, count);
    size_t next = fastest_but(sampler, best);
    double pairs = (double)count * (double)(count - 1) / 2;
    double confidence = 1 - (1 - sampler->settings->confidence) / pairs;
    result->leading_pair = allocations_add(&result->memory, 1, sizeof *result->leading_pair);
    *result->leading_pair =
        speedup_of(sampler, best < next ? best : next, best < next ? next : best, confidence);
    for (size_t other = 0; other < count; other++) {
        if (other == best) continue;
        bool leads =
            other < best
                ? speedup_of(sampler, other, best, confidence).ratio.mark.low > LEAST_LEAD
                : speedup_of(sampler, best, other, confidence).ratio.mark.high < 1 / LEAST_LEAD;
        if (!leads) return;
    }
    result->winner = result->machines[best].name;
}

static const char *describe_placement(const struct sampler *sampler, struct allocations *memory) {
    static const char *const names[] = {
        [PAGES_IDENTITY] = "identity", [PAGES_FIRST_TOUCH] = "first-touch"};
    const struct run_window *window = &sampler->settings->window;
    enum page_placement placement = window_placement(window, &sampler->variants->config);
    for (size_t i = 1; i < sampler->count; i++)
        if (window_placement(window, &sampler->variants[i].config) != placement)
            return "The machines place pages in different ways, each once; `varisim compare` "
                   "covers "
                   "many placements.";
    const char *subject = sampler->count > 1 ? "All machines share" : "The estimate is for";
    if (placement != PAGES_RANDOM)
        return allocations_text(memory,
                                "%s one page placement, %s. Others may give another result.",
                                subject, names[placement]);
    return allocations_text(
        memory,
        "%s one page placement, that of seed %" PRIu64
        ". Another --seed may give another result; `varisim compare` covers many.",
        subject, sampler->settings->seed);
}

static void add_warnings(struct sampler *sampler) {
    struct sample_result *result = &sampler->result;
    bool skewed = false;
    for (size_t i = 0; i < sampler->count; i++)
        skewed |= !sampled_is_near_normal(sample_cpi(sampler, i)) ||
                  (i && !sampled_is_near_normal(sample_speedup(sampler, 0, i)));
    if (skewed)
        text_list_add(&result->warnings, &result->memory,
                      "A few units carry most of the variation, so the confidence is only "
                      "approximate. More or longer units make it safer.");
    if (sampler->settings->shape.warming == WARMING_BOUNDED)
        text_list_add(&result->warnings, &result->memory,
                      "With bounded warming the caches miss part of the run. The intervals "
                      "leave that bias out; compare with --warming full.");
}

static void describe_design(struct sampler *sampler) {
    const struct unit_shape *shape = &sampler->pass.shape;
    struct sampling_design *design = &sampler->result.sampling;
    struct allocations *memory = &sampler->result.memory;
    design->method =
        allocations_keep(memory, choice_name(SELECTION_NAMES, sampler->pass.rule.method));
    design->warming = allocations_keep(memory, choice_name(WARMING_NAMES, shape->warming));
    design->unit_size = (double)shape->size;
    design->unit_warmup = (double)shape->warmup;
    design->warm_distance = (double)shape->warm_distance;
    design->seed = (double)sampler->pass.seed;
    design->instructions = (double)sampler->length;
    design->population = (double)sample_population(sampler);
    design->units = (double)sampler->units->count;
    design->error_percent = goal_percent(sampler);
    design->allowance_percent = 100 * sample_allowance(sampler);
    design->starts = (struct number_list){sampler->units->starts, sampler->units->count};
}

void sample_conclude(struct sampler *sampler) {
    struct sample_result *result = &sampler->result;
    struct allocations *memory = &result->memory;
    result->workload = allocations_keep_json(memory, workload_to_json(sampler->workload));
    result->window = allocations_keep_json(memory, window_to_json(&sampler->settings->window));
    describe_design(sampler);
    result->machines = allocations_add(memory, sampler->count, sizeof *result->machines);
    result->speedups = allocations_add(memory, sampler->count, sizeof *result->speedups);
    for (size_t i = 0; i < sampler->count; i++) {
        result->machines[result->machine_count++] = machine_at(sampler, i, memory);
        if (i)
            result->speedups[result->speedup_count++] =
                speedup_of(sampler, 0, i, sampler->settings->confidence);
    }
    result->config = result->machines->config;
    if (sampler->count > 1) find_winner(sampler);
    result->placement = describe_placement(sampler, memory);
    add_warnings(sampler);
}
