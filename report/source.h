/* Source text with each line's cost beside it. */
#pragma once
#include "report/report.h"

struct source_line {
    size_t number;
    const char *text;  /* NULL where the file is missing */
    struct mark share; /* in percent; NO_MARK for a line that cost nothing */
    const char *note;  /* such as "70% memory"; may be NULL */
};

/* Give all lines, in order. Those far from every line with a share are left out. */
void report_source(struct report *report, enum report_level level, struct caption caption,
                   const struct source_line *lines, size_t count);
