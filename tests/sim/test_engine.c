/* What any machine must do: accesses at their own time, exact windows and time slices, and
 * relations between configurations that are the same machine under two names. */
#include "base/allocate.h"
#include "tests/sim/simulate.h"

#define QUIET "perturb.max=0 "

static const char *const models[] = {"core.model=ooo", "core.model=blocking",
                                     "frontend.lookahead=32"};

static double metric(const char *settings, const char *trace, const char *name) {
    struct outcome outcome = simulate(settings, trace);
    return metric_of(&outcome, name);
}

static const char *const varied =
    "threads 4\nrepeat 150\n"
    "load 0x10000000 per-thread 1MiB random 128KiB reads r1 writes r2\n"
    "store 0x20000000 random 2KiB reads r2\nbranch chance 30%\n"
    "compute 20 pc 0x10000\ncompute 20 pc 0x14000\ncompute 3 pc 0x10000\ncompute 20 pc 0x18000\n"
    "end\n";

static void assert_same_machine(const char *trace, const char *one, const char *other) {
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        char *first = format_text("%s %s", models[i], one),
             *second = format_text("%s %s", models[i], other);
        ck_assert_msg(
            same_counts(simulate(first, trace).counters, simulate(second, trace).counters),
            "%s is not %s", first, second);
        free(first);
        free(second);
    }
}

START_TEST(two_way_tree_plru_is_lru) {
    assert_same_machine(varied, "l1d.ways=2 l2.ways=2 l2.size=64KiB",
                        "l1d.ways=2 l2.ways=2 l2.size=64KiB l1i.replacement=tree-plru "
                        "l1d.replacement=tree-plru l2.replacement=tree-plru");
    ck_assert(
        same_counts(simulate("core.fetch_line_gap=2", varied).counters,
                    simulate("core.fetch_line_gap=2 l1i.replacement=tree-plru", varied).counters));
}

START_TEST(a_prefetcher_that_never_fires_is_none) {
    assert_same_machine(
        "threads 2\nrepeat 300\nload 0x10000000 stride 4KiB\nstore 0x8000 per-thread 8\nend\n", "",
        "l1i.prefetcher=stride l1d.prefetcher=stride l2.prefetcher=stride");
}

START_TEST(a_queue_that_never_fills_changes_nothing) {
    assert_same_machine(varied, "", "core.miss_queue=8192");
    assert_same_machine(varied, "",
                        "core.scheduler=128 core.registers=1024 core.issue_width=64 "
                        "core.load_ports=2 core.store_ports=2");
}

START_TEST(a_hit_never_waits_for_the_miss_queue) {
    const char *trace = "repeat 200\nload 0x10000000 stride 64\nrepeat 10\nload 0x1000 reads r1 "
                        "writes r1\nend\nend\n";
    assert_same_machine(trace, "core.miss_queue=4", "core.miss_queue=4 l1d.replacement=tree-plru");
    ck_assert_double_eq_tol(
        cycles_per_turn(
            PAPER "core.miss_queue=1",
            "load 0x10000000 stride 64\nrepeat 100\nload 0x1000 reads r1 writes r1\nend"),
        200, 0.01);
}

START_TEST(each_hand_over_moves_the_line) {
    const char *trace = "threads 2\nrepeat 1000\ndivide 5 reads r1 writes r1\nstore 0x10000 "
                        "per-thread 8 reads r1\nend\n";
    ck_assert_double_ge(metric(QUIET, trace, "coherence.transfers"), 1000);
    ck_assert_double_ge(metric(QUIET "l3.size=8MiB", trace, "coherence.transfers"), 1000);
}

static double cycles_around(const char *before, const char *middle) {
    char *trace = format_text(
        "%sfence\ndivide 50 reads r1 writes r1\n%sfp-sqrt 40 reads r2 writes r2\n", before, middle);
    double cycles = metric(QUIET, trace, "cycles");
    free(trace);
    return cycles;
}

START_TEST(a_ready_load_does_not_join_a_load_that_has_not_issued) {
    ck_assert_double_eq_tol(
        cycles_around("load 0x100f00\n", "load 0x100000 reads r1\nload 0x100008 writes r2\n"),
        cycles_around("load 0x100f00\n", "load 0x100000 reads r1\nload 0x100048 writes r2\n"), 50);
}

START_TEST(no_other_store_hides_a_dependence) {
    const char *owned = "store 0x10000\nstore 0x90000\nstore 0x90008\n";
    double plain =
        cycles_around(owned, "store 0x10000 reads r1\nstore 0x90008\nload 0x10000 writes r2\n");
    ck_assert_double_gt(plain, 50 * 20 + 40 * 24);
    ck_assert_double_eq(
        cycles_around(owned, "store 0x10000 reads r1\nstore 0x90000\nload 0x10000 writes r2\n"),
        plain);
}

START_TEST(an_access_pays_for_each_line_and_page_that_it_covers) {
    ck_assert_double_eq(
        metric(PAPER, "repeat 100\nload 0x10003c size 8 stride 128\nend\n", "l1d.misses"), 200);
    ck_assert_double_eq(metric(PAPER, "repeat 100\nload 0x10003c stride 128\nend\n", "l1d.misses"),
                        100);
    ck_assert_double_eq(
        metric(PAPER, "repeat 100\nstore 0x100ffc size 8 stride 8KiB\nend\n", "dtlb.misses"), 200);
}

