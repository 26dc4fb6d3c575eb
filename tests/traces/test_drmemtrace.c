#include "decode/uops.h"
#include "tests/traces/drmemtrace_file.h"
#include "tests/traces/examples.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOAD, STORE, PLAIN = 10, INDIRECT_JUMP = 12, CONDITIONAL, CALL, BUNDLE = 17, REPEAT = 29 };

static struct buffer begin_file(uint64_t type) {
    struct buffer file = {0};
    put_header(&file, type);
    put_thread(&file, 7, 1000);
    return file;
}

static const char *dump_of(struct buffer *file) {
    save_records(file, "trace");
    struct trace *trace = open_trace("trace");
    const char *text = text_of(trace);
    trace_close(trace);
    return text;
}

START_TEST(branches_go_where_the_thread_went) {
    struct buffer file = begin_file(PLAIN_FILE);
    put_record(&file, CONDITIONAL, 2, 0x1000);
    put_record(&file, CONDITIONAL, 2, 0x1002);
    put_record(&file, CALL, 5, 0x2000);
    put_record(&file, STORE, 8, 0x7000);
    put_marker(&file, 0, 0x3000); /* a signal comes before the function's first instruction */
    put_marker(&file, 29, 0x5000);
    put_record(&file, INDIRECT_JUMP, 2, 0x4000);
    put_marker(&file, 99, 0);
    ck_assert_str_eq(dump_of(&file), "varisim-trace 2 lacks registers operations atomics\n"
                                     "thread 0\n"
                                     "  branch not-taken pc 0x1000\n"
                                     "  branch taken target 0x2000 pc 0x1002\n"
                                     "  store 0x7000 size 8 pc 0x2000\n"
                                     "  + call target 0x3000\n"
                                     "  indirect-jump target 0x5000 pc 0x4000\n");
    assert_contains(shell("varisim run trace 2>&1").out, "has no registers");
}
END_TEST

START_TEST(x86_encodings_give_registers_operations_and_atomics) {
    struct buffer file = begin_file(X86_FILE);
    put_encoded(&file, PLAIN, 0x1000, "\x48\x0f\xaf\x03", 4); /* imul rax, [rbx] */
    put_record(&file, LOAD, 8, 0x7000);
    put_encoded(&file, PLAIN, 0x1004, "\xf0\xff\x01", 3); /* lock inc dword [rcx] */
    put_record(&file, LOAD, 4, 0x8000);
    put_record(&file, STORE, 4, 0x8000);
    put_record(&file, PLAIN, 4, 0x1000); /* its encoding is not sent again */
    put_record(&file, LOAD, 8, 0x7008);
    put_work(&file, 1);
    put_encoded(&file, PLAIN, 0x1000, "\xf2\x0f\x5e\x03", 4); /* now divsd xmm0, [rbx] */
    put_record(&file, LOAD, 8, 0x7010);
    put_work(&file, 1);
    save_records(&file, "trace");
    struct trace *trace = open_trace("trace");
    struct uop uops[16];
    size_t count = uops_of(trace, 0, uops, 16);
    ck_assert_int_eq(trace->facts.lacks >> LACK_DECODER & 1, !x86_is_supported());
    trace_close(trace);
    if (!x86_is_supported()) return;
    const uint8_t kinds[] = {UOP_LOAD, UOP_MULTIPLY, UOP_ATOMIC,    UOP_LOAD, UOP_MULTIPLY,
                             UOP_ALU,  UOP_LOAD,     UOP_FP_DIVIDE, UOP_ALU};
    ck_assert_uint_eq(count, sizeof kinds);
    for (size_t i = 0; i < count; i++) ck_assert_uint_eq(uops[i].kind, kinds[i]);
    ck_assert(uops[0].reads[0] == X86_GENERAL + 3 && !uops[0].reads[1]);
    ck_assert(uops[2].address == 0x8000 && uops[3].address == 0x7008 && uops[6].address == 0x7010);
}
END_TEST

