#include "base/allocate.h"
#include "tests/traces/examples.h"
#include "traces/champsim.h"

#include <string.h>
#include <unistd.h>

enum { SP = CHAMPSIM_SP, FLAGS = CHAMPSIM_FLAGS, IP = CHAMPSIM_IP, OTHER = 3, LOOP = 3000 };

/* A load, an addition and a branch, over and over. */
static void write_loop(const char *path, size_t count) {
    struct champsim_record *records = allocate(count, sizeof *records);
    for (size_t i = 0; i < count; i++) {
        const struct champsim_record body[] = {
            {.ip = 0x1000, .writes = {1}, .loads = {0x80000 + 8 * i}},
            {.ip = 0x1004, .writes = {FLAGS}, .reads = {1}},
            {.ip = 0x1008, .is_branch = 1, .taken = 1, .writes = {IP}, .reads = {IP, FLAGS}}};
        records[i] = body[i % 3];
    }
    write_bytes(path, records, count * sizeof *records);
    free(records);
}

START_TEST(branches_are_told_by_their_registers) {
    static const struct {
        struct champsim_record record;
        enum uop_kind kind;
        bool taken;
    } cases[] = {{{.writes = {IP}}, UOP_JUMP, true},
                 {{.writes = {IP}, .reads = {OTHER}}, UOP_INDIRECT_JUMP, true},
                 {{.writes = {IP}, .reads = {IP, FLAGS}}, UOP_BRANCH, false},
                 {{.taken = 1, .writes = {0, IP}, .reads = {0, IP, OTHER}}, UOP_BRANCH, true},
                 {{.writes = {IP, SP}, .reads = {SP, IP}}, UOP_CALL, true},
                 {{.writes = {IP, SP}, .reads = {SP, IP, OTHER}}, UOP_INDIRECT_CALL, true},
                 {{.writes = {IP, SP}, .reads = {SP}}, UOP_RETURN, true},
                 {{.is_branch = 1, .writes = {OTHER}, .reads = {IP}}, UOP_ALU, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct champsim_record records[] = {cases[i].record, {.ip = 0x2000}};
        records[0].ip = 0x1000;
        write_bytes("trace", records, sizeof records);
        struct trace *trace = open_trace("trace");
        struct uop uop;
        ck_assert_uint_eq(uops_of(trace, 0, &uop, 1), 2);
        ck_assert_uint_eq(uop.kind, cases[i].kind);
        ck_assert_uint_eq(uop.flags & ~UOP_IDIOM, cases[i].taken ? UOP_TAKEN : 0);
        ck_assert_uint_eq(uop.address, cases[i].taken ? 0x2000 : 0);
        trace_close(trace);
    }
}
END_TEST

START_TEST(the_loads_of_a_record_are_independent_and_its_store_waits_for_all) {
    struct champsim_record record = {.ip = 0x1000,
                                     .writes = {2},
                                     .reads = {1},
                                     .stores = {0, 0x30},
                                     .loads = {0, 0x10, 0, 0x20}};
    write_bytes("trace", &record, sizeof record);
    struct trace *trace = open_trace("trace");
    ck_assert_uint_eq(trace_facts(trace)->instructions, 1);
    assert_contains(text_of(trace), "  load 0x10 reads r1 writes r26 pc 0x1000\n"
                                    "  + load 0x20 reads r1 writes r255\n"
                                    "  + store 0x30 reads r26 r255 writes r2\n");
    trace_close(trace);
}
END_TEST

START_TEST(cloudsuite_records_give_the_same_instructions) {
    write_loop("standard", LOOP);
    const struct champsim_record *from = (const void *)read_file("standard");
    static struct cloudsuite_record records[LOOP];
    for (size_t i = 0; i < LOOP; i++) {
        records[i] = (struct cloudsuite_record){.ip = from[i].ip,
                                                .is_branch = from[i].is_branch,
                                                .taken = from[i].taken,
                                                .writes = {0, 0, 0, from[i].writes[0]},
                                                .loads = {0, 0, 0, from[i].loads[0]},
                                                .address_spaces = {1, 1}};
        memcpy(records[i].reads, from[i].reads, sizeof from->reads);
    }
    write_bytes("cloudsuite", records, sizeof records);
    struct trace *standard = open_trace("standard"), *cloudsuite = open_trace("cloudsuite");
    ck_assert_uint_eq(trace_facts(standard)->format, TRACE_CHAMPSIM);
    ck_assert_uint_eq(trace_facts(cloudsuite)->format, TRACE_CLOUDSUITE);
    ck_assert_uint_eq(digest_of(cloudsuite), digest_of(standard));
    trace_close(standard);
    trace_close(cloudsuite);
}
END_TEST

START_TEST(compression_is_told_by_content_and_round_trips) {
    static const char *const names[] = {"none", "gzip", "xz", "zstd"};
    write_loop("raw", LOOP);
    struct trace *raw = open_trace("raw");
    for (enum packing packing = PACK_NONE; packing <= PACK_ZSTD; packing++) {
        save_trace(raw, (struct trace_target){TRACE_CHAMPSIM, packing, 0, 0, 0}, "misnamed.gz");
        struct trace *packed = open_trace("misnamed.gz");
        ck_assert_str_eq(trace_facts(packed)->compression, names[packing]);
        ck_assert_uint_eq(digest_of(packed), digest_of(raw));
        trace_close(packed);
        if (packing == PACK_NONE) ck_assert_int_eq(shell("cmp raw misnamed.gz").status, 0);
        ck_assert_int_eq(shell("head -c -9 misnamed.gz > cut").status, 0);
        assert_refused("cut", "truncated");
    }
    trace_close(raw);
}
END_TEST

START_TEST(reading_stops_at_what_is_needed) {
    write_loop("trace", LOOP);
    struct error error;
    for (uint64_t needed = LOOP - 1; needed <= LOOP + 1; needed++) {
        struct trace *trace = trace_open("trace", needed, &error);
        ck_assert_uint_eq(trace_facts(trace)->instructions, needed < LOOP ? needed : LOOP);
        ck_assert_int_eq(trace_facts(trace)->partial, needed < LOOP);
        trace_close(trace);
    }
}
END_TEST

START_TEST(damage_is_named_by_record) {
    write_loop("trace", LOOP);
    ck_assert_int_eq(shell("(cat trace; yes | head -c 6400) > joined").status, 0);
    assert_refused("joined", "record 3001 (byte 192000): not a ChampSim record");
    ck_assert_int_eq(truncate("trace", 64 * 100 + 10), 0);
    assert_refused("trace", "record 101 (byte 6400): the trace is truncated");
}
END_TEST

START_TEST(other_files_are_called_what_they_are) {
    static const char *const cases[][2] = {
        {": > file", "empty"},
        {": | gzip > file", "empty"},
        {"tar cf file trace", "tar archive"},
        {"tar czf file trace", "tar archive"},
        {"gzip < trace | gzip > file", "inside compressed data"},
        {"head -c 5000 /bin/sh > file", "a program"},
        {"echo '<!DOCTYPE html>' > file", "web page"},
        {"echo 'quarterly,figures' > file", "not a trace"},
        {"head -c 20 trace > file", "not a trace"},
        {"head -c 4000000 /dev/zero | gzip -1 > file", "byte 0: not a trace"},
        {"rm file && mkdir file", "directory"}};
    write_loop("trace", 30);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_int_eq(shell("%s", cases[i][0]).status, 0);
        assert_refused("file", cases[i][1]);
    }
    assert_refused("absent", "No such file");
}
END_TEST

