/* Seeded random machines must finish a workload of every kind of operation with their counts in
 * order. RANDOM_MACHINES in the environment sets how many. */
#include "base/allocate.h"
#include "base/random.h"
#include "tests/sim/simulate.h"

#include <inttypes.h>
#include <string.h>

enum { THREADS = 6, TURNS = 12 };

static const char *const workload =
    "threads 6\nrepeat 12\n"
    "repeat 8\n"
    "load 0x10000000 per-thread 1MiB random 256KiB reads r1 writes r2\n"
    "multiply reads r2 writes r3\nstore 0x20000000 random 2KiB reads r3\n"
    "load 0x20000000 random 2KiB writes r1\nbranch chance 30% reads r1\n"
    "fp-divide reads r3 writes r4\nstore 0x30000000 per-thread 1MiB stride 40 reads r4\n"
    "call pc 0x50000 target 0x90000\ncompute 5 pc 0x90000\nreturn pc 0x90004 target 0x50004\n"
    "end\n"
    "atomic 0x20000000 random 256\nfence\nlock a\nstore 0x40000\nunlock a\n"
    "yield\nio 512\nbarrier all\ntransaction\nend\n";

/* Mostly small, since corners lie where structures have one or two entries. */
static uint64_t draw_count(struct random *random, uint64_t least, uint64_t most) {
    uint64_t span = most - least < 300 ? most - least : 300;
    return least + (random_below(random, span + 1) >> random_below(random, 8));
}

static void draw_freely(struct buffer *settings, struct random *random) {
    const struct parameter *row = NULL;
    for (size_t i = 0; (row = parameter_at(i)) && strncmp(row->name, "dram.", 5) != 0; i++) {
        size_t choices = 0;
        while (row->kind == PARAMETER_CHOICE && row->choice(choices)) choices++;
        if (choices)
            buffer_print(settings, "%s=%s ", row->name, row->choice(random_below(random, choices)));
        else if (row->kind == PARAMETER_COUNT)
            buffer_print(settings, "%s=%" PRIu64 " ", row->name,
                         draw_count(random, (uint64_t)row->least, (uint64_t)row->most));
    }
}

static unsigned draw_power(struct random *random, unsigned least, unsigned doublings) {
    return least << random_below(random, doublings + 1);
}

/* Overrides what must fit together. */
static void draw_geometry(struct buffer *settings, struct random *random) {
    static const char *const caches[] = {"l1i", "l1d", "l2"};
    static const char *const tables[] = {"itlb.", "dtlb.", "stlb.", "branch.btb_"};
    unsigned line = draw_power(random, 16, 4);
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        unsigned ways = draw_power(random, 1, 3);
        buffer_print(settings, "%s.ways=%u %s.size=%" PRIu64 " ", caches[i], ways, caches[i],
                     draw_count(random, 1, 300) * ways * line);
    }
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        uint64_t ways = draw_count(random, 1, 8);
        buffer_print(settings, "%sways=%" PRIu64 " %sentries=%" PRIu64 " ", tables[i], ways,
                     tables[i], ways * draw_count(random, 1, 20));
    }
    buffer_print(settings, "line_size=%u branch.entries=%u", line, draw_power(random, 16, 8));
    buffer_print(settings, " branch.indirect_entries=%u", draw_power(random, 1, 8) / 2);
    buffer_print(settings, " core.store_sets=%u", draw_power(random, 1, 5) / 2);
    buffer_print(settings, " os.page_size=%u", draw_power(random, 4096, 10));
    buffer_print(settings, " crossbar.link_width=%u", draw_power(random, 1, 8));
    buffer_print(settings, " clock=%uMHz", draw_power(random, 125, 6));
}

static bool counts_agree(const struct config *config, const struct counters *counters) {
    uint64_t l1_fetches = 0, work = counters_total(counters, COUNT_INSTRUCTIONS);
    static const enum counter fetches[] = {COUNT_L1I_MISSES, COUNT_L1I_PREFETCHES, COUNT_L1D_MISSES,
                                           COUNT_L1D_PREFETCHES, COUNT_L1D_UPGRADES};
    for (size_t i = 0; i < COUNT_OF(fetches); i++)
        l1_fetches += counters_total(counters, fetches[i]);
    for (size_t core = 0; core < config->cores; core++)
        if (counters->core[core][COUNT_BUSY_CYCLES] > counters->cycles) return false;
    return counters_total(counters, COUNT_TRANSACTIONS) == THREADS * TURNS &&
           counters_total(counters, COUNT_BRANCHES) == THREADS * TURNS * 8 * 3 &&
           counters_total(counters, COUNT_L2_MISSES) <= l1_fetches &&
           work <= counters->cycles * config->cores * config->core.width;
}

START_TEST(random_machines_finish_with_consistent_counts) {
    const char *wanted = getenv("RANDOM_MACHINES");
    uint64_t machines = wanted ? strtoull(wanted, NULL, 10) : 100;
    for (uint64_t seed = 1; seed <= machines; seed++) {
        struct random random = random_seeded(seed, 0);
        struct buffer settings = {0};
        draw_freely(&settings, &random);
        draw_geometry(&settings, &random);
        struct config config = config_from(settings.data);
        struct machine *machine = machine_from(settings.data, workload, seed);
        buffer_free(&settings);
        struct error error = {0};
        struct counters counters;
        enum machine_stop stop =
            machine_advance(machine, (struct span){.cycles = 1ULL << 32}, &error);
        machine_counters(machine, &counters);
        machine_destroy(machine);
        ck_assert_msg(stop == STOP_FINISHED && counts_agree(&config, &counters),
                      "machine %" PRIu64 " stopped with %d: %s", seed, stop, error.text);
    }
}

TEST_MAIN(random_machines_finish_with_consistent_counts)
