#include "report/chart/scale.h"

#include <stdio.h>

/* Beyond these, differences overflow or vanish. */
static const double LARGEST = 1e300, FINEST = 1e-13;
static const double ROOM = 0.035, LOGARITHMIC_SPREAD = 7.9;

void range_include(struct interval *range, double value) {
    if (!isfinite(value)) return;
    value = fmax(-LARGEST, fmin(value, LARGEST));
    *range = (struct interval){fmin(range->low, value), fmax(range->high, value)};
}

struct scale scale_over(struct interval range, double from, double to, bool may_be_logarithmic) {
    if (!(range.low <= range.high)) range = (struct interval){0, 1};
    if (may_be_logarithmic && range.low > 1 / LARGEST &&
        range.high > LOGARITHMIC_SPREAD * range.low) {
        double room = fmin(1e6, exp(ROOM * (log(range.high) - log(range.low))));
        return (struct scale){{range.low / room, range.high * room}, from, to, true};
    }
    double size = fmax(fabs(range.low), fabs(range.high)), span = range.high - range.low;
    if (size < 1 / LARGEST) return (struct scale){{0, 1}, from, to, false};
    double room = span > 0 ? fmax(ROOM * span, FINEST * size) : size / 100;
    range.low -= range.low != 0 ? room : 0;
    range.high += range.high != 0 ? room : 0;
    return (struct scale){range, from, to, false};
}

double scale_place(const struct scale *scale, double value) {
    struct interval range = scale->range;
    double share = scale->logarithmic
                       ? (log(value) - log(range.low)) / (log(range.high) - log(range.low))
                       : (value - range.low) / (range.high - range.low);
    return scale->from + fmin(1, fmax(0, share)) * (scale->to - scale->from);
}

/* `size` picks the suffix and `step` the decimals, so that the labels of an axis look alike. */
static void add_tick(struct ticks *ticks, double value, double size, double step) {
    static const char *const suffixes[] = {"", "k", "M", "G", "T"};
    struct tick *tick = &ticks->at[ticks->count++];
    tick->value = value;
    if (value == 0 || size >= 1e15 || size < 1e-4) {
        int digits = (int)fmin(15, floor(log10(size)) - floor(log10(step)) + 1);
        snprintf(tick->label, sizeof tick->label, "%.*g", digits, value == 0 ? 0 : value);
        return;
    }
    int thousands = size < 1e4 ? 0 : (int)(log10(size) / 3);
    while (thousands && step < pow(1000, thousands) / 1000) thousands--;
    double unit = pow(1000, thousands), decimals = fmax(0, -floor(log10(step / unit) + 1e-9));
    snprintf(tick->label, sizeof tick->label, "%.*f%s", (int)fmin(decimals, 18), value / unit,
             suffixes[thousands]);
}

/* The least of 1, 2 and 5 times a power of ten that reaches `least`. */
static double round_up(double least) {
    double power = pow(10, floor(log10(least))), ratio = least / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static struct ticks logarithmic_ticks(const struct scale *scale, double most) {
    struct ticks ticks = {0};
    double decades = log10(scale->range.high) - log10(scale->range.low);
    bool fine = 3 * decades <= most;
    double value = fine ? round_up(scale->range.low) : pow(10, ceil(log10(scale->range.low)));
    while (value <= scale->range.high && ticks.count < TICK_LIMIT) {
        add_tick(&ticks, value, value, value);
        value = fine ? round_up(1.5 * value) : value * pow(10, ceil(decades / most));
    }
    return ticks;
}

struct ticks scale_ticks(const struct scale *scale, double spacing, bool whole) {
    struct interval range = scale->range;
    double most = fmax(3, fabs(scale->to - scale->from) / spacing);
    if (scale->logarithmic) return logarithmic_ticks(scale, most);
    struct ticks ticks = {0};
    double step = fmax(whole, round_up((range.high - range.low) / most));
    double size = fmax(step, fmax(fabs(range.low), fabs(range.high)));
    double first = ceil(range.low / step);
    for (int i = 0; i < TICK_LIMIT && (first + i) * step <= range.high; i++)
        add_tick(&ticks, (first + i) * step, size, step);
    return ticks;
}
