#include "base/bytes.h"
#include "base/map.h"
#include "base/random.h"
#include "tests/support/harness.h"

START_TEST(the_map_agrees_with_an_array) {
    enum { KEYS = 200 };
    uint64_t expected[KEYS] = {0};
    struct map map = {0};
    struct random random = random_seeded(1, 0);
    for (uint64_t step = 1; step < 20000; step++) {
        uint64_t key = random_below(&random, KEYS), *found = map_find(&map, key);
        ck_assert_uint_eq(found ? *found : 0, expected[key]);
        expected[key] = random_below(&random, 2) * step;
        if (expected[key])
            *map_insert(&map, key) = step;
        else
            map_remove(&map, key);
    }
    map_free(&map);
}
END_TEST

START_TEST(numbers_come_back_and_overruns_fail) {
    struct buffer buffer = {0};
    for (int shift = 0; shift < 64; shift++) buffer_put_number(&buffer, UINT64_MAX >> shift);
    struct cursor cursor = {(uint8_t *)buffer.data, (uint8_t *)buffer.data + buffer.size, false};
    for (int shift = 0; shift < 64; shift++)
        ck_assert_uint_eq(cursor_number(&cursor, UINT64_MAX), UINT64_MAX >> shift);
    ck_assert(!cursor.failed && !cursor_take(&cursor, 1) && cursor.failed);
    buffer_free(&buffer);
}
END_TEST

TEST_MAIN(the_map_agrees_with_an_array, numbers_come_back_and_overruns_fail)
