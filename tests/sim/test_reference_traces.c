/* The blocking core against floor.c, an independent count of the same L1 misses. */
#include "base/allocate.h"
#include "tests/support/harness.h"

#include <stdio.h>

#define TRACES SHARED_DIR "/reference/champsim/"

START_TEST(l1_misses_equal_those_of_the_floor) {
    static const char *const traces[] = {"cc1", "gzip", "sort", "sqlite", "pin_small"};
    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        json_t *result =
            shell_json("varisim run '" TRACES "%s.champsimtrace.xz' --json --set "
                       "core.model=blocking --set os.pages=identity --set l2.size=64MiB",
                       traces[i]);
        struct shell_result floor = shell(
            "xz -dc '" TRACES "%s.champsimtrace.xz' | '" BUILD_DIR "/bench/floor'", traces[i]);
        char expected[100];
        snprintf(expected, sizeof expected, "\"l1i_misses\": %.0f, \"l1d_misses\": %.0f,",
                 number_at(result, "runs/0/metrics/l1i.misses"),
                 number_at(result, "runs/0/metrics/l1d.misses"));
        assert_contains(floor.out, expected);
    }
}

TEST_MAIN_IF(path_exists(TRACES), "the reference traces are not there",
             l1_misses_equal_those_of_the_floor)
