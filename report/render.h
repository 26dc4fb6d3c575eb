/* A report in each format. Those that take a level write the blocks up to it. */
#pragma once
#include "base/error.h"
#include "report/report.h"

void render_text(const struct report *report, enum report_level level, FILE *stream);
void render_markdown(const struct report *report, enum report_level level, FILE *stream);
/* These two write only the tables, with an empty line between them. */
void render_latex(const struct report *report, enum report_level level, FILE *stream);
void render_csv(const struct report *report, enum report_level level, FILE *stream);

/* These two take a report that was made `for_page`. The page is one file that opens offline. */
void render_html(const struct report *report, FILE *stream);
/* Into a folder that exists: each chart as NAME.svg, each table as NAME.md and NAME.tex, and the
 * numbers of both as NAME.csv. */
bool render_files(const struct report *report, const char *folder, struct error *error);
