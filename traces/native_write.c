#include "base/allocate.h"
#include "traces/formats.h"
#include "traces/native.h"

#include <string.h>
#include <zlib.h>

enum { FRAME_SIZE_GOAL = 1 << 20, PACKING_LEVEL = 7 };

struct native_output {
    struct packer *packer;
    struct native_model model;
    struct buffer tokens, addresses;
    uint32_t checksum, thread;
    uint64_t foreseen, uops, last_pc;
};

/* Empties `frame`. */
static void put_frame(struct native_output *writer, struct buffer *frame) {
    uLongf size = compressBound(frame->size);
    uint8_t *packed = allocate(size, 1);
    compress2(packed, &size, (const Bytef *)frame->data, frame->size, PACKING_LEVEL);
    struct frame_header header = {(uint32_t)frame->size, (uint32_t)size, 0};
    header.checksum = writer->checksum = frame_checksum(writer->checksum, &header, packed);
    packer_put(writer->packer, &header, sizeof header);
    packer_put(writer->packer, packed, size);
    free(packed);
    buffer_free(frame);
}

static void put_token(struct native_output *writer, uint64_t token) {
    buffer_put_number(&writer->tokens, writer->foreseen);
    buffer_put_number(&writer->tokens, token);
    writer->foreseen = 0;
}

static void flush(struct native_output *writer) {
    if (!writer->uops && !writer->tokens.size) return;
    put_token(writer, TOKEN_STOP);
    struct buffer frame = {0};
    buffer_put_number(&frame, FRAME_THREAD);
    buffer_put_number(&frame, writer->thread);
    buffer_put_number(&frame, writer->tokens.size);
    buffer_put(&frame, writer->tokens.data, writer->tokens.size);
    buffer_put(&frame, writer->addresses.data, writer->addresses.size);
    put_frame(writer, &frame);
    writer->tokens.size = writer->addresses.size = writer->uops = 0;
}

static void flush_if_full(struct native_output *writer) {
    if (writer->uops + SOURCE_BATCH > FRAME_UOP_LIMIT ||
        writer->tokens.size + writer->addresses.size > FRAME_SIZE_GOAL)
        flush(writer);
}

static void put_objects(struct native_output *writer, const struct trace *trace) {
    struct buffer frame = {0};
    uint64_t last_address = 0;
    for (size_t i = 0; i < trace->object_count; i++) {
        const struct object *object = &trace->objects[i];
        if (!frame.size) {
            buffer_put_number(&frame, FRAME_OBJECTS);
            last_address = 0;
        }
        buffer_put_number(&frame, object->name ? strlen(object->name) : 0);
        if (object->name) {
            buffer_put(&frame, object->name, strlen(object->name));
        } else {
            buffer_put_number(&frame, fold_sign(object->address - last_address));
            last_address = object->address;
        }
        if (frame.size > FRAME_SIZE_GOAL || i + 1 == trace->object_count) put_frame(writer, &frame);
    }
}

static void *begin(const struct trace *trace, uint32_t threads, struct packer *packer) {
    struct native_output *writer = allocate(1, sizeof *writer);
    writer->packer = packer;
    struct native_header header = {.version = NATIVE_VERSION};
    memcpy(header.magic, NATIVE_MAGIC, sizeof header.magic);
    packer_put(packer, &header, sizeof header);
    struct buffer frame = {0};
    buffer_put_number(&frame, FRAME_START);
    buffer_put_number(&frame, threads);
    buffer_put_number(&frame, trace->facts.recorded);
    buffer_put_number(&frame, trace->facts.has_region);
    buffer_put_number(&frame, trace->facts.lacks);
    put_frame(writer, &frame);
    put_objects(writer, trace);
    return writer;
}

static void put_thread(void *opaque, uint32_t thread) {
    struct native_output *writer = opaque;
    flush(writer);
    writer->thread = thread;
}

static void put_template(struct native_output *writer, const struct uop *uop) {
    put_token(writer, TOKEN_TEMPLATE);
    buffer_put_number(&writer->tokens, stored_kind(uop->kind));
    buffer_put_number(&writer->tokens, uop->flags);
    buffer_put(&writer->tokens, uop->reads, sizeof uop->reads);
    buffer_put(&writer->tokens, uop->writes, sizeof uop->writes);
    buffer_put_number(&writer->tokens, fold_sign(uop->pc - writer->last_pc));
    if (uop->flags & UOP_TAKEN)
        buffer_put_number(&writer->tokens, fold_sign(uop->address - uop->pc));
    if (uop_accesses_data(uop->kind)) buffer_put_number(&writer->tokens, uop->size);
    writer->last_pc = uop->pc;
}

static void put_instructions(void *opaque, const struct uop *uops, size_t count) {
    struct native_output *writer = opaque;
    struct native_model *model = &writer->model;
    for (const struct uop *uop = uops; uop < uops + count; uop++) {
        if (model->dictionary.count == DICTIONARY_LIMIT) {
            put_token(writer, TOKEN_FORGET);
            model_forget(model);
        }
        size_t known = model->dictionary.count;
        uint32_t code = dictionary_code(&model->dictionary, uop);
        if (code == known)
            put_template(writer, uop);
        else if (code + 1 != model_expects(model))
            put_token(writer, TOKEN_CODES + code);
        else
            writer->foreseen++;
        model_see(model, code);
        if (uop_accesses_data(uop->kind)) model_encode(model, uop->address, &writer->addresses);
    }
    writer->uops += count;
    flush_if_full(writer);
}

static void put_event(void *opaque, struct trace_event event, const struct uop *atomic) {
    struct native_output *writer = opaque;
    put_token(writer, TOKEN_EVENT);
    buffer_put_number(&writer->tokens, event.kind);
    if (atomic || event.kind == EVENT_AFTER) buffer_put_number(&writer->tokens, event.object);
    if (event_has_value(event.kind)) buffer_put_number(&writer->tokens, event.value);
    flush_if_full(writer);
}

static void end(void *opaque) {
    struct native_output *writer = opaque;
    flush(writer);
    struct buffer frame = {0};
    buffer_put_number(&frame, FRAME_END);
    put_frame(writer, &frame);
    dictionary_free(&writer->model.dictionary);
    buffer_free(&writer->tokens);
    buffer_free(&writer->addresses);
    free(writer);
}

const struct writer_type native_writer = {begin, put_thread, put_instructions, put_event, end};
