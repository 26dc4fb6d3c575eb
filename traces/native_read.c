#include "base/allocate.h"
#include "traces/formats.h"
#include "traces/native.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

struct native_input {
    struct trace *trace;
    struct input *input;
    struct native_model model;
    uint8_t *packed, *frame;
    size_t packed_room, frame_room;
    uint64_t offset, last_pc;
    uint32_t checksum;
    /* Of the frame being decoded. */
    struct cursor tokens, addresses;
    uint32_t thread, fused, uops;
};

static bool recognise(const struct trace_start *start) {
    return start->size >= 4 && memcmp(start->bytes, NATIVE_MAGIC, 4) == 0;
}

static bool damaged(const struct native_input *reader, const char *how, struct error *error) {
    return fail(error, "%s: byte %" PRIu64 ": the trace %s", reader->trace->name, reader->offset,
                how);
}

static bool read_exactly(struct native_input *reader, void *bytes, size_t wanted,
                         struct error *error) {
    size_t size = 0;
    if (!input_read(reader->input, bytes, wanted, &size, error)) return false;
    reader->offset += size;
    return size == wanted || damaged(reader, "is truncated", error);
}

static bool read_frame(struct native_input *reader, struct cursor *frame, struct error *error) {
    struct frame_header header;
    if (!read_exactly(reader, &header, sizeof header, error)) return false;
    if (header.size > FRAME_SIZE_LIMIT || header.packed_size > FRAME_SIZE_LIMIT)
        return damaged(reader, "is corrupt: a frame is over the limit of 32 MiB", error);
    RESERVE(reader->packed, reader->packed_room, header.packed_size + 1);
    RESERVE(reader->frame, reader->frame_room, header.size + 1);
    if (!read_exactly(reader, reader->packed, header.packed_size, error)) return false;
    reader->checksum = frame_checksum(reader->checksum, &header, reader->packed);
    uLongf size = header.size;
    if (reader->checksum != header.checksum ||
        uncompress(reader->frame, &size, reader->packed, header.packed_size) != Z_OK)
        return damaged(reader, "is corrupt: the frame that ends here fails its checksum", error);
    *frame = (struct cursor){reader->frame, reader->frame + size, false};
    return true;
}

static bool decode_start(struct trace *trace, struct cursor *frame) {
    store_reach(&trace->store, cursor_number(frame, THREAD_LIMIT));
    trace->facts.recorded = cursor_number(frame, 1);
    trace->facts.has_region = cursor_number(frame, 1);
    if (trace->facts.version > 1)
        trace->facts.lacks = (uint32_t)cursor_number(frame, (1U << LACKS) - 1);
    return trace->store.threads > 0;
}

static bool decode_objects(struct trace *trace, struct cursor *frame) {
    for (uint64_t address = 0; frame->at < frame->end;) {
        char name[OBJECT_NAME_LIMIT + 1] = "";
        size_t length = cursor_number(frame, OBJECT_NAME_LIMIT);
        const char *letters = cursor_take(frame, length);
        if (!length) address += unfold_sign(cursor_number(frame, UINT64_MAX));
        if (frame->failed || trace->object_count == OBJECT_LIMIT) return false;
        memcpy(name, letters, length);
        if (length && !object_name_valid(name)) return false;
        trace_add_object(trace, length ? name : NULL, address);
    }
    return true;
}

static bool decode_uop(struct native_input *reader, uint64_t code) {
    struct native_model *model = &reader->model;
    if (code >= model->dictionary.count || ++reader->uops > FRAME_UOP_LIMIT) return false;
    struct uop uop = model->dictionary.templates[code];
    if (!(uop.flags & UOP_FUSED))
        reader->fused = 0;
    else if (!reader->fused || reader->fused == reader->trace->store.uop_limit)
        return false;
    reader->fused++;
    model_see(model, (uint32_t)code);
    if (uop_accesses_data(uop.kind)) uop.address = model_decode(model, &reader->addresses);
    store_add(&reader->trace->store, reader->thread, &uop);
    return true;
}

static bool decode_template(struct native_input *reader) {
    struct cursor *tokens = &reader->tokens;
    struct uop uop = {.kind = kind_of_stored(cursor_number(tokens, UOP_KINDS - 1))};
    uop.flags = (uint8_t)cursor_number(tokens, UOP_IDIOM | UOP_TAKEN | UOP_FUSED);
    const uint8_t *registers = cursor_take(tokens, sizeof uop.reads + sizeof uop.writes);
    uop.pc = reader->last_pc += unfold_sign(cursor_number(tokens, UINT64_MAX));
    bool taken = uop.flags & UOP_TAKEN;
    if (taken) uop.address = uop.pc + unfold_sign(cursor_number(tokens, UINT64_MAX));
    if (uop_accesses_data(uop.kind) && reader->trace->facts.version > 1)
        uop.size = (uint32_t)cursor_number(tokens, ACCESS_SIZE_LIMIT);
    if (tokens->failed || uop.flags & ~(UOP_IDIOM | UOP_TAKEN | UOP_FUSED) || !idiom_fits(&uop) ||
        reader->model.dictionary.count == DICTIONARY_LIMIT ||
        (uop.kind != UOP_BRANCH && taken != (uop.kind > UOP_BRANCH)))
        return false;
    memcpy(uop.reads, registers, sizeof uop.reads);
    memcpy(uop.writes, registers + sizeof uop.reads, sizeof uop.writes);
    return decode_uop(reader, dictionary_code(&reader->model.dictionary, &uop));
}

