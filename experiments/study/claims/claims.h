/* Judging a study's claims, and showing the outcome. */
#pragma once
#include "experiments/study/claims/baseline.h"

/* Adds "claims", "verdict", "sentence" and "test_confidence" to the study's document. Returns
 * EXIT_DONE, EXIT_REFUTED or EXIT_UNDECIDED; or EXIT_BAD_INPUT if no run has a claim's metric. */
int claims_judge(const struct results *results, const struct baselines *baselines, json_t *document,
                 struct error *error);

void claims_print(FILE *stream, const json_t *document);
void claims_print_markdown(FILE *stream, const json_t *document);
void claims_print_junit(FILE *stream, const json_t *document);
