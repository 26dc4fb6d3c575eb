/* traces: '0' any trace file, '1' the frames of a native trace, '2' a DRAM request trace. The other
 * targets each name a format, so that no mutation is lost to recognition. */
#include "base/allocate.h"
#include "experiments/dram/replay.h"
#include "tests/fuzz/target.h"
#include "traces/native.h"
#include "traces/write.h"

#include <zlib.h>

enum { WRITTEN_INSTRUCTIONS = 200, REQUEST_LIMIT = 200 };

static void write_out(struct trace *trace, enum trace_format format) {
    struct error error;
    char room[1 << 14];
    FILE *stream = fmemopen(room, sizeof room, "w");
    struct trace_target target = {
        .format = format, .threads = 1, .instructions = WRITTEN_INSTRUCTIONS};
    trace_write(trace, target, stream, &error);
    fclose(stream);
}

static void read_as(enum trace_format format, struct cursor input) {
    struct error error;
    struct trace *trace = trace_open_as(save_input("trace", input), format, 0, &error);
    if (!trace) return;
    write_out(trace, bytes_left(input) % 2 ? TRACE_TEXT : TRACE_CHAMPSIM);
    exercise(small_machine(trace_source(trace)));
    trace_close(trace);
}

static void read_trace(struct cursor input) {
    read_as(TRACE_AUTO, input);
}

/* Each frame is its size and then its bytes. No mutation would get past packing and checksums. */
static void read_frames(struct cursor input) {
    struct buffer file = {0};
    buffer_put(&file, &(struct native_header){NATIVE_MAGIC, NATIVE_VERSION},
               sizeof(struct native_header));
    for (struct frame_header header = {0}; bytes_left(input) && !input.failed;) {
        size_t size = cursor_number(&input, SIZE_MAX);
        if (size > bytes_left(input)) size = bytes_left(input);
        uLongf packed_size = compressBound(size);
        uint8_t *packed = allocate(packed_size, 1);
        compress2(packed, &packed_size, input.at, size, Z_NO_COMPRESSION);
        input.at += size;
        header.size = (uint32_t)size;
        header.packed_size = (uint32_t)packed_size;
        header.checksum = frame_checksum(header.checksum, &header, packed);
        buffer_put(&file, &header, sizeof header);
        buffer_put(&file, packed, packed_size);
        free(packed);
    }
    read_trace(cursor_over(&file));
    buffer_free(&file);
}

static void read_requests(struct cursor input) {
    struct error error;
    struct config config = config_default();
    struct request_options options = {REQUESTS_AUTO, .instructions_per_cycle = 2};
    struct request_trace trace;
    if (!request_trace_open(&trace, save_input("requests", input), &options, &config.dram, &error))
        return;
    struct replay replay = replay_start(&config.dram, NULL);
    struct trace_request request;
    for (bool found = false; request_trace_next(&trace, &request, &found, &error) && found &&
                             trace.count < REQUEST_LIMIT;)
        replay_offer(&replay, &request);
    replay_finish(&replay);
    replay_free(&replay);
    request_trace_close(&trace);
}

void fuzz_traces(struct cursor input) {
    void (*const readers[])(struct cursor) = {read_trace, read_frames, read_requests};
    unsigned choice = take_choice(&input, COUNT_OF(readers));
    readers[choice](input);
}

void fuzz_drmemtrace(struct cursor input) {
    read_as(TRACE_DRMEMTRACE, input);
}

void fuzz_cbp2025(struct cursor input) {
    read_as(TRACE_CBP2025, input);
}

void fuzz_lackey(struct cursor input) {
    read_as(TRACE_LACKEY, input);
}

void fuzz_pinatrace(struct cursor input) {
    read_as(TRACE_PINATRACE, input);
}

void fuzz_din(struct cursor input) {
    read_as(TRACE_DIN, input);
}
