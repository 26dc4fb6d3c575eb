/* How a metric changes within a run, and from one starting point to another. */
#include "report/chart/scale.h"
#include "tools/pages/comparison.h"

#include <string.h>

enum { TIME_POINTS = 240, TIME_CURVES = 6, TIME_FIGURES = 3 };

/* The lists of values, one an interval, that make a curve: those of its runs, or else their mean,
 * least and greatest. */
struct source_lists {
    const char *name;
    json_t *lists;
    bool summarised;
};

static double mean_within(const json_t *list, size_t first, size_t stride) {
    double sum = 0, count = 0;
    for (size_t i = first; i < first + stride; i++) {
        sum += json_number_value(json_array_get(list, i));
        count += json_is_number(json_array_get(list, i));
    }
    return count > 0 ? sum / count : NAN;
}

static struct point point_at(const struct source_lists *source, size_t first, size_t stride) {
    struct interval range = EMPTY_RANGE;
    double sum = 0, count = 0;
    for (size_t i = 0; i < json_array_size(source->lists); i++) {
        double value = mean_within(json_array_get(source->lists, i), first, stride);
        range_include(&range, value);
        if (isnan(value) || (i && source->summarised)) continue;
        sum += value;
        count++;
    }
    return (struct point){.y = count > 0 ? sum / count : NAN, .bands = {{range.low, range.high}}};
}

/* Returns how many curves the document has, of which at most TIME_CURVES are given. */
static size_t find_sources(const struct shown_comparison *shown, const char *metric,
                           struct source_lists *sources) {
    const json_t *timelines = json_object_get(shown->document, "timelines"), *timeline;
    size_t count = 0, i;
    json_array_foreach(timelines, i, timeline) {
        if (!has_text(timeline, "metric", metric) || ++count > TIME_CURVES) continue;
        const json_t *start = json_object_get(timeline, "start");
        const char *name = json_get_text(timeline, "config");
        if (json_is_object(json_object_get(shown->document, "starts")))
            name = page_text(shown->page, "%s from %s", name, value_text(shown->page, start));
        sources[count - 1] = (struct source_lists){
            name,
            json_pack("[O?O?O?]", json_object_get(timeline, "mean"),
                      json_object_get(timeline, "least"), json_object_get(timeline, "most")),
            true};
    }
    for (i = 0; !timelines && i < shown->count; i++) {
        if (++count > TIME_CURVES) continue;
        sources[i] = (struct source_lists){shown->groups[i].name, json_array(), false};
        for (size_t run = 0; run < detailed_runs(&shown->groups[i]); run++)
            json_array_append(
                sources[i].lists,
                json_object_get(part_of_run(&shown->groups[i], run, "intervals"), metric));
    }
    return count;
}

static size_t longest_list(const struct source_lists *sources, size_t count) {
    size_t longest = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < json_array_size(sources[i].lists); k++) {
            size_t length = json_array_size(json_array_get(sources[i].lists, k));
            if (length > longest) longest = length;
        }
    return longest;
}

/* False if the metric has no values. */
static bool show_over_time(const struct shown_comparison *shown, const char *metric, double length,
                           const char *unit) {
    struct page *page = shown->page;
    struct source_lists sources[TIME_CURVES];
    struct curve curves[TIME_CURVES];
    size_t all = find_sources(shown, metric, sources);
    struct curve_chart chart = {page_text(page, "time in the measured window (%s)", unit),
                                metric_title(page, metric, NULL), curves,
                                all < TIME_CURVES ? all : TIME_CURVES, .from_zero = true};
    size_t intervals = longest_list(sources, chart.count), stride = intervals / TIME_POINTS + 1;
    if (shown->most_runs > 1) chart.band_names[0] = "least to greatest run";
    bool defined = false;
    for (size_t i = 0; i < chart.count; i++) {
        curves[i] = (struct curve){sources[i].name, i,
                                   page_allocate(page, TIME_POINTS + 1, sizeof(struct point)), 0};
        for (size_t first = 0; first < intervals; first += stride) {
            struct point *point = &curves[i].points[curves[i].count++];
            *point = point_at(&sources[i], first, stride);
            point->x = ((double)first + (double)stride / 2) * length;
            defined |= isfinite(point->y) != 0;
        }
        json_decref(sources[i].lists);
    }
    if (!defined) return false;
    const char *text =
        page_text(page, "The mean over %s that got so far, in steps of %.0f %s.%s",
                  runs_used(shown), (double)stride * length, unit,
                  all > chart.count
                      ? page_text(page, " These are the first %zu of %zu curves.", chart.count, all)
                      : "");
    page_figure(page, (struct caption){"over-time", page_text(page, "%s over time", metric), text},
                &line_chart, &chart);
    return true;
}

void show_time_series(const struct shown_comparison *shown) {
    const json_t *window = json_object_get(shown->document, "window");
    const json_t *timeline = json_array_get(json_object_get(shown->document, "timelines"), 0);
    double cycles = json_get_figure(window, "interval");
    double length = cycles > 0 ? cycles : json_get_figure(window, "interval_transactions");
    /* The cycles of an interval are no news. */
    const char *first = timeline                               ? json_get_text(timeline, "metric")
                        : strcmp(shown->metric, "cycles") != 0 ? shown->metric
                                                               : "";
    const char *metrics[] = {first, "ipc", "l2.mpki", "cycles_per_transaction"};
    for (size_t i = 0, figures = 0; length > 0 && i < COUNT_OF(metrics) && figures < TIME_FIGURES;
         i++)
        if (!i || strcmp(metrics[i], first) != 0)
            figures +=
                show_over_time(shown, metrics[i], length, cycles > 0 ? "cycles" : "transactions");
}

void show_starts(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    const json_t *starts = json_object_get(shown->document, "starts"),
                 *names = json_object_get(starts, "names");
    size_t count = json_array_size(names);
    if (!count) return;
    struct curve_chart chart = group_curves(shown);
    chart.x_title = "starting point";
    chart.y_title = shown->axis_title;
    chart.style = CURVE_MARKED;
    chart.whole_x = true;
    chart.band_names[0] = "least to greatest run";
    for (size_t i = 0; i < shown->count; i++) {
        const struct shown_group *group = &shown->groups[i];
        const json_t *means =
            json_object_get(json_array_get(json_object_get(starts, "configs"), i), "means");
        struct point *points = page_allocate(page, chart.curves[i].count = count, sizeof *points);
        /* A group's values are start by start, so with one missing they cannot be told apart. */
        size_t each =
            shown->thinned || group->count % count || json_get_figure(group->json, "undefined") > 0
                ? 0
                : group->count / count;
        for (size_t k = 0; k < count; k++) {
            struct interval range = EMPTY_RANGE;
            for (size_t run = 0; run < each; run++)
                range_include(&range, group->values[k * each + run]);
            points[k] = (struct point){(double)k + 1,
                                       figure_of(json_array_get(means, k)),
                                       {{range.low, range.high}},
                                       value_text(page, json_array_get(names, k))};
        }
        chart.curves[i].points = points;
    }
    page_figure(page,
                (struct caption){"starts", "The mean from each starting point",
                                 json_get_text(starts, "sentence")},
                &line_chart, &chart);
}
