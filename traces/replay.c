#include "traces/replay.h"

#include "base/allocate.h"

enum { NANOSECONDS_PER_SECOND = 1000000000 };

static enum source_step touch_object(struct trace_replay *replay, struct source_call *call) {
    struct replay_thread *thread = &replay->threads[call->thread];
    if (call->uops)
        call->uops[call->uop_count++] = walk_atomic(replay->trace, &thread->walk, thread->event);
    call->instructions = 1;
    thread->phase = PHASE_TOUCHED;
    return STEP_RUN;
}

static enum source_step block(const struct trace_replay *replay, struct source_call *call) {
    static const enum wait_kind kinds[EVENT_KINDS] = {
        [EVENT_LOCK] = WAIT_LOCK,       [EVENT_READ_LOCK] = WAIT_LOCK,
        [EVENT_BARRIER] = WAIT_BARRIER, [EVENT_WAIT] = WAIT_CONDITION,
        [EVENT_SLEEP] = WAIT_SLEEP,     [EVENT_IO] = WAIT_IO,
        [EVENT_AFTER] = WAIT_CONDITION};
    const struct replay_thread *thread = &replay->threads[call->thread];
    bool queued = thread->phase == PHASE_QUEUED;
    call->wait = kinds[thread->event.kind];
    call->wait_object = queued ? replay->trace->objects[thread->event.object].address : 0;
    call->deadline = thread->phase == PHASE_SLEEPING ? thread->deadline : NEVER;
    return STEP_BLOCK;
}

static uint64_t delay_of(const struct source_host *host, struct trace_event event) {
    if (event.kind == EVENT_SLEEP) return event.value;
    if (!host->io_bytes_per_second) return host->io_latency_ns;
    return host->io_latency_ns + (uint64_t)((__uint128_t)event.value * NANOSECONDS_PER_SECOND /
                                            host->io_bytes_per_second);
}

/* False if the machine need not hear of the event. The region lasts from the first mark of its
 * beginning to the last mark of its end, so that all threads may share the lines that mark it. */
static bool begin_event(struct trace_replay *replay, struct source_call *call,
                        enum source_step *step) {
    struct replay_thread *thread = &replay->threads[call->thread];
    switch (thread->event.kind) {
    case EVENT_SLEEP:
    case EVENT_IO:
        thread->phase = PHASE_SLEEPING;
        thread->deadline = call->nanoseconds + delay_of(&replay->host, thread->event);
        return false;
    case EVENT_AFTER:
        sync_follow(replay, call->thread);
        sync_avoid_deadlock(replay, call);
        return false;
    case EVENT_YIELD: *step = STEP_YIELD; return true;
    case EVENT_TRANSACTION: *step = STEP_TRANSACTION; return true;
    case EVENT_REGION_BEGIN: *step = STEP_REGION_BEGIN; return ++replay->region_begins == 1;
    case EVENT_REGION_END:
        *step = STEP_REGION_END;
        return ++replay->region_ends == replay->trace->region_ends;
    default:
        thread->given++;
        *step = touch_object(replay, call);
        return true;
    }
}

/* False if the thread has only changed its phase. */
static bool run(struct trace_replay *replay, struct source_call *call, enum source_step *step) {
    struct replay_thread *thread = &replay->threads[call->thread];
    struct batch batch = {.uops = call->uops, .limit = call->limit, .cache = &replay->cache};
    /* A follower goes on when just the instructions that it waits for have completed. */
    if (thread->awaited > thread->given && thread->awaited - thread->given < batch.limit)
        batch.limit = thread->awaited - thread->given;
    if (!walk_next(replay->trace, call->thread, &thread->walk, &batch)) {
        *step = STEP_FAIL;
        if (!arena_cache_check(&replay->cache, call->error)) return true;
        thread->phase = PHASE_ENDED;
        thread->passed = thread->given = UINT64_MAX;
        replay->idle++;
        sync_release_followers(replay, call);
        sync_avoid_deadlock(replay, call);
        return false;
    }
    if (!batch.instructions) {
        thread->event = batch.event;
        return begin_event(replay, call, step);
    }
    call->uop_count = batch.uop_count;
    call->instructions = batch.instructions;
    thread->given += batch.instructions;
    *step = thread->given == thread->awaited ? STEP_RUN_AND_DRAIN : STEP_RUN;
    return true;
}

