/* One metric in each interval of a run, gathered over the seeds of a cell. */
#pragma once
#include "experiments/study/plan/study.h"

/* A zeroed struct is empty. */
struct timeline {
    const struct metric *metric;
    struct moment {
        double first, sum, least, most;
        size_t count;
    } * moments;
    size_t count, room, runs;
};

/* Follows the criterion if it is a rate that intervals have, and otherwise ipc. */
void timeline_add(struct timeline *timeline, const struct criterion *criterion,
                  const struct run_record *record);
/* {"metric", "unit", "mean", "least", "most", "first_run", "runs", "cov_percent"} */
json_t *timeline_to_json(const struct timeline *timeline);
