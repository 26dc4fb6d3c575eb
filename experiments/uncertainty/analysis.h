/* One uncertainty analysis: the question, the points, the model's values there, and the answer. */
#pragma once
#include "base/csv_writer.h"
#include "experiments/property/expression.h"
#include "experiments/uncertainty/result.h"
#include "experiments/uncertainty/settings.h"
#include "stats/chaos/surrogate.h"

enum { OUTPUT_LIMIT = 64 };

/* The columns of a table of points that stand before the parameters. */
#define POINT_COLUMNS "point role weight"

enum model_kind { MODEL_MACHINE, MODEL_DRAM, MODEL_FORMULA, MODEL_OUTSIDE };

struct uncertain_input {
    char *name, *distribution;
    const char *typed;
    const struct parameter *parameter; /* of the machine; NULL for other models */
};

/* An expression whose names are bound to the variables: the inputs, and then the outputs. */
struct bound_expression {
    const char *text;
    struct expression *expression;
    size_t variables[INPUT_LIMIT + OUTPUT_LIMIT];
};

struct point_run {
    size_t point;
    uint64_t seed;
};

struct uncertainty_analysis {
    struct uncertainty_settings *settings;
    struct ini_file model_file;
    enum model_kind kind;
    struct uncertainty_result result; /* it points into the rest */

    struct uncertain_input inputs[INPUT_LIMIT];
    struct marginal marginals[INPUT_LIMIT];
    size_t input_count;
    struct words outputs; /* it owns the names */
    struct bound_expression formulas[OUTPUT_LIMIT], thresholds[OUTPUT_LIMIT];
    size_t formula_count, threshold_count;

    struct config config;
    struct workload *workload;
    const char *trace;
    struct trace_request *requests;
    size_t request_count;

    /* The nodes of the rule come first, and then the points drawn at random. */
    struct rule rule;
    struct projection projection;
    double *points;
    size_t point_count;

    struct point_run *evaluations;
    double *values; /* for each evaluation, one for each output */
    size_t evaluation_count, evaluation_room, value_room;
};

static inline const double *point_at(const struct uncertainty_analysis *analysis, size_t index) {
    return analysis->points + index * analysis->input_count;
}

static inline bool simulates_ours(const struct uncertainty_analysis *analysis) {
    return analysis->kind == MODEL_MACHINE || analysis->kind == MODEL_DRAM;
}

/* Takes a zeroed analysis with its settings, which is to be freed in any case. Returns an exit
 * code. With --points there is no result. */
int uncertainty_perform(struct uncertainty_analysis *analysis, struct arguments *arguments,
                        const struct words *command_line, struct error *error);
void uncertainty_free(struct uncertainty_analysis *analysis);

/* question.c */
bool read_inputs(struct uncertainty_analysis *analysis, struct error *error);
/* The formulas, metrics and thresholds. `fallback` lists the metrics for when none is named. */
bool read_outputs(struct uncertainty_analysis *analysis, const struct words *fallback,
                  struct error *error);
/* Puts where the text was typed, and the text, before the error. Returns false. */
bool fail_in(const struct uncertainty_analysis *analysis, const char *option, const char *typed,
             struct error *error);
double bound_value(const struct bound_expression *bound, const double *variables);
/* "l2.latency=16 dram.tCK=1.25". The caller frees it. */
char *point_name(const struct uncertainty_analysis *analysis, const double *point);

/* validity.c: for the machine and the DRAM. */
bool check_distributions(struct uncertainty_analysis *analysis, struct error *error);
bool config_at(const struct uncertainty_analysis *analysis, const double *point,
               struct config *config, struct error *error);

/* design.c */
bool design_points(struct uncertainty_analysis *analysis, struct error *error);
void draw_point(const struct uncertainty_analysis *analysis, gsl_rng *generator, double *point);
const char *point_role(const struct uncertainty_analysis *analysis, size_t index);
/* With no evaluations yet, the points alone. */
void tabulate_points(struct csv_writer *csv, const json_t *document, const void *context);

/* evaluate.c */
bool looks_like_memory_trace(const struct uncertainty_analysis *analysis, const char *path);
bool load_memory_trace(struct uncertainty_analysis *analysis, struct error *error);
int evaluate_points(struct uncertainty_analysis *analysis, const struct words *command_line,
                    struct error *error);
/* Returns the place for its values. */
double *add_evaluation(struct uncertainty_analysis *analysis, size_t point, uint64_t seed);

/* outside.c */
bool write_points(const struct uncertainty_analysis *analysis, struct error *error);
/* Also reads the outputs, since the table's columns name them. */
bool read_results(struct uncertainty_analysis *analysis, struct error *error);

/* answer.c */
/* Fills in the result's outputs, thresholds and points. */
void find_answer(struct uncertainty_analysis *analysis);
