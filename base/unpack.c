/* Each step that completes a stream also readies the state for the next, since files get joined
 * with cat and parallel compressors write many streams. */
#include "base/unpack.h"

#include "base/allocate.h"

#include <bzlib.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

enum { GZIP_WINDOW = 15 + 16, LARGE_BLOCK = 2 << 20 };

static bool starts_with(const uint8_t *bytes, size_t size, const char *magic, size_t length) {
    return size >= length && memcmp(bytes, magic, length) == 0;
}

static bool is_gzip(const uint8_t *bytes, size_t size) {
    return starts_with(bytes, size, "\x1f\x8b\x08", 3);
}

static void *begin_gzip(void) {
    z_stream *stream = allocate(1, sizeof *stream);
    if (inflateInit2(stream, GZIP_WINDOW) == Z_OK) return stream;
    free(stream);
    return NULL;
}

static enum unpack_status step_gzip(void *state, struct unpack_flow *flow) {
    z_stream *stream = state;
    stream->next_in = (Bytef *)flow->from;
    stream->avail_in = (uInt)(flow->from_end - flow->from);
    stream->next_out = flow->to;
    stream->avail_out = (uInt)(flow->to_end - flow->to);
    int status = inflate(stream, Z_NO_FLUSH);
    flow->from = stream->next_in;
    flow->to = stream->next_out;
    if (status == Z_OK || status == Z_BUF_ERROR) return UNPACK_GOING;
    return status == Z_STREAM_END && inflateReset(stream) == Z_OK ? UNPACK_COMPLETE
                                                                  : UNPACK_CORRUPT;
}

static void end_gzip(void *state) {
    inflateEnd(state);
    free(state);
}

static bool is_xz(const uint8_t *bytes, size_t size) {
    return starts_with(bytes, size, "\3757zXZ\0", 6);
}

/* The decoder reads all over its dictionary. */
static void *allocate_for_xz(void *unused, size_t count, size_t size) {
    (void)unused;
    return count * size >= LARGE_BLOCK ? allocate_huge(count * size) : malloc(count * size);
}

static bool restart_xz(lzma_stream *stream) {
    return lzma_stream_decoder(stream, UNPACK_MEMORY_LIMIT, 0) == LZMA_OK;
}

static void *begin_xz(void) {
    static const lzma_allocator allocator = {.alloc = allocate_for_xz};
    lzma_stream *stream = allocate(1, sizeof *stream);
    stream->allocator = &allocator;
    if (restart_xz(stream)) return stream;
    free(stream);
    return NULL;
}

static enum unpack_status step_xz(void *state, struct unpack_flow *flow) {
    lzma_stream *stream = state;
    stream->next_in = flow->from;
    stream->avail_in = (size_t)(flow->from_end - flow->from);
    stream->next_out = flow->to;
    stream->avail_out = (size_t)(flow->to_end - flow->to);
    lzma_ret status = lzma_code(stream, LZMA_RUN);
    flow->from = stream->next_in;
    flow->to = stream->next_out;
    if (status == LZMA_OK || status == LZMA_BUF_ERROR) return UNPACK_GOING;
    if (status == LZMA_MEMLIMIT_ERROR) return UNPACK_TOO_LARGE;
    return status == LZMA_STREAM_END && restart_xz(stream) ? UNPACK_COMPLETE : UNPACK_CORRUPT;
}

static void end_xz(void *state) {
    lzma_end(state);
    free(state);
}

/* pzstd starts with a skippable frame, whose first four bits are free. */
static bool is_zstd(const uint8_t *bytes, size_t size) {
    return starts_with(bytes, size, "\x28\xb5\x2f\xfd", 4) ||
           (size && bytes[0] >> 4 == 5 && starts_with(bytes + 1, size - 1, "\x2a\x4d\x18", 3));
}

/* The library's own limit on the window, 128 MiB, is the last power of two within ours. */
static void *begin_zstd(void) {
    return ZSTD_createDStream();
}

static enum unpack_status step_zstd(void *state, struct unpack_flow *flow) {
    ZSTD_inBuffer from = {flow->from, (size_t)(flow->from_end - flow->from), 0};
    ZSTD_outBuffer to = {flow->to, (size_t)(flow->to_end - flow->to), 0};
    size_t status = ZSTD_decompressStream(state, &to, &from);
    flow->from += from.pos;
    flow->to += to.pos;
    if (!ZSTD_isError(status)) return status ? UNPACK_GOING : UNPACK_COMPLETE;
    return ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge ? UNPACK_TOO_LARGE
                                                                                 : UNPACK_CORRUPT;
}

static void end_zstd(void *state) {
    ZSTD_freeDStream(state);
}

/* After the level comes the mark of a block, or that of the end. */
static bool is_bzip2(const uint8_t *bytes, size_t size) {
    return size >= 10 && starts_with(bytes, size, "BZh", 3) &&
           (memcmp(bytes + 4, "1AY&SY", 6) == 0 || memcmp(bytes + 4, "\027rE8P\220", 6) == 0);
}

static void *begin_bzip2(void) {
    bz_stream *stream = allocate(1, sizeof *stream);
    if (BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK) return stream;
    free(stream);
    return NULL;
}

static enum unpack_status step_bzip2(void *state, struct unpack_flow *flow) {
    bz_stream *stream = state;
    stream->next_in = (char *)flow->from;
    stream->avail_in = (unsigned)(flow->from_end - flow->from);
    stream->next_out = (char *)flow->to;
    stream->avail_out = (unsigned)(flow->to_end - flow->to);
    int status = BZ2_bzDecompress(stream);
    flow->from = (const uint8_t *)stream->next_in;
    flow->to = (uint8_t *)stream->next_out;
    if (status != BZ_STREAM_END) return status == BZ_OK ? UNPACK_GOING : UNPACK_CORRUPT;
    BZ2_bzDecompressEnd(stream);
    return BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK ? UNPACK_COMPLETE : UNPACK_CORRUPT;
}

static void end_bzip2(void *state) {
    BZ2_bzDecompressEnd(state);
    free(state);
}

const struct compression *compression_of(const uint8_t *bytes, size_t size) {
    static const struct compression compressions[] = {
        {"gzip", is_gzip, begin_gzip, step_gzip, end_gzip},
        {"xz", is_xz, begin_xz, step_xz, end_xz},
        {"zstd", is_zstd, begin_zstd, step_zstd, end_zstd},
        {"bzip2", is_bzip2, begin_bzip2, step_bzip2, end_bzip2}};
    for (size_t i = 0; i < COUNT_OF(compressions); i++)
        if (compressions[i].recognise(bytes, size)) return &compressions[i];
    return NULL;
}
