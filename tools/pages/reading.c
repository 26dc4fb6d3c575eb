#include "sim/metrics.h"
#include "tools/pages/pages.h"

#include <string.h>

bool has_text(const json_t *object, const char *key, const char *text) {
    return strcmp(json_get_text(object, key), text) == 0;
}

json_t *config_in(const json_t *document) {
    json_t *config = json_object_get(document, "config");
    return config ? config : json_object_get(document, "configuration");
}

const char *workload_name_in(const json_t *document) {
    return json_get_text(json_object_get(document, "workload"), "name");
}

double figure_of(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double *figures_of(struct page *page, const json_t *array, size_t *count) {
    double *figures = page_allocate(page, json_array_size(array), sizeof *figures);
    *count = 0;
    for (size_t i = 0; i < json_array_size(array); i++)
        if (json_is_number(json_array_get(array, i)))
            figures[(*count)++] = json_number_value(json_array_get(array, i));
    return figures;
}

struct mark mark_of(const json_t *interval) {
    struct interval ends = interval_from_json(interval);
    return (struct mark){json_get_figure(interval, "value"), ends.low, ends.high};
}

const char *mark_text(struct page *page, struct mark mark) {
    bool spread = mark.low < mark.high;
    return page_text(page, "%s%s%s", format_figure(mark.value, mark.high - mark.low).text,
                     spread ? " " : "",
                     spread ? format_interval((struct interval){mark.low, mark.high}).text : "");
}

const char *interval_name(struct page *page, const json_t *interval) {
    const char *of = json_get_text(interval, "of");
    struct mark mark = mark_of(interval);
    if (!(mark.low < mark.high)) return of;
    return page_text(page, "%s with %s interval (%s)", of,
                     format_level(json_get_figure(interval, "confidence")).text,
                     json_get_text(interval, "method"));
}

const char *metric_title(struct page *page, const char *metric, const char *unit) {
    const struct metric *known = metric_find(metric, &(struct error){0});
    if (!unit && known) unit = known->unit;
    if (!unit || !*unit || strcmp(unit, metric) == 0) return metric;
    return page_text(page, "%s (%s)", metric, unit);
}

const char *counted(struct page *page, double count, const char *noun) {
    return page_text(page, "%s %s%s", format_figure(count, 0).text, noun, count == 1 ? "" : "s");
}

const char *value_text(struct page *page, const json_t *value) {
    if (json_is_string(value)) return json_string_value(value);
    if (json_is_boolean(value)) return json_is_true(value) ? "yes" : "no";
    return json_is_number(value) ? page_text(page, "%.15g", json_number_value(value)) : "n/a";
}
