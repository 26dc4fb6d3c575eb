/* The paths of many files as a table: a row for each file, and a level for each part in which they
 * differ. What only tells repetitions apart is set aside, so the levels that stay are names. */
#pragma once
#include "base/options.h"

enum { LEVEL_LIMIT = 16 };

struct path_levels {
    char **parts[LEVEL_LIMIT + 2]; /* [level][file] */
    char **runs;                   /* for each file what was set aside, such as "seed1" */
    size_t count, files;
    bool from_one_name; /* the two levels are the halves of names such as gcc-base */
};

struct level_rules {
    bool one_run_each; /* so a name's own number, as in big-3, may be a repetition's */
    /* A first level that is taken as it is, or NULL. */
    const char *const *given;
};

/* `names` are the paths without what they all share. */
struct path_levels levels_of(const char *const *names, size_t files, struct level_rules rules);
void levels_free(struct path_levels *levels);

/* How many different pairs two lists hold. `other` may be NULL. */
size_t distinct_pairs(char *const *parts, char *const *other, size_t count);
/* Whether the numbers look like sizes, not like seeds: 2, 8 and 32. */
bool are_powers_of_two(char *const *parts, size_t count);
