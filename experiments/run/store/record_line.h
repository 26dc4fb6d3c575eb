/* A run's record as it is stored. The names of its values are stored once, apart, as "columns". */
#pragma once
#include "experiments/run/record.h"

json_t *key_to_json(uint64_t key);
uint64_t key_from_json(const json_t *object, const char *name);
/* The same from the text of a line, without parsing it; 0 if it has no such member. */
uint64_t key_in_line(const char *line, const char *member);

uint64_t columns_key(const struct run_record *record);
json_t *columns_to_json(const struct run_record *record);

json_t *record_to_line(const struct run_record *record, uint64_t case_key);
/* False, with nothing to free, if the two do not make a record. */
bool record_from_line(const json_t *line, const json_t *columns, struct run_record *record);
