/* Files of results in, named groups of values out. docs/analyze.md has the rules. */
#pragma once
#include "experiments/import/dataset/input.h"
#include "experiments/import/names.h"

#include <jansson.h>

struct origin {
    uint32_t file, line;
    uint32_t key; /* in the dataset's `keys`: a suite's workload, or what pairs the value */
    bool failed;
};

/* The runs of one group, in the order read. */
struct bin {
    json_t *levels; /* {"l2_size": "3MB"} */
    double *values; /* NAN where absent, and for a run that failed */
    double *terms;  /* for each value, those of the dataset's `terms` */
    struct origin *origins;
    size_t count, value_room, term_room, origin_room;
};

struct dataset {
    struct words files;  /* their names for messages */
    struct words terms;  /* further columns to keep, which the caller sets first and frees */
    char *metric, *unit; /* the unit may be NULL */
    const char *format;
    char *grouping, *key_name; /* what the groups and the keys were taken from; may be NULL */
    char *advice;              /* the option that would group them otherwise; may be NULL */
    struct name_set names, keys;
    struct bin *bins; /* one for each of `names` */
    size_t bin_room, filtered;
    bool suite;               /* the groups ran the same named workloads, which are the keys */
    enum direction direction; /* as the files state it if `directed`; else as their names suggest */
    bool directed, sequential, paired;
    struct words remarks, warnings; /* on the reading, and on the data */
};

enum { GROUP_LIMIT = 10000 };

/* `dataset` starts zeroed but for `terms`. Whether or not this succeeds, dataset_free is due. */
bool dataset_read(const struct words *paths, const struct input_options *options,
                  struct dataset *dataset, struct error *error);
/* Puts the values that belong together in the same place of every group. Not for a suite. */
bool dataset_pair(struct dataset *dataset, const struct input_options *options,
                  struct error *error);
/* Moves the named group to the front. */
bool dataset_lead_with(struct dataset *dataset, const char *name, struct error *error);
/* "FILE:LINE", for the caller to free. */
char *dataset_place(const struct dataset *dataset, struct origin origin);
__attribute__((format(printf, 2, 3))) void dataset_warn(struct dataset *dataset, const char *format,
                                                        ...);
void dataset_free(struct dataset *dataset);
size_t bin_failures(const struct bin *bin);
void bin_free(struct bin *bin);
