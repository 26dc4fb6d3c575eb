/* From gathered runs to the questions that the judge is asked. An `index` is that of a workload.
 * What these return lives in `memory`. */
#pragma once
#include "experiments/study/result/result.h"
#include "experiments/study/runs/baseline.h"

/* The runs in use of one term: all seeds of a start, then those of the next. */
struct group runs_group(const struct study *study, const struct cell_runs *starts,
                        size_t start_count, size_t term, struct allocations *memory);
/* The same for a cell and those of its further starts, with all that is known of them. */
struct group cell_group(const struct gathering *gathering, size_t first_cell, size_t term,
                        struct allocations *memory);

/* Without groups. Several starts make it paired, so that like is compared with like. */
struct comparison workload_question(const struct gathering *gathering, size_t index,
                                    const struct criterion *criterion, struct allocations *memory);
/* With a group for each configuration. */
struct comparison workload_comparison(const struct gathering *gathering, size_t index,
                                      const struct criterion *criterion,
                                      struct allocations *memory);
/* One sentence on what varied in these cells. */
const char *variation_of(const struct study *study, size_t first_cell, size_t end_cell,
                         struct allocations *memory);
/* NULL, or what is amiss with a mix that was measured as a whole. */
const char *mix_warning(const struct gathering *gathering, size_t index,
                        struct allocations *memory);

/* suite.c. `criteria` has one for each workload; those that are NULL are left out. */

/* The i-th value combines the i-th runs of the benchmark's parts. */
struct group benchmark_group(const struct gathering *gathering, size_t benchmark, size_t config,
                             const struct criterion *const *criteria, struct allocations *memory);
/* The i-th value is the geometric mean, over the benchmarks and their starts, of how much better
 * the i-th run is than the geometric mean of the first configuration. */
struct group suite_group(const struct gathering *gathering, size_t config,
                         const struct criterion *const *criteria, struct allocations *memory);
struct comparison suite_question(const struct gathering *gathering,
                                 const struct criterion *const *criteria,
                                 struct allocations *memory);

/* starts.c: NULL if the workload has one starting point. */
struct starts_analysis *analyse_starts(const struct gathering *gathering, size_t index,
                                       struct allocations *memory);
