/* Micro-ops that miss, or depend on one that does. Each waits on a list of its producer or its
 * MSHR, and is timed when the fill arrives, so that misses overlap and feel real contention. */
#include "sim/core/parts.h"

enum { READER_STRIDE = 8 };

static void append(struct window *window, struct id_list *list, uint32_t id) {
    window->deferred[id].next = 0;
    *(list->head ? &window->deferred[list->tail - 1].next : &list->head) = id + 1;
    list->tail = id + 1;
}

static uint32_t take(const struct window *window, struct id_list *list) {
    uint32_t id = list->head - 1;
    list->head = window->deferred[id].next;
    return id;
}

static uint32_t *link_after(const struct window *window, uint32_t reader) {
    return &window->deferred[reader / READER_STRIDE - 1].next_reader[reader % READER_STRIDE];
}

HOT_INLINE void finish(struct window *window, uint32_t id, uint64_t done) {
    const struct deferred *uop = &window->deferred[id];
    uint64_t *times = window->times;
    times[DONE_TIMES + id] = done;
    for (size_t i = 0; i < 3; i++) /* unless a younger micro-op has written it since */
        times[uop->writes[i]] =
            times[uop->writes[i]] == (PENDING | id) ? done : times[uop->writes[i]];
    for (uint32_t reader = uop->first_reader; reader; reader = *link_after(window, reader)) {
        struct deferred *waiting = &window->deferred[reader / READER_STRIDE - 1];
        waiting->ready = later(waiting->ready, done);
        if (!--waiting->missing) append(window, &window->runnable, reader / READER_STRIDE - 1);
    }
}

static bool store_can_forward(const struct window *window, const struct deferred *load) {
    return load->store && window->times[DONE_TIMES + load->store] & PENDING &&
           window->deferred[load->store].word == load->word;
}

/* Here `ready` is the cycle in which the micro-op issued. */
static void access_l1(struct core *core, uint32_t id, bool repeated) {
    struct window *window = &core->window;
    const struct deferred *uop = &window->deferred[id];
    uint64_t now = core->context->events.now;
    struct access access = {uop->line, later(uop->ready, now), uop->pc, uop->kind != UOP_LOAD,
                            repeated};
    int result = ACCESS_HIT;
    if (repeated || !l1_hits(core->l1d, access.line, access.write)) {
        if (!repeated && !access.write && store_can_forward(window, uop))
            core->counts[COUNT_FORWARDED_LOADS]++;
        else
            result = l1_access(core->hierarchy, core->l1d, access);
    }
    if (core->l1d->prefetch.state && !repeated) l1_prefetch(core->hierarchy, core->l1d, access);
    if (result != ACCESS_HIT) {
        append(window, result == ACCESS_NO_MSHR ? &window->starved : &window->mshr_waiters[result],
               id);
        return;
    }
    /* A miss has paid the L1's latency on its way out. */
    uint64_t done = later(uop->ready + core->l1d->latency, now);
    if (repeated && !access.write) note_load_latency(core, done - uop->ready);
    finish(window, id, done);
}

HOT_INLINE void execute(struct core *core, uint32_t id) {
    struct window *window = &core->window;
    struct deferred *uop = &window->deferred[id];
    uop->ready = units_issue(&window->units, uop->kind, uop->ready + uop->delay);
    if (uop->kind == UOP_LOAD || uop->kind == UOP_ATOMIC) {
        access_l1(core, id, false);
        return;
    }
    finish(window, id, uop->ready + window->units.operations[uop->kind].latency);
    if (uop->kind != UOP_STORE) return;
    /* A store asks for its line as it executes; it leaves the store queue in order, with the line.
     */
    window->deferred[uop->store].ready = uop->ready;
    access_l1(core, uop->store, false);
}

HOT_INLINE void depend_on(struct window *window, uint32_t id, uint32_t operand, uint64_t time) {
    struct deferred *uop = &window->deferred[id];
    if (!(time & PENDING)) {
        uop->ready = later(uop->ready, time);
        return;
    }
    struct deferred *producer = &window->deferred[(uint32_t)time];
    uint32_t reader = (id + 1) * READER_STRIDE + operand;
    *(producer->first_reader ? link_after(window, producer->last_reader)
                             : &producer->first_reader) = reader;
    producer->last_reader = reader;
    uop->missing++;
}

void defer(struct core *core, const struct uop *uop, uint32_t id, uint32_t store,
           struct located where) {
    struct window *window = &core->window;
    uint64_t *times = window->times, word = uop->address / 8;
    uint32_t entry = forwarding_entry(word);
    struct deferred *deferred = &window->deferred[id];
    *deferred = (struct deferred){.ready = where.ready,
                                  .line = where.line,
                                  .word = word,
                                  .pc = (uint32_t)uop->pc,
                                  .delay = where.delay,
                                  .store = store,
                                  .kind = uop->kind};
    if (uop->kind == UOP_STORE) {
        window->deferred[store] = *deferred;
        times[DONE_TIMES + store] = PENDING | store;
        window->stored_words[entry] = word;
        window->deferred_stores[entry] = store;
        deferred->writes[2] = (uint16_t)(WORD_TIMES + entry);
    } else if (uop->kind == UOP_LOAD && window->stored_words[entry] == word) {
        deferred->store = window->deferred_stores[entry];
        depend_on(window, id, OPERANDS - 1, times[WORD_TIMES + entry]);
    }
    for (uint32_t i = 0; i < OPERANDS - 1; i++) depend_on(window, id, i, times[uop->reads[i]]);
    deferred->writes[0] = uop->writes[0];
    deferred->writes[1] = uop->writes[1];
    for (size_t i = 0; i < 3; i++) times[deferred->writes[i]] = PENDING | id;
    times[DONE_TIMES + id] = PENDING | id;
    times[0] = 0;
    if (!deferred->missing) execute(core, id);
}

void resume_deferred(struct core *core, int mshr) {
    struct window *window = &core->window;
    struct id_list waiters = window->mshr_waiters[mshr];
    window->mshr_waiters[mshr].head = 0;
    while (waiters.head) access_l1(core, take(window, &waiters), true);
    while (window->starved.head && l1_has_free_mshr(core->l1d))
        access_l1(core, take(window, &window->starved), true);
    while (window->runnable.head) execute(core, take(window, &window->runnable));
}
