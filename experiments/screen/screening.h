/* The outcome of a screen, from our runs or from a user's table, and its analysis. */
#pragma once
#include "experiments/screen/plan.h"
#include "experiments/screen/result.h"
#include "stats/summary.h"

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

struct screen_stage screening_analyse(const struct screening *screening,
                                      struct analysis_options options, struct allocations *memory);
/* Adds what only the plan knows: the kind of design, the levels and the settings. It fails if a
 * level cannot be worked out. */
bool describe_plan(struct screen_stage *stage, const struct plan *plan, struct allocations *memory,
                   struct error *error);
/* The same for an empty stage, which gets the design without any response. */
bool describe_design(struct screen_stage *stage, const struct plan *plan,
                     struct allocations *memory, struct error *error);
/* `after` must be of the same factors and workloads as the result's main stage. */
bool add_enhancement(struct screen_result *result, struct screen_stage after, const char *name,
                     struct error *error);
