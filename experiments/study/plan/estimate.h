/* What --dry-run says: how many runs there are, and about how long they would take. */
#pragma once
#include "experiments/study/plan/study.h"

/* Adds "dry_run" to the study's document. Simulates each workload for about a second at most,
 * starts no external command, and writes nothing. */
bool study_estimate(const struct study *study, json_t *document, struct error *error);
void study_print_estimate(FILE *stream, const json_t *document);
