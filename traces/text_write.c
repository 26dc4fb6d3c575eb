#include "base/allocate.h"
#include "traces/formats.h"
#include "traces/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

struct text_output {
    const struct trace *trace;
    struct packer *packer;
    struct uop held; /* equal operations in a row become one line with a count */
    uint64_t count, last_pc;
};

__attribute__((format(printf, 2, 3))) static void print(struct text_output *writer,
                                                        const char *format, ...) {
    char text[2 * OBJECT_NAME_LIMIT];
    va_list arguments;
    va_start(arguments, format);
    packer_put(writer->packer, text, (size_t)vsnprintf(text, sizeof text, format, arguments));
    va_end(arguments);
}

static void print_registers(struct text_output *writer, const char *option,
                            const uint8_t *registers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (registers[i]) {
            print(writer, "%s r%u", option, registers[i]);
            option = "";
        }
}

static void flush(struct text_output *writer) {
    const struct uop *uop = &writer->held;
    if (!writer->count) return;
    bool fused = uop->flags & UOP_FUSED, taken = uop->flags & UOP_TAKEN;
    print(writer, "%s%s", fused ? "  + " : "  ", uop_words[uop->kind]);
    if (writer->count > 1) print(writer, " %" PRIu64, writer->count);
    if (uop_accesses_data(uop->kind)) print(writer, " 0x%" PRIx64, uop->address);
    if (uop->size) print(writer, " size %" PRIu32, uop->size);
    if (uop->kind == UOP_BRANCH) print(writer, taken ? " taken" : " not-taken");
    if (uop->kind >= UOP_BRANCH && taken) print(writer, " target 0x%" PRIx64, uop->address);
    print_registers(writer, " reads", uop->reads, COUNT_OF(uop->reads));
    print_registers(writer, " writes", uop->writes, COUNT_OF(uop->writes));
    if (idiom_word(uop->flags)) print(writer, " idiom %s", idiom_word(uop->flags));
    if (fused ? uop->pc != writer->last_pc : uop->pc != DEFAULT_PC || uop->kind >= UOP_BRANCH)
        print(writer, " pc 0x%" PRIx64, uop->pc);
    print(writer, "\n");
    writer->last_pc = uop->pc;
    writer->count = 0;
}

static void *begin(const struct trace *trace, uint32_t threads, struct packer *packer) {
    struct text_output *writer = allocate(1, sizeof *writer);
    (void)threads;
    *writer = (struct text_output){.trace = trace, .packer = packer};
    print(writer, TEXT_HEADER " %d%s%s", TEXT_VERSION,
          trace->facts.recorded ? " " TEXT_RECORDED : "", trace->facts.lacks ? " " TEXT_LACKS : "");
    for (unsigned lack = 0; lack < LACKS; lack++)
        if (trace->facts.lacks >> lack & 1) print(writer, " %s", lack_descriptions[lack].name);
    print(writer, "\n");
    return writer;
}

static void put_thread(void *writer, uint32_t thread) {
    flush(writer);
    print(writer, "thread %" PRIu32 "\n", thread);
}

static void put_instructions(void *opaque, const struct uop *uops, size_t count) {
    struct text_output *writer = opaque;
    for (const struct uop *uop = uops; uop < uops + count; uop++) {
        if (uop->kind >= UOP_LOAD || uop->flags || memcmp(uop, &writer->held, sizeof *uop) != 0)
            flush(writer);
        writer->held = *uop;
        writer->count++;
    }
}

static void put_event(void *opaque, struct trace_event event, const struct uop *atomic) {
    struct text_output *writer = opaque;
    flush(writer);
    print(writer, "  %s", event_words[event.kind]);
    if (atomic) print(writer, " %s", object_label(&writer->trace->objects[event.object]).text);
    if (event.kind == EVENT_AFTER) print(writer, " %" PRIu32, event.object);
    if (event.kind == EVENT_AFTER && event.value == UINT64_MAX)
        print(writer, " " TEXT_THREAD_END);
    else if (event_has_value(event.kind))
        print(writer, " %" PRIu64, event.value);
    print(writer, event.kind == EVENT_SLEEP ? "ns\n" : "\n");
}

static void end(void *writer) {
    flush(writer);
    free(writer);
}

const struct writer_type text_writer = {begin, put_thread, put_instructions, put_event, end};
