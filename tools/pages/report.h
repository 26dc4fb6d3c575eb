/* What a page adds to a command's blocks, and pages of stored results. */
#pragma once
#include "base/error.h"
#include "report/report.h"

#include <jansson.h>

/* Figures and tables of the metrics that were not judged use no more of a "runs" list. */
enum { DETAILED_RUNS = 1000 };

/* For a result whose command has no blocks: a table of all that it holds. */
void page_of_fields(struct report *report, const json_t *document);
void table_json_value(struct table *table, const json_t *value);
/* Ends a report that is `for_page` with the methods paragraph, the parameters and the command. The
 * paragraph describes the document's "workload", "window" and "config", where it has them, and goes
 * on with the report's own `methods`. */
void page_add_methods(struct report *report, const json_t *document);

/* A document as --json prints it, without the runs that a page does not use. */
json_t *report_load(const char *path, struct error *error);
