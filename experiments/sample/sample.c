#include "experiments/sample/sample.h"

#include "base/allocate.h"
#include "report/values/figure.h"

#include <inttypes.h>

enum {
    USUAL_UNITS = 1000, /* at least, unless that is more than an eighth of all */
    PILOT_UNITS = 200,
    MOST_ROUNDS = 4,
};

/* A pilot's variance is itself an estimate; aiming lower saves most third passes. */
#define AIM 0.9
/* Programs that print the time differ a little from machine to machine. */
#define LENGTH_TOLERANCE 1e-3

static uint64_t divide_up(uint64_t a, uint64_t b) {
    return a / b + (a % b != 0);
}

static uint64_t clamped(uint64_t value, uint64_t least, uint64_t most) {
    return value > most ? most : value < least ? least : value;
}

uint64_t sample_population(const struct sampler *sampler) {
    return divide_up(sampler->length, sampler->settings->shape.size);
}

double sample_allowance(const struct sampler *sampler) {
    /* A trace has no quicker way than full warming, and takes that. */
    bool lags = sampler->units->l2_warmed > 0 && sampler->of_program;
    return lags ? L2_WARMING_ALLOWANCE_PERCENT / 100 : 0;
}

struct sampled_ratio sample_cpi(const struct sampler *sampler, size_t machine) {
    const struct measured *units = &sampler->units[machine];
    struct sampled_ratio cpi = sampled_ratio(units->cycles, units->instructions, units->count,
                                             (double)sample_population(sampler));
    cpi.allowance = sample_allowance(sampler);
    return cpi;
}

struct sampled_ratio sample_speedup(const struct sampler *sampler, size_t a, size_t b) {
    struct sampled_ratio speedup =
        sampled_ratio(sampler->units[a].cycles, sampler->units[b].cycles, sampler->units->count,
                      (double)sample_population(sampler));
    speedup.value *=
        (double)sampler->variants[b].config.clock / (double)sampler->variants[a].config.clock;
    speedup.allowance = sample_allowance(sampler);
    return speedup;
}

static void take(void *context, size_t index, const struct run_record *record) {
    measured_from_record(&((struct measured *)context)[index], record);
}

static bool match_units(const struct sampler *sampler, struct measured *units, size_t machines,
                        struct error *error) {
    size_t common = units->count;
    for (size_t i = 1; i < machines; i++) {
        if (fabs(units[i].length - units->length) > LENGTH_TOLERANCE * units->length)
            return fail(error,
                        "%s runs %.0f instructions on %s and %.0f on %s, so its units cannot be "
                        "matched; use `varisim compare`",
                        workload_name(sampler->workload), units->length, sampler->variants->name,
                        units[i].length, sampler->variants[i].name);
        if (units[i].count < common) common = units[i].count;
    }
    for (size_t i = 0; i < machines; i++) units[i].count = common;
    return true;
}

/* The machines share a seed, and so a page placement. With one each, every unit would carry the
 * same difference, which the interval would take for the machines' own. */
