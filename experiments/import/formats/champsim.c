#include "experiments/import/formats/champsim.h"

#include "base/allocate.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { CACHE_LIMIT = 16 * CHAMPSIM_CORE_LIMIT };

static void copy_in_lower_case(char *to, size_t size, const char *from) {
    snprintf(to, size, "%s", from);
    for (; *to; to++) *to = (char)(isgraph((unsigned char)*to) ? tolower((unsigned char)*to) : '_');
}

struct logged_cache *champsim_cache_of(struct champsim_phase *phase, const char *name,
                                       size_t owner) {
    struct logged_cache wanted = {.owner = owner};
    if (starts_with(name, "cpu") && isdigit((unsigned char)name[3])) {
        char *end = NULL;
        size_t core = strtoul(name + 3, &end, 10);
        if (*end == '_' && core < CHAMPSIM_CORE_LIMIT) wanted.owner = core, name = end + 1;
    }
    copy_in_lower_case(wanted.name, sizeof wanted.name, name);
    for (size_t i = phase->cache_count; i--;)
        if (phase->caches[i].owner == wanted.owner && !strcmp(phase->caches[i].name, wanted.name))
            return &phase->caches[i];
    if (phase->cache_count == CACHE_LIMIT) return NULL;
    RESERVE(phase->caches, phase->cache_room, phase->cache_count + 1);
    phase->caches[phase->cache_count] = wanted;
    return &phase->caches[phase->cache_count++];
}

void champsim_add_accesses(struct logged_cache *cache, const char *type, size_t core, double hits,
                           double misses) {
    char name[40];
    copy_in_lower_case(name, sizeof name, strcmp(type, "WRITEBACK") ? type : "WRITE");
    figures_add(&cache->counts, COMBINE_SUM, hits + misses, "%s.access", name);
    figures_add(&cache->counts, COMBINE_SUM, hits, "%s.hit", name);
    figures_add(&cache->counts, COMBINE_SUM, misses, "%s.miss", name);
    if (strcmp(name, "total") == 0)
        figures_add(&cache->counts, COMBINE_SUM, misses, "cpu%zu", core);
}

/* The whole machine's IPC is the sum of its cores'. */
static void add_cores(struct figures *all, const struct champsim_phase *phase) {
    for (size_t core = 0; core < phase->core_count; core++) {
        double instructions = figures_get(&phase->figures, "cpu%zu.instructions", core);
        double cycles = figures_get(&phase->figures, "cpu%zu.cycles", core);
        figures_add(all, COMBINE_SUM, instructions / cycles, "ipc");
        figures_add(all, COMBINE_SUM, instructions, "instructions");
        figures_add(all, COMBINE_GREATEST, cycles, "cycles");
        figures_add_mean(all, figures_get(&phase->figures, "cpu%zu.branch.mpki", core),
                         instructions, "branch.mpki");
        figures_add(all, COMBINE_FIRST, instructions / cycles, "cpu%zu.ipc", core);
    }
    for (size_t i = 0; i < phase->figures.names.names.count; i++)
        figures_add(all, COMBINE_FIRST, figures_at(&phase->figures, i), "%s",
                    phase->figures.names.names.at[i]);
}

static double miss_latency_of(const struct logged_cache *cache) {
    return cache->latencies_differ     ? 1 / cache->inverse_latencies
           : cache->first_latency != 0 ? cache->first_latency
                                       : NAN;
}

/* Adds a cache to the figures that start with `core`: "cpu1." for its own, "" for the machine's. */
static void add_cache(struct figures *all, const char *core, const struct logged_cache *cache,
                      double instructions) {
    const struct words *names = &cache->counts.names.names;
    for (size_t i = 0; i < names->count; i++)
        if (!starts_with(names->at[i], "cpu"))
            figures_add(all, COMBINE_SUM, figures_at(&cache->counts, i), "%s%s.%s", core,
                        cache->name, names->at[i]);
    double misses = figures_get(&cache->counts, "total.miss");
    figures_add_mean(all, 1000 * misses / instructions, instructions, "%s%s.mpki", core,
                     cache->name);
    figures_add_mean(all, miss_latency_of(cache), isnan(misses) ? 1 : misses, "%s%s.miss_latency",
                     core, cache->name);
}

