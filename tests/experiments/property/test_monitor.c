/* Each function of events on a timeline small enough to work out on paper. */
#include "base/allocate.h"
#include "base/random.h"
#include "experiments/property/monitor.h"
#include "sim/common/source.h"

#include "tests/support/harness.h"

#include <math.h>

static double measure(const char *term, const struct happening *seen, size_t count, uint64_t end,
                      uint64_t cores) {
    struct error error;
    struct monitor *monitor = monitor_create(term, 0, &error);
    ck_assert_msg(monitor, "%s", error.text);
    for (size_t i = 0; i < count; i++)
        if (monitor_kinds(monitor) >> seen[i].kind & 1) monitor_see(monitor, &seen[i]);
    double value = monitor_finish(monitor, end, cores);
    monitor_destroy(monitor);
    return value;
}

#define AT(when, what, line)                                                                       \
    { .cycle = when, .kind = OBSERVE_##what, .subject = line }

/* Misses are open over 100-200 and 150-250, 600-610, and from 990 on. */
static const struct happening misses[] = {
    AT(100, L1D_MISS, 1),   AT(120, MISPREDICT, 0), AT(150, L1D_MISS, 2),   AT(200, L1D_FILL, 1),
    AT(240, ATOMIC, 0),     AT(250, L1D_FILL, 2),   AT(400, MISPREDICT, 0), AT(600, L1D_MISS, 1),
    AT(605, MISPREDICT, 0), AT(610, L1D_FILL, 1),   AT(700, ATOMIC, 0),     AT(990, L1D_MISS, 3)};

static double of_misses(const char *term) {
    return measure(term, misses, COUNT_OF(misses), 1000, 1);
}

START_TEST(counts_and_times) {
    ck_assert_double_eq(of_misses("count(l1d.miss)"), 4);
    ck_assert_double_eq(of_misses("cycles_per(l1d.miss)"), 250);
    ck_assert_double_eq(of_misses("time_in(l1d.miss)"), 0.17);
    ck_assert_double_eq(of_misses("latency(l1d.miss)"), 70);
    ck_assert_double_eq(of_misses("max_latency(l1d.miss)"), 100);
    ck_assert_double_nan(of_misses("latency(l2.miss)"));
    ck_assert_double_eq(measure("time_in(l1d.miss)", misses, COUNT_OF(misses), 1000, 3), 0.085);
}
END_TEST

START_TEST(an_event_within_some_cycles_of_another) {
    /* The last miss is too near the end to tell. */
    ck_assert_double_eq(of_misses("within(l1d.miss,l1d.miss,50)"), 1.0 / 3);
    ck_assert_double_eq(of_misses("within(l1d.miss,l1d.miss,49)"), 0);
    ck_assert_double_eq(of_misses("within(l1d.miss,branch.mispredict,20)"), 2.0 / 3);
}
END_TEST

START_TEST(a_state_until_an_event) {
    /* At 120 it lasts; at 400 it does not hold; at 605 it ends first. */
    ck_assert_double_eq(of_misses("until(branch.mispredict,l1d.miss,atomic)"), 1.0 / 3);
}
END_TEST

START_TEST(an_event_when_a_state_was_likely) {
    /* Of the slices of 100 cycles, the state fills 100-200, half of 200-300, a tenth of 600-700. */
    ck_assert_double_eq(of_misses("when(atomic,l1d.miss,60%,100)"), 1);
    ck_assert_double_eq(of_misses("when(atomic,l1d.miss,0.4,100)"), 0.5);
    ck_assert_double_eq(of_misses("when(atomic,l1d.miss,5%,100)"), 2.0 / 3);
}
END_TEST

START_TEST(cores_and_kinds_of_wait_are_kept_apart) {
    static const struct happening waits[] = {
        {.cycle = 10, .kind = OBSERVE_BLOCK, .detail = WAIT_LOCK, .core = 0, .thread = 0},
        {.cycle = 20, .kind = OBSERVE_BLOCK, .detail = WAIT_BARRIER, .core = 1, .thread = 1},
        {.cycle = 40, .kind = OBSERVE_WAKE, .detail = WAIT_LOCK, .core = 1, .thread = 0},
        {.cycle = 90, .kind = OBSERVE_WAKE, .detail = WAIT_BARRIER, .core = 0, .thread = 1}};
    ck_assert_double_eq(measure("latency(lock.wait)", waits, 4, 100, 3), 30);
    ck_assert_double_eq(measure("time_in(os.block)", waits, 4, 100, 3), 0.5);
    ck_assert_double_eq(measure("within(lock.wait,barrier.wait,50)", waits, 4, 100, 3), 0);
}
END_TEST

START_TEST(within_equals_a_search_of_random_timelines) {
    struct random random = random_seeded(4, 0);
    for (int round = 0; round < 100; round++) {
        struct happening seen[200];
        uint64_t cycle = 0;
        double trials = 0, successes = 0;
        for (size_t i = 0; i < COUNT_OF(seen); i++)
            seen[i] = (struct happening){.cycle = cycle += random_below(&random, 12),
                                         .core = (uint32_t)random_below(&random, 2),
                                         .kind = random_below(&random, 4) ? OBSERVE_L2_MISS
                                                                          : OBSERVE_ATOMIC};
        for (size_t i = 0; i < COUNT_OF(seen); i++) {
            bool followed = false;
            for (size_t k = i + 1; k < COUNT_OF(seen) && seen[k].cycle <= seen[i].cycle + 30; k++)
                followed |= seen[k].kind == OBSERVE_ATOMIC && seen[k].core == seen[i].core;
            trials += seen[i].kind == OBSERVE_L2_MISS;
            successes += seen[i].kind == OBSERVE_L2_MISS && followed;
        }
        ck_assert_double_eq(
            measure("within(l2.miss,atomic,30)", seen, COUNT_OF(seen), cycle + 31, 3),
            successes / trials);
    }
}
END_TEST

START_TEST(wrong_terms_are_explained) {
    static const char *const cases[][2] = {{"count(l4.miss)", "the events are l1i.miss"},
                                           {"time_in(atomic)", "not a state"},
                                           {"within(atomic,atomic)", "EVENT, EVENT, CYCLES"},
                                           {"within(atomic,atomic,0)", "cycles go from 1"},
                                           {"often(atomic)", "the functions of events are"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        ck_assert_ptr_null(monitor_create(cases[i][0], 0, &error));
        assert_contains(error.text, cases[i][1]);
    }
}
END_TEST

TEST_MAIN(counts_and_times, an_event_within_some_cycles_of_another, a_state_until_an_event,
          an_event_when_a_state_was_likely, cores_and_kinds_of_wait_are_kept_apart,
          within_equals_a_search_of_random_timelines, wrong_terms_are_explained)
