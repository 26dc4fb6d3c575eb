#include "experiments/sample/sample.h"

#include "base/allocate.h"
#include "report/figure.h"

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

uint64_t sample_population(const struct sample *sample) {
    return divide_up(sample->length, sample->settings->shape.size);
}

double sample_allowance(const struct sample *sample) {
    /* A trace has no quicker way than full warming, and takes that. */
    bool lags = sample->units->l2_warmed > 0 && workload_facts(sample->workload).has_program;
    return lags ? L2_WARMING_ALLOWANCE_PERCENT / 100 : 0;
}

struct sampled_ratio sample_cpi(const struct sample *sample, size_t machine) {
    const struct measured *units = &sample->units[machine];
    struct sampled_ratio cpi = sampled_ratio(units->cycles, units->instructions, units->count,
                                             (double)sample_population(sample));
    cpi.allowance = sample_allowance(sample);
    return cpi;
}

struct sampled_ratio sample_speedup(const struct sample *sample, size_t machine) {
    struct sampled_ratio speedup =
        sampled_ratio(sample->units->cycles, sample->units[machine].cycles, sample->units->count,
                      (double)sample_population(sample));
    speedup.value *=
        (double)sample->variants[machine].config.clock / (double)sample->variants->config.clock;
    speedup.allowance = sample_allowance(sample);
    return speedup;
}

static void take(void *context, size_t index, const struct run_record *record) {
    measured_from_record(&((struct measured *)context)[index], record);
}

static bool match_units(const struct sample *sample, struct measured *units, size_t machines,
                        struct error *error) {
    size_t common = units->count;
    for (size_t i = 1; i < machines; i++) {
        if (fabs(units[i].length - units->length) > LENGTH_TOLERANCE * units->length)
            return fail(error,
                        "%s runs %.0f instructions on %s and %.0f on %s, so its units cannot be "
                        "matched; use `varisim compare`",
                        workload_name(sample->workload), units->length, sample->variants->name,
                        units[i].length, sample->variants[i].name);
        if (units[i].count < common) common = units[i].count;
    }
    for (size_t i = 0; i < machines; i++) units[i].count = common;
    return true;
}