/* `counted` has the instructions over which the caches were counted. */
static void add_caches(struct figures *all, const struct champsim_phase *phase,
                       const struct champsim_phase *counted) {
    for (size_t i = 0; i < phase->cache_count; i++) {
        const struct logged_cache *cache = &phase->caches[i];
        double served = 0;
        for (size_t core = 0; core < phase->core_count; core++) {
            if (cache->owner != core && cache->owner != CHAMPSIM_SHARED) continue;
            double instructions = figures_get(&counted->figures, "cpu%zu.instructions", core);
            char prefix[32];
            snprintf(prefix, sizeof prefix, "cpu%zu.", core);
            served += instructions;
            if (cache->owner == core)
                add_cache(all, prefix, cache, instructions);
            else if (phase->core_count > 1)
                figures_add(all, COMBINE_FIRST,
                            1000 * figures_get(&cache->counts, "cpu%zu", core) / instructions,
                            "%s%s.mpki", prefix, cache->name);
        }
        add_cache(all, "", cache, served);
    }
}

/* Since 2024, CACHE::end_phase copies every core's counts whenever any core ends its region. A fast
 * core runs on until the slowest has, and so its "region" counts are those of the whole run. */
static bool repeats_whole_run(const struct champsim_phase *region,
                              const struct champsim_phase *whole_run) {
    if (region->core_count < 2 || !region->cache_count ||
        region->cache_count != whole_run->cache_count)
        return false;
    for (size_t i = 0; i < region->cache_count; i++)
        if (figures_get(&region->caches[i].counts, "total.access") !=
            figures_get(&whole_run->caches[i].counts, "total.access"))
            return false;
    return true;
}

static bool is_of_a_cache(const struct champsim_phase *phase, const char *metric) {
    for (size_t i = 0; metric && i < phase->cache_count; i++)
        if (strcasestr(metric, phase->caches[i].name)) return true;
    return false;
}

/* "605.mcf_s-665B" for "traces/605.mcf_s-665B.champsimtrace.xz"; a mix joins them with '+'. */
static void put_workload(struct sheet *sheet, const struct words *traces) {
    static const char *const endings[] = {".xz", ".gz", ".bz2", ".zst", ".champsimtrace", ".trace"};
    struct buffer name = {0};
    buffer_put(&name, "", 0);
    for (size_t i = 0; i < traces->count; i++) {
        const char *slash = strrchr(traces->at[i], '/');
        buffer_print(&name, "%s%s", i ? "+" : "", slash ? slash + 1 : traces->at[i]);
        for (size_t k = 0; k < COUNT_OF(endings); k++)
            if (ends_with(name.data, endings[k])) name.data[name.size -= strlen(endings[k])] = '\0';
    }
    sheet_put(sheet, "trace", traces->count ? traces->at[0] : "");
    sheet_put(sheet, WORKLOAD_COLUMN, name.data);
    buffer_free(&name);
}

void champsim_put(const struct champsim_phase *region, const struct champsim_phase *whole_run,
                  const struct words *traces, struct reading_options options, struct sheet *sheet) {
    struct figures all = {0};
    bool repeats = repeats_whole_run(region, whole_run);
    add_cores(&all, region);
    bool of_cores = options.metric_only && name_is_among(options.metric, "ipc cycles instructions");
    if (!of_cores) add_caches(&all, region, repeats ? whole_run : region);
    if (repeats && is_of_a_cache(region, options.metric))
        sheet_remark(sheet, SIZE_MAX,
                     "the cache figures are the whole run's: this ChampSim repeats them under the "
                     "region's heading");
    put_workload(sheet, traces);
    figures_put(&all, sheet);
    figures_clear(&all);
}

void champsim_clear(struct champsim_phase *phase) {
    for (size_t i = 0; i < phase->cache_count; i++) figures_clear(&phase->caches[i].counts);
    free(phase->caches);
    figures_clear(&phase->figures);
    *phase = (struct champsim_phase){0};
}
