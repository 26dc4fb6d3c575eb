/* The records of finished runs, put away until the result is written: in memory while they are few,
 * and then in a temporary file. So a run costs memory only for the values that are judged. */
#pragma once
#include "experiments/run/record.h"

struct spool;

struct spool *spool_create(void);
void spool_destroy(struct spool *spool); /* takes NULL */

/* `*place` is what finds the record again. Its warnings are not kept. */
bool spool_put(struct spool *spool, const struct run_record *record, uint64_t *place,
               struct error *error);
bool spool_get(struct spool *spool, uint64_t place, struct run_record *record, struct error *error);
