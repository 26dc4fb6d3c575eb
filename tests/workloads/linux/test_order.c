/* Total store order, and that values travel with their lines. */
#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"

#include <stdlib.h>

#define ORDER GUEST("order")

static struct error error;

static struct machine *at_region(const char *scenario, uint64_t seed, const char *core_model) {
    struct config config = config_default();
    config.cores = 4;
    config.perturb.start_skew = seed % 2 ? 0 : 100 * seed;
    ck_assert_msg(config_set(&config, "core.model", core_model, &error), "%s", error.text);
    struct source *source = program_open(
        &(struct program_options){.path = ORDER, .arguments = (const char *[]){scenario, NULL}},
        &error);
    struct machine *machine = machine_create(&config, &source, 1, seed);
    ck_assert_int_eq(machine_advance(machine, (struct span){.mode = MODE_SKIP}, &error),
                     STOP_REGION_BEGIN);
    return machine;
}

/* The outcomes of all rounds, over several seeds on both core models. LITMUS_SEEDS asks for more.
 */
static const char *outcomes_of(const char *scenario) {
    static struct buffer all;
    const char *wanted = getenv("LITMUS_SEEDS");
    for (uint64_t seed = 1; seed <= (wanted ? strtoull(wanted, NULL, 10) : 6); seed++) {
        struct machine *machine = at_region(scenario, seed, seed % 3 ? "ooo" : "blocking");
        ck_assert_msg(machine_advance(machine, (struct span){0}, &error) == STOP_REGION_END, "%s",
                      error.text);
        buffer_print(&all, "%s", finish_guest(machine, MODE_SKIP).output);
    }
    return all.data;
}

/* The allowed outcomes show that the threads did meet. */
#define LITMUS(test, scenario, forbidden, ...)                                                     \
    START_TEST(test) {                                                                             \
        static const char *const allowed[] = {__VA_ARGS__};                                        \
        const char *outcomes = outcomes_of(scenario);                                              \
        for (size_t i = 0; i < COUNT_OF(allowed); i++) assert_contains(outcomes, allowed[i]);      \
        ck_assert_msg(!contains(outcomes, forbidden), "%s showed %s", scenario, forbidden);        \
    }                                                                                              \
    END_TEST

LITMUS(store_buffering_can_show_both_zeros, "store_buffering", "2", "<0000>", "<0100>", "<1000>")
LITMUS(a_fence_forbids_both_zeros, "fenced_store_buffering", "<0000>", "<0100>", "<1000>")
LITMUS(a_flag_never_overtakes_its_data, "message_passing", "<1000>", "<0000>", "<1100>")
LITMUS(a_load_never_sees_a_later_store, "load_buffering", "<1100>", "<0000>", "<0100>", "<1000>")
LITMUS(all_see_stores_in_one_order, "iriw", "<1010>", "<10", "10>", "<1111>")
LITMUS(a_value_never_goes_back, "read_read", "<1000>", "<0000>", "<0100>", "<1100>")

static struct counters *counts_in_region(const char *scenario, const char *core_model) {
    static struct counters counters;
    struct machine *machine = at_region(scenario, 1, core_model);
    ck_assert_int_eq(machine_advance(machine, (struct span){0}, &error), STOP_REGION_END);
    machine_counters(machine, &counters);
    machine_destroy(machine);
    return &counters;
}

START_TEST(each_hand_over_moves_its_line) {
    ck_assert_uint_ge(counters_total(counts_in_region("ping_pong", "ooo"), COUNT_TRANSFERS), 1000);
    ck_assert_uint_ge(counters_total(counts_in_region("ping_pong", "blocking"), COUNT_TRANSFERS),
                      1000);
}
END_TEST

START_TEST(a_load_may_cover_two_lines_or_pages) {
    uint64_t lines = counters_total(counts_in_region("straddling_lines", "ooo"), COUNT_L1D_MISSES);
    ck_assert_msg(lines >= 2000 && lines < 2050, "%d", (int)lines);
    uint64_t pages = counters_total(counts_in_region("straddling_pages", "ooo"), COUNT_DTLB_MISSES);
    ck_assert_msg(pages >= 2000 && pages < 2010, "%d", (int)pages);
}
END_TEST

START_TEST(a_store_between_lr_and_sc_fails_it_whatever_the_value) {
    for (uint64_t cores = 1; cores <= 2; cores++)
        for (enum machine_mode mode = MODE_TIMED; mode <= MODE_SKIP; mode++) {
            struct guest_result result = run_guest((struct guest){
                .options.path = ORDER, .scenario = "reserving", .cores = cores, .mode = mode});
            ck_assert_msg(result.stop == STOP_FINISHED, "%s", result.error);
        }
}
END_TEST

START_TEST(reservations_of_other_lines_never_fail_an_sc) {
    counts_in_region("reserving_apart", "ooo");
    counts_in_region("reserving_apart", "blocking");
}
END_TEST

START_TEST(a_crowd_of_threads_meets_and_ends) {
    struct guest guest = {.options.path = ORDER, .scenario = "crowding", .mode = MODE_SKIP};
    ck_assert_str_eq(run_guest(guest).output, "done\n");
}
END_TEST

TEST_MAIN_IF(path_exists(ORDER), GUESTS_MISSING, store_buffering_can_show_both_zeros,
             a_fence_forbids_both_zeros, a_flag_never_overtakes_its_data,
             a_load_never_sees_a_later_store, all_see_stores_in_one_order, a_value_never_goes_back,
             each_hand_over_moves_its_line, a_load_may_cover_two_lines_or_pages,
             a_store_between_lr_and_sc_fails_it_whatever_the_value,
             reservations_of_other_lines_never_fail_an_sc, a_crowd_of_threads_meets_and_ends)
