/* The steps of a probe. */
#pragma once
#include "experiments/probe/probe.h"

/* Neighbours on the core's other thread and in the L3 come and go over seconds, so these loops are
 * timed again between all the other steps. */
bool probe_time_core(struct probe *probe, struct error *error);
bool probe_time_l3(struct probe *probe, struct error *error);
void probe_derive_core(struct probe *probe);

/* Each times its loops and sets its values. */
bool probe_windows(struct probe *probe, struct error *error);
bool probe_caches(struct probe *probe, struct error *error);
bool probe_l3(struct probe *probe, struct error *error);
bool probe_tlbs(struct probe *probe, struct error *error);
bool probe_memory(struct probe *probe, struct error *error);

/* Solves for the values that only a whole machine gives meaning to, and simulates every check. */
bool probe_fit(struct probe *probe, struct error *error);

/* Sets a value that was worked out from a loop, and marks it if that loop's times scattered. */
void probe_set(struct probe *probe, const char *key, double value, const char *loop);
/* Lists a timed loop among those to show side by side. */
struct loop_check *probe_check(struct probe *probe, const char *loop, const char *meaning);

/* A time that stays level up to some size of the loop's parameter, and is higher beyond. */
struct step_search {
    const char *loop;
    const uint64_t *sizes; /* rising, and ending with 0 */
    double threshold;      /* in cycles */
};

/* Times the sizes, twice where the step seems to be. `*size` is the largest that stays below the
 * threshold, or 0. */
bool probe_find_step(struct probe *probe, struct step_search search, uint64_t *size,
                     struct error *error);

/* Sets a size that was found so. It is unsteady if the loop was mostly well above the threshold
 * there.
 */
void probe_set_step(struct probe *probe, const char *key, double value, struct step_search search,
                    uint64_t size);

/* What the checks and the fit call their loops' results. */
#define MEANS_L2 "load that hits the L2"
#define MEANS_L3 "load that hits the L3"
#define MEANS_MEMORY "load from memory"
#define MEANS_OVERLAP "independent loads from memory"
#define MEANS_STLB "load that hits the second TLB"
#define MEANS_BRANCH "branch at random"
#define MEANS_HANDOVER "hand-over between two cores"
#define MEANS_SYSTEM_CALL "system call"
