/* What the paths of many files say about their runs. */
#pragma once
#include "base/options.h"

/* With runs/big/seed1/stats.txt and runs/small/seed2/stats.txt, the first has these. */
struct path_labels {
    char *file;   /* the part that differs from the others: "big/seed1" */
    char *folder; /* the same without the file's name, here also "big/seed1" */
    char *group;  /* the same without what tells runs apart: "big" */
    char *run;    /* what does: "seed1" */
};

/* One for each path. `pattern`, if not NULL, is a regular expression whose first parentheses, or
 * whole match, give the group. */
struct path_labels *paths_label(const struct words *paths, const char *pattern,
                                struct error *error);
void path_labels_free(struct path_labels *labels, size_t count);
