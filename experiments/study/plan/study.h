/* A study file, resolved: workloads by configurations by starting points by seeds, and the claims
 * about them. docs/studies.md has the format. */
#pragma once
#include "base/ini_file.h"
#include "experiments/judge/comparison.h"
#include "experiments/property/property.h"
#include "experiments/property/watch.h"
#include "experiments/run/external.h"

enum direction { DIRECTION_OF_METRIC, DIRECTION_LOWER, DIRECTION_HIGHER };

/* Each workload has its own: those of [study], then of its section, then of the command line. */
struct study_options {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct statistics_options statistics;
    struct runner_options runner;
    bool against_first;

    /* Only in a file. */
    const char *run, *command, *read, *starts, *transaction_starts, *checkpoints;
    double timeout;
    enum direction better;
};

/* What a comparison is judged by. */
struct criterion {
    size_t term; /* in study->terms */
    const char *name, *unit;
    bool higher_is_better;
};

struct start_point {
    char *name;
    struct workload *workload; /* NULL for an external command */
    struct run_window window;
};

struct study_workload {
    const char *name;
    char *place; /* "FILE:LINE" */
    struct study_options options;
    struct arguments arguments;
    char *line;           /* of `run` or `command`, split in place */
    struct words command; /* empty unless it is external */
    struct start_point *starts;
    size_t start_count, start_room;
    struct criterion criterion;
    uint64_t runs; /* for each configuration and start */
    size_t first_cell;
};

enum claim_kind { CLAIM_BEATS, CLAIM_MATCHES, CLAIM_SATISFIES, CLAIM_UNCHANGED };

/* In place of a workload's index: the geometric mean over the claim's workloads. */
#define OVER_SUITE SIZE_MAX

/* One thing to decide. */
struct claim_test {
    enum claim_kind kind;
    size_t workload, config, other; /* `other` is the configuration that is beaten or matched */
    double margin;                  /* a fraction; NAN if the claim states none */
};

/* It holds if all its tests do. */
struct claim {
    const char *name, *expect;
    size_t line;
    bool *about;                /* for each workload */
    struct criterion *criteria; /* for each workload */
    struct claim_test *tests;
    size_t test_count, test_room;
    struct property *property;
    const char *condition; /* its text */
    double proportion;
    char *baseline; /* a folder of results */
};

/* The runs of one workload on one configuration from one starting point. */
struct cell {
    size_t workload, config, start;
    struct external external;
};

struct study {
    struct ini_file file;
    char *folder;
    const char *name;
    struct study_options options; /* of [study], [slurm] and the command line */

    struct study_workload *workloads;
    struct variant *configs;
    const char **config_sections; /* the name of the section that each came from */
    struct claim *claims;
    size_t workload_count, config_count, claim_count;
    json_t *axes;         /* [{"parameter", "values"}] */
    struct words foreign; /* placeholders that stand for another simulator's parameters */
    struct words terms;   /* what is kept of every run: metrics and functions of events */
    struct watch_list watched;

    struct cell *cells; /* by workload, then configuration, then start */
    struct run_case *cases;
    size_t cell_count;
};

/* `arguments` name the file, and `typed` is what their options gave. Reports as many mistakes as it
 * can at once, each with its line. The study is to be freed in any case. */
bool study_read(struct study *study, const struct arguments *arguments,
                const struct study_options *typed, struct error *error);
void study_free(struct study *study);

size_t study_cell(const struct study *study, size_t workload, size_t config, size_t start);
uint64_t study_run_count(const struct study *study);
/* The confidence of each test, such that all are right together with the study's confidence. */
double study_test_confidence(const struct study *study);
/* As in study.json: {"study", "config", "axes", "configs", "workloads"}. */
json_t *study_to_json(const struct study *study);
/* [{"workload", "config", "start", "key", "first_seed", "runs", "inputs"}] */
json_t *study_cases_to_json(const struct study *study);
