/* A profile in the formats of other tools. Costs are the means of the runs, as whole numbers. */
#pragma once
#include "experiments/profile/totals.h"

#include <stdio.h>

/* "main;solve;walk 1200" for each stack, with its cycles in each case: flamegraph.pl's input. */
void export_folded(FILE *stream, const struct case_totals *cases, size_t count);
/* For callgrind_annotate and KCachegrind. An inlined call has no count, and is given as one call.
 */
void export_callgrind(FILE *stream, const struct case_totals *totals, const char *command);