/* add [rax], rbx; call; ret; jmp [rsp]: as decode/ gives them, with its temporary r20. */
START_TEST(x86_micro_ops_are_written_as_the_pin_tracer_would) {
    struct trace *trace =
        open_text("store 0x7000 reads r5 pc 0x1000\n"
                  "+ compute reads r5 writes r5 idiom stack\n+ call target 0x2000\n"
                  "load 0x8000 reads r1 writes r20 pc 0x2000\n"
                  "+ compute reads r4 r20 writes r20 r17\n"
                  "+ store 0x8000 reads r1 r20\n"
                  "load 0x7000 reads r5 writes r20 pc 0x2003\n"
                  "+ indirect-jump reads r20 target 0x3000\nsignal 0x9000\n");
    save_trace(trace, (struct trace_target){.format = TRACE_CHAMPSIM}, "trace");
    const struct champsim_record expected[] = {{0x1000, 1, 1, {IP, SP}, {IP, SP}, {0x7000}, {0}},
                                               {0x2000, 0, 0, {FLAGS}, {1, 4}, {0x8000}, {0x8000}},
                                               {0x2003, 1, 1, {IP}, {251}, {0}, {0x7000}},
                                               {0x3000, 0, 0, {0}, {0}, {0x9000}, {0x9000}}};
    ck_assert_mem_eq(read_file("trace"), expected, sizeof expected);
    trace_close(trace);
}
END_TEST

