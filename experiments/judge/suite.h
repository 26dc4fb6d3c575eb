/* Luo and John, sections 4 and 5: what a suite of benchmarks says of programs in general. Each
 * function adds to a paired comparison's document. */
#pragma once
#include "experiments/judge/comparison.h"

/* "suite": intervals of the mean speedup over the first group. The values of a lone group are
 * taken as speedups. */
bool suite_add(json_t *document, const struct comparison *comparison, struct error *error);
/* "equivalence": whether each group may stand in for the first. */
void equivalence_add(json_t *document);

/* Each prints nothing if the document lacks its part. */
void suite_print(FILE *stream, const json_t *document);
void equivalence_print(FILE *stream, const json_t *document);
