#include "experiments/property/watch.h"

#include "base/allocate.h"
#include "base/json.h"
#include "experiments/property/monitor.h"
#include "experiments/run/mix.h"

#include <string.h>

static bool needs_monitor(const char *term) {
    return strchr(term, '(') != NULL;
}

bool watch_list_add(struct watch_list *list, const char *term, struct error *error) {
    if (!needs_monitor(term)) return run_metric_find(term, error) != NULL;
    struct monitor *monitor = monitor_create(term, 0, error);
    if (!monitor) return false;
    monitor_destroy(monitor);
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->terms[i], term) == 0) return true;
    RESERVE(list->terms, list->room, list->count + 1);
    list->terms[list->count++] = copy_text(term);
    return true;
}

void watch_list_free(struct watch_list *list) {
    for (size_t i = 0; i < list->count; i++) free(list->terms[i]);
    free(list->terms);
    *list = (struct watch_list){0};
}

double record_term(const void *record, const char *term) {
    const struct run_record *of = record;
    return needs_monitor(term) ? json_get_figure(json_object_get(of->details, "monitors"), term)
                               : record_value(of, term);
}

/* Observations come out of order, but only as far as a core runs ahead, so the queue stays short
 * and most join at its end. */
struct watch {
    struct monitor **monitors;
    size_t monitor_count;
    uint64_t now;
    struct happening *queue; /* in order of time, from `first` on */
    size_t first, count, room;
};

static void enqueue(struct watch *watch, struct happening happening) {
    if (watch->first > watch->count / 2) {
        watch->count -= watch->first;
        memmove(watch->queue, watch->queue + watch->first, watch->count * sizeof happening);
        watch->first = 0;
    }
    RESERVE(watch->queue, watch->room, watch->count + 1);
    if (happening.cycle < watch->now) happening.cycle = watch->now;
    size_t at = watch->count++;
    for (; at > watch->first && watch->queue[at - 1].cycle > happening.cycle; at--)
        watch->queue[at] = watch->queue[at - 1];
    watch->queue[at] = happening;
}

static void release_until(struct watch *watch, uint64_t cycle) {
    for (; watch->first < watch->count && watch->queue[watch->first].cycle <= cycle;
         watch->first++) {
        watch->now = watch->queue[watch->first].cycle;
        for (size_t i = 0; i < watch->monitor_count; i++)
            monitor_see(watch->monitors[i], &watch->queue[watch->first]);
    }
}

static void see(void *context, const struct observation *seen) {
    struct happening happening = {seen->cycle,     seen->subject,           seen->detail,
                                  (int)seen->kind, seen->core % CORE_LIMIT, seen->thread};
    enqueue(context, happening);
    if (seen->kind == OBSERVE_ITLB_MISS || seen->kind == OBSERVE_DTLB_MISS) {
        happening.kind = seen->kind == OBSERVE_ITLB_MISS ? ITLB_FILL : DTLB_FILL;
        happening.cycle += seen->detail;
        enqueue(context, happening);
    }
    release_until(context, seen->settled);
}

static json_t *results(struct watch *watch, const struct watch_list *list, const struct run *run,
                       const struct counters *before) {
    struct counters after;
    machine_counters(run->machine, &after);
    uint64_t cores = 0;
    for (size_t i = 0; i < CORE_LIMIT; i++)
        if (after.core[i][COUNT_BUSY_CYCLES] > before->core[i][COUNT_BUSY_CYCLES])
            cores |= (uint64_t)1 << i;
    release_until(watch, after.cycles);
    json_t *values = json_object();
    for (size_t i = 0; i < list->count; i++)
        json_object_set_new(values, list->terms[i],
                            json_figure(monitor_finish(watch->monitors[i], after.cycles, cores)));
    return values;
}

static int perform(struct run *run, const void *context, struct error *error) {
    const struct watch_list *list = context;
    struct counters before;
    machine_counters(run->machine, &before);
    struct watch watch = {.monitors = allocate(list->count, sizeof *watch.monitors),
                          .monitor_count = list->count,
                          .now = before.cycles};
    uint32_t kinds = 0;
    for (size_t i = 0; i < list->count; i++) {
        watch.monitors[i] = monitor_create(list->terms[i], before.cycles, error);
        kinds |= monitor_kinds(watch.monitors[i]);
    }
    machine_observe(run->machine, (struct observer){.kinds = kinds & ((1U << OBSERVE_KINDS) - 1),
                                                    .see = see,
                                                    .context = &watch});
    int status = run_measure(run, error);
    machine_observe(run->machine, (struct observer){0});
    if (status == EXIT_DONE)
        record_add_detail(run->record, "monitors", results(&watch, list, run, &before));
    for (size_t i = 0; i < list->count; i++) monitor_destroy(watch.monitors[i]);
    free(watch.monitors);
    free(watch.queue);
    return status;
}

static json_t *describe(const void *context) {
    const struct watch_list *list = context;
    json_t *terms = json_array();
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(terms, json_text(list->terms[i]));
    return json_pack("{so}", "monitors", terms);
}

const struct run_method watch_method = {.describe = describe, .perform = perform};
