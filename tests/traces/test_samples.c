/* Real traces, against the counts of an independent reader. They are no part of the project. */
#include "tests/support/harness.h"

#define SAMPLES SHARED_DIR "/reference/drmemtrace"

static const struct {
    const char *name;
    double version, threads, instructions, repeats, loads, stores;
} samples[] = {
    {"drmemtrace.threadsig.x64.tracedir", 7, 9, 650576, 126, 172208, 100150},
    {"drmemtrace.allasm_x86_64.trace.zip", 6, 1, 133, 0, 0, 0},
    {"drmemtrace.simple_app.trace.zip", 4, 1, 136051, 361, 31507, 12338},
    {"drmemtrace.core.000001.trace.zip", 7, 2, 98108, 0, 25884, 14990},
    {"drmemtrace.legacy-for-record-filter.x64.tracedir", 1, 4, 38067, 26248, 33029, 37486},
    {"offline-legacy-trace.gz", 1, 5, 78753, 6317, 26381, 16308},
    {"drmemtrace.small.x64.trace", 1, 1, 173, 0, 42, 14}};

static json_t *info_of(const char *name) {
    return json_at(shell_json("varisim trace info " SAMPLES "/%s --json", name), "traces/0");
}

START_TEST(each_sample_has_its_counts_and_runs_to_its_end) {
    for (size_t i = 0; i < sizeof samples / sizeof *samples; i++) {
        json_t *info = info_of(samples[i].name);
        ck_assert_double_eq(number_at(info, "version"), samples[i].version);
        ck_assert_double_eq(number_at(info, "threads"), samples[i].threads);
        ck_assert_double_eq(number_at(info, "instructions"), samples[i].instructions);
        ck_assert_double_eq(number_at(info, "repeats"), samples[i].repeats);
        ck_assert_double_eq(number_at(info, "loads"), samples[i].loads);
        ck_assert_double_eq(number_at(info, "stores"), samples[i].stores);
        json_t *run = shell_json("varisim run " SAMPLES "/%s --json 2>warnings", samples[i].name);
        ck_assert_double_eq(number_at(run, "runs/0/metrics/instructions"),
                            number_at(info, "run_instructions"));
        ck_assert(!contains(read_file("warnings"), "deadlock"));
    }
}
END_TEST

START_TEST(threads_and_outcomes_are_as_stated) {
    json_t *info = info_of(samples[0].name);
    ck_assert_double_eq(number_at(info, "by_thread/1/id"), 872884);
    ck_assert_double_eq(number_at(info, "by_thread/1/instructions"), 156381);
    ck_assert_double_eq(number_at(info, "taken_conditionals"), 31407);
    ck_assert_double_eq(number_at(info, "conditionals"), 31407 + 73428);
}
END_TEST

TEST_MAIN_IF(path_exists(SAMPLES), "the sample traces are not here",
             each_sample_has_its_counts_and_runs_to_its_end, threads_and_outcomes_are_as_stated)
