/* Which workloads are in memory. A list of runs is done part by part, and a trace is closed once
 * its runs are, so that a suite takes no more memory or temporary disk than its largest traces. */
#pragma once
#include "base/map.h"
#include "experiments/run/list/run_list.h"

struct loading {
    const struct run_list *list;
    struct warm_pool *pool;
    size_t jobs;
    /* By the files of a workload: how far any run reads them, and the last case that does. */
    struct map reach, last_case;
    struct workload **loaded;
    size_t loaded_count, loaded_room;
};

struct loading loading_plan(const struct run_list *list, struct warm_pool *pool, size_t jobs);
void loading_free(struct loading *loading);

/* Where the part that starts at this case ends. */
size_t loading_part_end(const struct loading *loading, size_t first);
/* Closes the traces that no case from `first` on needs, and reads those of the part. */
bool loading_enter_part(struct loading *loading, size_t first, size_t end, struct error *error);
/* Reads every small workload and the start of every large one, so that a wrong file stops the list
 * before any run. */
bool loading_try_all(const struct loading *loading, struct error *error);
