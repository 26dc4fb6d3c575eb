/* Every message and change of state of one cache line in one run. */
#pragma once
#include "experiments/run/run.h"
#include "tools/cli/result.h"

struct line_request {
    uint64_t address; /* virtual, in the first process */
    uint64_t most_steps;
};

/* run_measure, which also adds the detail "line" to the record: {"address", "size", "steps",
 * "steps_in_all"}. It is bad input if nothing happens to the line. */
int line_follow(const struct line_request *request, struct run *run, struct error *error);

json_t *line_sentence(const json_t *line);
void line_print(FILE *stream, const json_t *document, const void *unused);
void line_tabulate(struct csv_writer *csv, const json_t *document, const void *unused);

/* The members of a step, in the order of a table's columns. */
extern const char *const line_columns[7];
