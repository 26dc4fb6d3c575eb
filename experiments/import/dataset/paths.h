/* What the paths of many files say about their runs. docs/analyze.md has the rules. */
#pragma once
#include "base/options.h"

/* Among out/big/gcc/seed1/stats.txt and out/small/mcf/seed2/stats.txt, the first has these. */
struct path_labels {
    char *file;     /* the part that differs from the others: "big/gcc/seed1" */
    char *folder;   /* the same without the file's name, here also "big/gcc/seed1" */
    char *group;    /* its configuration, "big"; NULL if the paths name none */
    char *workload; /* "gcc"; NULL if the paths name none */
    char *run;      /* what tells its repetitions apart: "seed1" */
};

/* Which part of a path is its configuration. */
enum path_choice { PATH_GUESSED, PATH_WHOLE, PATH_FOLDER, PATH_LEVEL, PATH_PATTERN };

struct path_request {
    enum path_choice choice;
    size_t level;        /* for PATH_LEVEL, from 1 */
    const char *pattern; /* for PATH_PATTERN: its first parentheses, or else its whole match */
    bool one_run_each;
    char *const *workloads; /* of each file, where all name their own; else NULL */
};

struct labelled_paths {
    struct path_labels *labels; /* one for each path */
    size_t count;
    size_t workload_level; /* the first level that names workloads, from 1; or 0 */
};

/* Whether or not this succeeds, labelled_paths_free is due. */
bool paths_label(const struct words *paths, struct path_request request,
                 struct labelled_paths *labelled, struct error *error);
void labelled_paths_free(struct labelled_paths *labelled);
