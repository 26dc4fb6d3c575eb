/* What one run leaves behind. */
#pragma once
#include "sim/metrics.h"

#include <jansson.h>

struct run_record {
    uint64_t seed;
    struct metric_value *values; /* the metrics, then whatever a run_method added */
    size_t value_count, value_room;
    json_t *details; /* NULL, or an object of what is not one number, such as "intervals" */
    json_t *files;   /* NULL, or for each process what it found of the host's files as it ran */
    int exit_code;
    uint32_t threads; /* that ever existed, in all processes; 0 if that is not known */
    char *output;     /* a program's, as raw bytes; may be NULL */
    size_t output_size;
    char *warnings; /* one a line, or NULL */
    char *failure;  /* why the run does not count, or NULL */
    int stop_code;  /* after a failure that any seed would meet: the exit code to stop with */
};

/* A name is cut to 47 bytes. */
void record_add(struct run_record *record, const char *name, double value);
/* Takes `value` over. */
void record_add_detail(struct run_record *record, const char *name, json_t *value);
void record_warn(struct run_record *record, const char *lines);
/* Ignores case. NAN if there is no such value. */
double record_value(const struct run_record *record, const char *name);

/* From the object that record_to_json gives. */
struct run_record record_from_json(json_t *object);

/* Whether a name is like "core3.ipc". */
bool is_per_core(const char *name);

/* {"seed", "metrics", "exit_code", "output"}, with "failure" if it failed, and the details. */
json_t *record_to_json(const struct run_record *record);
void record_free(struct run_record *record);
