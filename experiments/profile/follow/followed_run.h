/* One run, observed: every slot, miss and misprediction at its site, and its locks or shared lines.
 * Observing changes nothing in the run. */
#pragma once
#include "experiments/profile/follow/library_calls.h"
#include "experiments/profile/follow/sharing.h"
#include "experiments/run/run.h"

enum profile_view { VIEW_FUNCTION, VIEW_LINE, VIEW_LOCK, VIEW_CACHE_LINE };

/* The same for all runs of a case. */
struct following {
    struct code_map *code;
    enum profile_view view;
    struct extent warmup;  /* that is left out of the case's window, and done while following */
    struct heap_map *heap; /* what is allocated before that; NULL if the view names no data */
};

struct followed_run {
    struct call_tree tree; /* its costs add up to the window's counters */
    struct lock_tracker locks;
    struct sharing_tracker sharing;
    struct data_namer namer;
    uint64_t cycles, thread_cycles; /* of the window, and of all threads' lives within it */
    uint32_t cores_used;
};

/* Fills `following->heap` by taking a machine of its own to where the case's runs start. */
int following_prepare(struct following *following, const struct run_case *of, struct error *error);
/* As a run_method's `perform`. `followed` starts zeroed, and is to be freed in any case. Once the
 * machine is gone, only its records may be read. */
int follow_run(const struct following *following, struct run *run, struct followed_run *followed,
               struct error *error);
void followed_run_free(struct followed_run *followed);
