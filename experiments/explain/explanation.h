/* Two runs' histories as a document, as text, and as a timeline for Perfetto. */
#pragma once
#include "experiments/explain/divergence.h"
#include "tools/cli/result.h"

/* {"sentence", "warnings", "divergence", "schedules", "gap"}; docs/reports.md has their fields. */
json_t *explanation_to_json(const struct history histories[2], const struct divergence *divergence);
void explanation_print(FILE *stream, const json_t *document, const void *unused);
void explanation_tabulate(struct csv_writer *csv, const json_t *document, const void *unused);

/* In Chrome's trace event format: a process a run, and a track a core. */
void chrome_trace_write(FILE *stream, const struct history histories[2],
                        const struct divergence *divergence, uint64_t clock_hz);
