/* Caches, TLBs, prefetchers and memory. The latencies that are set here are first guesses, which
 * fit.c corrects. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/probe/parts.h"

#include <math.h>

enum { CHASE_LINE = 64, LONGEST_CHASE = 64 << 20 };

static double cycles_of(const struct probe *probe, const char *loop) {
    return stopwatch_best(&probe->stopwatch, loop);
}

static struct loop_name chase_over(double bytes) {
    return loop_with("line_chase", (uint64_t)(bytes / CHASE_LINE));
}

/* Two passes, since a neighbour can empty a cache for the whole of one. */
static bool time_twice(struct probe *probe, const char *loop, struct error *error) {
    bool timed = true;
    for (int pass = 0; timed && pass < 2; pass++)
        timed = stopwatch_time(&probe->stopwatch, loop, error);
    return timed;
}

static void read_cache(struct probe *probe, const char *size_key, const char *ways_key,
                       struct host_cache cache) {
    uint64_t set_bytes = cache.ways * CHASE_LINE;
    if (!set_bytes || cache.size < set_bytes) return;
    draft_set(&probe->draft, size_key, (double)(cache.size - cache.size % set_bytes), ORIGIN_READ,
              copy_text("sysfs"));
    draft_set(&probe->draft, ways_key, (double)cache.ways, ORIGIN_READ, copy_text("sysfs"));
}

/* The size that was read stands if a chase over half of it still hits; otherwise, as where other
 * machines share the cache, it is replaced by what does. */
static bool check_size(struct probe *probe, const char *size_key, const char *ways_key, double from,
                       double threshold, struct error *error) {
    double told = draft_number(&probe->draft, size_key), hits = 0;
    for (uint64_t bytes = (uint64_t)from; (double)bytes <= told && bytes <= LONGEST_CHASE;
         bytes *= 2) {
        uint64_t links = 0;
        struct step_search search = {"line_chase", (uint64_t[]){bytes / CHASE_LINE, 0}, threshold};
        if (!probe_find_step(probe, search, &links, error)) return false;
        if (!links) break;
        hits = (double)bytes;
        if (2 * hits >= told || 2 * bytes > LONGEST_CHASE) return true;
    }
    if (hits == 0) return true;
    double set_bytes = draft_number(&probe->draft, ways_key) * CHASE_LINE;
    draft_set(&probe->draft, size_key, ceil(hits / set_bytes) * set_bytes, ORIGIN_MEASURED,
              format_text("the host tells of %s, but a longer chase misses",
                          format_size((uint64_t)told).text))
        ->unsteady = true;
    return true;
}

bool probe_time_l3(struct probe *probe, struct error *error) {
    return stopwatch_time(&probe->stopwatch,
                          chase_over(2 * draft_number(&probe->draft, "l2.size")).text, error);
}

bool probe_l3(struct probe *probe, struct error *error) {
    struct machine_draft *draft = &probe->draft;
    double beyond_l2 = 2 * draft_number(draft, "l2.size");
    struct loop_name chase = chase_over(beyond_l2);
    if (!probe_time_l3(probe, error)) return false;
    double l2_hit = cycles_of(probe, "line_chase:64") + draft_number(draft, "l2.latency");
    double hit = cycles_of(probe, chase.text), miss = cycles_of(probe, "miss_chain");
    if (hit > 0.6 * miss) {
        draft_set(draft, "l3.size", draft_number(draft, "l3.ways") * 1024 * CHASE_LINE,
                  ORIGIN_MEASURED, copy_text("no chase that misses the L2 was seen to hit"))
            ->unsteady = true;
        return true;
    }
    probe_set(probe, "l3.latency", hit - l2_hit, chase.text);
    probe_check(probe, chase.text, MEANS_L3)->huge_pages = true;
    return check_size(probe, "l3.size", "l3.ways", beyond_l2, (hit + miss) / 2, error);
}

bool probe_caches(struct probe *probe, struct error *error) {
    struct machine_draft *draft = &probe->draft;
    const struct host_description *host = &probe->host;
    if (host->l1d.line_size == CHASE_LINE)
        draft_set(draft, "line_size", CHASE_LINE, ORIGIN_READ, copy_text("sysfs"));
    read_cache(probe, "l1i.size", "l1i.ways", host->l1i);
    read_cache(probe, "l1d.size", "l1d.ways", host->l1d);
    read_cache(probe, "l2.size", "l2.ways", host->l2);
    read_cache(probe, "l3.size", "l3.ways", host->l3);

    double l1_size = draft_number(draft, "l1d.size");
    struct loop_name chase = chase_over(3 * l1_size);
    if (!time_twice(probe, chase.text, error) || !time_twice(probe, "miss_chain", error))
        return false;
    double l1_hit = cycles_of(probe, "line_chase:64"), l2_hit = cycles_of(probe, chase.text);
    probe_set(probe, "l2.latency", l2_hit - l1_hit, chase.text);
    probe_check(probe, chase.text, MEANS_L2)->huge_pages = true;
    return check_size(probe, "l1d.size", "l1d.ways", l1_size / 4, (l1_hit + l2_hit) / 2, error) &&
           check_size(probe, "l2.size", "l2.ways", draft_number(draft, "l2.size") / 4, 2 * l2_hit,
                      error);
}

