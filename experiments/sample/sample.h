/* A sampled simulation of one or more machines: the passes that it takes, and what they found. */
#pragma once
#include "experiments/sample/pass.h"
#include "stats/sampling/precision.h"
#include "tools/cli/result.h"
#include "tools/cli/shared_options.h"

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

struct sample {
    const struct sample_settings *settings;
    const struct variant *variants;
    size_t count;
    struct workload *workload;
    struct runner *runner;
    uint64_t length;  /* in instructions; 0 until it is known */
    struct pass pass; /* the last that measured units */
    /* One of each a machine. All machines have the same number of units. */
    struct measured *units, *bursts;
    json_t *pilots, *warnings;
};

/* Takes a sample with its first three members set, which is to be freed in any case. Returns an
 * exit code. */
int sample_perform(struct sample *sample, const struct invocation *invocation, struct error *error);
void sample_free(struct sample *sample);

/* How many units the workload has, the last of which may be short. */
uint64_t sample_population(const struct sample *sample);
double sample_allowance(const struct sample *sample); /* as a fraction */
struct sampled_ratio sample_cpi(const struct sample *sample, size_t machine);
/* Of a machine over the first, in time. */
struct sampled_ratio sample_speedup(const struct sample *sample, size_t machine);

json_t *sample_to_json(const struct sample *sample);
void print_sample(FILE *stream, const json_t *document, const void *context);
void tabulate_sample(struct csv_writer *csv, const json_t *document, const void *context);