START_TEST(regdeps_gives_registers_and_categories) {
    struct buffer file = begin_file(REGDEPS_FILE);
    /* A load into 5 through 6; floating-point arithmetic on 5 and 7 that sets flags; a branch. */
    put_encoded(&file, PLAIN, 0x1000, "\x11\x08\x00\x00\x06\x05\x06\xee", 8);
    put_record(&file, LOAD, 8, 0x7000);
    put_encoded(&file, PLAIN, 0x1008, "\x21\x05\x04\x00\x06\x07\x05\x07", 8);
    put_encoded(&file, 49, 0x1010, "\x00\x22\x00\x00", 4);
    assert_contains(dump_of(&file), "lacks fine-operations atomics\nthread 0\n"
                                    "  load 0x7000 size 8 reads r6 writes r5 pc 0x1000\n"
                                    "  fp-add reads r5 r7 writes r7 r1 pc 0x1008\n"
                                    "  branch not-taken reads r1 pc 0x1010\n");
}
END_TEST

START_TEST(repeats_bundles_and_large_accesses_keep_their_bytes_and_counts) {
    struct buffer file = begin_file(PLAIN_FILE);
    for (uint64_t i = 0; i < 100; i++) {
        put_record(&file, i ? REPEAT : PLAIN, 2, 0x1000);
        put_record(&file, STORE, 1, 0x7000 + i);
    }
    put_record(&file, BUNDLE, 2, 0x0403);
    put_record(&file, LOAD, 100, 0x8000);
    assert_contains(dump_of(&file), "  store 0x7000 size 64 pc 0x1000\n  + store 0x7040 size 36\n"
                                    "  compute pc 0x1002\n"
                                    "  load 0x8000 size 64 writes r255 pc 0x1005\n"
                                    "  + load 0x8040 size 36 writes r254\n");
    json_t *info = json_at(shell_json("varisim trace info trace --json"), "traces/0");
    ck_assert(number_at(info, "instructions") == 3 && number_at(info, "repeats") == 99);
    ck_assert(number_at(info, "stores") == 100 && number_at(info, "loads") == 1);
}
END_TEST

START_TEST(a_32_bit_trace_has_short_records) {
    const uint32_t records[] = {25,     1,       22 | 4 << 16, 7,  10 | 3 << 16,
                                0x1000, 4 << 16, 0x7000,       26, 0};
    write_bytes("trace", records, sizeof records);
    assert_contains(shell("varisim trace dump trace").out, "  load 0x7000 size 4 pc 0x1000\n");
}
END_TEST

static void put_slice(struct buffer *file, uint64_t id, uint64_t time) {
    put_thread(file, id, time);
    put_record(file, PLAIN, 1, 0x1000 * id + time);
    put_record(file, LOAD, 8, 0x7000);
}

START_TEST(every_container_gives_the_same_threads) {
    struct buffer all = {0}, threads[2] = {{0}}, cores[2] = {{0}};
    put_header(&all, PLAIN_FILE);
    for (size_t i = 0; i < 2; i++) put_header(&threads[i], PLAIN_FILE);
    for (size_t i = 0; i < 2; i++) put_header(&cores[i], PLAIN_FILE | 0x10000);
    for (uint64_t time = 1; time < 40; time++)
        for (uint64_t id = 1; id <= 2; id++) {
            put_slice(&all, id, time);
            put_slice(&threads[id - 1], id, time);
            put_slice(&cores[(id + time + 1) / 2 % 2 ^ 1], id, time);
            put_marker(&cores[time % 2], 33, 0);
        }
    ck_assert_int_eq(shell("mkdir -p threads/trace cores && echo text > cores/README").status, 0);
    save_records(&all, "all");
    save_records(&threads[0], "threads/trace/app.9.trace");
    save_records(&threads[1], "second");
    save_zip("second", "threads/trace/app.10.trace.zip", 100, -1);
    save_records(&cores[0], "cores/0");
    save_records(&cores[1], "cores/1");
    ck_assert_int_eq(shell("gzip threads/trace/app.9.trace").status, 0);
    const char *interleaved = shell("varisim trace dump all").out;
    assert_contains(interleaved, "thread 1\n  load 0x7000 size 8 pc 0x2001\n");
    ck_assert_str_eq(shell("varisim trace dump threads").out, interleaved);
    ck_assert_str_eq(shell("varisim trace dump cores").out, interleaved);
    json_t *run = shell_json("varisim run threads/ --json");
    ck_assert_double_eq(number_at(run, "runs/0/metrics/instructions"), 78);
}
END_TEST

