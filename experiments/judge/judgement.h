/* What a comparison's runs support. Every command that judges gets its verdicts and warnings from
 * comparison_judge. A judgement owns all that it points to. Whatever is undefined is NAN. */
#pragma once
#include "base/allocations.h"
#include "experiments/judge/comparison.h"
#include "report/values/figure.h"
#include "stats/anova.h"

/* A figure with its interval, and the label that every interval must carry. */
struct estimate {
    double value;
    struct interval interval; /* both ends are NAN unless both are bounded */
    const char *of, *method;  /* `method` is NULL if the estimate was not made */
    double confidence;
    size_t count;
};

struct quantile_estimate {
    struct estimate estimate;
    double proportion, coverage, low_rank, high_rank, runs_needed;
    double grid_step; /* with --spa paper, the interval rounded to the authors' grid */
    struct interval grid;
};

struct group_diagnostics {
    double shapiro_wilk_w, shapiro_wilk_p, valley, drift_correlation, drift_p, autocorrelation;
};

/* The summary of one group's runs. */
struct judged_group {
    const char *name;
    struct summary summary; /* of the defined values */
    double median, runs_for_error;
    size_t undefined, failed; /* failed runs are undefined too */
    bool exact;               /* deterministic, and indeed constant */
    struct estimate mean, percentile_bootstrap, bca_bootstrap;
    struct quantile_estimate spa;
    struct group_diagnostics diagnostics;
    const double *values;  /* the defined ones in run order; if `thinned`, some of them by rank */
    const uint64_t *seeds; /* one a value, or NULL */
    size_t value_count;
    bool thinned, seeded;
    json_t *varied; /* or NULL */
    struct run_conditions conditions;
};

enum verdict { VERDICT_INCONCLUSIVE, VERDICT_A, VERDICT_B, VERDICT_EQUIVALENT };

/* Why a pair is inconclusive although its interval may look decisive. */
enum withheld {
    WITHHELD_NOT,
    WITHHELD_FAILED_RUNS,
    WITHHELD_ONE_RUN,    /* the runs of a threaded workload were all the same */
    WITHHELD_UNMEASURED, /* see struct comparison */
    WITHHELD_MEANS,      /* the centres agree, but these are seen to differ beyond the margin */
    WITHHELD_TAILS,
};

struct t_statistic {
    double statistic, degrees, p;
};

/* The published and the textbook methods. No verdict rests on them. */
struct second_opinions {
    struct t_statistic welch, pooled, paired_t;
    double mann_whitney_u, runs_for_power;
    double w_plus, w_minus, wilcoxon_p, ratio_variance;
    bool wilcoxon_exact;
    struct estimate ratio, ratio_normal;
    struct quantile_estimate spa; /* of the run-by-run speedups */
};

/* Intervals of the mean speedup over a suite (Luo and John, section 4). */
enum { MEAN_T, MEAN_NORMAL, MEAN_PERCENTILE, MEAN_BCA, MEAN_GEOMETRIC, MEAN_SPEEDUPS };

struct judged_pair {
    const struct judged_group *a, *b;
    enum verdict verdict;
    enum withheld withheld;
    /* If all values are positive, `estimate` is the speedup of b over a. Otherwise it is b's gain:
     * the difference, signed so that above 0 is better. All pairs' intervals hold together. */
    bool ratio;
    struct estimate estimate;
    /* Intervals of the same for the means, and for the worst and the best tenth of the runs. */
    struct interval means, worst_tenth, best_tenth;
    const char *test, *sentence; /* `test` is NULL if there was none */
    double p, adjusted_p, wcr_percent, tied_percent, ratio_of_means;
    struct second_opinions opinions;
};

struct mean_speedup {
    const char *a, *b; /* `a` is NULL where a lone group's values are themselves speedups */
    struct estimate intervals[MEAN_SPEEDUPS];
};

struct named_term {
    const char *name;
    struct anova_term term;
};

struct judgement {
    /* The question, with its defaults filled in. Its `groups` is NULL. */
    struct comparison question;
    struct judged_group *groups;
    struct judged_pair *pairs; /* (0,1), (0,2), ... (1,2), ...; or only those with group 0 */
    size_t group_count, pair_count;
    const char *sentence;  /* the answer, with any caveat that must not be missed */
    struct words caveats;  /* those caveats, as clauses, for a headline over many judgements */
    struct words warnings; /* each a sentence; the caveats are among them */
    struct words remarks;  /* warnings about the second opinions only; shown with the details */
    bool has_anova;
    struct anova_one_way anova;
    struct named_term two_way[4]; /* the factors, interaction and residual; or names of NULL */
    struct mean_speedup *mean_speedups;
    size_t mean_speedup_count;
    struct words workloads, left_out; /* of a suite */
    struct allocations memory;
};

struct judgement *comparison_judge(const struct comparison *comparison);
void judgement_free(struct judgement *judgement); /* takes NULL */
__attribute__((format(printf, 2, 3))) void judgement_warn(struct judgement *judgement,
                                                          const char *format, ...);

/* Configurations over many workloads. A workload is not a run: each counts once, as the mean of
 * its runs, and the configurations are paired by workload. One that some configuration lacks is
 * left out, and named. */
struct workload_suite {
    struct comparison comparison; /* of its groups only `name` and `varied` are read */
    const char *const *workloads;
    size_t workload_count;
    const struct group *cells; /* [workload * group_count + configuration]; zeroed if missing */
};
struct judgement *suite_judge(const struct workload_suite *suite);

/* The pair of two groups, in either order, or NULL if they were not compared. */
const struct judged_pair *judgement_pair(const struct judgement *judgement, size_t a, size_t b);
/* The group with the best median, or NULL if none has a value. */
const struct judged_group *judgement_best(const struct judgement *judgement);
/* The pair's estimate as the speedup or gain of `of`, one of its groups, over the other. */
struct estimate pair_estimate_of(const struct judged_pair *pair, const struct judged_group *of);
/* The same of the group that is ahead: the one direction in which a pair is put to people. */
struct lead {
    const struct judged_group *ahead, *behind;
    struct estimate estimate;
};
struct lead pair_lead(const struct judged_pair *pair);
struct mark estimate_mark(struct estimate estimate);
/* "1.031 [1.021, 1.042]", with the digits that the interval supports. */
struct figure_text format_speedup(struct estimate estimate, bool ratio);

/* {"metric", "groups", "pairs", "sentence", "warnings", ...}, to which the caller may add; see
 * docs/statistics.md. Reading takes any object, of any release: what it lacks is undefined. */
json_t *judgement_to_json(const struct judgement *judgement);
struct judgement *judgement_from_json(const json_t *document);
json_t *estimate_to_json(struct estimate given);
struct estimate estimate_from_json(const json_t *object); /* its texts stay the object's */
