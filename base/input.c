#include "base/input.h"

#include "base/allocate.h"
#include "base/files_in_use.h"
#include "base/unpack.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { BUFFER_SIZE = 2 * INPUT_PEEK_LIMIT };

struct input {
    char *name;
    FILE *file;                            /* or else a filter */
    const struct compression *compression; /* of the file; NULL for none */
    const struct input_filter *filter;
    struct input *source; /* of the filter */
    void *state;          /* of the compression or the filter */
    bool file_ended, between_streams, ended;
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

static bool unpack(struct input *input, struct error *error) {
    if (input->raw_at == input->raw_end && !input->file_ended) {
        input->raw_at = 0;
        if (!read_file(input, input->raw, BUFFER_SIZE, &input->raw_end, error)) return false;
    }
    if (input->between_streams) {
        /* Tapes, tar and dd pad with zeros. */
        while (input->raw_at < input->raw_end && !input->raw[input->raw_at]) input->raw_at++;
        if (input->raw_at == input->raw_end) {
            input->ended = input->file_ended;
            return true;
        }
    }
    struct unpack_flow flow = {input->raw + input->raw_at, input->raw + input->raw_end,
                               input->bytes + input->end, input->bytes + BUFFER_SIZE};
    enum unpack_status status = input->compression->step(input->state, &flow);
    bool moved = flow.from > input->raw + input->raw_at || flow.to > input->bytes + input->end;
    input->raw_at = (size_t)(flow.from - input->raw);
    input->end = (size_t)(flow.to - input->bytes);
    input->between_streams = status == UNPACK_COMPLETE;
    if (status == UNPACK_CORRUPT) return damaged(input, "is corrupt", error);
    if (status == UNPACK_TOO_LARGE) return damaged(input, "needs over 200 MiB to unpack", error);
    return moved || input->between_streams || damaged(input, "is truncated", error);
}

static bool produce(struct input *input, struct error *error) {
    if (input->compression) return unpack(input, error);
    uint8_t *bytes = input->bytes + input->end;
    size_t size = 0, room = BUFFER_SIZE - input->end;
    if (input->filter ? !input->filter->read(input->state, bytes, room, &size, error)
                      : !read_file(input, bytes, room, &size, error))
        return false;
    input->end += size;
    input->ended = input->filter ? !size : input->file_ended;
    return true;
}

static bool recognise(struct input *input, struct error *error) {
    if (!read_file(input, input->raw, BUFFER_SIZE, &input->raw_end, error)) return false;
    input->compression = compression_of(input->raw, input->raw_end);
    if (input->compression)
        return (input->state = input->compression->begin()) ||
               fail(error, "%s: no memory to unpack it", input->name);
    memcpy(input->bytes, input->raw, input->end = input->raw_end);
    input->ended = input->file_ended;
    return true;
}

struct input *input_through(struct input *source, const struct input_filter *filter, void *state) {
    struct input *input = allocate(1, sizeof *input);
    input->name = copy_text(source->name);
    input->source = source;
    input->filter = filter;
    input->state = state;
    return input;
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
    if (input->filter) input->filter->close(input->state);
    input_close(input->source);
    if (input->compression && input->state) input->compression->end(input->state);
    if (input->file && input->file != stdin) fclose(input->file);
    free(input->name);
    free(input);
}

const char *input_name(const struct input *input) {
    return input->name;
}

const char *input_compression(const struct input *input) {
    if (input->filter) return input->filter->compression;
    return input->compression ? input->compression->name : "none";
}

uint64_t input_position(const struct input *input) {
    return input->used_bytes;
}

bool input_is_inflated(const struct input *input, uint64_t bytes, uint64_t ratio) {
    const struct input *file = input->source ? input->source : input;
    uint64_t packed = file->compression ? packed_position(file) : file->file_bytes;
    return input->used_bytes > bytes && input->used_bytes / ratio > packed;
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

bool input_fail_at(const struct input *input, size_t ahead, struct error *error) {
    uint64_t offset = input->used_bytes + ahead;
    const char *member = input->filter ? input->filter->locate(input->state, &offset) : NULL;
    if (member) return fail_at(error, "%s: member %s: byte %" PRIu64, input->name, member, offset);
    return fail_at(error, "%s: byte %" PRIu64 "%s", input->name, offset,
                   input->compression ? " of the unpacked data" : "");
}
