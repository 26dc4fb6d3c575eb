#include "base/allocate.h"
#include "experiments/run/mix.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { WEIGHTED, HARMONIC, UNFAIRNESS, OF_PROCESS };

static const struct metric mix_metrics[] = {
    {.name = "weighted_speedup",
     .unit = "",
     .rule = "Of a mix: the sum over its processes of IPC over IPC alone on the first machine",
     .better = HIGHER_IS_BETTER},
    {.name = "harmonic_speedup",
     .unit = "",
     .rule = "Of a mix: the harmonic mean of those ratios",
     .better = HIGHER_IS_BETTER},
    {.name = "unfairness", .unit = "", .rule = "Of a mix: the greatest such ratio over the least"},
    {.name = "processN.instructions",
     .unit = "instructions",
     .rule = "Of a mix: those of process N, from 0, in its window",
     .whole = true},
    {.name = "processN.cycles",
     .unit = "cycles",
     .rule = "Of a mix: the length of that window",
     .whole = true},
    {.name = "processN.ipc",
     .unit = "instructions per cycle",
     .rule = "processN.instructions / processN.cycles",
     .better = HIGHER_IS_BETTER},
};

const struct metric *mix_metric_at(size_t index) {
    return index < COUNT_OF(mix_metrics) ? &mix_metrics[index] : NULL;
}

struct metric_name process_metric(size_t process, const char *name) {
    struct metric_name whole;
    snprintf(whole.text, sizeof whole.text, "process%zu.%s", process, name);
    return whole;
}

const struct metric *run_metric_find(const char *name, struct error *error) {
    size_t stem = strlen("process");
    size_t digits = strncasecmp(name, "process", stem) ? 0 : strspn(name + stem, "0123456789");
    for (size_t i = 0; i < COUNT_OF(mix_metrics); i++) {
        const char *own = mix_metrics[i].name;
        if (i < OF_PROCESS ? !strcasecmp(name, own)
                           : digits && !strcasecmp(name + stem + digits, own + stem + 1))
            return &mix_metrics[i];
    }
    return metric_find(name, error);
}

bool metric_needs_runs_alone(const struct metric *metric) {
    return metric == &mix_metrics[WEIGHTED] || metric == &mix_metrics[HARMONIC] ||
           metric == &mix_metrics[UNFAIRNESS];
}

void mix_add_speedups(struct run_record *record, const double *ipc_alone, size_t processes) {
    double sum = 0, slowdowns = 0, least = INFINITY, most = 0;
    for (size_t i = 0; i < processes; i++) {
        double speedup = record_value(record, process_metric(i, "ipc").text) / ipc_alone[i];
        sum += speedup;
        slowdowns += 1 / speedup;
        least = fmin(least, speedup);
        most = fmax(most, speedup);
    }
    record_add(record, mix_metrics[WEIGHTED].name, sum);
    record_add(record, mix_metrics[HARMONIC].name, (double)processes / slowdowns);
    record_add(record, mix_metrics[UNFAIRNESS].name, isnan(sum) ? NAN : most / least);
}