static enum source_step next(struct source *source, struct source_call *call) {
    struct trace_replay *replay = (struct trace_replay *)source;
    struct replay_thread *thread = &replay->threads[call->thread];
    thread->passed = thread->given;
    sync_release_followers(replay, call);
    for (enum source_step step = STEP_RUN;;) {
        switch (thread->phase) {
        case PHASE_RUNNING:
            if (run(replay, call, &step)) return step;
            break;
        case PHASE_RETRYING: return touch_object(replay, call);
        case PHASE_TOUCHED:
            sync_perform(replay, call);
            sync_avoid_deadlock(replay, call);
            break;
        case PHASE_FOLLOWING:
        case PHASE_QUEUED: return block(replay, call);
        case PHASE_SLEEPING:
            if (call->nanoseconds < thread->deadline) return block(replay, call);
            thread->phase = PHASE_RUNNING;
            break;
        case PHASE_ENDED: return STEP_EXIT_THREAD;
        }
    }
}

static struct source *copy(const struct source *source) {
    struct trace_replay *replay = duplicate(source, 1, sizeof *replay);
    atomic_fetch_add(&replay->trace->users, 1);
    replay->cache = (struct arena_cache){.other_places = replay->cache.other_places};
    replay->warnings = copy_text(replay->warnings);
    UNSHARE(replay->threads, source->first_threads);
    UNSHARE(replay->objects, replay->trace->object_count + 1);
    return &replay->source;
}

static void destroy(struct source *source) {
    struct trace_replay *replay = (struct trace_replay *)source;
    trace_close(replay->trace);
    arena_cache_free(&replay->cache);
    free(replay->warnings);
    free(replay->threads);
    free(replay->objects);
    free(replay);
}

static void put_numbers(struct buffer *state, const uint64_t *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) buffer_put_number(state, numbers[i]);
}

static void save(const struct source *source, struct buffer *state) {
    const struct trace_replay *replay = (const struct trace_replay *)source;
    const uint64_t whole[] = {replay->region_begins, replay->region_ends, replay->forced};
    put_numbers(state, whole, COUNT_OF(whole));
    for (uint32_t i = 0; i < source->first_threads; i++) {
        const struct replay_thread *thread = &replay->threads[i];
        const uint64_t own[] = {thread->phase, thread->event.kind, thread->event.object,
                                thread->event.value, thread->deadline};
        put_numbers(state, own, COUNT_OF(own));
        walk_save(&thread->walk, state);
        if (replay->trace->has_order)
            put_numbers(state, (const uint64_t[]){thread->given, thread->passed}, 2);
    }
    for (size_t i = 0; i < replay->trace->object_count; i++) {
        buffer_put_number(state, replay->objects[i].count);
        buffer_put_number(state, replay->objects[i].holder);
        for (uint32_t link = replay->objects[i].first; link; link = replay->threads[link - 1].next)
            buffer_put_number(state, link);
        buffer_put_number(state, 0);
    }
}

