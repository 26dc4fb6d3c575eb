/* The records of finished runs, put away until the result is written: in memory while they are few,
 * and then in a temporary file. So a run costs memory only for the values that are judged. */
#pragma once
#include "experiments/run/record.h"

struct spool;

struct spool *spool_create(void);
void spool_destroy(struct spool *spool); /* takes NULL */

/* Returns the place at which to find the record again. Its warnings are not kept. */
uint64_t spool_put(struct spool *spool, const struct run_record *record);
bool spool_get(struct spool *spool, uint64_t place, struct run_record *record, struct error *error);