START_TEST(lookalikes_are_not_run) {
    static uint64_t addresses[800];
    for (size_t i = 0; i < COUNT_OF(addresses); i++) addresses[i] = 0x7f0000000000 + (i << 16);
    write_bytes("addresses", addresses, sizeof addresses);
    assert_refused("addresses", "not a trace");
    static struct champsim_record second_format[100][8];
    for (size_t i = 0; i < COUNT_OF(second_format); i++) {
        second_format[i][0] = (struct champsim_record){.ip = 0x1000 + 4 * i, .loads = {0x8000}};
        second_format[i][2].ip = 42; /* the value that was loaded */
    }
    write_bytes("second", second_format, sizeof second_format);
    assert_refused("second", "ChampSim trace of the second format");
}
END_TEST

START_TEST(an_open_trace_is_shared_while_it_is_long_enough_and_unchanged) {
    struct error error;
    write_loop("trace", LOOP);
    struct trace *first = trace_open_shared("trace", TRACE_AUTO, 2000, &error);
    struct trace *shorter = trace_open_shared("trace", TRACE_AUTO, 1000, &error);
    struct trace *longer = trace_open_shared("trace", TRACE_AUTO, 0, &error);
    write_loop("trace", LOOP + 1);
    struct trace *changed = trace_open_shared("trace", TRACE_AUTO, 0, &error);
    ck_assert(shorter == first && longer != first);
    trace_close(first);
    ck_assert_uint_eq(trace_facts(shorter)->instructions, 2000);
    ck_assert_uint_eq(trace_facts(changed)->instructions, LOOP + 1);
    trace_close(shorter);
    trace_close(longer);
    trace_close(changed);
}
END_TEST

START_TEST(a_pipe_gives_what_the_file_gives) {
    write_loop("trace", LOOP);
    json_t *piped = shell_json("gzip < trace | varisim run - --runs 2 --json");
    json_t *filed = shell_json("varisim run trace --runs 2 --json");
    ck_assert_double_eq(number_at(piped, "runs/1/metrics/instructions"), LOOP);
    ck_assert(json_equal(json_at(piped, "runs/1/metrics"), json_at(filed, "runs/1/metrics")));
}
END_TEST

START_TEST(the_traces_of_a_mix_share_no_memory) {
    write_loop("trace", LOOP);
    json_t *one = shell_json("varisim run trace --json");
    json_t *two = shell_json("varisim run trace trace --json");
    ck_assert_double_eq(number_at(two, "runs/0/metrics/instructions"), 2 * LOOP);
    ck_assert_double_eq(number_at(two, "runs/0/metrics/l2.misses"),
                        2 * number_at(one, "runs/0/metrics/l2.misses"));
}
END_TEST

START_TEST(a_short_trace_is_never_looped) {
    write_loop("trace", LOOP);
    struct shell_result result = shell("varisim run trace --warmup 1000 --instructions 2001");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "too short: it has 3000 instructions");
}
END_TEST

TEST_MAIN(branches_are_told_by_their_registers,
          the_loads_of_a_record_are_independent_and_its_store_waits_for_all,
          cloudsuite_records_give_the_same_instructions,
          compression_is_told_by_content_and_round_trips, reading_stops_at_what_is_needed,
          damage_is_named_by_record, other_files_are_called_what_they_are,
          x86_micro_ops_are_written_as_the_pin_tracer_would, lookalikes_are_not_run,
          an_open_trace_is_shared_while_it_is_long_enough_and_unchanged,
          a_pipe_gives_what_the_file_gives, the_traces_of_a_mix_share_no_memory,
          a_short_trace_is_never_looped)
