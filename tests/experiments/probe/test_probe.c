/* No test here depends on a native time: the fit is given the times of a simulated machine. */
#include "base/allocate.h"
#include "experiments/machines/machines.h"
#include "experiments/probe/parts.h"
#include "tests/support/harness.h"

#include <math.h>

static struct error error;

static void start(struct probe *probe) {
    *probe = (struct probe){0};
    ck_assert_msg(host_describe("cpus", &probe->host, &error) &&
                      stopwatch_start(&probe->stopwatch, &probe->host, &error) &&
                      draft_start(&probe->draft, "zen3", &error),
                  "%s", error.text);
}

static void pretend_time(struct probe *probe, const char *loop, double best, double typical) {
    struct stopwatch *stopwatch = &probe->stopwatch;
    RESERVE(stopwatch->times, stopwatch->room, stopwatch->count + 1);
    struct loop_time *time = &stopwatch->times[stopwatch->count++];
    *time = (struct loop_time){.best = best, .typical = typical};
    snprintf(time->name.text, sizeof time->name.text, "%s", loop);
}

START_TEST(caches_are_read_from_sysfs) {
    struct host_description host;
    ck_assert(host_describe("cpus", &host, &error));
    ck_assert(host.cores >= 1 && host.l1d.size == 0);
    shell("cache() { d=cpus/cpu%d/cache/index$1; mkdir -p $d; echo $2 >$d/level; echo $3 >$d/type;"
          "echo $4 >$d/size; echo $5 >$d/ways_of_associativity; }\n"
          "cache 0 1 Data 48K 12; cache 1 1 Instruction 32K 8; cache 2 2 Unified 1280K 20;"
          "cache 3 4 Unified 131072K 16",
          host.processor);
    ck_assert(host_describe("cpus", &host, &error));
    ck_assert(host.l1d.size == 48 << 10 && host.l1d.ways == 12 && host.l1i.size == 32 << 10);
    ck_assert(host.l2.size == 1280 << 10 && host.l3.size == 0);
}
END_TEST

START_TEST(the_file_says_where_each_value_came_from_and_reads_back) {
    struct probe probe;
    start(&probe);
    pretend_time(&probe, "adds", 0.2, 0.4);
    probe_set(&probe, "units.alu", 5, "adds");
    draft_set(&probe.draft, "l1d.size", 64 << 10, ORIGIN_READ, copy_text("sysfs"));
    draft_set(&probe.draft, "core.width", 1000, ORIGIN_MEASURED, NULL);
    draft_set(&probe.draft, "core.commit_width", 7, ORIGIN_MEASURED, NULL);
    FILE *file = fopen("host.ini", "w");
    probe_write_machine(&probe, file);
    fclose(file);
    const char *text = shell("tr -s ' ' <host.ini").out;
    assert_contains(text, "units.alu = 5 ; measured, unsteady: adds takes 0.2 cycles at best");
    assert_contains(text, "l1d.size = 64KiB ; read: sysfs");
    assert_contains(text, "l3.inclusion = victim ; preset zen3");
    struct config config;
    struct machine_options options = {.configs = {.at = (const char *[]){"host.ini"}, .count = 1}};
    ck_assert_msg(machine_resolve(&options, &config, &error), "%s", error.text);
    ck_assert(config.core.width == 64 && config.core.commit_width == 7);
    probe_free(&probe);
}
END_TEST

START_TEST(every_core_loop_runs_natively) {
    struct probe probe;
    start(&probe);
    ck_assert_msg(probe_time_core(&probe, &error), "%s", error.text);
    probe_derive_core(&probe);
    ck_assert_uint_gt(probe.check_count, 20);
    ck_assert(draft_resolve(&probe.draft, &(struct config){0}, &error));
    probe_free(&probe);
}
END_TEST

START_TEST(the_fit_finds_the_parameters_of_a_known_machine) {
#ifdef VARISIM_X86
    const char *loops[][2] = {{"line_chase:2048", MEANS_L2}, {"random_branch", MEANS_BRANCH}};
    struct probe probe;
    struct config known;
    start(&probe);
    ck_assert(draft_resolve(&probe.draft, &known, &error));
    known.l2.latency = 23;
    known.branch.penalty = 30;
    known.os.page_size = 2 << 20;
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        double cycles = 0;
        ck_assert_msg(stopwatch_simulate(&probe.stopwatch, &known, loops[i][0], &cycles, &error),
                      "%s", error.text);
        pretend_time(&probe, loops[i][0], cycles, cycles);
        probe_check(&probe, loops[i][0], loops[i][1])->huge_pages = true;
    }
    ck_assert_msg(probe_fit(&probe, &error), "%s", error.text);
    ck_assert_double_eq(draft_number(&probe.draft, "l2.latency"), 23);
    ck_assert_double_le(fabs(draft_number(&probe.draft, "branch.penalty") - 30), 1);
    probe_free(&probe);
#else
    skip_tests("the fit needs Zydis 4");
#endif
}
END_TEST

#ifdef __x86_64__
#define IS_X86 true
#else
#define IS_X86 false
#endif

TEST_MAIN_IF(IS_X86, "probe needs an x86-64 host", caches_are_read_from_sysfs,
             the_file_says_where_each_value_came_from_and_reads_back, every_core_loop_runs_natively,
             the_fit_finds_the_parameters_of_a_known_machine)
