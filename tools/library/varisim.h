/* libvarisim: run a simulated machine many times, and judge the results. docs/library.md has more.
 *
 * A function that fails returns false or NULL and leaves a sentence in `error`. Call from one
 * thread at a time; varisim_run starts its own. Without memory, the process exits with code 4.
 * No result depends on the host's locale, floating-point mode or signals, and none is changed. */
#ifndef VARISIM_H
#define VARISIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct varisim_error {
    char text[2048];
};

struct varisim_machine;
struct varisim_workload;
struct varisim_runs;

const char *varisim_version(void);

/* Warnings go to standard error unless there is a handler; NULL removes it. It gets each on the
 * calling thread, just before the function that raised it returns. */
void varisim_set_warning_handler(void (*handler)(const char *text, void *context), void *context);

/* `config` is a preset or a machine file, as for -c; NULL is the default machine. */
struct varisim_machine *varisim_machine_create(const char *config, struct varisim_error *error);
/* As --set KEY=VALUE. Whether the values go together is checked by varisim_run. */
bool varisim_machine_set(struct varisim_machine *machine, const char *key, const char *value,
                         struct varisim_error *error);
void varisim_machine_destroy(struct varisim_machine *machine);

/* `words` are those of `varisim run` that name a workload and its window, and then NULL:
 * {"oltp", "--transactions", "200", NULL}. A trace is decoded once for all its runs. */
struct varisim_workload *varisim_workload_create(const char *const *words,
                                                 struct varisim_error *error);
void varisim_workload_destroy(struct varisim_workload *workload);

struct varisim_plan {
    uint64_t first_seed; /* give the machines of a comparison ranges that do not overlap */
    size_t runs;
    size_t jobs; /* runs at once; 0 is all host cores. It never changes a result. */
};

/* Fails if any run does. The result needs neither the machine nor the workload afterwards. */
struct varisim_runs *varisim_run(const struct varisim_machine *machine,
                                 struct varisim_workload *workload, struct varisim_plan plan,
                                 struct varisim_error *error);
/* Writes one value a run, in order of seed, of a metric from `varisim list metrics`. It is NAN
 * where the metric is undefined. */
bool varisim_runs_values(const struct varisim_runs *runs, const char *metric, double *values,
                         struct varisim_error *error);
void varisim_runs_destroy(struct varisim_runs *runs);

/* The statistics take any numbers, and leave out those that are not finite. Whatever is undefined,
 * such as an interval of too few values, is NAN. */

struct varisim_criteria {
    double confidence;     /* strictly between 0 and 1 */
    double proportion;     /* likewise: the quantile that the SPA interval is of */
    double margin_percent; /* a smaller difference counts as none */
    bool higher_is_better;
};

/* The command's: 0.95, 0.5, 0.1, and lower is better. */
struct varisim_criteria varisim_default_criteria(void);

struct varisim_estimate {
    double value, low, high;
};

struct varisim_summary {
    size_t count;
    double sd, cov_percent, range_percent;
    struct varisim_estimate mean;     /* Student's t, for normal data */
    struct varisim_estimate quantile; /* the exact SPA interval, for any distribution */
    double coverage;                  /* of that interval; at least the confidence */
    size_t count_needed;              /* for it to exist */
};

bool varisim_summarize(const double *values, size_t count, struct varisim_criteria criteria,
                       struct varisim_summary *summary, struct varisim_error *error);

enum varisim_verdict {
    VARISIM_INCONCLUSIVE,
    VARISIM_A_IS_BETTER,
    VARISIM_B_IS_BETTER,
    VARISIM_EQUIVALENT
};

struct varisim_comparison {
    enum varisim_verdict verdict;
    /* How many times better b is than a (Hodges-Lehmann); NAN unless all values are positive. */
    struct varisim_estimate speedup;
    double p_value;
    double wcr_percent; /* how often one value of each would order them against their means */
};

/* For independent samples whose sizes were fixed beforehand. */
bool varisim_compare(const double *a, size_t a_count, const double *b, size_t b_count,
                     struct varisim_criteria criteria, struct varisim_comparison *comparison,
                     struct varisim_error *error);

#ifdef __cplusplus
}
#endif
#endif
