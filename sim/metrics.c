#include "sim/metrics.h"

#include "base/allocate.h"
#include "base/text.h"
#include "sim/common/numbers.h"
#include "sim/module/registry.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* The counts of one core, or of all. */
struct tally {
    const struct config *config;
    const struct dram_totals *dram;
    const uint64_t *counts;
    uint64_t cycles, longest_load;
    enum counter counter; /* the one that the row names */
};

struct metric_row {
    struct metric metric;
    double (*value)(const struct tally *tally);
    enum counter counter;
};

static double ratio(double amount, uint64_t per) {
    return per ? amount / (double)per : NAN;
}

static double count(const struct tally *tally) {
    return (double)tally->counts[tally->counter];
}

static double cycles(const struct tally *tally) {
    return (double)tally->cycles;
}

static double seconds(const struct tally *tally) {
    return ratio(cycles(tally), tally->config->clock);
}

static double per_cycle(const struct tally *tally) {
    return ratio(count(tally), tally->cycles);
}

static double cycles_per(const struct tally *tally) {
    return ratio(cycles(tally), tally->counts[tally->counter]);
}

static double per_thousand(const struct tally *tally) {
    return ratio(1000 * count(tally), tally->counts[COUNT_INSTRUCTIONS]);
}

static double utilisation(const struct tally *tally) {
    return ratio(100 * count(tally), tally->cycles * tally->config->cores);
}

static double longest_load(const struct tally *tally) {
    return (double)later(tally->longest_load, tally->config->l1d.latency);
}

static double stack_part(const struct tally *tally) {
    return ratio(count(tally), config_width(tally->config) * tally->counts[COUNT_INSTRUCTIONS]);
}

static uint64_t used_slots(const struct tally *tally) {
    uint64_t slots = tally->counts[COUNT_INSTRUCTIONS] + tally->counts[COUNT_UNFUSED_LOADS];
    return slots - earlier(slots, tally->counts[COUNT_FUSED_BRANCHES]);
}

static double stack_base(const struct tally *tally) {
    return ratio((double)used_slots(tally),
                 config_width(tally->config) * tally->counts[COUNT_INSTRUCTIONS]);
}

static double stack_rest(const struct tally *tally) {
    uint64_t slots = config_width(tally->config) * tally->counts[COUNT_BUSY_CYCLES];
    uint64_t explained = used_slots(tally);
    for (int i = COUNT_STALL_FETCH; i <= COUNT_STALL_OS; i++) explained += tally->counts[i];
    return ratio((double)(slots - earlier(slots, explained)),
                 config_width(tally->config) * tally->counts[COUNT_INSTRUCTIONS]);
}

static double stack_idle(const struct tally *tally) {
    uint64_t all = tally->cycles * tally->config->cores;
    return ratio((double)(all - earlier(all, tally->counts[COUNT_BUSY_CYCLES])),
                 tally->counts[COUNT_INSTRUCTIONS]);
}

/* The row names the cache's useful prefetches. */
static size_t level_of(const struct tally *tally) {
    return (tally->counter - COUNT_PREFETCH_FATES) / PREFETCH_FATES;
}

/* A window may use lines that were prefetched before it began. */
static double prefetch_accuracy(const struct tally *tally) {
    static const enum counter prefetches[] = {COUNT_L1I_PREFETCHES, COUNT_L1D_PREFETCHES,
                                              COUNT_L2_PREFETCHES, COUNT_L3_PREFETCHES};
    uint64_t all = later(tally->counts[prefetches[level_of(tally)]], tally->counts[tally->counter]);
    return ratio(100 * count(tally), all);
}

static double prefetch_coverage(const struct tally *tally) {
    static const enum counter misses[] = {COUNT_L1I_MISSES, COUNT_L1D_MISSES, COUNT_L2_MISSES,
                                          COUNT_L3_MISSES};
    return ratio(100 * count(tally),
                 tally->counts[misses[level_of(tally)]] + tally->counts[tally->counter]);
}

static double dram_reads(const struct tally *tally) {
    return (double)tally->dram->reads;
}

static double dram_writes(const struct tally *tally) {
    return (double)tally->dram->writes;
}

static double dram_latency(const struct tally *tally) {
    return ratio((double)tally->dram->read_latency, tally->dram->reads);
}

static double dram_row_hits(const struct tally *tally) {
    return ratio(100 * (double)tally->dram->row_hits, tally->dram->reads + tally->dram->writes);
}

static double per_nanosecond_of_dram(const struct tally *tally, double amount) {
    return tally->config->memory.model == MEMORY_DRAM && tally->cycles
               ? amount / (seconds(tally) * 1e9)
               : NAN;
}

static double dram_bandwidth(const struct tally *tally) {
    return per_nanosecond_of_dram(tally, (double)tally->dram->bytes);
}

