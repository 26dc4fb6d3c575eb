/* What a sample found. docs/sampling.md lists the fields of its JSON. */
#pragma once
#include "base/csv_writer.h"
#include "base/json_codec.h"
#include "report/report.h"

/* A CPI or a speedup of the whole run. */
struct ratio_estimate {
    struct mark mark;
    const char *of, *method;
    double confidence, units;
    double error_percent, cov_percent, skewness, units_needed;
};

/* How many times as fast `b` is as `a`. */
struct sampled_speedup {
    struct ratio_estimate ratio;
    const char *a, *b;
    double units_needed_for_cpi;
};

/* The error that is left, as a share of the present one, after measuring `times` as much. */
struct unit_scaling {
    double times, b, more, longer;
};

struct burst_analysis {
    double bursts;
    struct number_list lags;
    struct unit_scaling *lengths;
    size_t length_count;
    const char *verdict; /* "more", "longer" or "either" */
    double best_unit_size;
};

struct sampled_machine {
    const char *name;
    struct ratio_estimate cpi;
    double timed_percent, waiting_cpi;
    json_t *varied, *config;
    struct number_list values; /* each unit's CPI */
    struct burst_analysis *autocorrelation;
};

struct pilot {
    double units, error_percent;
};

struct sampling_design {
    const char *method, *warming;
    double unit_size, unit_warmup, warm_distance, seed;
    double instructions, population, units;
    double error_percent; /* the goal that `units_needed` is for */
    double allowance_percent;
    struct pilot *pilots;
    size_t pilot_count;
    struct number_list starts;
};

struct sample_result {
    json_t *workload, *window, *config;
    struct sampling_design sampling;
    struct sampled_machine *machines;
    size_t machine_count;
    struct sampled_speedup *speedups; /* of each later machine over the first */
    size_t speedup_count;
    /* The two fastest machines, in the order of the list, at a level that holds for whichever two
     * they turn out to be. NULL for one machine. */
    struct sampled_speedup *leading_pair;
    const char *winner;    /* NULL unless one machine is shown to be the fastest */
    const char *placement; /* a sentence; NULL in results of version 0.1 */
    struct text_list warnings;
    struct allocations memory;
};

json_t *sample_result_to_json(const struct sample_result *result);
void sample_result_from_json(struct sample_result *result, const json_t *document);
void sample_result_free(struct sample_result *result);

/* The caller frees it. */
char *sample_sentence(const struct sample_result *result);
void sample_blocks(struct report *report, const void *sample_result);
/* A row a unit, with its start and its CPI on each machine. */
void sample_tabulate(struct csv_writer *csv, const json_t *document, const void *sample_result);
