/* Every message and change of state of one cache line in one run. */
#pragma once
#include "experiments/explain/result.h"
#include "experiments/run/run.h"

struct line_request {
    uint64_t address; /* virtual, in the first process */
    uint64_t most_steps;
};

/* run_measure, which also fills in the result's line and sentence. It is bad input if nothing
 * happens to the line. */
int line_follow(const struct line_request *request, struct run *run, struct explain_result *result,
                struct error *error);
