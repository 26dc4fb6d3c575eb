#include "experiments/study/result/digest.h"

#include "base/allocate.h"
#include "base/json.h"

#include <string.h>

struct running_sum {
    char *name;
    size_t count;
    double sum, least, most;
    double first, shifted_squares; /* squares about the first value lose no digits */
};

/* Runs list their metrics in one order, so the place where a name stood before is tried first. */
static void add_value(struct digest *digest, size_t place, const char *name, double value) {
    if (place >= digest->count || strcmp(digest->sums[place].name, name) != 0)
        for (place = 0; place < digest->count && strcmp(digest->sums[place].name, name) != 0;)
            place++;
    if (place == digest->count) {
        RESERVE(digest->sums, digest->room, digest->count + 1);
        digest->sums[digest->count++] =
            (struct running_sum){.name = copy_text(name), .least = NAN, .most = NAN};
    }
    struct running_sum *sum = &digest->sums[place];
    if (!isfinite(value)) return;
    if (!sum->count++) sum->first = value;
    sum->sum += value;
    sum->shifted_squares += (value - sum->first) * (value - sum->first);
    sum->least = fmin(sum->least, value);
    sum->most = fmax(sum->most, value);
}

void digest_add(struct digest *digest, const struct run_record *record) {
    enum { METRIC_LIMIT = 10000 }; /* another simulator's further ones are only in runs.csv */
    if (record->failure) return;
    size_t place = 0;
    for (; place < record->value_count && place < METRIC_LIMIT && digest->count < METRIC_LIMIT;
         place++)
        add_value(digest, place, record->values[place].name, record->values[place].value);
    const char *name = NULL;
    json_t *monitors = json_object_get(record->details, "monitors"), *value = NULL;
    json_object_foreach(monitors, name, value)
        add_value(digest, place++, name, json_get_figure(monitors, name));
    const char *output = record->output ? record->output : "";
    if (!digest->runs++) {
        digest->first_seed = record->seed;
        digest->output = copy_text(output);
    }
    digest->other_outputs += strcmp(digest->output, output) != 0;
}

static struct summary summary_of(const struct running_sum *sum) {
    double count = (double)sum->count, mean = sum->count ? sum->sum / count : NAN;
    double squares = sum->shifted_squares - count * (mean - sum->first) * (mean - sum->first);
    double sd = sum->count > 1 ? sqrt(fmax(0, squares) / (count - 1)) : NAN;
    return (struct summary){.count = sum->count,
                            .mean = mean,
                            .sd = sd,
                            .least = sum->least,
                            .most = sum->most,
                            .cov_percent = 100 * sd / fabs(mean),
                            .range_percent = 100 * (sum->most - sum->least) / fabs(mean)};
}

struct inside_runs digest_finish(struct digest *digest, bool all_metrics,
                                 struct allocations *memory) {
    static const char stack[] = "cpi.";
    size_t parts = 0;
    for (size_t i = 0; i < digest->count; i++)
        parts += !strncmp(digest->sums[i].name, stack, strlen(stack));
    struct inside_runs inside = {
        .cpi_stack = allocations_add(memory, parts + 1, sizeof *inside.cpi_stack),
        .metrics =
            allocations_add(memory, all_metrics ? digest->count + 1 : 1, sizeof *inside.metrics),
        .runs = digest->runs,
        .first_seed = digest->first_seed,
        .output = all_metrics ? allocations_copy(memory, digest->output) : NULL,
        .other_outputs = digest->other_outputs};
    for (struct running_sum *sum = digest->sums; sum && sum < digest->sums + digest->count; sum++) {
        if (!strncmp(sum->name, stack, strlen(stack)))
            inside.cpi_stack[inside.cpi_part_count++] = (struct cpi_part){
                allocations_copy(memory, sum->name + strlen(stack)), summary_of(sum).mean};
        if (all_metrics)
            inside.metrics[inside.metric_count++] =
                (struct metric_summary){allocations_copy(memory, sum->name), summary_of(sum)};
        free(sum->name);
    }
    free(digest->sums);
    free(digest->output);
    *digest = (struct digest){0};
    return inside;
}

struct moment {
    double first, sum, least, most;
    size_t count;
};

size_t timeline_metrics(const char *judged, struct timeline_sums sums[PAGE_TIMELINES]) {
    const char *const names[PAGE_TIMELINES] = {judged, "ipc", "l2.mpki", "cycles_per_transaction"};
    const struct metric *metric = metric_find(judged, &(struct error){0});
    bool is_rate =
        metric && !metric->whole && !strcmp(metric->name, judged) && strcmp(judged, "seconds") != 0;
    size_t count = 0;
    for (size_t i = 0; i < PAGE_TIMELINES; i++)
        if (i ? !is_rate || strcmp(names[i], judged) != 0 : is_rate)
            sums[count++] = (struct timeline_sums){.metric = names[i]};
    return count;
}

void timeline_add(struct timeline_sums *sums, const struct run_record *record) {
    const json_t *values =
        json_object_get(json_object_get(record->details, "intervals"), sums->metric);
    if (!values || record->failure) return;
    RESERVE(sums->moments, sums->room, json_array_size(values));
    while (sums->count < json_array_size(values))
        sums->moments[sums->count++] = (struct moment){NAN, 0, NAN, NAN, 0};
    for (size_t i = 0; i < json_array_size(values); i++) {
        if (!json_is_number(json_array_get(values, i))) continue;
        double value = json_number_value(json_array_get(values, i));
        struct moment *moment = &sums->moments[i];
        *moment = (struct moment){sums->runs ? moment->first : value, moment->sum + value,
                                  fmin(moment->least, value), fmax(moment->most, value),
                                  moment->count + 1};
    }
    sums->runs++;
}

void timeline_finish(struct timeline_sums *sums, const char *config, const char *start,
                     struct workload_result *workload, struct allocations *memory) {
    size_t count = sums->count, defined = 0;
    if (count) {
        const struct metric *metric = metric_find(sums->metric, &(struct error){0});
        struct timeline *line = &workload->timelines[workload->timeline_count++];
        *line = (struct timeline){
            .config = config, .start = start, .metric = metric->name, .unit = metric->unit};
        struct number_list *lists[] = {&line->mean, &line->least, &line->most, &line->first_run,
                                       &line->runs};
        for (size_t i = 0; i < COUNT_OF(lists); i++)
            *lists[i] = (struct number_list){allocations_add(memory, count, sizeof(double)), count};
        double *means = allocate(count, sizeof *means);
        for (size_t i = 0; i < count; i++) {
            struct moment at = sums->moments[i];
            line->mean.at[i] = at.count ? means[defined++] = at.sum / (double)at.count : NAN;
            line->least.at[i] = at.least;
            line->most.at[i] = at.most;
            line->first_run.at[i] = at.first;
            line->runs.at[i] = (double)at.count;
        }
        line->cov_percent = summarize(means, defined).cov_percent;
        free(means);
    }
    free(sums->moments);
    *sums = (struct timeline_sums){.metric = sums->metric};
}
