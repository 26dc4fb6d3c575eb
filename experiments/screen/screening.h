/* The outcome of a screen, from our runs or from a user's table, and the document made of it. */
#pragma once
#include "experiments/screen/plan.h"
#include "stats/summary.h"
#include "tools/cli/result.h"

enum { SCREEN_WORKLOAD_LIMIT = 1000 };

/* In an exported design, it marks the columns that hold a parameter's value and not its sign. */
#define SETTING_PREFIX "set:"

struct responses {
    double *values;
    size_t count, room;
};

/* A zeroed struct is empty. It holds either responses to a design, or only ranks. */
struct screening {
    struct words factors, workloads; /* with words of their own */
    struct design design;
    struct responses *responses; /* workload by workload, each a row of the design at a time */
    double *ranks;               /* workload by workload, each a factor at a time */
};

/* Takes the plan's design and the names of its columns. */
void screening_adopt(struct screening *screening, const struct plan *plan);
/* Once the design and the workloads are known. */
void screening_reserve(struct screening *screening);
void screening_add(struct screening *screening, size_t workload, size_t row, double response);
void screening_free(struct screening *screening);

struct analysis_options {
    double confidence;
    double threshold; /* of similar workloads; 0 is the paper's, scaled to the number of factors */
};

/* {"workloads", "factors", "distances", "threshold", "groups"}; with responses also
 * "configurations", and for a full factorial "anova". */
json_t *screening_to_json(const struct screening *screening, struct analysis_options options);
/* Adds to that what only the plan knows: "design", and the levels and settings. */
void describe_plan(json_t *analysis, const struct plan *plan);
/* Adds "changes" to `after`, which must be of the same factors and workloads as `before`. */
bool add_rank_changes(const json_t *before, json_t *after, json_t *warnings, struct error *error);
/* The table of each workload, for screening_to_json. */
json_t *anova_to_json(const struct screening *screening, const struct summary *cells);

/* {"design", "factors", "configurations"}, without any response. */
json_t *design_to_json(const struct plan *plan, struct error *error);

/* The parts of a result_form, for a screen and for a design. */
void print_screen(FILE *stream, const json_t *document, const void *context);
void tabulate_screen(struct csv_writer *csv, const json_t *document, const void *context);
void tabulate_design(struct csv_writer *csv, const json_t *document, const void *context);
