#include "stats/screening/ranks.h"

#include "base/allocate.h"
#include "stats/summary.h"

void rank_effects(const double *effects, size_t count, double *ranks) {
    for (size_t i = 0; i < count; i++) ranks[i] = -fabs(effects[i]);
    midranks(ranks, count, ranks);
}

double rank_distance(const double *a, const double *b, size_t factors) {
    double squares = 0;
    for (size_t i = 0; i < factors; i++) squares += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(squares);
}

static double unrelated_square(double factors) {
    return factors * (factors * factors - 1) / 6;
}

double similarity_threshold(size_t factors) {
    return sqrt(4000 * unrelated_square((double)factors) / unrelated_square(43));
}

void group_similar(const double *distances, size_t count, double threshold, size_t *leader) {
    /* Between two leaders: the distance of their groups' farthest members. */
    double *farthest = duplicate(distances, count * count, sizeof *distances);
    for (size_t i = 0; i < count; i++) leader[i] = i;
    for (;;) {
        size_t kept = 0, joined = 0;
        double nearest = threshold;
        for (size_t a = 0; a < count; a++)
            for (size_t b = a + 1; leader[a] == a && b < count; b++)
                if (leader[b] == b && farthest[a * count + b] < nearest)
                    nearest = farthest[a * count + b], kept = a, joined = b;
        if (!joined) break;
        for (size_t i = 0; i < count; i++) {
            farthest[kept * count + i] = farthest[i * count + kept] =
                fmax(farthest[kept * count + i], farthest[joined * count + i]);
            if (leader[i] == joined) leader[i] = kept;
        }
    }
    free(farthest);
}