START_TEST(damage_is_named_by_member_and_offset) {
    struct buffer file = begin_file(PLAIN_FILE);
    put_work(&file, 93);
    save_records(&file, "trace");
    save_zip("trace", "gap.zip", 240, 2);
    assert_refused("gap.zip", "after member chunk.0001");
    save_zip("trace", "short.zip", 240, 5);
    assert_refused("short.zip", "member chunk.0004: byte 240: the trace is truncated");
    save_zip("trace", "cut.zip", 240, -1);
    ck_assert_int_eq(truncate("cut.zip", 500), 0);
    assert_refused("cut.zip", "member chunk.0001: byte 4");
    ck_assert_int_eq(shell("printf X | dd of=trace bs=1 seek=600 conv=notrunc").status, 0);
    save_zip("trace", "bad.zip", 240, -1);
    assert_refused("bad.zip", "member chunk.0002: byte 120: a record of the unknown type 88");
    ck_assert_int_eq(truncate("trace", 125), 0);
    assert_refused("trace", "byte 120: the trace is truncated");
    ck_assert_int_eq(
        shell("mkdir -p d r/raw; : > d/a.memtrace.gz; : > r/raw/drmemtrace.a.raw").status, 0);
    assert_refused("d", "a.memtrace.gz: byte 0: not a drmemtrace file: it is empty");
    assert_refused("r", "raw drmemtrace");
    put_record(&file, 25, 0, 8);
    save_records(&file, "new");
    assert_refused("new", "version 8");
    save_zip("/bin/sh", "other.zip", 1 << 20, -1);
    assert_refused("other.zip", "zip archive");
}
END_TEST

START_TEST(bombs_are_refused) {
    struct buffer file = begin_file(PLAIN_FILE), filler = {0};
    put_work(&file, 1);
    write_bytes("start", file.data, file.size);
    for (size_t i = 0; i < 100000; i++) put_marker(&filler, 3, 0);
    write_bytes("markers", filler.data, filler.size);
    assert_contains(shell("cat start /dev/zero | varisim trace info -").err, "record of zeros");
    assert_contains(shell("(cat start; while cat markers; do :; done) | varisim trace info -").err,
                    "no new instruction");
    buffer_free(&file);
    buffer_free(&filler);
}
END_TEST

START_TEST(a_thousand_threads_need_few_descriptors) {
    mkdir("many", 0777);
    for (uint64_t id = 1; id <= 1000; id++) {
        struct buffer file = {0};
        char path[40];
        snprintf(path, sizeof path, "many/app.%d.trace", (int)id);
        put_header(&file, X86_FILE);
        put_slice(&file, id, 1);
        put_exit(&file, id, 2);
        save_records(&file, path);
    }
    json_t *run = shell_json("ulimit -n 32; varisim run many --json");
    ck_assert_double_eq(number_at(run, "runs/0/metrics/instructions"), 1000);
}
END_TEST

TEST_MAIN(branches_go_where_the_thread_went, x86_encodings_give_registers_operations_and_atomics,
          regdeps_gives_registers_and_categories,
          repeats_bundles_and_large_accesses_keep_their_bytes_and_counts,
          a_32_bit_trace_has_short_records, every_container_gives_the_same_threads,
          damage_is_named_by_member_and_offset, bombs_are_refused,
          a_thousand_threads_need_few_descriptors)