static bool load_thread(struct trace_replay *replay, uint32_t number, struct cursor *state) {
    struct replay_thread *thread = &replay->threads[number];
    thread->phase = (enum phase)cursor_number(state, PHASE_FOLLOWING);
    thread->event.kind = (uint32_t)cursor_number(state, EVENT_KINDS - 1);
    thread->event.object = (uint32_t)cursor_number(state, OBJECT_LIMIT);
    thread->event.value = cursor_number(state, UINT64_MAX);
    thread->deadline = cursor_number(state, UINT64_MAX);
    if (thread->phase >= PHASE_RETRYING && thread->phase <= PHASE_QUEUED &&
        thread->event.object >= replay->trace->object_count)
        return false;
    /* Until its place in a queue turns up. */
    if (thread->phase == PHASE_QUEUED) thread->phase = PHASE_RETRYING;
    replay->idle += thread->phase == PHASE_ENDED;
    if (!walk_load(replay->trace, number, &thread->walk, state)) return false;
    if (replay->trace->has_order) {
        thread->given = cursor_number(state, UINT64_MAX);
        thread->passed = cursor_number(state, thread->given);
    }
    return thread->phase != PHASE_FOLLOWING || thread->event.object < replay->source.first_threads;
}

static bool load_object(struct trace_replay *replay, uint32_t number, struct cursor *state) {
    uint32_t threads = replay->source.first_threads;
    replay->objects[number].count = cursor_number(state, UINT64_MAX);
    replay->objects[number].holder = (uint32_t)cursor_number(state, threads);
    for (uint32_t link = 0; (link = (uint32_t)cursor_number(state, threads));) {
        const struct replay_thread *waiter = &replay->threads[link - 1];
        if (waiter->phase != PHASE_RETRYING || waiter->event.object != number) return false;
        sync_enqueue(replay, link - 1);
    }
    return !state->failed;
}

static bool load(struct source *source, struct cursor *state, struct error *error) {
    struct trace_replay *replay = (struct trace_replay *)source;
    replay->region_begins = cursor_number(state, UINT64_MAX);
    replay->region_ends = cursor_number(state, UINT64_MAX);
    replay_note_forced(replay, cursor_number(state, UINT64_MAX));
    bool valid = true;
    for (uint32_t i = 0; valid && i < source->first_threads; i++)
        valid = load_thread(replay, i, state);
    for (uint32_t i = 0; valid && i < source->first_threads; i++)
        if (replay->threads[i].phase == PHASE_FOLLOWING) sync_follow(replay, i);
    for (uint32_t i = 0; valid && i < replay->trace->object_count; i++)
        valid = load_object(replay, i, state);
    return valid || fail(error, "the checkpoint does not fit the trace %s", replay->trace->name);
}

static void attach(struct source *source, const struct source_host *host) {
    struct trace_replay *replay = (struct trace_replay *)source;
    uint32_t at_once = host->cores < source->first_threads ? host->cores : source->first_threads;
    replay->host = *host;
    replay->cache.other_places = at_once ? at_once - 1 : 0;
}

void replay_note_forced(struct trace_replay *replay, uint64_t waits) {
    const char *others = replay->trace->warnings;
    replay->forced += waits;
    if (replay->forced && !replay->warnings)
        replay->warnings =
            format_text("%sreplay cut a wait short to avoid a deadlock: the program would have "
                        "taken another path here, so run it instead of its recording\n",
                        others ? others : "");
}

static struct source_outcome outcome(const struct source *source) {
    const struct trace_replay *replay = (const struct trace_replay *)source;
    return (struct source_outcome){.warnings = replay->warnings ? replay->warnings
                                                                : replay->trace->warnings};
}

struct source *trace_source(struct trace *trace) {
    static const struct source_type type = {.next = next,
                                            .copy = copy,
                                            .destroy = destroy,
                                            .describe_wait = sync_describe_wait,
                                            .save = save,
                                            .load = load,
                                            .attach = attach,
                                            .outcome = outcome};
    struct trace_replay *replay = allocate(1, sizeof *replay);
    atomic_fetch_add(&trace->users, 1);
    replay->source = (struct source){&type, trace->facts.threads, trace->facts.has_region};
    replay->trace = trace;
    replay->threads = allocate(trace->facts.threads, sizeof *replay->threads);
    replay->objects = allocate(trace->object_count + 1, sizeof *replay->objects);
    return &replay->source;
}
