#include "stats/modes.h"

#include "stats/distributions.h"

enum { BINS = 16, LEAST_PEAK = 3, WIDEST_PEAK = 4 };

/* Small, since about a hundred valleys are tried. */
static const double significance = 1e-3;

/* How plausible it is that no peak within `bins` is denser than the valley. */
static double p_of_no_peak(const size_t *bins, size_t count, size_t inside, size_t valley_width) {
    double p = 1;
    for (size_t width = 1; width <= WIDEST_PEAK; width++) {
        size_t peak = 0;
        for (size_t i = 0, sum = 0; i < count; i++) {
            sum += bins[i] - (i >= width ? bins[i - width] : 0);
            peak = sum > peak ? sum : peak;
        }
        double share = (double)width / (double)(width + valley_width);
        if (peak >= LEAST_PEAK) p = fmin(p, binomial_at_least(peak, peak + inside, share));
    }
    return p;
}

static double smallest_step(const double *sorted, size_t count) {
    double step = INFINITY;
    for (size_t i = 1; i < count; i++)
        if (sorted[i] > sorted[i - 1]) step = fmin(step, sorted[i] - sorted[i - 1]);
    return step;
}

double valley_between_modes(const double *sorted, size_t count) {
    /* Far outliers would squeeze all else into one bin. */
    size_t trimmed = count / 100;
    sorted += trimmed;
    count -= 2 * trimmed;
    double step = smallest_step(sorted, count);
    if (isinf(step)) return NAN;
    /* Bins of whole steps, or rounded values would leave false valleys. */
    double start = sorted[0] - step / 2;
    double width = step * ceil((sorted[count - 1] - start) / step / BINS);
    size_t bins[BINS] = {0};
    for (size_t i = 0; i < count; i++) bins[(size_t)fmin((sorted[i] - start) / width, BINS - 1)]++;

    double valley = NAN, least_p = significance;
    for (size_t from = 1; from < BINS; from++) {
        for (size_t to = from + 1, inside = 0; to < BINS; to++) {
            inside += bins[to - 1];
            double p = fmax(p_of_no_peak(bins, from, inside, to - from),
                            p_of_no_peak(bins + to, BINS - to, inside, to - from));
            if (p >= least_p) continue;
            least_p = p;
            valley = start + width * (double)(from + to) / 2;
        }
    }
    return valley;
}
