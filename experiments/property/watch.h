/* Runs with monitors attached. A term is a metric's name, or a function of events such as
 * "time_in(lock.wait)". */
#pragma once
#include "experiments/run/run.h"

/* The functions of events that runs must measure. A zeroed struct is empty. */
struct watch_list {
    char **terms;
    size_t count, room;
};

/* Checks any term, and adds it if it needs a monitor. */
bool watch_list_add(struct watch_list *list, const char *term, struct error *error);
void watch_list_free(struct watch_list *list);

/* Its context is a watch_list. The values go in the record's details, as "monitors". With an empty
 * list, leave the run_case without a method: then nothing is observed. */
extern const struct run_method watch_method;

/* `record` is a struct run_record. NAN where the term is undefined. */
double record_term(const void *record, const char *term);