static int run_pass(struct sample *sample, const struct pass *pass, struct measured *units,
                    struct error *error) {
    size_t machines = pass->rule.chosen ? sample->count : 1;
    struct run_case *cases = allocate(machines, sizeof *cases);
    for (size_t i = 0; i < machines; i++)
        cases[i] = (struct run_case){.name = sample->variants[i].name,
                                     .workload = sample->workload,
                                     .config = &sample->variants[i].config,
                                     .window = sample->settings->window,
                                     .first_seed = pass->seed + i * SEED_STRIDE,
                                     .runs = 1,
                                     .method = &pass_method,
                                     .context = pass};
    int status = runner_run(sample->runner, cases, machines,
                            (struct receiver){.take = take, .context = units}, error);
    free(cases);
    if (status != EXIT_DONE) return status;
    sample->length = (uint64_t)units->length;
    return match_units(sample, units, machines, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int measure(struct sample *sample, uint64_t chosen, uint64_t of, bool endless,
                   struct error *error) {
    sample->pass.rule = (struct selection_rule){sample->settings->method, chosen, of, endless};
    sample->pass.round++;
    return run_pass(sample, &sample->pass, sample->units, error);
}

/* Nearer to a census the interval would shrink below what warming and the seed change. */
static uint64_t most_units(const struct sample *sample) {
    return clamped(sample_population(sample) / 2, 0, UNIT_LIMIT);
}

static bool is_long_enough(const struct sample *sample, struct error *error) {
    const struct sample_settings *settings = sample->settings;
    uint64_t wanted = settings->units ? settings->units : LEAST_UNITS;
    return wanted <= most_units(sample) ||
           fail(error,
                "%s is too short: it has %" PRIu64 " instructions to sample, and %" PRIu64
                " units of %" PRIu64 " need twice their length, %" PRIu64
                "; take fewer or shorter units, or use `varisim run`",
                workload_name(sample->workload), sample->length, wanted, settings->shape.size,
                2 * wanted * settings->shape.size);
}

static uint64_t usual_units(const struct sample *sample) {
    uint64_t population = sample_population(sample);
    uint64_t least = sample->settings->error_percent > 0 ? PILOT_UNITS : USUAL_UNITS;
    least = clamped(population / 8, LEAST_UNITS, least);
    return clamped(population / sample->settings->period, least, UNIT_LIMIT);
}

/* A program's length shows only when it has run. Unless a number of units was asked for, that run
 * takes a sample on its way, which is enough if the program is long. */
static int measure_first(struct sample *sample, bool length_is_known, struct error *error) {
    uint64_t asked = sample->settings->units;
    int status = length_is_known ? EXIT_DONE
                                 : measure(sample, !asked, sample->settings->period, !asked, error);
    if (status != EXIT_DONE) return status;
    if (!is_long_enough(sample, error)) return EXIT_BAD_INPUT;
    if (sample->units->count >= clamped(usual_units(sample) / 2, LEAST_UNITS, USUAL_UNITS))
        return EXIT_DONE;
    return measure(sample, asked ? asked : usual_units(sample), sample_population(sample), false,
                   error);
}

/* --error is about the speedups if there are any. Returns the greatest error, as a fraction. */
static double judge(const struct sample *sample, double goal, double *needed) {
    double worst = 0, confidence = sample->settings->confidence;
    *needed = 0;
    for (size_t i = sample->count > 1; i < sample->count; i++) {
        struct sampled_ratio ratio = i ? sample_speedup(sample, i) : sample_cpi(sample, i);
        worst = fmax(worst, sampled_error(ratio, confidence));
        double aim = ratio.allowance + AIM * (goal - ratio.allowance);
        *needed = fmax(*needed, units_for_error(ratio, aim, confidence, LEAST_UNITS));
    }
    return worst;
}

/* A small pilot is never the result: stopping because it looks tight would favour the samples
 * that missed the slow units. */
static int pursue_error(struct sample *sample, struct error *error) {
    double goal = sample->settings->error_percent / 100, needed = 0;
    for (size_t round = 1;; round++) {
        double reached = judge(sample, goal, &needed);
        uint64_t count = sample->units->count, most = most_units(sample);
        if (reached <= goal && (round > 1 || count >= USUAL_UNITS)) return EXIT_DONE;
        if (reached > goal && (count >= most || round == MOST_ROUNDS)) {
            json_append_text(
                sample->warnings,
                "The error of %s was not reached: that takes about %.0f of the %" PRIu64
                " units. Use `varisim run`.",
                format_percent(100 * goal).text, needed, sample_population(sample));
            return EXIT_DONE;
        }
        json_array_append_new(sample->pilots,
                              json_pack("{sI so}", "units", (json_int_t)count, "error_percent",
                                        json_figure(100 * reached)));
        int status = measure(sample, clamped((uint64_t)needed, count, most),
                             sample_population(sample), false, error);
        if (status != EXIT_DONE) return status;
    }
}

static int measure_bursts(struct sample *sample, struct error *error) {
    struct pass pass = sample->pass;
    uint64_t places = sample->length / (BURST_UNITS * pass.shape.size);
    pass.burst = BURST_UNITS;
    pass.rule =
        (struct selection_rule){pass.rule.method, clamped(places, 0, USUAL_UNITS), places, false};
    sample->bursts = allocate(sample->count, sizeof *sample->bursts);
    return run_pass(sample, &pass, sample->bursts, error);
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
        return fail(
            error,
            "units are counted in instructions, so --transactions and --interval do "
            "not apply; limit the stretch to sample with --instructions. A threaded workload "
            "cannot be sampled: measure its transactions over seeds with `varisim run`");
    return true;
}

/* Whether that can be told without running. */
static bool find_length(struct sample *sample) {
    const struct run_window *window = &sample->settings->window;
    struct workload_facts facts = workload_facts(sample->workload);
    sample->length = window->measure.instructions;
    if (sample->length) return true;
    if (!facts.known || facts.regions || window->skip.transactions || window->warmup.transactions)
        return false;
    sample->length =
        facts.length.instructions - window->skip.instructions - window->warmup.instructions;
    return true;
}

int sample_perform(struct sample *sample, const struct invocation *invocation,
                   struct error *error) {
    const struct sample_settings *settings = sample->settings;
    sample->units = allocate(sample->count, sizeof *sample->units);
    sample->pilots = json_array();
    sample->warnings = json_array();
    sample->pass = (struct pass){.shape = settings->shape, .burst = 1, .seed = settings->seed};
    if (!check_settings(settings, error) ||
        !(sample->workload = workload_open(&invocation->arguments, &settings->workload, error)) ||
        !window_check(&settings->window, sample->workload, error) ||
        !(sample->runner = runner_create(&settings->runner, &invocation->line, error)))
        return EXIT_BAD_INPUT;
    int status = measure_first(sample, find_length(sample), error);
    if (status == EXIT_DONE && settings->error_percent > 0) status = pursue_error(sample, error);
    if (status == EXIT_DONE && settings->autocorrelation) status = measure_bursts(sample, error);
    return status;
}

void sample_free(struct sample *sample) {
    runner_destroy(sample->runner);
    workload_close(sample->workload);
    for (size_t i = 0; i < sample->count; i++) {
        measured_free(&sample->units[i]);
        if (sample->bursts) measured_free(&sample->bursts[i]);
    }
    free(sample->units);
    free(sample->bursts);
    json_decref(sample->pilots);
    json_decref(sample->warnings);
}
