#include "experiments/study/results/timeline.h"

#include "base/allocate.h"
#include "base/json.h"
#include "stats/summary.h"

void timeline_add(struct timeline *timeline, const struct criterion *criterion,
                  const struct run_record *record) {
    const json_t *intervals = json_object_get(record->details, "intervals");
    if (!intervals) return;
    struct error unused;
    const struct metric *metric = metric_find(criterion->name, &unused);
    bool is_rate = metric && !metric->whole && json_object_get(intervals, criterion->name);
    timeline->metric = is_rate ? metric : metric_find("ipc", &unused);
    const json_t *values = json_object_get(intervals, timeline->metric->name);
    RESERVE(timeline->moments, timeline->room, json_array_size(values));
    while (timeline->count < json_array_size(values))
        timeline->moments[timeline->count++] = (struct moment){NAN, 0, NAN, NAN, 0};
    for (size_t i = 0; i < json_array_size(values); i++) {
        if (!json_is_number(json_array_get(values, i))) continue;
        double value = json_number_value(json_array_get(values, i));
        struct moment *moment = &timeline->moments[i];
        *moment = (struct moment){timeline->runs ? moment->first : value, moment->sum + value,
                                  fmin(moment->least, value), fmax(moment->most, value),
                                  moment->count + 1};
    }
    timeline->runs++;
}

json_t *timeline_to_json(const struct timeline *timeline) {
    json_t *means = json_array(), *least = json_array(), *most = json_array();
    json_t *first = json_array(), *runs = json_array();
    double *defined = allocate(timeline->count, sizeof *defined);
    size_t count = 0;
    for (size_t i = 0; i < timeline->count; i++) {
        const struct moment *moment = &timeline->moments[i];
        double mean = moment->count ? defined[count++] = moment->sum / (double)moment->count : NAN;
        json_array_append_new(means, json_figure(mean));
        json_array_append_new(least, json_figure(moment->least));
        json_array_append_new(most, json_figure(moment->most));
        json_array_append_new(first, json_figure(moment->first));
        json_array_append_new(runs, json_figure((double)moment->count));
    }
    double cov = summarize(defined, count).cov_percent;
    free(defined);
    return json_pack("{ss ss so so so so so so}", "metric", timeline->metric->name, "unit",
                     timeline->metric->unit, "mean", means, "least", least, "most", most,
                     "first_run", first, "runs", runs, "cov_percent", json_figure(cov));
}
