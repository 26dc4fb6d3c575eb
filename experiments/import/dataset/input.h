/* The command line's side of reading results. */
#pragma once
#include "experiments/import/formats/results_file.h"

struct input_options {
    const char *metric, *by_path, *pair_by; /* each may be NULL */
    struct words by, where, columns;
    bool wide, paired, unpaired, ignore_failures, list;
    struct reading_options source;
};
/* --by, --where, --wide, --dump and the like; not --metric, the pairing or sheet_group. */
extern const struct option_group input_group;

struct dataset;

/* Reads the operands, or standard input if there are none, and prints the remarks on standard
 * error. With --list it prints the first file's metrics instead. dataset_free is due. */
bool input_load(const struct arguments *arguments, const struct input_options *options,
                struct dataset *dataset, struct error *error);
