/* What the renderers share. */
#pragma once
#include "report/report.h"

/* Whether the block is within the level and has something to show. */
bool block_is_shown(const struct report *report, size_t index, enum report_level level);
/* "" if there is none. */
const char *headline_of(const struct report *report);
/* "oltp, cycles, 95% confidence", or as much of it as there is. The caller frees it. */
char *scope_text(struct figure_scope scope);
/* A block's numbers as they are exported: flat, and with its scope in further columns. */
struct table exported_table(const struct report_block *block);
