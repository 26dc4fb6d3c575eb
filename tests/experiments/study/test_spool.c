#include "base/allocate.h"
#include "base/random.h"
#include "base/warning.h"
#include "experiments/study/runs/spool.h"
#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

static struct run_record random_record(uint64_t seed) {
    struct random random = random_seeded(seed, 0);
    struct run_record record = {.seed = seed, .exit_code = (int)random_below(&random, 3)};
    static const char *const names[] = {"cycles", "ipc", "l2.mpki", "other"};
    for (size_t i = random_below(&random, 5); i < COUNT_OF(names); i++)
        record_add(&record, names[i], random_below(&random, 9) ? random_unit(&random) : NAN);
    record.output = allocate((record.output_size = random_below(&random, 9000)) + 1, 1);
    for (size_t i = 0; i < record.output_size; i++)
        record.output[i] = (char)random_below(&random, 128);
    if (!random_below(&random, 4)) record.failure = format_text("failure %d", (int)seed);
    if (random_below(&random, 2))
        record_add_detail(&record, "monitors", json_real(random_unit(&random)));
    return record;
}

/* Enough that most lie in the file, and the last in memory. */
static void put_and_get(void) {
    enum { COUNT = 700 };
    struct spool *spool = spool_create();
    uint64_t places[COUNT];
    struct error error;
    for (size_t i = 0; i < COUNT; i++) {
        struct run_record record = random_record(i);
        places[i] = spool_put(spool, &record);
        record_free(&record);
    }
    for (size_t i = COUNT; i--;) {
        struct run_record put = random_record(i), got;
        ck_assert(spool_get(spool, places[i], &got, &error));
        json_t *expected = record_to_json(&put), *found = record_to_json(&got);
        ck_assert_msg(json_equal(expected, found), "record %zu", i);
        json_decref(expected);
        json_decref(found);
        record_free(&put);
        record_free(&got);
    }
    spool_destroy(spool);
}

START_TEST(records_come_back_as_they_were_put) {
    put_and_get();
}
END_TEST

START_TEST(without_a_temporary_folder_they_stay_in_memory) {
    struct words warnings = {0};
    setenv("TMPDIR", "absent", 1);
    warnings_redirect(warnings_collector(&warnings));
    put_and_get();
    ck_assert_uint_eq(warnings.count, 1);
    assert_contains(warnings.at[0], "TMPDIR names another folder");
    words_free_all(&warnings);
}
END_TEST

TEST_MAIN(records_come_back_as_they_were_put, without_a_temporary_folder_they_stay_in_memory)