static int run_pass(struct sampler *sampler, const struct pass *pass, struct measured *units,
                    struct error *error) {
    size_t machines = pass->rule.chosen ? sampler->count : 1;
    struct run_case *cases = allocate(machines, sizeof *cases);
    for (size_t i = 0; i < machines; i++)
        cases[i] = (struct run_case){.name = sampler->variants[i].name,
                                     .workload = sampler->workload,
                                     .config = &sampler->variants[i].config,
                                     .window = sampler->settings->window,
                                     .first_seed = pass->seed,
                                     .runs = 1,
                                     .method = &pass_method,
                                     .context = pass};
    int status = runner_run(sampler->runner, cases, machines,
                            (struct receiver){.take = take, .context = units}, error);
    free(cases);
    if (status != EXIT_DONE) return status;
    sampler->length = (uint64_t)units->length;
    return match_units(sampler, units, machines, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int measure(struct sampler *sampler, uint64_t chosen, uint64_t of, bool endless,
                   struct error *error) {
    sampler->pass.rule = (struct selection_rule){sampler->settings->method, chosen, of, endless};
    sampler->pass.round++;
    return run_pass(sampler, &sampler->pass, sampler->units, error);
}

/* Nearer to a census the interval would shrink below what warming and the seed change. */
static uint64_t most_units(const struct sampler *sampler) {
    return clamped(sample_population(sampler) / 2, 0, UNIT_LIMIT);
}

static bool is_long_enough(const struct sampler *sampler, struct error *error) {
    const struct sample_settings *settings = sampler->settings;
    uint64_t wanted = settings->units ? settings->units : LEAST_UNITS;
    return wanted <= most_units(sampler) ||
           fail(error,
                "%s is too short: it has %" PRIu64 " instructions to sample, and %" PRIu64
                " units of %" PRIu64 " need twice their length, %" PRIu64
                "; take fewer or shorter units, or use `varisim run`",
                workload_name(sampler->workload), sampler->length, wanted, settings->shape.size,
                2 * wanted * settings->shape.size);
}

static uint64_t usual_units(const struct sampler *sampler) {
    uint64_t population = sample_population(sampler);
    uint64_t least = sampler->settings->error_percent > 0 ? PILOT_UNITS : USUAL_UNITS;
    least = clamped(population / 8, LEAST_UNITS, least);
    return clamped(population / sampler->settings->period, least, UNIT_LIMIT);
}

/* A program's length shows only when it has run. Unless a number of units was asked for, that run
 * takes a sample on its way, which is enough if the program is long. */
static int measure_first(struct sampler *sampler, bool length_is_known, struct error *error) {
    uint64_t asked = sampler->settings->units;
    int status = length_is_known
                     ? EXIT_DONE
                     : measure(sampler, !asked, sampler->settings->period, !asked, error);
    if (status != EXIT_DONE) return status;
    if (!is_long_enough(sampler, error)) return EXIT_BAD_INPUT;
    if (sampler->units->count >= clamped(usual_units(sampler) / 2, LEAST_UNITS, USUAL_UNITS))
        return EXIT_DONE;
    return measure(sampler, asked ? asked : usual_units(sampler), sample_population(sampler), false,
                   error);
}

/* --error is about the speedups if there are any. Returns the greatest error, as a fraction. */
static double judge(const struct sampler *sampler, double goal, double *needed) {
    double worst = 0, confidence = sampler->settings->confidence;
    *needed = 0;
    for (size_t i = sampler->count > 1; i < sampler->count; i++) {
        struct sampled_ratio ratio = i ? sample_speedup(sampler, 0, i) : sample_cpi(sampler, i);
        worst = fmax(worst, sampled_error(ratio, confidence));
        double aim = ratio.allowance + AIM * (goal - ratio.allowance);
        *needed = fmax(*needed, units_for_error(ratio, aim, confidence, LEAST_UNITS));
    }
    return worst;
}

/* A small pilot is never the result: stopping because it looks tight would favour the samples
 * that missed the slow units. */
static int pursue_error(struct sampler *sampler, struct error *error) {
    double goal = sampler->settings->error_percent / 100, needed = 0;
    struct sample_result *result = &sampler->result;
    result->sampling.pilots = allocations_add(&result->memory, MOST_ROUNDS, sizeof(struct pilot));
    for (size_t round = 1;; round++) {
        double reached = judge(sampler, goal, &needed);
        uint64_t count = sampler->units->count, most = most_units(sampler);
        if (reached <= goal && (round > 1 || count >= USUAL_UNITS)) return EXIT_DONE;
        if (reached > goal && (count >= most || round == MOST_ROUNDS)) {
            text_list_add(&result->warnings, &result->memory,
                          "The error of %s was not reached: that takes about %.0f of the %" PRIu64
                          " units. Use `varisim run`.",
                          format_percent(100 * goal).text, needed, sample_population(sampler));
            return EXIT_DONE;
        }
        result->sampling.pilots[result->sampling.pilot_count++] =
            (struct pilot){(double)count, 100 * reached};
        int status = measure(sampler, clamped((uint64_t)needed, count, most),
                             sample_population(sampler), false, error);
        if (status != EXIT_DONE) return status;
    }
}

static int measure_bursts(struct sampler *sampler, struct error *error) {
    struct pass pass = sampler->pass;
    uint64_t places = sampler->length / (BURST_UNITS * pass.shape.size);
    pass.burst = BURST_UNITS;
    pass.rule =
        (struct selection_rule){pass.rule.method, clamped(places, 0, USUAL_UNITS), places, false};
    sampler->bursts = allocate(sampler->count, sizeof *sampler->bursts);
    return run_pass(sampler, &pass, sampler->bursts, error);
}

static bool check_settings(const struct sample_settings *settings, struct error *error) {
    const struct run_window *window = &settings->window;
    if (settings->units && settings->error_percent > 0)
        return fail(error, "--error chooses the number of units, so leave out --units");
    if (settings->shape.warming == WARMING_L2 && settings->error_percent > 0 &&
        settings->error_percent <= L2_WARMING_ALLOWANCE_PERCENT)
        return fail(error,
                    "--warming l2 may itself be off by %g%%; this --error needs --warming full",
                    L2_WARMING_ALLOWANCE_PERCENT);
    if (window->measure.transactions || window->interval_cycles || window->interval_transactions)
        return fail(error,
                    "units are counted in instructions, so --transactions and --interval do "
                    "not apply; limit the part to sample with --instructions. A threaded workload "
                    "cannot be sampled: measure its transactions over seeds with `varisim run`");
    return true;
}

/* Whether that can be told without running. */
static bool find_length(struct sampler *sampler) {
    const struct run_window *window = &sampler->settings->window;
    struct workload_facts facts = workload_facts(sampler->workload);
    sampler->length = window->measure.instructions;
    if (sampler->length) return true;
    if (!facts.known || facts.regions || window->skip.transactions || window->warmup.transactions)
        return false;
    sampler->length =
        facts.length.instructions - window->skip.instructions - window->warmup.instructions;
    return true;
}

int sample_perform(struct sampler *sampler, const struct arguments *arguments,
                   const struct words *command_line, struct error *error) {
    const struct sample_settings *settings = sampler->settings;
    sampler->units = allocate(sampler->count, sizeof *sampler->units);
    sampler->pass = (struct pass){.shape = settings->shape, .burst = 1, .seed = settings->seed};
    if (!check_settings(settings, error) ||
        !(sampler->workload = workload_open(arguments, &settings->workload, error)) ||
        !window_check(&settings->window, sampler->workload, error) ||
        !(sampler->runner = runner_create(&settings->runner, command_line, error)))
        return EXIT_BAD_INPUT;
    sampler->of_program = workload_facts(sampler->workload).has_program;
    int status = measure_first(sampler, find_length(sampler), error);
    if (status == EXIT_DONE && settings->error_percent > 0) status = pursue_error(sampler, error);
    if (status == EXIT_DONE && settings->autocorrelation) status = measure_bursts(sampler, error);
    if (status == EXIT_DONE) sample_conclude(sampler);
    return status;
}

void sampler_free(struct sampler *sampler) {
    runner_destroy(sampler->runner);
    workload_close(sampler->workload);
    for (size_t i = 0; i < sampler->count; i++) {
        measured_free(&sampler->units[i]);
        if (sampler->bursts) measured_free(&sampler->bursts[i]);
    }
    free(sampler->units);
    free(sampler->bursts);
    sample_result_free(&sampler->result);
}
