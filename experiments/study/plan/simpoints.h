/* The weights of a program's SimPoints (Sherwood et al., ASPLOS 2002), from a pair of files: one
 * lists the slices, the other their weights. SimPoint writes a cluster's number beside each, and
 * DPC-3's files go line by line. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct simpoints {
    struct simpoint {
        uint64_t slice;
        double weight; /* the weights add up to 1 */
    } * at;
    size_t count;
    char *path; /* of the list of slices */
};

/* `where` is that list, or a folder with NAME/simpoints.out or NAME.simpoints in it. The result is
 * to be freed in any case. */
bool simpoints_read(const char *where, const char *benchmark, struct simpoints *simpoints,
                    struct error *error);
void simpoints_free(struct simpoints *simpoints);
