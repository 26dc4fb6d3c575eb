#include "base/allocate.h"
#include "base/progress.h"
#include "base/version.h"
#include "experiments/probe/parts.h"

#include <inttypes.h>
#include <math.h>

#define NEAREST_PRESET "zen3"

/* Of a loop's median over its best. */
static const double UNSTEADY_RATIO = 1.2;

void probe_set(struct probe *probe, const char *key, double value, const char *loop) {
    const struct loop_time *time = stopwatch_find(&probe->stopwatch, loop);
    bool unsteady = time->typical > UNSTEADY_RATIO * time->best;
    char *note = unsteady ? format_text("%s takes %.3g cycles at best, but mostly %.3g", loop,
                                        time->best, time->typical)
                          : format_text("%s takes %.3g cycles", loop, time->best);
    draft_set(&probe->draft, key, value, ORIGIN_MEASURED, note)->unsteady = unsteady;
}

struct loop_check *probe_check(struct probe *probe, const char *loop, const char *meaning) {
    const struct loop_time *time = stopwatch_find(&probe->stopwatch, loop);
    RESERVE(probe->checks, probe->check_room, probe->check_count + 1);
    probe->checks[probe->check_count] =
        (struct loop_check){time->name, meaning, time->best, time->typical, .simulated = NAN};
    return &probe->checks[probe->check_count++];
}

static size_t sizes_below_threshold(const struct probe *probe, struct step_search search) {
    size_t count = 0;
    for (size_t i = 0; search.sizes[i]; i++)
        if (stopwatch_best(&probe->stopwatch, loop_with(search.loop, search.sizes[i]).text) <
            search.threshold)
            count = i + 1;
    return count;
}

bool probe_find_step(struct probe *probe, struct step_search search, uint64_t *size,
                     struct error *error) {
    struct buffer loops = {0};
    for (const uint64_t *each = search.sizes; *each; each++)
        buffer_print(&loops, "%s ", loop_with(search.loop, *each).text);
    bool timed = stopwatch_time(&probe->stopwatch, loops.data, error);
    buffer_free(&loops);
    /* Noise can only make the step seem early, so the size beyond it gets another chance. */
    size_t below = sizes_below_threshold(probe, search);
    for (size_t tried = SIZE_MAX; timed && search.sizes[below] && tried != below;
         below = sizes_below_threshold(probe, search))
        timed = stopwatch_time(&probe->stopwatch,
                               loop_with(search.loop, search.sizes[tried = below]).text, error);
    *size = below ? search.sizes[below - 1] : 0;
    return timed;
}

void probe_set_step(struct probe *probe, const char *key, double value, struct step_search search,
                    uint64_t size) {
    const struct loop_time *time =
        stopwatch_find(&probe->stopwatch, loop_with(search.loop, size).text);
    draft_set(&probe->draft, key, value, ORIGIN_MEASURED,
              format_text("%s slows down beyond %" PRIu64, search.loop, size))
        ->unsteady = time->typical > UNSTEADY_RATIO * search.threshold;
}

static bool measure(struct probe *probe, struct error *error) {
    static bool (*const steps[])(struct probe *, struct error *) = {
        probe_time_core, probe_caches,    probe_time_core, probe_time_l3,   probe_tlbs,
        probe_time_core, probe_time_l3,   probe_windows,   probe_time_core, probe_time_l3,
        probe_memory,    probe_time_core, probe_l3};
    struct progress progress = progress_start("measurements", COUNT_OF(steps));
    bool going = true;
    for (size_t i = 0; going && i < COUNT_OF(steps); i++) {
        going = steps[i](probe, error);
        progress_show(&progress, i + 1);
    }
    progress_clear(&progress);
    if (going) probe_derive_core(probe);
    return going;
}

bool probe_host(struct probe *probe, struct error *error) {
    if (!host_describe("/sys/devices/system/cpu", &probe->host, error) ||
        !stopwatch_start(&probe->stopwatch, &probe->host, error) ||
        !draft_start(&probe->draft, NEAREST_PRESET, error))
        return false;
    draft_set(&probe->draft, "cores", (double)probe->host.cores, ORIGIN_READ,
              copy_text("those that this process may use"));
    if (!measure(probe, error)) return false;
    /* Without Zydis there is no x86 simulation, but the first guesses still make a machine. */
    if (!probe_fit(probe, error)) probe->unsimulated = copy_text(error->text);
    struct config config;
    return draft_resolve(&probe->draft, &config, error);
}

void probe_write_machine(const struct probe *probe, FILE *stream) {
    char *title =
        format_text("%s%s, as `varisim probe` %s found it.", probe->host.name,
                    probe->host.virtual_machine ? " (a virtual machine)" : "", varisim_version());
    draft_write(&probe->draft, title, stream);
    free(title);
}

void probe_free(struct probe *probe) {
    stopwatch_free(&probe->stopwatch);
    draft_free(&probe->draft);
    free(probe->checks);
    free(probe->unsimulated);
}
