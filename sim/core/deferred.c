/* Micro-ops that miss, or depend on one that does. Each waits on a list of a producer or an MSHR,
 * and is timed when the fill arrives, so that misses overlap and feel real contention. */
#include "sim/core/parts.h"

#include <string.h>

enum { USUAL_OPERANDS = 2, WORD_OPERAND = 4, RULE_OPERAND };

HOT_INLINE struct deferred *record_of(const struct window *window, size_t id) {
    return &window->deferred[id - FIRST_ID];
}

HOT_INLINE void join(struct window *window, struct id_list *list, struct id_list rest) {
    *(list->head ? &record_of(window, list->tail)->next : &list->head) = rest.head;
    list->tail = rest.tail;
}

HOT_INLINE void append(struct window *window, struct id_list *list, size_t id) {
    record_of(window, id)->next = 0;
    join(window, list, (struct id_list){(uint16_t)id, (uint16_t)id});
}

HOT_INLINE size_t take(const struct window *window, struct id_list *list) {
    size_t id = list->head;
    list->head = record_of(window, id)->next;
    return id;
}

HOT_INLINE void wait_for(struct window *window, size_t id, uint64_t pending_time) {
    append(window, &record_of(window, (uint16_t)pending_time)->readers, id);
}

/* Unless a younger micro-op has written it since. */
HOT_INLINE void resolve(uint64_t *time, size_t id, uint64_t done) {
    *time = *time == (PENDING | id) ? done : *time;
}

HOT_INLINE void finish(struct window *window, size_t id, uint64_t done) {
    const struct deferred *uop = record_of(window, id);
    window->times[id] = done;
    resolve(&window->times[uop->writes[0]], id, done);
    resolve(&window->times[uop->writes[1]], id, done);
    if (uop->readers.head) join(window, &window->runnable, uop->readers);
}

static bool store_can_forward(const struct window *window, const struct deferred *load) {
    return load->store && window->times[load->store] & PENDING &&
           record_of(window, load->store)->word == load->word;
}

/* Returns whether the L1D has served the access. Here `ready` is the cycle in which it issued. */
static bool ask_l1(struct core *core, size_t id, bool repeated) {
    struct window *window = &core->window;
    const struct deferred *uop = record_of(window, id);
    struct access access = {uop->line, later(uop->ready, core->context->events.now), uop->pc,
                            uop->kind != UOP_LOAD, repeated};
    int result = ACCESS_HIT;
    if (!repeated && !access.write && store_can_forward(window, uop) &&
        tags_find(&core->l1d->tags, access.line) == NO_SLOT)
        core->counts[COUNT_FORWARDED_LOADS]++;
    else
        result =
            window->miss_room ? l1_access(core->hierarchy, core->l1d, &access) : ACCESS_NO_MSHR;
    if (core->l1d->prefetch.state && !repeated) l1_prefetch(core->hierarchy, core->l1d, &access);
    if (result == ACCESS_HIT) return true;
    window->miss_room -= result != ACCESS_NO_MSHR;
    append(window, result == ACCESS_NO_MSHR ? &window->starved : &window->mshr_waiters[result], id);
    return false;
}

HOT_INLINE void access_l1(struct core *core, size_t id, bool repeated) {
    const struct deferred *uop = record_of(&core->window, id);
    bool write = uop->kind != UOP_LOAD;
    bool hit = repeated ? l1_guess(core->l1d, uop->line, write) != NO_SLOT
                        : l1_hits(core->l1d, uop->line, write);
    if (!hit && !ask_l1(core, id, repeated)) return;
    /* A miss has paid the L1's latency on its way out. */
    uint64_t done = later(uop->ready + core->l1d->latency - uop->gain, core->context->events.now);
    if (repeated && !write) note_load_latency(core, done - uop->ready);
    finish(&core->window, id, done);
}

HOT_INLINE void execute(struct core *core, size_t id, uint64_t ready) {
    struct window *window = &core->window;
    struct deferred *uop = record_of(window, id);
    const struct operation *operation = &window->units.operations[uop->kind];
    uint64_t start = units_issue(&window->units, operation, ready + uop->delay);
    if (uop->kind != UOP_LOAD && uop->kind != UOP_ATOMIC) {
        finish(window, id, start + operation->latency);
        if (uop->kind != UOP_STORE) return;
        /* A store asks for its line as it executes, and leaves the store queue in order. */
        resolve(&window->times[WORD_TIMES + forwarding_entry(uop->word)], id, window->times[id]);
        id = uop->store;
    }
    record_of(window, id)->ready = start;
    access_l1(core, id, false);
}

/* What is known of a micro-op's operands, and the latest of them all: pending if any is. */
struct operands {
    uint64_t known, latest;
};

