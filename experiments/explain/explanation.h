/* From two runs' histories to a result, and to a timeline for Perfetto. */
#pragma once
#include "experiments/explain/divergence.h"
#include "experiments/explain/result.h"

/* Fills in the result's sentence, divergence, schedules and gap. */
void explain_histories(struct explain_result *result, const struct history histories[2],
                       const struct divergence *divergence);
/* "part at cycle 90: ... Seed 2 ends 40 cycles (1%) later." The caller frees it. */
char *describe_parting(const struct history histories[2], const struct divergence *divergence);

/* In Chrome's trace event format: a process a run, and a track a core. */
void chrome_trace_write(FILE *stream, const struct history histories[2],
                        const struct divergence *divergence, uint64_t clock_hz);
