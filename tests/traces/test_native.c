#include "base/allocate.h"
#include "base/random.h"
#include "tests/traces/examples.h"
#include "traces/native.h"

#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#define FIXTURE SOURCE_DIR "/tests/traces/version"

static struct buffer fixture_bytes(void) {
    struct stat status;
    struct buffer bytes = {0};
    ck_assert_int_eq(stat(FIXTURE "1.vst", &status), 0);
    buffer_put(&bytes, read_file(FIXTURE "1.vst"), status.st_size);
    return bytes;
}

START_TEST(version_1_of_both_formats_opens) {
    struct trace *native = open_trace(FIXTURE "1.vst"), *text = open_trace(FIXTURE "1.txt");
    size_t header = strlen("varisim-trace 1");
    ck_assert_str_eq(text_of(native) + header, read_file(FIXTURE "1.txt") + header);
    ck_assert_uint_eq(digest_of(text), digest_of(native));
    ck_assert(trace_facts(native)->recorded && trace_facts(native)->has_region);
    trace_close(native);
    trace_close(text);
}
END_TEST

/* It holds places in the decoded trace, of which the sample's 300 transactions have few left. */
START_TEST(a_checkpoint_of_version_1_finds_its_place) {
    json_t *run =
        shell_json("varisim run oltp-recorded --checkpoint " FIXTURE "1.checkpoint --json");
    ck_assert_double_eq(number_at(run, "runs/0/metrics/transactions"), 15);
}
END_TEST

START_TEST(version_2_keeps_the_sizes_of_accesses) {
    struct trace *native = open_trace(FIXTURE "2.vst"), *text = open_trace(FIXTURE "2.txt");
    ck_assert_str_eq(text_of(native), read_file(FIXTURE "2.txt"));
    ck_assert_uint_eq(digest_of(text), digest_of(native));
    trace_close(native);
    trace_close(text);
}
END_TEST

/* The last two overflow the dictionary, once in memory and once in the temporary file. */
START_TEST(random_traces_round_trip) {
    uint64_t digests[8];
    for (uint64_t seed = 0; seed < COUNT_OF(digests); seed++) {
        bool large = seed >= 6;
        struct trace *trace =
            random_trace(seed, 1 + seed % 5, large ? 90000 : 4000, large ? 1 << 20 : 4 << seed);
        ck_assert_int_eq(trace->store.dictionary_count > 1, large);
        ck_assert_int_eq(trace->store.arena.has_file, seed == 7);
        save_trace(trace, (struct trace_target){.format = TRACE_NATIVE}, "trace");
        struct trace *again = open_trace("trace");
        ck_assert_uint_eq(digests[seed] = digest_of(again), digest_of(trace));
        ck_assert(!seed || digests[seed] != digests[seed - 1]);
        trace_close(again);
        trace_close(trace);
    }
}
END_TEST

START_TEST(a_missing_temporary_folder_is_named) {
    struct trace *trace = trace_create("long", TRACE_NATIVE);
    struct error error;
    setenv("TMPDIR", "absent", 1);
    trace->store.arena.budget = 0;
    store_reach(&trace->store, 1);
    for (size_t i = 0; i < 50000; i++) store_add(&trace->store, 0, &(struct uop){.kind = UOP_LOAD});
    ck_assert(!trace_seal(trace, &error));
    assert_contains(error.text, "cannot keep the decoded trace in absent");
    trace_close(trace);
}
END_TEST

START_TEST(every_cut_and_every_changed_byte_is_refused) {
    struct buffer bytes = fixture_bytes();
    for (size_t at = 4; at < bytes.size; at++) {
        write_bytes("damaged", bytes.data, at);
        assert_refused("damaged", "truncated");
        bytes.data[at] ^= 0x10;
        write_bytes("damaged", bytes.data, bytes.size);
        assert_refused("damaged", at >= 8 && at < 12 ? "reads versions 1 to 2" : "byte ");
        bytes.data[at] ^= 0x10;
    }
    write_bytes("damaged", bytes.data, bytes.size + 1);
    assert_refused("damaged", "the file goes on");
    buffer_free(&bytes);
}
END_TEST

/* Changes one byte inside one frame, and mends the checksums. */
static void write_forged(const struct buffer *original, struct random *random) {
    struct buffer forged = {0};
    uint32_t checksum = 0;
    uint64_t victim = random_below(random, 4);
    size_t at = sizeof(struct native_header);
    buffer_put(&forged, original->data, at);
    for (uint64_t number = 0; at < original->size; number++) {
        struct frame_header header;
        uint8_t frame[1024], packed[1024];
        memcpy(&header, original->data + at, sizeof header);
        uLongf size = sizeof frame, packed_size = sizeof packed;
        uncompress(frame, &size, (Bytef *)original->data + at + sizeof header, header.packed_size);
        at += sizeof header + header.packed_size;
        if (number == victim)
            frame[random_below(random, size)] =
                random_next(random) >> (56 + random_below(random, 8));
        compress(packed, &packed_size, frame, size);
        header.packed_size = packed_size;
        header.checksum = checksum = frame_checksum(checksum, &header, packed);
        buffer_put(&forged, &header, sizeof header);
        buffer_put(&forged, packed, packed_size);
    }
    write_bytes("forged", forged.data, forged.size);
    buffer_free(&forged);
}

START_TEST(nonsense_with_a_good_checksum_is_refused_or_harmless) {
    struct buffer bytes = fixture_bytes();
    struct random random = random_seeded(1, 0);
    size_t refused = 0, accepted = 0;
    for (size_t i = 0; i < 150; i++) {
        write_forged(&bytes, &random);
        struct error error;
        struct trace *trace = trace_open("forged", 0, &error);
        if (trace) accepted += digest_of(trace) != 0;
        if (!trace) refused += contains(error.text, "makes no sense");
        trace_close(trace);
    }
    ck_assert_uint_gt(refused, 40);
    ck_assert_uint_gt(accepted, 10);
    buffer_free(&bytes);
}
END_TEST

START_TEST(a_giant_frame_is_refused_before_it_is_unpacked) {
    struct buffer bytes = fixture_bytes();
    memcpy(bytes.data + sizeof(struct native_header), &(uint32_t){UINT32_MAX}, sizeof(uint32_t));
    write_bytes("bomb", bytes.data, bytes.size);
    assert_refused("bomb", "over the limit of 32 MiB");
    buffer_free(&bytes);
}
END_TEST

TEST_MAIN(version_1_of_both_formats_opens, a_checkpoint_of_version_1_finds_its_place,
          version_2_keeps_the_sizes_of_accesses, random_traces_round_trip,
          a_missing_temporary_folder_is_named, every_cut_and_every_changed_byte_is_refused,
          nonsense_with_a_good_checksum_is_refused_or_harmless,
          a_giant_frame_is_refused_before_it_is_unpacked)
