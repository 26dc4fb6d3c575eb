#include "traces/contents.h"

#include "base/allocate.h"
#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Far from the addresses that people type. An odd number of lines apart, to spread over the sets.
 */
#define NAMED_OBJECTS UINT64_C(0x7e0000000000)
enum { NAMED_OBJECT_SPACING = 17 * 64 };

struct object_label object_label(const struct object *object) {
    struct object_label label;
    if (object->name)
        snprintf(label.text, sizeof label.text, "%s", object->name);
    else
        snprintf(label.text, sizeof label.text, "0x%" PRIx64, object->address);
    return label;
}

bool object_name_valid(const char *name) {
    size_t length = strlen(name);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)name[i] <= ' ' || strchr("#;=,:\177", name[i])) return false;
    return length && length <= OBJECT_NAME_LIMIT && valid_utf8_length(name, length) == length;
}

struct trace *trace_create(const char *name, enum trace_format format) {
    struct trace *trace = allocate(1, sizeof *trace);
    atomic_init(&trace->users, 1);
    trace->name = copy_text(name);
    trace->facts =
        (struct trace_facts){.name = trace->name, .format = format, .compression = "none"};
    trace->store.uop_limit = INSTRUCTION_UOP_LIMIT;
    trace->store.arena.budget = ARENA_BUDGET;
    return trace;
}

void trace_destroy(struct trace *trace) {
    for (size_t i = 0; i < trace->object_count; i++) free(trace->objects[i].name);
    free(trace->objects);
    free(trace->script.statements);
    store_free(&trace->store);
    free(trace->deferred.events);
    free(trace->deferred.first);
    free(trace->file_counts);
    free(trace->warnings);
    free(trace->origin);
    free(trace->name);
    free(trace);
}

const struct trace_facts *trace_facts(const struct trace *trace) {
    return &trace->facts;
}

struct file_counts *trace_add_counted_thread(struct trace *trace, uint64_t id) {
    size_t thread = trace->store.threads;
    store_reach(&trace->store, thread + 1);
    RESERVE(trace->file_counts, trace->file_count_room, thread + 1);
    trace->file_counts[thread] = (struct file_counts){.id = id};
    return &trace->file_counts[thread];
}

uint32_t trace_add_object(struct trace *trace, const char *name, uint64_t address) {
    if (name) address = NAMED_OBJECTS + trace->object_count * NAMED_OBJECT_SPACING;
    RESERVE(trace->objects, trace->object_room, trace->object_count + 1);
    trace->objects[trace->object_count] = (struct object){copy_text(name), address, 0};
    return (uint32_t)trace->object_count++;
}

void trace_count_event(struct trace *trace, struct trace_event event, uint64_t times) {
    if (event_has_object(event.kind)) trace->facts.instructions += times;
    if (event.kind == EVENT_TRANSACTION) trace->facts.transactions += times;
    if (event.kind == EVENT_REGION_BEGIN) trace->facts.has_region = true;
    if (event.kind == EVENT_AFTER) trace->has_order = true;
    if (event.kind == EVENT_REGION_END) trace->region_ends += times;
}

void trace_add_event(struct trace *trace, uint32_t thread, struct trace_event event) {
    trace_count_event(trace, event, 1);
    store_add_event(&trace->store, thread, event);
}

bool trace_check(const struct trace *trace, struct error *error) {
    return arena_check(&trace->store.arena, error) || fail_at(error, "%s", trace->name);
}

static char *warnings_of(const struct trace_facts *facts) {
    struct buffer text = {0};
    for (unsigned lack = 0; lack < LACKS; lack++)
        if (facts->lacks >> lack & 1 && lack_descriptions[lack].grave)
            buffer_print(&text, "the trace has no %s, so %s\n", lack_descriptions[lack].missing,
                         lack_descriptions[lack].consequence);
    return text.data;
}

bool trace_seal(struct trace *trace, struct error *error) {
    trace->warnings = warnings_of(&trace->facts);
    trace->facts.threads = (uint32_t)trace->store.threads;
    trace->facts.instructions += trace->store.instructions;
    if (!trace->facts.instructions)
        return fail(error, "%s: the trace is empty: it has no instructions", trace->name);
    return store_seal(&trace->store, error) || fail_at(error, "%s", trace->name);
}

bool trace_resolve_event(const struct trace *trace, struct trace_event *event) {
    if (event->kind != EVENT_DEFERRED) return true;
    const uint32_t *first = &trace->deferred.first[event->value];
    if (event->object >= first[1] - first[0]) return false;
    *event = trace->deferred.events[first[0] + event->object];
    return true;
}

bool walk_next(struct trace *trace, uint32_t thread, struct trace_walk *walk, struct batch *batch) {
    for (;;) {
        if (walk->in_script && script_read(&trace->script, thread, &walk->script, batch)) break;
        walk->in_script = false;
        if (!store_read(&trace->store, thread, &walk->stream, batch)) return false;
        if (batch->instructions) break;
        if (!trace_resolve_event(trace, &batch->event)) continue;
        if (batch->event.kind != EVENT_SCRIPT) break;
        walk->script = (struct script_position){.statement = batch->event.value};
        walk->in_script = true;
    }
    if (batch->instructions) {
        walk->pc = batch->last_pc;
        walk->has_pc = true;
    } else if (batch->event.kind == EVENT_BARRIER && !batch->event.value) {
        batch->event.value = trace->objects[batch->event.object].parties;
    }
    return true;
}

struct uop walk_atomic(const struct trace *trace, const struct trace_walk *walk,
                       struct trace_event event) {
    return (struct uop){.pc = walk->has_pc ? walk->pc : DEFAULT_PC,
                        .address = trace->objects[event.object].address,
                        .kind = UOP_ATOMIC};
}

void walk_save(const struct trace_walk *walk, struct buffer *state) {
    const uint64_t numbers[] = {
        walk->stream.chunk,     walk->stream.mark, walk->stream.address,   walk->stream.code,
        walk->script.statement, walk->script.done, walk->script.iteration, walk->in_script,
        walk->has_pc,           walk->pc};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) buffer_put_number(state, numbers[i]);
}

bool walk_load(const struct trace *trace, uint32_t thread, struct trace_walk *walk,
               struct cursor *state) {
    walk->stream.chunk = (uint32_t)cursor_number(state, UINT32_MAX);
    walk->stream.mark = (uint32_t)cursor_number(state, UINT32_MAX);
    walk->stream.address = (uint32_t)cursor_number(state, UINT32_MAX);
    walk->stream.code = (uint32_t)cursor_number(state, UINT32_MAX);
    walk->script.statement = cursor_number(state, UINT32_MAX);
    walk->script.done = cursor_number(state, TRACE_LENGTH_LIMIT);
    walk->script.iteration = cursor_number(state, TRACE_LENGTH_LIMIT);
    walk->in_script = cursor_number(state, 1);
    walk->has_pc = cursor_number(state, 1);
    walk->pc = cursor_number(state, UINT64_MAX);
    if (state->failed || !store_position_valid(&trace->store, thread, &walk->stream)) return false;
    return !walk->in_script ||
           (walk->script.statement < trace->script.count &&
            walk->script.done < trace->script.statements[walk->script.statement].count);
}
