/* Three levels of cache, and page walks through them, with times that follow on paper. */
#include "tests/sim/simulate.h"

#define LEVELS                                                                                     \
    PAPER "l1d.size=1KiB l2.size=8KiB l2.ways=8 l2.latency=9 l3.size=32KiB l3.latency=20 "
#define CHASE_IN(span) "load 0x100000 stride 64 span " span " reads r1 writes r1\n"
#define assert_turn(settings, body, cycles)                                                        \
    ck_assert_double_eq_tol(cycles_per_turn(settings, body), cycles, 1e-9)

static double metric(const char *settings, const char *trace, const char *name) {
    struct outcome outcome = simulate(settings, trace);
    return metric_of(&outcome, name);
}

/* The L3 is 2 + 20 + 2 away, and three more flits. */
START_TEST(each_level_adds_its_time) {
    assert_turn(LEVELS, CHASE_IN("4KiB"), 2 + 9);
    assert_turn(LEVELS, CHASE_IN("16KiB"), 2 + 9 + 27);
    assert_turn(LEVELS "l3.inclusion=non-inclusive", CHASE_IN("16KiB"), 2 + 9 + 27);
    assert_turn(LEVELS, CHASE_IN("64MiB"), 2 + 9 + 27 + 100);
}

START_TEST(a_victim_l3_adds_its_capacity_to_the_l2) {
    const char *trace = "repeat 5760\n" CHASE_IN("36KiB") "end\n";
    ck_assert_double_eq(metric(LEVELS "l3.inclusion=victim", trace, "l3.misses"), 576 + 1);
    ck_assert_double_ge(metric(LEVELS "l3.inclusion=non-inclusive", trace, "l3.misses"), 5760);
}

START_TEST(only_an_inclusive_l3_or_a_full_directory_takes_a_hot_line_away) {
    const char *trace = "repeat 2000\nload 0x1000\n" CHASE_IN("1MiB") "end\n",
               *recalls = "coherence.back_invalidations";
    ck_assert_double_gt(metric(LEVELS "l2.size=32KiB l3.ways=1", trace, recalls), 0);
    ck_assert_double_eq(
        metric(LEVELS "l2.size=32KiB l3.ways=1 l3.inclusion=non-inclusive", trace, recalls), 0);
    ck_assert_double_gt(
        metric(LEVELS "l3.inclusion=non-inclusive l3.directory_entries=32", trace, recalls), 0);
}

START_TEST(each_core_has_its_own_l2) {
    const char *trace = "threads 4\nrepeat 640\nload 0x9000000 per-thread 1MiB stride 64 span 4KiB "
                        "reads r1 writes r1\nend\n";
    ck_assert_double_eq(metric(LEVELS "cores=4", trace, "l2.misses"), 4 * (64 + 1));
}

/* To the L2 2 + 9, to the home 2 + 20, to the owner's L2 2 + 9, and 2 + 3 for the line. */
START_TEST(a_line_that_an_l1_has_modified_comes_from_its_l2) {
    const char *trace = "thread 0\nstore 0x1000\nthread 1\nsleep 2us\nload 0x1000\n";
    ck_assert_double_eq(metric(LEVELS "cores=2", trace, "load.max_latency"), 49);
}

#define WALKS PAPER "walk.walkers=1 dtlb.entries=4 "
#define NO_WALK_CACHES "walk.level2_entries=0 walk.level3_entries=0 walk.level4_entries=0 "
#define PAGES "load 0x200000 stride 4160 span 66560 reads r1 writes r1"

START_TEST(a_walk_is_a_load_for_each_level_that_no_cache_saves) {
    assert_turn(WALKS, PAGES, 2 + 2);
    assert_turn(WALKS "walk.level2_entries=0", PAGES, 2 * 2 + 2);
    assert_turn(WALKS NO_WALK_CACHES, PAGES, 4 * 2 + 2);
    assert_turn(WALKS NO_WALK_CACHES "walk.levels=5 walk.level5_entries=0", PAGES, 5 * 2 + 2);
    assert_turn(WALKS NO_WALK_CACHES "core.model=blocking", PAGES, 4 * 2 + 1);
}

START_TEST(a_large_page_saves_a_level) {
    struct outcome outcome =
        simulate(WALKS NO_WALK_CACHES "os.page_size=2MiB", "load 0x10000000\n");
    ck_assert_double_eq(metric_of(&outcome, "walk.loads"), 3 * metric_of(&outcome, "walk.count"));
}

START_TEST(walks_overlap_up_to_the_walkers) {
    const char *loads = "load 0x200000 stride 4160 span 66560";
    assert_turn(WALKS NO_WALK_CACHES, loads, 4 * 2);
    assert_turn(WALKS NO_WALK_CACHES "walk.walkers=2", loads, 4 * 2 / 2.0);
}

START_TEST(reads_that_a_starved_bank_holds_back_still_end) {
    const char *trace =
        "repeat 3000\nload 0x1000000 random 64MiB\nstore 0x9000000 random 64MiB\nend\n";
    ck_assert_double_gt(metric("cores=1 l2.size=16KiB dram.starvation_limit=20 dram.write_queue=8 "
                               "dram.turnaround=200 dram.tWTR_S=200 dram.tWTR_L=200",
                               trace, "dram.writes"),
                        2000);
}

START_TEST(an_impossible_hierarchy_names_its_parameters) {
    struct config config = config_default();
    struct error error;
    ck_assert(config_set(&config, "l3.size", "1MiB", &error) && !config_validate(&config, &error));
    assert_contains(error.text, "change l2.size, l3.size or l3.inclusion");
}

TEST_MAIN(reads_that_a_starved_bank_holds_back_still_end, each_level_adds_its_time,
          a_victim_l3_adds_its_capacity_to_the_l2,
          only_an_inclusive_l3_or_a_full_directory_takes_a_hot_line_away, each_core_has_its_own_l2,
          a_line_that_an_l1_has_modified_comes_from_its_l2,
          a_walk_is_a_load_for_each_level_that_no_cache_saves, a_large_page_saves_a_level,
          walks_overlap_up_to_the_walkers, an_impossible_hierarchy_names_its_parameters)