static double dram_power(const struct tally *tally) {
    return per_nanosecond_of_dram(tally, tally->dram->energy_pj);
}

// clang-format off
#define LOWER LOWER_IS_BETTER
#define HIGHER HIGHER_IS_BETTER
#define TOTAL(name, counter, unit, per_core, rule) {{name, unit, rule, LOWER, true, per_core}, count, counter}
#define MPKI(name, counter, of) \
    {{name, "per 1000 instructions", of " per 1000 instructions", LOWER, false, true}, per_thousand, counter}
#define PREFETCHES(cache, level) \
    {{#cache ".prefetch.useful", "lines", "Of " #cache ".prefetches, those then asked for from nearer the core, once each; late ones included", HIGHER, true, false}, count, PREFETCH_COUNTER(level, PREFETCH_USEFUL)}, \
    TOTAL(#cache ".prefetch.late", PREFETCH_COUNTER(level, PREFETCH_LATE), "lines", false, "Useful ones that were asked for while still on their way; they are not misses"), \
    TOTAL(#cache ".prefetch.useless", PREFETCH_COUNTER(level, PREFETCH_USELESS), "lines", false, "Prefetched lines whose way went to another before any use"), \
    {{#cache ".prefetch.accuracy", "%", "useful / " #cache ".prefetches, at most 100", HIGHER, false, false}, prefetch_accuracy, PREFETCH_COUNTER(level, PREFETCH_USEFUL)}, \
    {{#cache ".prefetch.coverage", "%", "useful / (useful + " #cache ".misses)", HIGHER, false, false}, prefetch_coverage, PREFETCH_COUNTER(level, PREFETCH_USEFUL)}
#define MISSES(cache, level, name, type, cause) \
    TOTAL(#cache ".misses." name, MISS_COUNTER(level, type), "lines", false, "Of " #cache ".misses, those that " cause " began")
#define DATA_MISSES(cache, level) \
    MISSES(cache, level, "load", VARISIM_LOAD, "a load"), \
    MISSES(cache, level, "store", VARISIM_STORE, "a store or an atomic"), \
    MISSES(cache, level, "walk", VARISIM_WALK, "a page walk")
#define OUTER_MISSES(cache, level) \
    DATA_MISSES(cache, level), \
    MISSES(cache, level, "fetch", VARISIM_FETCH, "an instruction fetch"), \
    MISSES(cache, level, "prefetch", VARISIM_PREFETCH, "a prefetch into a cache nearer the core")
#define STACK(name, value, counter, rule) \
    {{"cpi." name, "core cycles per instruction", "CPI stack: " rule, LOWER, false, false}, value, counter}

static const struct metric_row rows[] = {
    {{"cycles", "cycles", "Length of the measured window; for one core, the cycles in which it had a thread", LOWER, true, true}, cycles, 0},
    {{"seconds", "s", "The window in simulated time, to compare machines with different clocks", LOWER, false, false}, seconds, 0},
    TOTAL("instructions", COUNT_INSTRUCTIONS, "instructions", true, "Instructions of all threads, spinning included"),
    {{"ipc", "instructions per cycle", "instructions / cycles", HIGHER, false, true}, per_cycle, COUNT_INSTRUCTIONS},
    {{"cpi", "cycles per instruction", "cycles / instructions", LOWER, false, true}, cycles_per, COUNT_INSTRUCTIONS},
    {{"transactions", "transactions", "Transaction marks passed", HIGHER, true, false}, count, COUNT_TRANSACTIONS},
    {{"cycles_per_transaction", "cycles", "cycles / transactions", LOWER, false, false}, cycles_per, COUNT_TRANSACTIONS},

    TOTAL("branch.count", COUNT_BRANCHES, "branches", false, "Branches, jumps, calls and returns"),
    TOTAL("branch.mispredicts", COUNT_MISPREDICTS, "branches", false, "Wrong directions, and wrong or missing targets"),
    MPKI("branch.mpki", COUNT_MISPREDICTS, "branch.mispredicts"),
    TOTAL("l1i.misses", COUNT_L1I_MISSES, "lines", true, "Lines fetched into an L1I on demand"),
    MPKI("l1i.mpki", COUNT_L1I_MISSES, "l1i.misses"),
    TOTAL("l1i.prefetches", COUNT_L1I_PREFETCHES, "lines", false, "Lines that a prefetch fetched to fill this cache, and none nearer the core"),
    PREFETCHES(l1i, 0),
    TOTAL("l1d.misses", COUNT_L1D_MISSES, "lines", true, "Lines fetched into an L1D on demand; merges and upgrades are counted apart"),
    MPKI("l1d.mpki", COUNT_L1D_MISSES, "l1d.misses"),
    TOTAL("l1d.merges", COUNT_L1D_MERGES, "accesses", false, "Accesses that waited for a line that another had asked for, whether or not they first waited for an MSHR"),
    TOTAL("l1d.upgrades", COUNT_L1D_UPGRADES, "lines", false, "Writes to a line held shared"),
    TOTAL("l1d.writebacks", COUNT_L1D_WRITEBACKS, "lines", false, "Modified lines evicted to the L2"),
    TOTAL("l1d.prefetches", COUNT_L1D_PREFETCHES, "lines", false, "Lines that a prefetch fetched to fill this cache, and none nearer the core"),
    PREFETCHES(l1d, 1),
    DATA_MISSES(l1d, 1),
    TOTAL("l2.misses", COUNT_L2_MISSES, "lines", true, "Lines fetched into an L2 because an L1 asked"),
    MPKI("l2.mpki", COUNT_L2_MISSES, "l2.misses"),
    TOTAL("l2.writebacks", COUNT_L2_WRITEBACKS, "lines", false, "Dirty lines evicted to the L3 or memory"),
    TOTAL("l2.prefetches", COUNT_L2_PREFETCHES, "lines", false, "Lines that a prefetch fetched to fill this cache, and none nearer the core"),
    PREFETCHES(l2, 2),
    OUTER_MISSES(l2, 2),
    TOTAL("l3.misses", COUNT_L3_MISSES, "lines", true, "Lines fetched from memory because an L2 asked; 0 with no L3"),
    MPKI("l3.mpki", COUNT_L3_MISSES, "l3.misses"),
    TOTAL("l3.writebacks", COUNT_L3_WRITEBACKS, "lines", false, "Dirty lines evicted from the L3 to memory"),
    TOTAL("l3.prefetches", COUNT_L3_PREFETCHES, "lines", false, "Lines that a prefetch fetched to fill this cache, and none nearer the core"),
    PREFETCHES(l3, 3),
    OUTER_MISSES(l3, 3),
    TOTAL("coherence.transfers", COUNT_TRANSFERS, "lines", false, "Requests forwarded to the private cache that has the line"),
    TOTAL("coherence.invalidations", COUNT_INVALIDATIONS, "messages", false, "Invalidations sent to sharers for a write"),
    TOTAL("coherence.back_invalidations", COUNT_BACK_INVALIDATIONS, "messages", false, "Recalls sent to private caches for an eviction from the directory"),
    TOTAL("itlb.misses", COUNT_ITLB_MISSES, "misses", false, "Instruction TLB misses"),
    TOTAL("dtlb.misses", COUNT_DTLB_MISSES, "misses", false, "Data TLB misses"),
    TOTAL("stlb.misses", COUNT_STLB_MISSES, "misses", false, "Misses of either TLB that no second level could serve"),
    TOTAL("walk.count", COUNT_WALKS, "walks", false, "Page walks through the caches"),
    TOTAL("walk.loads", COUNT_WALK_LOADS, "loads", false, "Their loads, whose misses count as those of any load"),
    TOTAL("frontend.decoded_misses", COUNT_DECODED_MISSES, "windows", false, "Misses in the decoded-instruction cache"),
    {{"load.forwarded", "loads", "Loads served by a queued store while their line was missing", HIGHER, true, false}, count, COUNT_FORWARDED_LOADS},
    {{"load.max_latency", "cycles", "Longest time from a load's issue to its data; at least l1d.latency", LOWER, true, true}, longest_load, 0},

    TOTAL("os.switches", COUNT_SWITCHES, "switches", true, "Times a core was given a thread, not counting its first"),
    TOTAL("os.preemptions", COUNT_PREEMPTIONS, "switches", false, "Time slices that ran out while another thread was ready"),
    TOTAL("os.migrations", COUNT_MIGRATIONS, "switches", false, "Times a thread resumed on another core"),
    TOTAL("os.blocks", COUNT_BLOCKS, "waits", false, "Times a thread blocked on a lock, barrier, sleep or I/O"),
    {{"os.utilisation", "%", "Share of all core cycles in which the core had a thread", HIGHER, false, false}, utilisation, COUNT_BUSY_CYCLES},

    {{"dram.reads", "bursts", "DRAM read bursts", LOWER, true, false}, dram_reads, 0},
    {{"dram.writes", "bursts", "DRAM write bursts", LOWER, true, false}, dram_writes, 0},
    {{"dram.read_latency", "DRAM cycles", "Mean time from acceptance of a read to the end of its burst", LOWER, false, false}, dram_latency, 0},
    {{"dram.row_hit_rate", "%", "Share of bursts that found their row open", HIGHER, false, false}, dram_row_hits, 0},
    {{"dram.bandwidth", "GB/s", "Bytes read and written, in 10^9 a second", HIGHER, false, false}, dram_bandwidth, 0},
    {{"dram.power", "mW", "Mean power of the DRAM devices", LOWER, false, false}, dram_power, 0},

    STACK("base", stack_base, 0, "the least that the width allows"),
    STACK("core", stack_rest, 0, "dependences, functional units, fetch bandwidth, L1D hits and data TLB misses"),
    STACK("fetch", stack_part, COUNT_STALL_FETCH, "L1I and instruction TLB misses"),
    STACK("branch", stack_part, COUNT_STALL_BRANCH, "from dispatching a mispredicted branch to dispatching its successor, its wait for operands included"),
    STACK("l2", stack_part, COUNT_STALL_L2, "dispatch held up by data from the L2"),
    STACK("l3", stack_part, COUNT_STALL_L3, "dispatch held up by data from the L3"),
    STACK("coherence", stack_part, COUNT_STALL_COHERENCE, "dispatch held up by data or permission from other cores"),
    STACK("memory", stack_part, COUNT_STALL_MEMORY, "dispatch held up by data from memory"),
    STACK("sync", stack_part, COUNT_STALL_SYNC, "emptying the pipeline for fences, atomics, system calls and switches, apart from misses"),
    STACK("os", stack_part, COUNT_STALL_OS, "context switches, the work that they squash, yields, os.system_call and perturb.start_skew"),
    STACK("idle", stack_idle, 0, "cores without a thread; the other parts add up to the CPI of a busy core"),
};
// clang-format on

const struct metric *metric_at(size_t index) {
    return index < COUNT_OF(rows) ? &rows[index].metric : NULL;
}

const struct metric *metric_find(const char *name, struct error *error) {
    static const struct metric of_module = {
        "MODULE.COUNTER", "", "A counter that a module declares", LOWER_IS_BETTER, true, false};
    const char *rest = name;
    if (module_site_of(name, &(const char *){NULL})) return &of_module;
    if (strncasecmp(name, "core", 4) == 0 && isdigit((unsigned char)name[4])) {
        const char *end = name + 4 + strspn(name + 4, "0123456789");
        if (*end == '.') rest = end + 1;
    }
    struct suggestion suggestion = {.typed = rest};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if ((rest == name || rows[i].metric.per_core) && strcasecmp(rows[i].metric.name, rest) == 0)
            return &rows[i].metric;
    for (size_t i = 0; i < COUNT_OF(rows); i++) suggestion_offer(&suggestion, rows[i].metric.name);
    fail(error, "unknown metric '%.80s'; did you mean '%s'? ('varisim list metrics' has all)", name,
         suggestion.best);
    return NULL;
}

static struct metric_value *evaluate(struct tally tally, const char *prefix,
                                     struct metric_value *out) {
    for (const struct metric_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (*prefix && !row->metric.per_core) continue;
        tally.counter = row->counter;
        stpcpy(stpcpy(out->name, prefix), row->metric.name);
        out++->value = row->value(&tally);
    }
    return out;
}

static struct metric_value *add_module_counters(const struct config *config,
                                                const struct counters *window,
                                                struct metric_value *out) {
    for (size_t site = 0; site < MODULE_SITES; site++) {
        const char *const *names = config_module(config, site)->type->counters;
        for (size_t i = 0; names && names[i]; i++, out++) {
            snprintf(out->name, sizeof out->name, "%s.%s", module_sites[site].name, names[i]);
            out->value = (double)window->module[site][i];
        }
    }
    return out;
}

struct metric_value *metrics_compute(const struct config *config, const struct counters *window,
                                     size_t *count) {
    struct metric_value *values =
        allocate(COUNT_OF(rows) * (config->cores + 1) + (size_t)MODULE_SITES * MODULE_COUNTERS,
                 sizeof *values);
    uint64_t totals[COUNTERS];
    struct tally tally = {config, &window->dram, totals, window->cycles, 0, 0};
    for (int i = 0; i < COUNTERS; i++) totals[i] = counters_total(window, (enum counter)i);
    for (size_t core = 0; core < config->cores; core++)
        tally.longest_load = later(tally.longest_load, window->longest_load[core]);
    struct metric_value *end = add_module_counters(config, window, evaluate(tally, "", values));
    for (unsigned core = 0; core < config->cores; core++) {
        char prefix[16];
        snprintf(prefix, sizeof prefix, "core%u.", core);
        tally.counts = window->core[core];
        tally.cycles = tally.counts[COUNT_BUSY_CYCLES];
        tally.longest_load = window->longest_load[core];
        end = evaluate(tally, prefix, end);
    }
    *count = (size_t)(end - values);
    return reallocate(values, *count, sizeof *values);
}
