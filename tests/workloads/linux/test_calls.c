/* System calls, against what Linux itself does. */
#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"

#define CALLS GUEST("calls")

static const char *const scenarios[] = {"masked_waits",    "queued_signals", "file_locks",
                                        "advice",          "guard_pages",    "thread_names",
                                        "own_description", "events",         "links",
                                        "named_pipes",     "replacing",      "interrupted_sums"};

START_TEST(each_scenario_passes) {
    for (size_t i = 0; i < COUNT_OF(scenarios); i++) pass_scenario(CALLS, scenarios[i]);
}
END_TEST

START_TEST(the_hosts_kernel_agrees) {
    if (!GUESTS_ARE_NATIVE) return;
    for (size_t i = 0; i < COUNT_OF(scenarios); i++) {
        struct shell_result result = shell(CALLS " %s < /dev/null", scenarios[i]);
        ck_assert_msg(result.status == 0, "%s: %s", scenarios[i], result.err);
    }
}
END_TEST

START_TEST(a_flag_that_is_not_modelled_is_named) {
    const char *warnings = pass_scenario(CALLS, "advice").warnings;
    assert_contains(warnings, "madvise with advice 9999 is not supported: it gave EINVAL");
    assert_contains(warnings, "prctl 9999");
    assert_contains(warnings, "fcntl 9999");
    ck_assert_str_eq(pass_scenario(CALLS, "events").warnings, "");
}
END_TEST

/* The later part of a run is where its locks, interests and queued signals are. */
START_TEST(each_scenario_survives_a_checkpoint) {
    struct error error;
    for (size_t i = 0; i < COUNT_OF(scenarios); i++) {
        struct guest guest = {.options.path = CALLS, .scenario = scenarios[i], .mode = MODE_SKIP};
        uint64_t length = run_guest(guest).instructions;
        for (uint64_t left = 2000; left < 5000; left += GUESTS_ARE_NATIVE ? 3000 : 1100) {
            struct machine *first = start_guest(guest), *second = start_guest(guest);
            struct span span = {.mode = MODE_SKIP, .instructions = length - left};
            ck_assert_int_eq(machine_advance(first, span, &error), STOP_LIMIT);
            struct buffer state = {0};
            machine_save(first, &state);
            struct cursor cursor = {(uint8_t *)state.data, (uint8_t *)state.data + state.size,
                                    false};
            ck_assert_msg(machine_load(second, &cursor, &error), "%s: %s", scenarios[i],
                          error.text);
            struct guest_result result = finish_guest(second, MODE_SKIP);
            ck_assert_msg(contains(result.output, "done\n"), "%s: %s", scenarios[i], result.error);
            machine_destroy(first);
            buffer_free(&state);
        }
    }
}
END_TEST

TEST_MAIN_IF(path_exists(CALLS), GUESTS_MISSING, each_scenario_passes, the_hosts_kernel_agrees,
             a_flag_that_is_not_modelled_is_named, each_scenario_survives_a_checkpoint)