static bool decode_event(struct native_input *reader) {
    struct trace_event event = {.kind = (uint32_t)cursor_number(&reader->tokens, EVENT_KINDS - 1)};
    if (event_has_object(event.kind)) {
        event.object = (uint32_t)cursor_number(&reader->tokens, OBJECT_LIMIT);
        if (event.object >= reader->trace->object_count) return false;
    }
    if (event.kind == EVENT_AFTER)
        event.object = (uint32_t)cursor_number(&reader->tokens, reader->trace->store.threads - 1);
    if (event_has_value(event.kind))
        event.value =
            cursor_number(&reader->tokens, event.kind == EVENT_AFTER  ? UINT64_MAX
                                           : event.kind == EVENT_WAIT ? TRACE_LENGTH_LIMIT
                                                                      : TRACE_DELAY_LIMIT);
    reader->fused = 0;
    trace_add_event(reader->trace, reader->thread, event);
    return true;
}

static bool decode_token(struct native_input *reader, uint64_t token) {
    switch (token) {
    case TOKEN_EVENT: return decode_event(reader);
    case TOKEN_FORGET: model_forget(&reader->model); return true;
    case TOKEN_TEMPLATE: return decode_template(reader);
    default: return decode_uop(reader, token - TOKEN_CODES);
    }
}

static bool decode_thread(struct native_input *reader, struct cursor *frame) {
    reader->thread = (uint32_t)cursor_number(frame, reader->trace->store.threads - 1);
    size_t size = cursor_number(frame, FRAME_SIZE_LIMIT);
    const uint8_t *tokens = cursor_take(frame, size);
    if (!tokens) return false;
    reader->tokens = (struct cursor){tokens, tokens + size, false};
    reader->addresses = *frame;
    reader->fused = reader->uops = 0;
    for (;;) {
        for (uint64_t run = cursor_number(&reader->tokens, FRAME_UOP_LIMIT); run; run--)
            if (!decode_uop(reader, (uint64_t)model_expects(&reader->model) - 1)) return false;
        uint64_t token = cursor_number(&reader->tokens, UINT32_MAX);
        if (token == TOKEN_STOP) break;
        if (!decode_token(reader, token)) return false;
    }
    *frame = reader->addresses;
    return !reader->tokens.failed && reader->tokens.at == reader->tokens.end;
}

static bool decode_frame(struct native_input *reader, enum frame_kind kind, struct cursor *frame) {
    struct trace *trace = reader->trace;
    if ((kind == FRAME_START) != (trace->store.threads == 0)) return false;
    bool valid = kind == FRAME_START     ? decode_start(trace, frame)
                 : kind == FRAME_OBJECTS ? decode_objects(trace, frame)
                 : kind == FRAME_THREAD  ? decode_thread(reader, frame)
                                         : true;
    return valid && !frame->failed && frame->at == frame->end;
}

static bool read_header(struct native_input *reader, struct error *error) {
    struct native_header header;
    if (!read_exactly(reader, &header, sizeof header, error)) return false;
    if (memcmp(header.magic, NATIVE_MAGIC, sizeof header.magic) != 0)
        return damaged(reader, "is corrupt; was it copied as text?", error);
    reader->trace->facts.version = header.version;
    if (header.version == 1) reader->trace->store.uop_limit = VERSION_1_UOP_LIMIT;
    return (header.version >= 1 && header.version <= NATIVE_VERSION) ||
           fail(error,
                "%s: the trace is of version %" PRIu32 ", and this varisim reads versions 1 to %d",
                reader->trace->name, header.version, NATIVE_VERSION);
}

static bool read_frames(struct native_input *reader, uint64_t needed, struct error *error) {
    struct trace *trace = reader->trace;
    for (enum frame_kind kind = FRAME_START; kind != FRAME_END;) {
        struct cursor frame;
        if (!read_frame(reader, &frame, error)) return false;
        kind = (enum frame_kind)cursor_number(&frame, FRAME_END);
        if (kind == FRAME_THREAD && trace->store.threads == 1 && !trace->facts.has_region &&
            trace->store.instructions >= needed)
            return trace->facts.partial = true;
        if (!decode_frame(reader, kind, &frame))
            return damaged(reader, "is corrupt: the frame that ends here makes no sense", error);
        if (!trace_check(trace, error)) return false;
    }
    const uint8_t *bytes = NULL;
    size_t size = 0;
    return input_peek(reader->input, 1, &bytes, &size, error) &&
           (!size || damaged(reader, "has ended, but the file goes on", error));
}

static bool read_native(struct trace *trace, struct input *input, uint64_t needed,
                        struct error *error) {
    struct native_input *reader = allocate(1, sizeof *reader);
    reader->trace = trace;
    reader->input = input;
    bool read = read_header(reader, error) && read_frames(reader, needed, error);
    dictionary_free(&reader->model.dictionary);
    free(reader->packed);
    free(reader->frame);
    free(reader);
    return read;
}

const struct trace_reader native_reader = {.recognise = recognise, .read = read_native};
