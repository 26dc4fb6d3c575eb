/* Seeded random machines must finish a workload of every kind of operation with their counts in
 * order, and with the same counts when shortcuts are off, or the run is stopped and copied.
 * RANDOM_MACHINES in the environment sets how many. */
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
    static const char *const caches[] = {"l1i", "l1d", "l2", "l3"};
    static const char *const tables[] = {"itlb.",       "dtlb.",         "stlb.",
                                         "branch.btb_", "l3.directory_", "frontend.decoded_"};
    unsigned line = draw_power(random, 16, 4);
    uint64_t size = 0, before = 0;
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        unsigned ways = draw_power(random, 1, 3);
        buffer_print(settings, "%s.ways=%u %s.size=%" PRIu64 " ", caches[i], ways, caches[i],
                     (size = draw_count(random, 1, 300) * ways * line));
        if (i == 3 && size < before)
            buffer_print(settings, "l3.inclusion=%s ",
                         random_below(random, 2) ? "victim" : "non-inclusive");
        before = size;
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
    buffer_print(settings, " frontend.window=%u", draw_power(random, 8, 5));
}

/* Each of the larger mechanisms is there in half of the machines. */
static void draw_mechanisms(struct buffer *settings, struct random *random) {
    static const char *const either[][2] = {
        {"", "l3.size=0"},
        {"", "walk.walkers=0"},
        {"", "core.model=ooo"},
        {"frontend.lookahead=0 frontend.decoded_entries=0 frontend.decode_latency=0",
         "core.fetch_line_gap=0 branch.speculative_update=on"},
        {"", "core.scheduler=0 core.registers=0 core.commit_width=0 core.issue_width=0 "
             "core.rename_pc=off"}};
    buffer_print(settings, " frontend.lookahead=%" PRIu64, draw_count(random, 1, 300));
    for (size_t i = 0; i < COUNT_OF(either); i++)
        buffer_print(settings, " %s", either[i][random_below(random, 2)]);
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
           (config->l3.size || counters_total(counters, COUNT_L2_MISSES) <= l1_fetches) &&
           work <= counters->cycles * config->cores * config_width(config);
}

/* With `step`, the machine is stopped and copied that often at first. */
static struct counters run_machine(const char *settings, const char *shortcuts, uint64_t seed,
                                   uint64_t step) {
    char *all = format_text("%s engine.shortcuts=%s", settings, shortcuts);
    struct machine *machine = machine_from(all, workload, seed);
    struct error error = {0};
    for (int i = 0; step && i < 4; i++) {
        machine_advance(machine, (struct span){.instructions = step, .cycles = 50 * step}, &error);
        struct machine *copy = machine_copy(machine);
        machine_destroy(machine);
        machine = copy;
    }
    enum machine_stop stop = machine_advance(machine, (struct span){.cycles = 1ULL << 32}, &error);
    ck_assert_msg(stop == STOP_FINISHED, "machine %" PRIu64 " stopped with %d: %s", seed, stop,
                  error.text);
    struct counters counters;
    machine_counters(machine, &counters);
    machine_destroy(machine);
    free(all);
    return counters;
}

/* Timing is switched off and on again, with work in flight. */
static struct counters run_in_all_modes(const char *settings, uint64_t seed) {
    struct machine *machine = machine_from(settings, workload, seed);
    struct error error = {0};
    for (int i = 0; i < 8; i++)
        machine_advance(
            machine,
            (struct span){i % 2 ? 1 + i / 2 % 3 : MODE_TIMED, .instructions = 300 + seed % 500},
            &error);
    return run_to_end(machine);
}

START_TEST(random_machines_finish_with_consistent_counts) {
    const char *wanted = getenv("RANDOM_MACHINES");
    uint64_t machines = wanted ? strtoull(wanted, NULL, 10) : 30;
    for (uint64_t seed = 1; seed <= machines; seed++) {
        struct random random = random_seeded(seed, 0);
        struct buffer settings = {0};
        draw_freely(&settings, &random);
        draw_geometry(&settings, &random);
        draw_mechanisms(&settings, &random);
        struct config config = config_from(settings.data);
        struct counters counters = run_machine(settings.data, "on", seed, 0);
        ck_assert_msg(counts_agree(&config, &counters), "machine %" PRIu64 " miscounts", seed);
        ck_assert_msg(same_counts(counters, run_machine(settings.data, "off", seed, 0)),
                      "shortcuts change machine %" PRIu64, seed);
        ck_assert_msg(same_counts(counters, run_machine(settings.data, "on", seed, 1 + seed % 900)),
                      "stops change machine %" PRIu64, seed);
        struct counters mixed = run_in_all_modes(settings.data, seed);
        ck_assert_uint_eq(counters_total(&mixed, COUNT_TRANSACTIONS), THREADS * TURNS);
        buffer_free(&settings);
    }
}

TEST_MAIN(random_machines_finish_with_consistent_counts)
