/* Screens from users' tables. Each screening is to be freed in any case. */
#pragma once
#include "experiments/import/sheet.h"
#include "experiments/screen/screening.h"

enum { TABLE_FACTOR_LIMIT = 1000, TABLE_CONFIGURATION_LIMIT = 4096 };

/* An exported design with responses added. The plan supplies the design if the table has no
 * columns of signs. `metric` names the one column of responses to use, or is NULL. */
bool screening_from_responses(struct screening *screening, struct sheet *sheet, const char *metric,
                              const struct plan *plan, struct error *error);
/* A factor a row and a workload a column, like Table 9 of the paper. */
bool screening_from_ranks(struct screening *screening, struct sheet *sheet, struct error *error);
