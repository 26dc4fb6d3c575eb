/* ChampSim's --json: a list of phases, each with its region "roi" and its whole run "sim". */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/import/formats/champsim.h"

static void read_core(struct champsim_phase *phase, json_t *core) {
    size_t index = phase->core_count++;
    double instructions = json_get_figure(core, "instructions"), mispredicts = 0;
    const char *kind;
    json_t *count;
    json_object_foreach(json_object_get(core, "mispredict"), kind, count) mispredicts +=
        json_number_value(count);
    figures_add(&phase->figures, COMBINE_FIRST, instructions, "cpu%zu.instructions", index);
    figures_add(&phase->figures, COMBINE_FIRST, json_get_figure(core, "cycles"), "cpu%zu.cycles",
                index);
    figures_add(&phase->figures, COMBINE_FIRST, 1000 * mispredicts / instructions,
                "cpu%zu.branch.mpki", index);
}

/* "hit" and "miss" have a count for each core. */
static void read_accesses(struct logged_cache *cache, const char *type, const json_t *counts) {
    const json_t *misses;
    size_t core;
    json_array_foreach(json_object_get(counts, "miss"), core, misses) {
        double hits = json_number_value(json_array_get(json_object_get(counts, "hit"), core));
        champsim_add_accesses(cache, "TOTAL", core, hits, json_number_value(misses));
        champsim_add_accesses(cache, type, core, hits, json_number_value(misses));
    }
}

static void read_cache(struct champsim_phase *phase, const char *name, json_t *members) {
    static const char *const prefetches[][2] = {{"prefetch requested", "requested"},
                                                {"prefetch issued", "issued"},
                                                {"useful prefetch", "useful"},
                                                {"useless prefetch", "useless"}};
    struct logged_cache *cache = champsim_cache_of(phase, name, CHAMPSIM_SHARED);
    if (!cache) return;
    const char *type;
    json_t *counts;
    json_object_foreach(members, type, counts) read_accesses(cache, type, counts);
    for (size_t i = 0; i < COUNT_OF(prefetches); i++)
        if (json_object_get(members, prefetches[i][0]))
            figures_add(&cache->counts, COMBINE_FIRST, json_get_figure(members, prefetches[i][0]),
                        "prefetch.%s", prefetches[i][1]);
    cache->first_latency = json_number_value(json_object_get(members, "miss latency"));
}

static void read_channel(struct champsim_phase *phase, const json_t *channel) {
    static const char *const counts[][2] = {{"RQ ROW_BUFFER_HIT", "rq.row_buffer_hit"},
                                            {"RQ ROW_BUFFER_MISS", "rq.row_buffer_miss"},
                                            {"WQ ROW_BUFFER_HIT", "wq.row_buffer_hit"},
                                            {"WQ ROW_BUFFER_MISS", "wq.row_buffer_miss"}};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        figures_add(&phase->figures, COMBINE_SUM, json_get_figure(channel, counts[i][0]), "dram.%s",
                    counts[i][1]);
}

static struct champsim_phase phase_from(json_t *statistics) {
    struct champsim_phase phase = {0};
    const char *name;
    json_t *part;
    size_t i;
    json_array_foreach(json_object_get(statistics, "cores"), i, part) {
        if (i < CHAMPSIM_CORE_LIMIT) read_core(&phase, part);
    }
    json_object_foreach(statistics, name, part) {
        if (json_is_object(part)) read_cache(&phase, name, part);
    }
    json_array_foreach(json_object_get(statistics, "DRAM"), i, part) read_channel(&phase, part);
    return phase;
}

static bool read_phases(struct results_content content, struct reading_options options,
                        struct results_file *file, struct error *error) {
    (void)error;
    const json_t *phase, *trace;
    size_t i, k;
    json_array_foreach(content.json, i, phase) {
        struct champsim_phase region = phase_from(json_object_get(phase, "roi"));
        struct champsim_phase whole_run = phase_from(json_object_get(phase, "sim"));
        struct words traces = {0};
        json_array_foreach(json_object_get(phase, "traces"), k, trace) {
            if (json_is_string(trace)) words_add(&traces, json_string_value(trace));
        }
        sheet_add_row(&file->sheet, 0);
        champsim_put(&region, &whole_run, &traces, options, &file->sheet);
        words_free(&traces);
        champsim_clear(&region);
        champsim_clear(&whole_run);
    }
    return true;
}

static bool is_champsim(struct results_content content) {
    return json_is_object(json_object_get(json_array_get(content.json, 0), "roi"));
}

const struct results_reader champsim_json_reader = {"ChampSim JSON", RESULTS_LOG, true, is_champsim,
                                                    read_phases};