HOT_INLINE void add_operand(struct operands *operands, uint16_t *producer, uint64_t time) {
    uint64_t pending = time & PENDING ? time : 0;
    *producer = (uint16_t)pending;
    operands->known = later(operands->known, time ^ pending);
    operands->latest = later(operands->latest, time);
}

/* Takes the micro-op's registers: notes those that it reads, and makes those it writes pending. */
HOT_INLINE struct operands enter(struct window *window, const struct uop *uop, size_t id,
                                 uint64_t earliest) {
    uint64_t *times = window->times;
    struct deferred *record = record_of(window, id);
    struct operands operands = {earliest, earliest};
    memset(record->producers, 0, sizeof record->producers);
    for (size_t i = 0; i < USUAL_OPERANDS; i++)
        add_operand(&operands, &record->producers[i], times[uop->reads[i]]);
    if (UNLIKELY(uop->reads[2] || uop->reads[3]))
        for (size_t i = USUAL_OPERANDS; i < WORD_OPERAND; i++)
            add_operand(&operands, &record->producers[i], times[uop->reads[i]]);
    times[id] = times[uop->writes[0]] = times[uop->writes[1]] = PENDING | id;
    times[0] = 0;
    record->readers.head = 0;
    record->writes[0] = uop->writes[0];
    record->writes[1] = uop->writes[1];
    record->kind = uop->kind;
    return operands;
}

void defer_operation(struct core *core, const struct uop *uop, size_t id, uint64_t earliest) {
    struct operands operands = enter(&core->window, uop, id, earliest);
    struct deferred *record = record_of(&core->window, id);
    record->ready = operands.known;
    record->delay = 0;
    wait_for(&core->window, id, operands.latest);
}

static void enter_store_queue(struct window *window, struct deferred *record, size_t id) {
    size_t store = store_id(window, window->stores), entry = forwarding_entry(record->word);
    *record_of(window, store) = (struct deferred){
        .line = record->line, .word = record->word, .pc = record->pc, .kind = UOP_STORE};
    record->store = window->deferred_stores[entry] = (uint16_t)store;
    window->stored_words[entry] = record->word;
    window->times[store] = PENDING | store;
    window->times[WORD_TIMES + entry] = PENDING | id;
}

void defer_access(struct core *core, const struct uop *uop, size_t id, uint64_t earliest,
                  struct access_rule rule) {
    struct window *window = &core->window;
    struct deferred *record = record_of(window, id);
    struct operands operands = enter(window, uop, id, earliest);
    struct located where = translate(core, &core->dtlb, uop->address, operands.known);
    record->line = where.line;
    record->word = uop->address / 8;
    record->pc = (uint32_t)uop->pc;
    record->delay = where.delay;
    record->gain = (uint16_t)rule.gain;
    record->store = 0;
    size_t entry = forwarding_entry(record->word);
    if (uop->kind == UOP_STORE) {
        enter_store_queue(window, record, id);
    } else if (uop->kind == UOP_LOAD && window->stored_words[entry] == record->word) {
        record->store = window->deferred_stores[entry];
        add_operand(&operands, &record->producers[WORD_OPERAND], window->times[WORD_TIMES + entry]);
    }
    if (rule.after)
        add_operand(&operands, &record->producers[RULE_OPERAND], window->times[rule.after]);
    record->ready = later(operands.known, where.ready);
    if (operands.latest & PENDING)
        wait_for(window, id, operands.latest);
    else
        execute(core, id, record->ready);
}

HOT_INLINE uint64_t operands_ready(const struct window *window, const struct deferred *uop) {
    uint64_t ready = uop->ready, unusual = 0;
    for (size_t i = 0; i < USUAL_OPERANDS; i++)
        ready = later(ready, window->times[uop->producers[i]]);
    _Static_assert(sizeof unusual == (OPERANDS - USUAL_OPERANDS) * sizeof *uop->producers,
                   "one word");
    memcpy(&unusual, uop->producers + USUAL_OPERANDS, sizeof unusual);
    if (UNLIKELY(unusual))
        for (size_t i = USUAL_OPERANDS; i < OPERANDS; i++)
            ready = later(ready, window->times[uop->producers[i]]);
    return ready;
}

void resume_deferred(struct core *core, int mshr) {
    struct window *window = &core->window;
    struct id_list waiters = window->mshr_waiters[mshr];
    window->mshr_waiters[mshr].head = 0;
    while (waiters.head) {
        window->miss_room++;
        access_l1(core, take(window, &waiters), true);
    }
    while (window->starved.head && window->miss_room && l1_has_free_mshr(core->l1d))
        access_l1(core, take(window, &window->starved), true);
    while (window->runnable.head) {
        size_t id = take(window, &window->runnable);
        uint64_t ready = operands_ready(window, record_of(window, id));
        if (ready & PENDING)
            wait_for(window, id, ready);
        else
            execute(core, id, ready);
    }
}
