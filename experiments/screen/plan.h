/* Which machines a screen runs: a design, the factor behind each column, and what follows them. */
#pragma once
#include "experiments/machines/machines.h"
#include "stats/screening/design.h"

enum { FACTOR_LIMIT = 100 };

struct plan_options {
    struct words factors, ties; /* KEY=LOW,HIGH and KEY=LEVEL */
    uint64_t dummies;
    bool no_foldover, full_factorial;
};

/* A level is a value, another parameter's name, or a multiple of that such as 0.25*core.rob. */
struct factor {
    char *key, *levels[2]; /* low and high; a tie has one level twice, and a dummy none */
};

struct factors {
    struct factor *at;
    size_t count, room;
};

/* A zeroed struct is empty. */
struct plan {
    struct design design;
    size_t size; /* of the Plackett-Burman design before foldover; 0 for a full factorial */
    struct factors columns, ties;
    struct recipe base;
    struct config base_config;
};

/* Without --factor, those of the paper. Keys and levels are not checked here, since they may be
 * another simulator's. The plan is to be freed in any case. */
bool plan_make(struct plan *plan, const struct plan_options *options,
               const struct machine_options *machine, struct error *error);
/* The full factorial of some of a plan's factors; the others stay as in the base machine. */
void plan_follow_up(struct plan *follow_up, const struct plan *plan, const struct words *keys);
void plan_free(struct plan *plan);

/* The factor or tie that sets the key, or NULL. */
const struct factor *plan_rule_for(const struct plan *plan, const char *key);
/* {"core.rob": "8", ...} for every factor and tie; NULL if a level cannot be worked out. */
json_t *plan_settings(const struct plan *plan, size_t row, struct error *error);
/* The checked machine of every row, with `extra` on top; NULL if one is impossible. */
struct config *plan_machines(const struct plan *plan, const struct recipe *extra,
                             struct error *error);

/* Tables 6 to 8 of Yi et al. as one would type them; each list ends with NULL. */
extern const char *const paper_factors[], *const paper_ties[], *const paper_constants[];
