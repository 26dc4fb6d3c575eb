/* The metric against a varied parameter, with a curve for each setting of the others. */
#include "base/text.h"
#include "sim/common/config.h"
#include "tools/pages/comparison.h"

#include <string.h>

enum { SWEEP_LIMIT = 3 };

static const json_t *varied_of(const struct shown_group *group) {
    return json_object_get(group->json, "varied");
}

/* NAN for a name such as "lru". */
static double position_of(const struct shown_group *group, const char *key) {
    double position = json_get_figure(json_object_get(group->json, "config"), key);
    struct error unused;
    uint64_t count = 0;
    const char *typed = json_get_text(varied_of(group), key);
    if (!isnan(position) || parse_real(typed, &position, &unused)) return position;
    return parse_count(typed, &count, &unused) ? (double)count : NAN;
}

/* The group's name without "KEY=VALUE". */
static const char *curve_name(struct page *page, const struct shown_group *group, const char *key) {
    const char *part = page_text(page, " %s=%s ", key, json_get_text(varied_of(group), key));
    const char *name = page_text(page, " %s ", group->name), *found = strstr(name, part);
    if (!found) return group->name;
    return trim(
        page_keep(page, format_text("%.*s %s", (int)(found - name), name, found + strlen(part))));
}

static int by_position(const void *a, const void *b) {
    double x = ((const struct point *)a)->x, y = ((const struct point *)b)->x;
    return (x > y) - (x < y);
}

static struct point point_of(const struct shown_group *group, const char *key) {
    struct mark centre = mark_of(json_object_get(group->json, "spa"));
    return (struct point){
        position_of(group, key),
        centre.value,
        {{centre.low, centre.high},
         {json_get_figure(group->json, "min"), json_get_figure(group->json, "max")}},
        json_get_text(varied_of(group), key)};
}

/* Returns false if some group's value of the key is no number. */
static bool sort_into_curves(const struct shown_comparison *shown, const char *key,
                             struct curve_chart *chart) {
    size_t *curve_of = page_allocate(shown->page, shown->count, sizeof *curve_of);
    for (size_t i = 0; i < shown->count; i++) {
        if (isnan(position_of(&shown->groups[i], key))) return false;
        const char *name = curve_name(shown->page, &shown->groups[i], key);
        size_t k = 0;
        while (k < chart->count && strcmp(chart->curves[k].name, name) != 0) k++;
        if (k == chart->count) chart->curves[chart->count++] = (struct curve){name, .colour = k};
        chart->curves[curve_of[i] = k].count++;
    }
    for (struct curve *curve = chart->curves; curve < chart->curves + chart->count; curve++) {
        curve->points = page_allocate(shown->page, curve->count, sizeof *curve->points);
        for (size_t i = 0, at = 0; at < curve->count; i++)
            if (curve_of[i] == curve->colour)
                curve->points[at++] = point_of(&shown->groups[i], key);
        qsort(curve->points, curve->count, sizeof *curve->points, by_position);
    }
    return true;
}

static bool show_key(const struct shown_comparison *shown, const char *key) {
    struct page *page = shown->page;
    const json_t *spa = json_object_get(shown->groups->json, "spa");
    const struct parameter *parameter = parameter_find(key, &(struct error){0});
    struct curve_chart chart = {metric_title(page, key, parameter ? parameter->unit : ""),
                                shown->axis_title,
                                page_allocate(page, shown->count, sizeof *chart.curves),
                                .style = CURVE_MARKED, .logarithmic_x = true};
    if (!sort_into_curves(shown, key, &chart) || chart.count == shown->count) return false;
    if (shown->varies) {
        chart.band_names[0] = page_text(page, "%s SPA interval",
                                        format_level(json_get_figure(spa, "confidence")).text);
        if (chart.count <= 2) chart.band_names[1] = "least to greatest run";
    }
    page_figure(
        page,
        (struct caption){"sweep", page_text(page, "Sweep of %s", key),
                         page_text(page, "Each point is the %s. Lines only join the points.",
                                   json_get_text(spa, "of"))},
        &line_chart, &chart);
    return true;
}

void show_sweep(const struct shown_comparison *shown) {
    if (shown->count < 3) return;
    const char *key;
    json_t *value;
    int figures = 0;
    json_object_foreach(json_object_get(shown->groups->json, "varied"), key, value) {
        if (figures < SWEEP_LIMIT) figures += show_key(shown, key);
    }
}