/* The chases take a line from each page, so that the data stay in the L1D or the L2. */
bool probe_tlbs(struct probe *probe, struct error *error) {
    static const uint64_t first_sizes[] = {16, 32, 48, 64, 72, 96, 128, 192, 256, 0};
    static const uint64_t second_sizes[] = {512, 1024, 1536, 2048, 3072, 4096, 6144, 8192, 0};
    struct machine_draft *draft = &probe->draft;
    if (probe->host.itlb_entries) {
        draft_set(draft, "itlb.entries", (double)probe->host.itlb_entries, ORIGIN_READ,
                  copy_text("CPUID"));
        draft_set(draft, "itlb.ways", 0, ORIGIN_PRESET, copy_text("fully associative"));
    }
    double l1_hit = cycles_of(probe, "line_chase:64");
    uint64_t first = 0, second = 0;
    struct step_search search = {"page_chase", first_sizes, l1_hit + 2.5};
    if (!probe_find_step(probe, search, &first, error)) return false;
    if (!first || first == 256) return true;
    probe_set_step(probe, "dtlb.entries", (double)first, search, first);
    draft_set(draft, "dtlb.ways", 0, ORIGIN_PRESET, copy_text("fully associative"));
    double miss = cycles_of(probe, "page_chase:256") - l1_hit;
    probe_set(probe, "dtlb.miss_latency", miss, "page_chase:256");
    probe_check(probe, "page_chase:256", MEANS_STLB);

    /* A walk takes at least one more load. */
    double walk_starts = l1_hit + draft_number(draft, "l2.latency") + miss + 8;
    search = (struct step_search){"page_chase", second_sizes, walk_starts};
    if (!probe_find_step(probe, search, &second, error)) return false;
    probe_check(probe, "page_chase:8192", "load that walks the page table");
    if (!second || second == 8192) return true;
    probe_set_step(probe, "stlb.entries", (double)second, search, second);
    return true;
}

static void choose_prefetcher(struct probe *probe, const char *key, const char *kind,
                              const char *loop) {
    double cycles = cycles_of(probe, loop);
    draft_set_text(&probe->draft, key, cycles < cycles_of(probe, "miss_chain") / 2 ? kind : "none",
                   ORIGIN_MEASURED, format_text("%s takes %.0f cycles a line", loop, cycles));
}

/* To hide a miss, a prefetcher must run as many lines ahead as are used during one. */
static void choose_prefetchers(struct probe *probe) {
    enum { LONGEST_DISTANCE = 256, HIGHEST_DEGREE = 64 };
    choose_prefetcher(probe, "l1d.prefetcher", "stride", "stride_chain:320");
    choose_prefetcher(probe, "l2.prefetcher", "stream", "stride_chain:64");
    double strides = cycles_of(probe, "miss_chain") / cycles_of(probe, "stride_chain:320");
    if (strides > 2)
        probe_set(probe, "l1d.prefetcher.degree", fmin(strides, HIGHEST_DEGREE),
                  "stride_chain:320");
    double lines = cycles_of(probe, "miss_chain") / cycles_of(probe, "stride_chain:64");
    if (lines <= 2) return;
    probe_set(probe, "l2.prefetcher.distance", fmin(lines, LONGEST_DISTANCE), "stride_chain:64");
    if (lines > draft_number(&probe->draft, "l2.mshrs"))
        probe_set(probe, "l2.mshrs", lines, "stride_chain:64");
}

/* Enough channels that the device is not what limits one core, as on real machines. */
static void choose_channels(struct probe *probe) {
    struct config config;
    struct error unused;
    if (!draft_resolve(&probe->draft, &config, &unused)) return;
    double gigabytes =
        CHASE_LINE * stopwatch_hertz(&probe->stopwatch) / 1e9 / cycles_of(probe, "stream");
    double channel = (double)config.dram.bus_width / 4 / config.dram.tCK;
    draft_set(&probe->draft, "dram.channels", exp2(fmax(ceil(log2(1.25 * gigabytes / channel)), 0)),
              ORIGIN_MEASURED,
              format_text("one core streams %.1f GB/s; more cores may get more", gigabytes));
}

bool probe_memory(struct probe *probe, struct error *error) {
    static const char *const loops[][2] = {
        {"miss_chain", MEANS_MEMORY},
        {"misses", MEANS_OVERLAP},
        {"stream", "line of a stream from memory"},
        {"stride_chain:64", "next line from memory, dependent"},
        {"stride_chain:320", "fifth line from memory, dependent"}};
    struct buffer all = {0};
    for (size_t i = 0; i < COUNT_OF(loops); i++) buffer_print(&all, "%s ", loops[i][0]);
    bool timed = time_twice(probe, all.data, error);
    buffer_free(&all);
    if (!timed) return false;
    for (size_t i = 0; i < COUNT_OF(loops); i++)
        probe_check(probe, loops[i][0], loops[i][1])->huge_pages = true;

    double miss = cycles_of(probe, "miss_chain");
    probe_set(probe, "memory.controller_latency", miss / 2, "miss_chain");
    probe_set(probe, "l1d.mshrs", miss / cycles_of(probe, "misses"), "misses");
    choose_prefetchers(probe);
    choose_channels(probe);
    if (probe->host.partner < 0) return true;
    struct loop_name handover = loop_with("handover", (uint64_t)probe->host.partner);
    if (!time_twice(probe, handover.text, error)) return false;
    probe_check(probe, handover.text, MEANS_HANDOVER);
    return true;
}
