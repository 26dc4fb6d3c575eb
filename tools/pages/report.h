/* A result's page is a function of its JSON document, which may be damaged or from a later version:
 * whatever is missing from it is left out of the page. */
#pragma once
#include "base/error.h"

#include <jansson.h>
#include <stdio.h>

/* Figures and tables of the metrics that were not judged use no more of a "runs" list. */
enum { DETAILED_RUNS = 1000 };

/* With a `figure_folder`, which must exist, each figure is also saved there as SVG and CSV. */
bool report_write(FILE *stream, const json_t *document, const char *figure_folder,
                  struct error *error);

/* A document as --json prints it, without the runs that a page does not use. */
json_t *report_load(const char *path, struct error *error);
