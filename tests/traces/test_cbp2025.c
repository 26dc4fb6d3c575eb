#include "tests/traces/examples.h"

#include <string.h>
#include <unistd.h>

#define WORD(low, high) low high "\0\0\0\0\0\0"
#define PUT(file, text) buffer_put(file, text, sizeof(text) - 1)
#define VALUE WORD("\xaa", "\xbb")

/* ldp x1, x2, [x3], #16; fadd v0, v1, v0; str x1, [x4]; cmp x1, xzr; b.ne back */
static void write_loop(const char *path, size_t times, bool cvp1) {
    struct buffer file = {0};
    for (size_t i = 0; i < times; i++) {
        PUT(&file, WORD("\0", "\x10") "\1" WORD("\0", "\x70") "\x10");
        if (!cvp1) PUT(&file, "\1");
        PUT(&file, "\1\3\3\1\2\3" VALUE VALUE VALUE);
        PUT(&file, WORD("\4", "\x10") "\6\2\x21\x20\1\x20" VALUE VALUE);
        PUT(&file, WORD("\x08", "\x10") "\2" WORD("\0", "\x80") "\x08");
        if (!cvp1) PUT(&file, "\0\0");
        PUT(&file, "\2\4\1\0");
        PUT(&file, WORD("\x0c", "\x10") "\0\2\1\x41\1\x40" VALUE);
        PUT(&file, WORD("\x10", "\x10") "\3\1" WORD("\0", "\x10") "\1\x40\0");
    }
    write_bytes(path, file.data, file.size);
    buffer_free(&file);
}

START_TEST(records_keep_their_dependences_and_classes) {
    write_loop("trace", 2000, false);
    struct trace *trace = open_trace("trace");
    ck_assert_uint_eq(trace_facts(trace)->format, TRACE_CBP2025);
    ck_assert_uint_eq(trace_facts(trace)->instructions, 10000);
    const char *body = "  load 0x7000 size 16 reads r4 writes r2 r3 pc 0x1000\n"
                       "  + compute reads r4 writes r4\n"
                       "  fp-add reads r34 r33 writes r33 pc 0x1004\n"
                       "  store 0x8000 size 8 reads r5 r2 pc 0x1008\n"
                       "  compute reads r2 writes r65 pc 0x100c\n"
                       "  branch taken target 0x1000 reads r65 pc 0x1010\n";
    const char *text = text_of(trace);
    ck_assert_str_eq(text + strlen(text) - strlen(body), body);
    trace_close(trace);
    struct error error;
    trace = trace_open("trace", 77, &error);
    ck_assert(trace_facts(trace)->partial && trace_facts(trace)->instructions == 77);
    trace_close(trace);
}
END_TEST

START_TEST(damage_is_named_by_offset) {
    enum { LOOP_BYTES = 146 };
    write_loop("trace", 100, false);
    ck_assert_int_eq(shell("(cat trace; head -c 9999 /dev/zero) | gzip > zeros").status, 0);
    assert_refused("zeros", "byte 14600 of the unpacked data: not a CBP2025 record");
    for (size_t kept = 48; kept > 0; kept -= 6) {
        ck_assert_int_eq(truncate("trace", 50 * LOOP_BYTES + kept), 0);
        assert_refused("trace", "byte 7300: the trace is truncated");
    }
}
END_TEST

START_TEST(cvp1_is_refused_by_name) {
    write_loop("trace", 100, true);
    assert_refused("trace", "CVP-1");
    ck_assert_int_eq(shell("varisim run trace --trace-format cbp2025").status, 2);
}
END_TEST

TEST_MAIN(records_keep_their_dependences_and_classes, damage_is_named_by_offset,
          cvp1_is_refused_by_name)
