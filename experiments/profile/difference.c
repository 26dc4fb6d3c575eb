/* Each row's part in the difference between two cases. The intervals are Welch's, and hold together
 * by Bonferroni's rule, so a row that changed only by chance is seldom named. */
#include "base/allocate.h"
#include "experiments/import/names.h"
#include "experiments/profile/summarise.h"
#include "stats/student.h"

#include <string.h>

/* A row with a smaller part is not called a cause, however sure its change is. */
static const double least_part_percent = 1;

struct differing {
    struct profile *profile;
    const struct profiled_case *cases;
    double scales[2]; /* from cycles to the unit */
    bool withheld;    /* the runs did not sample what varies */
};

/* `family` is how many intervals are to hold together. */
static struct estimate difference_of(const struct differing *both, struct row_moments first,
                                     struct row_moments second, size_t family) {
    const struct row_moments moments[] = {first, second};
    struct summary sides[2];
    for (size_t k = 0; k < 2; k++) {
        double scale = both->scales[k];
        sides[k] = summary_of(both->cases[k].totals, scale * moments[k].mean,
                              scale * scale * moments[k].squares);
        if (both->cases[k].exact) sides[k].sd = 0, sides[k].count = 2;
    }
    double value = sides[1].mean - sides[0].mean, confidence = both->profile->confidence;
    struct interval interval = {value, value};
    if (sides[0].sd != 0 || sides[1].sd != 0)
        interval = t_interval_welch(sides[1], sides[0], 1 - (1 - confidence) / (double)family);
    if (both->withheld || !interval_is_bounded(interval)) interval = (struct interval){NAN, NAN};
    return (struct estimate){value,
                             interval,
                             "difference of mean times, second less first",
                             "Welch, Bonferroni over the rows",
                             confidence,
                             both->cases[1].totals->runs};
}

/* Rounding in the running means must not pass for a change. */
static bool excludes_zero(struct estimate difference) {
    return difference.interval.low > 1e-6 || difference.interval.high < -1e-6;
}

/* `index` is 1 + a row of each case, or 0 where it has none. */
static struct profile_row compare_rows(const struct differing *both, const uint32_t index[2],
                                       size_t family) {
    struct row_moments times[2] = {0};
    const struct profile_row *rows[2] = {0};
    for (size_t k = 0; k < 2; k++) {
        if (!index[k]) continue;
        times[k] = rows_of_view(both->cases[k].totals)->rows[index[k] - 1].time;
        rows[k] = &both->cases[k].rows[index[k] - 1];
    }
    /* It is described as it is where it costs more. */
    struct profile_row row = *rows[!rows[0] || (rows[1] && times[1].mean > times[0].mean)];
    for (size_t i = 0; i < FIGURES; i++) {
        bool is_time = i < CAUSES || (i >= FIGURE_CYCLES && i <= FIGURE_HOLDING);
        double values[2] = {0};
        for (size_t k = 0; k < 2; k++)
            if (rows[k]) values[k] = rows[k]->figures[i] * (is_time ? both->scales[k] : 1);
        row.figures[i] = values[1] - values[0];
    }
    row.first = both->scales[0] * times[0].mean;
    row.second = both->scales[1] * times[1].mean;
    row.difference = difference_of(both, times[0], times[1], family);
    row.changed = excludes_zero(row.difference);
    return row;
}

static void match_rows(const struct differing *both) {
    struct profile *profile = both->profile;
    struct name_set names = {0};
    size_t counts[] = {rows_of_view(both->cases[0].totals)->count,
                       rows_of_view(both->cases[1].totals)->count};
    uint32_t(*indices)[2] = allocate(counts[0] + counts[1], sizeof *indices);
    for (size_t k = 0; k < 2; k++)
        for (uint32_t i = 0; i < counts[k]; i++)
            indices[name_set_add(&names, both->cases[k].rows[i].name)][k] = i + 1;
    size_t count = profile->difference_count = names.names.count;
    profile->differences = allocations_add(&profile->memory, count, sizeof *profile->differences);
    for (size_t i = 0; i < count; i++)
        profile->differences[i] = compare_rows(both, indices[i], count + 1);
    profile->whole_difference =
        difference_of(both, both->cases[0].totals->whole, both->cases[1].totals->whole, count + 1);
    free(indices);
    name_set_free(&names);
}

