#include "base/input.h"

#include "base/allocate.h"
#include "base/files_in_use.h"

#include <errno.h>
#include <inttypes.h>
#include <lzma.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum { BUFFER_SIZE = 2 * INPUT_PEEK_LIMIT, XZ_MEMORY_LIMIT = 200 << 20, GZIP_WINDOW = 15 + 16 };
enum { LARGE_BLOCK = 2 << 20 };
enum { INFLATED_BYTES = 64 << 20, INFLATED_RATIO = 500 };
enum compression { PLAIN, GZIP, XZ };

struct input {
    FILE *file;
    char *name;
    enum compression compression;
    z_stream gzip;
    lzma_stream xz;
    bool file_ended, stream_complete, ended;
    uint64_t file_bytes, used_bytes;
    size_t raw_at, raw_end, at, end;
    uint8_t raw[BUFFER_SIZE], bytes[BUFFER_SIZE];
};

static bool read_file(struct input *input, uint8_t *bytes, size_t room, size_t *size,
                      struct error *error) {
    *size = fread(bytes, 1, room, input->file);
    input->file_bytes += *size;
    input->file_ended = *size < room;
    return !ferror(input->file) || fail(error, "%s: %s", input->name, strerror(errno));
}

static uint64_t packed_position(const struct input *input) {
    return input->file_bytes - (input->raw_end - input->raw_at);
}

static bool damaged(const struct input *input, const char *how, struct error *error) {
    return fail(error, "%s: byte %" PRIu64 ": the %s data %s", input->name, packed_position(input),
                input_compression(input), how);
}

static bool unpack_gzip(struct input *input, struct error *error) {
    z_stream *stream = &input->gzip;
    if (input->raw_at == input->raw_end && input->stream_complete) return input->ended = true;
    if (input->stream_complete) inflateReset(stream); /* files joined with cat */
    stream->next_in = input->raw + input->raw_at;
    stream->avail_in = (uInt)(input->raw_end - input->raw_at);
    stream->next_out = input->bytes + input->end;
    stream->avail_out = (uInt)(BUFFER_SIZE - input->end);
    int status = inflate(stream, Z_NO_FLUSH);
    input->raw_at = input->raw_end - stream->avail_in;
    input->end = BUFFER_SIZE - stream->avail_out;
    input->stream_complete = status == Z_STREAM_END;
    if (status == Z_OK || status == Z_STREAM_END) return true;
    return damaged(input, status == Z_BUF_ERROR ? "is truncated" : "is corrupt", error);
}

static bool unpack_xz(struct input *input, struct error *error) {
    lzma_stream *stream = &input->xz;
    stream->next_in = input->raw + input->raw_at;
    stream->avail_in = input->raw_end - input->raw_at;
    stream->next_out = input->bytes + input->end;
    stream->avail_out = BUFFER_SIZE - input->end;
    lzma_ret status = lzma_code(stream, input->file_ended ? LZMA_FINISH : LZMA_RUN);
    input->raw_at = input->raw_end - stream->avail_in;
    input->end = BUFFER_SIZE - stream->avail_out;
    input->ended = status == LZMA_STREAM_END;
    if (status == LZMA_OK || status == LZMA_STREAM_END) return true;
    if (status == LZMA_MEMLIMIT_ERROR) return damaged(input, "needs over 200 MiB to unpack", error);
    return damaged(input, status == LZMA_BUF_ERROR ? "is truncated" : "is corrupt", error);
}

static bool produce(struct input *input, struct error *error) {
    if (input->compression == PLAIN) {
        size_t size = 0;
        if (!read_file(input, input->bytes + input->end, BUFFER_SIZE - input->end, &size, error))
            return false;
        input->end += size;
        input->ended = input->file_ended;
        return true;
    }
    if (input->raw_at == input->raw_end && !input->file_ended) {
        input->raw_at = 0;
        if (!read_file(input, input->raw, BUFFER_SIZE, &input->raw_end, error)) return false;
    }
    return input->compression == GZIP ? unpack_gzip(input, error) : unpack_xz(input, error);
}

/* The decoder reads all over its dictionary. */
static void *allocate_for_xz(void *unused, size_t count, size_t size) {
    (void)unused;
    return count * size >= LARGE_BLOCK ? allocate_huge(count * size) : malloc(count * size);
}

static bool starts_with(const struct input *input, const char *magic, size_t size) {
    return input->raw_end >= size && memcmp(input->raw, magic, size) == 0;
}

static bool recognise(struct input *input, struct error *error) {
    if (!read_file(input, input->raw, BUFFER_SIZE, &input->raw_end, error)) return false;
    bool ready = true;
    if (starts_with(input, "\x1f\x8b\x08", 3)) {
        input->compression = GZIP;
        ready = inflateInit2(&input->gzip, GZIP_WINDOW) == Z_OK;
    } else if (starts_with(input, "\3757zXZ\0", 6)) {
        static const lzma_allocator allocator = {.alloc = allocate_for_xz};
        input->compression = XZ;
        input->xz.allocator = &allocator;
        ready = lzma_stream_decoder(&input->xz, XZ_MEMORY_LIMIT, LZMA_CONCATENATED) == LZMA_OK;
    } else {
        memcpy(input->bytes, input->raw, input->end = input->raw_end);
        input->ended = input->file_ended;
    }
    return ready || fail(error, "%s: no memory to unpack it", input->name);
}

struct input *input_open(const char *path, struct error *error) {
    if (!claim_input(path, error)) return NULL;
    bool standard = strcmp(path, "-") == 0;
    FILE *file = standard ? stdin : fopen(path, "rbe");
    if (!file) {
        fail(error, "%s: %s", path, strerror(errno));
        return NULL;
    }
    struct input *input = allocate(1, sizeof *input);
    input->file = file;
    input->name = copy_text(standard ? "standard input" : path);
    if (recognise(input, error)) return input;
    input_close(input);
    return NULL;
}

void input_close(struct input *input) {
    if (!input) return;
    if (input->compression == GZIP) inflateEnd(&input->gzip);
    if (input->compression == XZ) lzma_end(&input->xz);
    if (input->file != stdin) fclose(input->file);
    free(input->name);
    free(input);
}

const char *input_name(const struct input *input) {
    return input->name;
}

const char *input_compression(const struct input *input) {
    static const char *const names[] = {"none", "gzip", "xz"};
    return names[input->compression];
}

bool input_is_inflated(const struct input *input) {
    return input->used_bytes > INFLATED_BYTES && input->compression != PLAIN &&
           input->used_bytes > INFLATED_RATIO * packed_position(input);
}

bool input_peek(struct input *input, size_t wanted, const uint8_t **bytes, size_t *size,
                struct error *error) {
    if (input->end - input->at < wanted) {
        memmove(input->bytes, input->bytes + input->at, input->end -= input->at);
        input->at = 0;
        while (input->end < wanted && !input->ended)
            if (!produce(input, error)) return false;
    }
    *bytes = input->bytes + input->at;
    *size = input->end - input->at;
    return true;
}

void input_consume(struct input *input, size_t size) {
    input->at += size;
    input->used_bytes += size;
}

bool input_read(struct input *input, void *bytes, size_t wanted, size_t *size,
                struct error *error) {
    for (*size = 0; *size < wanted;) {
        const uint8_t *ready = NULL;
        size_t part = 0;
        if (!input_peek(input, 1, &ready, &part, error)) return false;
        if (!part) break;
        if (part > wanted - *size) part = wanted - *size;
        memcpy((uint8_t *)bytes + *size, ready, part);
        input_consume(input, part);
        *size += part;
    }
    return true;
}
