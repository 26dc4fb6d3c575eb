#include "base/input.h"
#include "base/random.h"
#include "tests/support/harness.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

enum { SIZE = 200000, ROOM = 2 * SIZE };

static const char *const names[] = {"gzip", "xz", "zstd", "bzip2"};
static char plain[SIZE];

static void write_packed(size_t compression) {
    static char packed[ROOM];
    struct random random = random_seeded(1, 0);
    for (size_t i = 0; i < SIZE; i++) plain[i] = random_below(&random, 64);
    size_t size = 0;
    unsigned bzip2_size = ROOM;
    if (compression == 0) {
        gzFile file = gzopen("packed", "wb1");
        gzwrite(file, plain, SIZE);
        gzclose(file);
        return;
    }
    if (compression == 1)
        ck_assert(!lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, (uint8_t *)plain, SIZE,
                                           (uint8_t *)packed, &size, ROOM));
    if (compression == 2) size = ZSTD_compress(packed, ROOM, plain, SIZE, 1);
    if (compression == 3 && !BZ2_bzBuffToBuffCompress(packed, &bzip2_size, plain, SIZE, 1, 0, 0))
        size = bzip2_size;
    write_bytes("packed", packed, size);
}

/* The number of whole copies of `plain` in the file, or -1 with the error. */
static int copies_in(const char *path, const char *compression, struct error *error) {
    static char bytes[SIZE];
    struct input *input = input_open(path, error);
    ck_assert_str_eq(input_compression(input), compression);
    int copies = 0;
    for (size_t size = SIZE; copies >= 0 && size;)
        if (!input_read(input, bytes, SIZE, &size, error))
            copies = -1;
        else
            copies += size == SIZE && memcmp(bytes, plain, SIZE) == 0;
    input_close(input);
    return copies;
}

START_TEST(streams_may_be_joined_and_padded_but_not_damaged) {
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        struct error error;
        write_packed(i);
        shell("(cat packed packed; head -c 200001 /dev/zero) > joined; head -c -1 packed > cut;"
              "(cat packed; echo some more text) > followed");
        ck_assert_int_eq(copies_in("joined", names[i], &error), 2);
        ck_assert_int_eq(copies_in("cut", names[i], &error), -1);
        assert_contains(error.text, "data is truncated");
        ck_assert_int_eq(copies_in("followed", names[i], &error), -1);
        assert_contains(error.text, "data is corrupt");
    }
}
END_TEST

START_TEST(zstd_skips_what_it_may_and_refuses_a_huge_window) {
    struct error error;
    write_packed(2);
    write_bytes("skippable", "\x50\x2a\x4d\x18\2\0\0\0ab", 10);
    shell("cat skippable packed skippable > parallel");
    ck_assert_int_eq(copies_in("parallel", "zstd", &error), 1);
    write_bytes("huge", "\x28\xb5\x2f\xfd\x00\xa8\x01\0\0", 9);
    ck_assert_int_eq(copies_in("huge", "zstd", &error), -1);
    assert_contains(error.text, "needs over 200 MiB");
}
END_TEST

TEST_MAIN(streams_may_be_joined_and_padded_but_not_damaged,
          zstd_skips_what_it_may_and_refuses_a_huge_window)
