/* Factors ranked by their effect, and workloads compared by those ranks (Yi et al., sections 4.1
 * and 4.2). */
#pragma once
#include <stddef.h>

/* The greatest magnitude gets rank 1; ties share their mean rank. */
void rank_effects(const double *effects, size_t count, double *ranks);

double rank_distance(const double *a, const double *b, size_t factors);
/* The paper's sqrt(4000) for its 43 factors; for others, the same share of the distance between
 * two unrelated rankings. */
double similarity_threshold(size_t factors);

/* Joins groups, the nearest first, as long as every two members are closer than the threshold.
 * `distances` is `count` by `count`. Each workload's `leader` is the first member of its group. */
void group_similar(const double *distances, size_t count, double threshold, size_t *leader);
