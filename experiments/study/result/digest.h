/* Sums over runs, from which a result takes its means. Each starts zeroed. */
#pragma once
#include "experiments/study/result/result.h"

struct digest {
    struct running_sum *sums;
    size_t count, room, runs, other_outputs;
    uint64_t first_seed;
    char *output;
};

/* Passes over a failed run. */
void digest_add(struct digest *digest, const struct run_record *record);
/* Frees the digest. */
struct inside_runs digest_finish(struct digest *digest, bool all_metrics,
                                 struct allocations *memory);

struct timeline_sums {
    const char *metric; /* yours to set */
    struct moment *moments;
    size_t count, room, runs;
};

enum { PAGE_TIMELINES = 4 };

/* The metrics to follow over time: the judged one if it is a rate, then some usual ones. */
size_t timeline_metrics(const char *judged, struct timeline_sums sums[PAGE_TIMELINES]);
void timeline_add(struct timeline_sums *sums, const struct run_record *record);
/* Appends the timeline unless the runs had no intervals, and frees the sums. There must be room. */
void timeline_finish(struct timeline_sums *sums, const char *config, const char *start,
                     struct workload_result *workload, struct allocations *memory);