/* Where the whole did not change, there is no difference to share out, and a row's share is of all
 * rows' changes together, in either direction. */
static void share_out(struct profile *profile) {
    bool changed = excludes_zero(profile->whole_difference);
    double whole = changed ? profile->whole_difference.value : 0;
    for (size_t i = 0; !changed && i < profile->difference_count; i++)
        whole += fabs(profile->differences[i].difference.value);
    for (size_t i = 0; i < profile->difference_count; i++) {
        struct profile_row *row = &profile->differences[i];
        double scale = whole != 0 ? 100 / whole : 0;
        struct interval ends = {scale * row->difference.interval.low,
                                scale * row->difference.interval.high};
        row->share = row->difference;
        row->share.of = changed ? "difference, as a share of the mean difference of all rows"
                                : "difference, as a share of all rows' changes";
        row->share.value = scale * row->difference.value;
        row->share.interval = scale < 0 ? (struct interval){ends.high, ends.low} : ends;
        row->cause = changed && row->changed && row->share.value >= least_part_percent;
    }
}

/* Causes come first, then other changes, and noise last. */
static int by_part(const void *first, const void *second) {
    const struct profile_row *a = first, *b = second;
    int ranks[] = {a->cause + a->changed, b->cause + b->changed};
    double sizes[] = {fabs(a->difference.value), fabs(b->difference.value)};
    if (ranks[0] != ranks[1]) return ranks[1] - ranks[0];
    return sizes[0] != sizes[1] ? (sizes[0] > sizes[1] ? -1 : 1) : strcmp(a->name, b->name);
}

/* A differential flame graph has the widths of the slower case, so that what was mended shows. */
static void compare_frames(const struct differing *both) {
    struct profile *profile = both->profile;
    const struct case_totals *totals[] = {both->cases[0].totals, both->cases[1].totals};
    size_t count = totals[0]->tree->count;
    double *changes = allocate(count, sizeof *changes);
    for (size_t i = 0; i < count; i++) {
        struct row_moments times[2] = {0};
        for (size_t k = 0; k < 2; k++)
            if (i < totals[k]->frame_count) times[k] = totals[k]->frames[i];
        struct estimate change = difference_of(both, times[0], times[1], count);
        changes[i] = excludes_zero(change) ? change.value : 0;
    }
    size_t slower = both->scales[1] * totals[1]->busy.mean > both->scales[0] * totals[0]->busy.mean;
    profile->changed_frames = flame_frames_of(profile, totals[slower], both->scales[slower],
                                              changes, &profile->changed_frame_count);
    free(changes);
}

void summarise_difference(struct profile *profile, const struct profiled_case cases[2]) {
    bool one_clock = cases[0].config->clock == cases[1].config->clock;
    struct differing both = {
        profile, cases, {1, 1}, profile->judgement->pairs->withheld == WITHHELD_ONE_RUN};
    double cores = fmax(cases[0].totals->cores_used, cases[1].totals->cores_used);
    profile->unit = one_clock ? "cycles" : "ns";
    for (size_t k = 0; k < 2; k++) {
        const struct case_totals *totals = cases[k].totals;
        if (!one_clock) both.scales[k] = 1e9 / (double)cases[k].config->clock;
        profile->idle_difference +=
            (k ? 1 : -1) * both.scales[k] * (cores * totals->mean_cycles - totals->busy.mean);
    }
    match_rows(&both);
    share_out(profile);
    qsort(profile->differences, profile->difference_count, sizeof *profile->differences, by_part);
    compare_frames(&both);
}
