/* What `varisim dram` shows. */
#pragma once
#include "report/report.h"

void dram_compose(struct report *report, const json_t *document);
