/* The verdict on anyone's results: what `varisim analyze` makes of a dataset. */
#pragma once
#include "experiments/claim/findings.h"
#include "experiments/import/dataset/summary.h"

struct analysis_request {
    /* Its groups, metric, unit, direction and caveat come from the dataset. */
    struct comparison comparison;
    enum direction direction; /* as the user states it, if at all */
    struct words properties, claims;
};

struct analysis {
    struct input_summary input;
    bool better_assumed; /* neither the user nor the files said which direction is better */
    struct judgement *judgement;
    struct property_finding *properties;
    size_t property_count;
    struct findings findings; /* on the claims */
    struct allocations memory;
};

/* Before the dataset is read: adds the columns that the properties and claims need to its terms,
 * which then point into `memory`. */
bool analysis_name_terms(const struct analysis_request *request, struct dataset *dataset,
                         struct allocations *memory, struct error *error);
/* `analysis` starts zeroed but for its memory, and points into the dataset. */
bool analysis_make(const struct analysis_request *request, const struct dataset *dataset,
                   struct analysis *analysis, struct error *error);
void analysis_free(struct analysis *analysis);
/* Those of `check`: the worst outcome of any claim or property. */
int analysis_exit_code(const struct analysis *analysis);

json_t *analysis_to_json(const struct analysis *analysis);
struct analysis analysis_from_json(const json_t *document);
void analysis_blocks(struct report *report, const struct analysis *analysis);
/* The line on what was read, and the first sentence of the methods. */
void input_blocks(struct report *report, const struct input_summary *input, const char *metric);
