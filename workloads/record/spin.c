/* Busy waiting that a program does by itself, on a flag or a home-made lock. A short loop is idle
 * while its iterations touch the same addresses and change nothing there. If another thread then
 * writes one of them, the iterations are dropped, and the thread waits for that write instead. */
#include "base/random.h"
#include "workloads/record/parts.h"

#include <string.h>

enum { IDLE_BATCHES = 2 };

static bool writes(const struct uop *uop) {
    return uop->kind == UOP_STORE || uop->kind == UOP_ATOMIC;
}

static bool reads(const struct uop *uop) {
    return uop->kind == UOP_LOAD || uop->kind == UOP_ATOMIC;
}

static void add_all(struct recorder *recorder, const struct recorded_thread *thread, size_t count) {
    for (size_t i = 0; i < count; i++)
        store_add(&recorder->trace->store, thread->number, &thread->loop.body[i]);
}

static void drop_repeats(struct recorder *recorder, struct recorded_thread *thread) {
    struct loop *loop = &thread->loop;
    if (loop->idle >= IDLE_BATCHES) map_remove(&recorder->spinners, thread->number);
    loop->repeats = loop->yields = loop->idle = 0;
}

static void keep_repeats(struct recorder *recorder, struct recorded_thread *thread) {
    struct loop *loop = &thread->loop;
    for (; loop->repeats; loop->repeats--) add_all(recorder, thread, loop->length);
    for (; loop->yields; loop->yields--)
        trace_add_event(recorder->trace, thread->number, (struct trace_event){.kind = EVENT_YIELD});
    drop_repeats(recorder, thread);
}

/* Such a loop tries a lock again and again, or spins for a while before it sleeps. */
static bool polls_object(const struct recorder *recorder, const struct loop *loop) {
    for (size_t i = 0; i < loop->length; i++)
        if (reads(&loop->body[i]) && is_object(recorder, loop->body[i].address)) return true;
    return false;
}

void spin_flush(struct recorder *recorder, struct recorded_thread *thread) {
    struct loop *loop = &thread->loop;
    if (loop->idle >= IDLE_BATCHES && polls_object(recorder, loop)) drop_repeats(recorder, thread);
    keep_repeats(recorder, thread);
    add_all(recorder, thread, loop->matched);
    /* The part that matched may be the start of another loop's body. */
    loop->length = loop->matched;
    loop->matched = 0;
    loop->closed = false;
}

void spin_add_event(struct recorder *recorder, struct recorded_thread *thread,
                    struct trace_event event) {
    if (event.kind == EVENT_YIELD && thread->loop.closed) {
        thread->loop.yields++;
        return;
    }
    if (event.kind != EVENT_YIELD) {
        spin_flush(recorder, thread);
        thread->loop.length = 0;
    }
    trace_add_event(recorder->trace, thread->number, event);
}

/* Memory shows the state at the end of the batch, so only later batches tell anything. */
static void end_iteration(struct recorder *recorder, struct recorded_thread *thread) {
    struct loop *loop = &thread->loop;
    loop->matched = 0;
    loop->repeats++;
    if (loop->batch == recorder->batches) return;
    loop->batch = recorder->batches;
    uint64_t written = 0;
    for (size_t i = 0; i < loop->length; i++) {
        uint32_t word = 0;
        if (writes(&loop->body[i]) &&
            program_read(recorder->program, loop->body[i].address, &word, sizeof word))
            written = mix_bits(written + word);
    }
    if (written != loop->written)
        keep_repeats(recorder, thread);
    else if (++loop->idle == IDLE_BATCHES)
        map_insert(&recorder->spinners, thread->number);
    loop->written = written;
}

static bool polls(const struct loop *loop, uint64_t address) {
    for (size_t i = 0; i < loop->length; i++)
        if (reads(&loop->body[i]) && loop->body[i].address == address) return true;
    return false;
}

static struct recorded_thread *spinner_on(const struct recorder *recorder, uint64_t address) {
    for (size_t i = 0; recorder->spinners.count && i < recorder->spinners.room; i++) {
        const struct map_entry *entry = &recorder->spinners.entries[i];
        if (entry->used && polls(&recorder->threads[entry->key]->loop, address))
            return recorder->threads[entry->key];
    }
    return NULL;
}

/* A pthread call that writes the word has an event of its own. */
static void release_spinners(struct recorder *recorder, struct recorded_thread *writer,
                             uint64_t address) {
    if (writer->call.function || !spinner_on(recorder, address) ||
        map_find(&recorder->by_address[USE_LOCK], address))
        return;
    note_signal(recorder, writer, address, 0);
    for (struct recorded_thread *spinner = NULL; (spinner = spinner_on(recorder, address));) {
        drop_repeats(recorder, spinner);
        note_wait(recorder, spinner, address, 0);
    }
}

/* An event may not come between the micro-ops of one instruction. */
void spin_end_instruction(struct recorder *recorder, struct recorded_thread *thread) {
    uint64_t address = thread->loop.stored;
    thread->loop.stored = 0;
    if (address) release_spinners(recorder, thread, address);
}

/* After a jump back, the body is what was executed from its target on. */
static void close_loop(struct loop *loop, uint64_t target) {
    size_t start = loop->length;
    while (start && (loop->body[start - 1].pc != target || loop->body[start - 1].flags & UOP_FUSED))
        start--;
    if (!start--) return;
    loop->length -= start;
    memmove(loop->body, loop->body + start, loop->length * sizeof *loop->body);
    loop->closed = true;
}

void spin_add_uop(struct recorder *recorder, struct recorded_thread *thread,
                  const struct uop *uop) {
    struct loop *loop = &thread->loop;
    if (!(uop->flags & UOP_FUSED)) spin_end_instruction(recorder, thread);
    if (loop->closed && memcmp(uop, &loop->body[loop->matched], sizeof *uop) == 0) {
        if (++loop->matched == loop->length) end_iteration(recorder, thread);
        return;
    }
    if (loop->closed) spin_flush(recorder, thread);
    store_add(&recorder->trace->store, thread->number, uop);
    if (loop->length == LOOP_LIMIT) loop->length = 0;
    loop->body[loop->length++] = *uop;
    bool jumps = (uop->kind == UOP_BRANCH || uop->kind == UOP_JUMP) && uop->flags & UOP_TAKEN;
    if (jumps && uop->address <= uop->pc) close_loop(loop, uop->address);
    if (writes(uop)) loop->stored = uop->address;
}
