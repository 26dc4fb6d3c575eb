/* A sampled simulation of one or more machines: the passes that it takes, and what they found. */
#pragma once
#include "experiments/machines/machines.h"
#include "experiments/run/runner/runner.h"
#include "experiments/sample/pass.h"
#include "experiments/sample/result.h"
#include "stats/sampling/precision.h"

enum { LEAST_UNITS = 30, UNIT_LIMIT = 1000000, BURST_UNITS = 16 };

/* When only the L2 is warmed, the L1s and predictors lag a little. Intervals are wider by this
 * much on each side; docs/sampling.md has the biases that were measured. */
#define L2_WARMING_ALLOWANCE_PERCENT 1.0

struct sample_settings {
    unsigned method;
    uint64_t units, period, seed;
    double error_percent, confidence;
    bool autocorrelation;
    struct unit_shape shape;
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct runner_options runner;
};

struct sampler {
    const struct sample_settings *settings;
    const struct variant *variants;
    size_t count;
    struct workload *workload;
    bool of_program;
    struct runner *runner;
    uint64_t length;  /* in instructions; 0 until it is known */
    struct pass pass; /* the last that measured units */
    /* One of each a machine. All machines have the same number of units. */
    struct measured *units, *bursts;
    struct sample_result result; /* it points into the rest */
};

/* Takes a sampler with its first three members set, which is to be freed in any case. Returns an
 * exit code. */
int sample_perform(struct sampler *sampler, const struct arguments *arguments,
                   const struct words *command_line, struct error *error);
void sampler_free(struct sampler *sampler);

/* How many units the workload has, the last of which may be short. */
uint64_t sample_population(const struct sampler *sampler);
double sample_allowance(const struct sampler *sampler); /* as a fraction */
struct sampled_ratio sample_cpi(const struct sampler *sampler, size_t machine);
/* Of machine `b` over machine `a`, in time. */
struct sampled_ratio sample_speedup(const struct sampler *sampler, size_t a, size_t b);
/* Fills the result from the units. */
void sample_conclude(struct sampler *sampler);
