/* Every message and change of state of one cache line in one run. */
#pragma once
#include "experiments/explain/result.h"
#include "experiments/run/run.h"

struct line_request {
    uint64_t address; /* virtual, in the first process */
    uint64_t most_steps;
};

#define LINE_DETAIL "line"

/* run_measure, which also adds the line's history to the record. It is bad input if nothing happens
 * to the line. */
int line_follow(const struct line_request *request, struct run *run, struct error *error);
/* Fills in the result's line and sentence. */
void line_from_record(struct explain_result *result, const struct run_record *record);
