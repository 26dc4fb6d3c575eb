/* A study: workloads by configurations by starting points by seeds, and the claims about them. It
 * comes from a file (docs/studies.md), or from the command line of `run` or `compare`. */
#pragma once
#include "base/ini_file.h"
#include "base/map.h"
#include "experiments/claim/expectation.h"
#include "experiments/judge/comparison.h"
#include "experiments/property/watch.h"
#include "experiments/run/external.h"
#include "experiments/study/plan/options.h"

/* What a comparison is judged by. */
struct criterion {
    size_t term; /* in study->terms */
    const char *name, *unit;
    bool higher_is_better;
    bool named; /* by the user */
};

/* Every study keeps these of each run. */
enum { TERM_CYCLES, TERM_INSTRUCTIONS, TERM_SECONDS };

struct start_point {
    char *name;
    struct workload *workload; /* NULL for an external command */
    struct run_window window;
    size_t *alone; /* NULL, or for each process of a mix its place in study->alone */
};

struct study_workload {
    const char *name;
    const struct study_section *section; /* only while the file is being read */
    const char *family;                  /* the name of that section */
    bool from_pattern;                   /* that section stands for many */
    char *place;                         /* "FILE:LINE", or NULL */
    struct study_options options;
    struct arguments arguments;
    char *line;           /* of `run` or `command`, split in place */
    struct words command; /* empty unless it is external */
    struct start_point *starts;
    size_t start_count, start_room;
    struct criterion *criteria; /* verdicts and stopping go by the first */
    size_t criterion_count, criterion_room;
    size_t *
        process_terms; /* NULL, or for each process of a mix those of its instructions and cycles */
    uint64_t runs;     /* for each configuration and start; with `automatic`, the most */
    bool automatic;
    size_t first_cell;
    size_t benchmark;
    double weight; /* within its benchmark */
};

/* A row of the suite: one workload, or several weighted parts of one program. */
struct benchmark {
    const char *name;
    size_t parts;
    bool weighted;  /* and not just averaged */
    double covered; /* the weight of its parts, of that of all its SimPoints; else NAN */
};

/* In place of a workload's index: the geometric mean over the claim's workloads. */
#define OVER_SUITE SIZE_MAX

/* One thing to decide. */
struct claim_test {
    struct claim_link link;
    size_t workload;
    size_t first_cell; /* of its subject, unless it is over the suite */
};

/* It holds if all its tests do. */
struct claim {
    const char *name, *expect;
    size_t line;
    struct expectation expectation;
    bool *about;                /* for each workload */
    struct criterion *criteria; /* for each workload */
    struct claim_test *tests;
    size_t test_count;
    double proportion;
    char *baseline; /* a folder of results, or NULL */
};

/* The runs of one workload on one configuration from one starting point. */
struct cell {
    size_t workload, config, start;
    struct external *external; /* or NULL */
    struct run_case runs;
};

struct study {
    bool from_file;
    struct ini_file file;
    char *folder;
    const char *name;
    struct study_options options; /* of [study], [slurm] and the command line */

    struct study_workload *workloads;
    struct benchmark *benchmarks;
    struct variant *configs;      /* the first is the baseline of every table */
    const char **config_sections; /* the name of the section that each came from */
    struct workload *versus;      /* NULL, or what the second configuration runs instead */
    struct claim *claims;
    struct property **properties; /* of --property */
    size_t workload_count, workload_room, benchmark_count, config_count, claim_count,
        property_count;
    json_t *axes;         /* [{"parameter", "values"}] */
    struct words foreign; /* placeholders that stand for another simulator's parameters */
    struct words terms;   /* what is kept of every run: metrics and functions of events */
    struct watch_list watched;

    /* By workload, then configuration, then start. Those past `grid_cells` serve only claims. */
    struct cell *cells;
    size_t cell_count, cell_room, grid_cells;
    /* The processes of all mixes, each by itself on the first configuration, once. */
    struct run_case *alone;
    size_t alone_count, alone_room;
    struct map alone_places;

    struct text_list notes; /* for the reader of the result */
    struct allocations memory;
};

/* `arguments` name the file, and `typed` is what their options gave. Reports as many mistakes as it
 * can at once, each with its line. The study is to be freed in any case. */
bool study_read(struct study *study, const struct arguments *arguments,
                const struct study_options *typed, struct error *error);
/* The same for `run` (one machine) and `compare` (several): `arguments` name the workload. */
bool study_from_command_line(struct study *study, const struct arguments *arguments,
                             const struct study_options *typed, bool compares, struct error *error);
void study_free(struct study *study);

size_t study_cell(const struct study *study, size_t workload, size_t config, size_t start);
size_t study_test_count(const struct study *study);
/* Appends a copy of a cell, beyond the grid. */
struct cell *study_copy_cell(struct study *study, size_t index);
/* The place of a term among those that are kept; it is added if need be. */
size_t study_keep_term(struct study *study, const char *name);
/* The criterion of simulated time. */
struct criterion time_criterion(const struct study *study);