START_TEST(a_region_ends_when_its_work_has_retired) {
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        char *settings = format_text(PAPER "%s", models[i]);
        struct machine *machine =
            machine_from(settings,
                         "compute 100\nregion-begin\nrepeat 40\nload 0x10000000 stride 4096 reads "
                         "r1 writes r1\nend\nregion-end\ncompute\n",
                         1);
        free(settings);
        struct error error;
        struct counters before, window;
        ck_assert_int_eq(machine_advance(machine, (struct span){0}, &error), STOP_REGION_BEGIN);
        machine_counters(machine, &before);
        ck_assert_int_eq(machine_advance(machine, (struct span){0}, &error), STOP_REGION_END);
        machine_counters(machine, &window);
        machine_destroy(machine);
        counters_subtract(&window, &before);
        ck_assert_uint_eq(counters_total(&window, COUNT_L1D_MISSES), 40);
        ck_assert_uint_eq(counters_total(&window, COUNT_INSTRUCTIONS), 40);
        ck_assert_double_eq_tol(window.cycles, 40 * 125, 45);
    }
}

START_TEST(the_quantum_acts_inside_a_batch) {
    const char *trace = "threads 2\nrepeat 500\nload 0x10000000 per-thread 64MiB random 64MiB "
                        "reads r1 writes r1\nend\n";
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        for (int quantum = 1000; quantum <= 10000; quantum *= 10) {
            char *settings =
                format_text(PAPER "os.switch_cost=0 os.quantum=%d %s", quantum, models[i]);
            struct outcome outcome = simulate(settings, trace);
            free(settings);
            /* A slice ends when its oldest instruction has, at most one miss late. */
            double slices = metric_of(&outcome, "os.preemptions"),
                   cycles = metric_of(&outcome, "cycles");
            ck_assert_double_le(slices, cycles / quantum);
            ck_assert_double_ge(slices + 3, cycles / (quantum + 130));
        }
    }
}

START_TEST(a_second_divide_waits_for_the_whole_first) {
    for (int before = 70; before < 100; before++) {
        char *one = format_text("compute\nfence\ncompute %d\ndivide\n", before),
             *two = format_text("%sdivide\n", one);
        ck_assert_double_eq(metric(PAPER, two, "cycles") - metric(PAPER, one, "cycles"), 20);
        free(one);
        free(two);
    }
}

START_TEST(merges_count_whether_or_not_they_waited_for_an_mshr) {
    const char *trace = "repeat 8000\nload 0x10000000 stride 8\nend\n";
    ck_assert_double_eq(metric(QUIET "l1d.mshrs=4", trace, "l1d.merges"), 7000);
    ck_assert_double_eq(metric(QUIET "l1d.mshrs=16", trace, "l1d.merges"), 7000);
}

START_TEST(a_mispredicted_branch_is_charged_its_wait_for_a_load) {
    struct outcome outcome = simulate(
        PAPER,
        "repeat 2000\nload 0x10000000 stride 64 writes r1\nbranch chance 50% reads r1\nend\n");
    ck_assert_double_gt(metric_of(&outcome, "cpi.branch") * metric_of(&outcome, "instructions"),
                        125 * metric_of(&outcome, "branch.mispredicts"));
}

static void add_charge(void *context, uint32_t core, const struct uop *uop, unsigned cause,
                       uint64_t slots) {
    (void)uop;
    ((struct counters *)context)->core[core][cause] += slots;
}

START_TEST(charges_and_instructions_fill_every_slot) {
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        char *settings = format_text(
            "cores=2 os.quantum=700 os.switch_cost=30 walk.walkers=1 core.scheduler=20 %s",
            models[i]);
        uint64_t width = config_width((struct config[]){config_from(settings)});
        struct machine *machine = machine_from(settings, varied, 1);
        free(settings);
        struct counters charged = {0};
        machine_observe(machine, (struct observer){.context = &charged, .charge = add_charge});
        struct counters counters = run_to_end(machine);
        for (size_t core = 0; core < 2; core++) {
            uint64_t slots = counters.core[core][COUNT_INSTRUCTIONS];
            for (size_t cause = COUNT_STALL_CORE; cause <= COUNT_STALL_OS; cause++) {
                ck_assert_uint_eq(charged.core[core][cause], counters.core[core][cause]);
                slots += charged.core[core][cause];
            }
            ck_assert_uint_eq(slots / width, counters.core[core][COUNT_BUSY_CYCLES]);
        }
    }
}

TEST_MAIN(two_way_tree_plru_is_lru, a_prefetcher_that_never_fires_is_none,
          a_queue_that_never_fills_changes_nothing, a_hit_never_waits_for_the_miss_queue,
          each_hand_over_moves_the_line, a_ready_load_does_not_join_a_load_that_has_not_issued,
          no_other_store_hides_a_dependence, an_access_pays_for_each_line_and_page_that_it_covers,
          a_region_ends_when_its_work_has_retired, the_quantum_acts_inside_a_batch,
          a_second_divide_waits_for_the_whole_first,
          merges_count_whether_or_not_they_waited_for_an_mshr,
          a_mispredicted_branch_is_charged_its_wait_for_a_load,
          charges_and_instructions_fill_every_slot)
