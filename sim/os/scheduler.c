#include "sim/os/scheduler.h"

#include "base/allocate.h"

static uint32_t core_count(const struct scheduler *scheduler) {
    return (uint32_t)scheduler->context->config.cores;
}

static void report(const struct scheduler *scheduler, enum observation_kind kind, uint64_t cycle,
                   uint32_t index, uint64_t detail) {
    const struct scheduled_thread *thread = &scheduler->threads[index];
    if (!observed(scheduler->context, kind)) return;
    context_report(scheduler->context,
                   (struct observation){.kind = kind,
                                        .cycle = cycle,
                                        .core = thread->core,
                                        .thread = index,
                                        .detail = detail,
                                        .subject = kind == OBSERVE_BLOCK || kind == OBSERVE_WAKE
                                                       ? thread->wait_object
                                                       : 0});
}

static uint64_t draw_skew(struct context *context) {
    return random_below(&context->noise[NOISE_START], context->config.perturb.start_skew + 1);
}

uint32_t scheduler_add_thread(struct scheduler *scheduler, uint32_t process) {
    struct scheduled_process *owner = &scheduler->processes[process];
    uint32_t index = (uint32_t)scheduler->thread_count++;
    RESERVE(scheduler->threads, scheduler->thread_room, scheduler->thread_count);
    RESERVE(owner->threads, owner->thread_room, owner->thread_count + 1);
    scheduler->threads[index] = (struct scheduled_thread){
        .process = process, .number = (uint32_t)owner->thread_count, .core = NO_CORE};
    owner->threads[owner->thread_count++] = index;
    scheduler->live_threads++;
    owner->runnable++;
    return index;
}

void scheduler_init(struct scheduler *scheduler, struct context *context,
                    struct source *const *sources, size_t count) {
    *scheduler = (struct scheduler){.context = context,
                                    .processes = allocate(count, sizeof(struct scheduled_process)),
                                    .process_count = count};
    for (uint32_t core = 0; core < CORE_LIMIT; core++) scheduler->queues[core].thread = NO_THREAD;
    for (uint32_t process = 0; process < count; process++) {
        scheduler->processes[process].source = sources[process];
        for (uint32_t i = 0; i < sources[process]->first_threads; i++)
            scheduler_add_thread(scheduler, process);
    }
}

void scheduler_unshare(struct scheduler *scheduler, struct context *context) {
    scheduler->context = context;
    UNSHARE(scheduler->threads, scheduler->thread_room);
    for (size_t i = 0; i < scheduler->thread_count; i++)
        UNSHARE(scheduler->threads[i].leftovers, scheduler->threads[i].leftover_room);
    UNSHARE(scheduler->processes, scheduler->process_count);
    for (size_t i = 0; i < scheduler->process_count; i++) {
        struct scheduled_process *process = &scheduler->processes[i];
        process->source = process->source->type->copy(process->source);
        UNSHARE(process->threads, process->thread_room);
    }
}

void scheduler_free(struct scheduler *scheduler) {
    for (size_t i = 0; i < scheduler->process_count; i++) {
        struct scheduled_process *process = &scheduler->processes[i];
        process->source->type->destroy(process->source);
        free(process->threads);
    }
    for (size_t i = 0; i < scheduler->thread_count; i++) free(scheduler->threads[i].leftovers);
    free(scheduler->processes);
    free(scheduler->threads);
}

static void enqueue(struct scheduler *scheduler, struct run_queue *queue, uint32_t thread) {
    *(queue->ready_count++ ? &scheduler->threads[queue->last_ready].next : &queue->first_ready) =
        thread;
    queue->last_ready = thread;
}

static uint32_t dequeue(struct scheduler *scheduler, struct run_queue *queue) {
    uint32_t thread = queue->first_ready;
    queue->first_ready = scheduler->threads[thread].next;
    queue->ready_count--;
    return thread;
}

static uint32_t load_of(const struct run_queue *queue) {
    return queue->ready_count + (queue->thread != NO_THREAD);
}

/* Its last core if that is free, else any free core, else its last core; a new thread goes where
 * there is least to do. */
static uint32_t choose_core(const struct scheduler *scheduler,
                            const struct scheduled_thread *thread) {
    if (thread->core != NO_CORE && !load_of(&scheduler->queues[thread->core])) return thread->core;
    uint32_t lightest = 0;
    for (uint32_t core = 1; core < core_count(scheduler); core++)
        if (load_of(&scheduler->queues[core]) < load_of(&scheduler->queues[lightest]))
            lightest = core;
    return thread->core != NO_CORE && load_of(&scheduler->queues[lightest]) ? thread->core
                                                                            : lightest;
}

static void make_ready(struct scheduler *scheduler, uint32_t thread, uint64_t cycle) {
    uint32_t core = choose_core(scheduler, &scheduler->threads[thread]);
    struct run_queue *queue = &scheduler->queues[core];
    scheduler->threads[thread].state = THREAD_READY;
    enqueue(scheduler, queue, thread);
    if (queue->awake) return;
    queue->awake = queue->waking = true;
    queue->busy_since = later(queue->busy_since, cycle);
    scheduler->awake_cores++;
    events_add(&scheduler->context->events, queue->busy_since,
               (struct event){.kind = EVENT_CORE, .node = (uint8_t)core});
}

void scheduler_start(struct scheduler *scheduler, uint64_t cycle) {
    struct context *context = scheduler->context;
    for (uint32_t core = 0; core < core_count(scheduler) && context->config.perturb.scheduler;
         core++) {
        struct run_queue *queue = &scheduler->queues[core];
        uint64_t rest =
            1 + random_below(&context->noise[NOISE_SCHEDULER], context->config.os.quantum);
        if (queue->thread == NO_THREAD)
            queue->next_slice = rest;
        else
            queue->slice_end = cycle + rest;
    }
    for (uint32_t thread = 0; thread < scheduler->thread_count; thread++) {
        scheduler->threads[thread].skew = draw_skew(context);
        if (scheduler->threads[thread].state == THREAD_NEW) make_ready(scheduler, thread, cycle);
    }
}

/* With a constant delay, threads that poll under a lock can fall into an exact cycle in which a
 * woken one always finds the lock taken again. The spread owes nothing to the seed. */
static uint64_t wake_delay(const struct scheduler *scheduler, uint32_t index) {
    uint64_t mean = scheduler->context->config.os.wake_latency;
    struct random spread = random_seeded(index, scheduler->threads[index].wait_count);
    return mean - mean / 2 + random_below(&spread, mean / 2 * 2 + 1);
}

void scheduler_wake(struct scheduler *scheduler, uint32_t index, uint64_t cycle) {
    struct scheduled_thread *thread = &scheduler->threads[index];
    if (thread->state == THREAD_NEW)
        thread->skew = draw_skew(scheduler->context);
    else
        report(scheduler, OBSERVE_WAKE, cycle, index, thread->wait);
    scheduler->processes[thread->process].runnable += thread->state == THREAD_BLOCKED;
    thread->state = THREAD_WAKING;
    events_add(&scheduler->context->events, cycle + wake_delay(scheduler, index),
               (struct event){.kind = EVENT_READY, .value = index});
}

void scheduler_handle(struct scheduler *scheduler, const struct event *event) {
    const struct scheduled_thread *thread = &scheduler->threads[event->value];
    uint64_t now = scheduler->context->events.now;
    if (event->kind == EVENT_READY && thread->state == THREAD_WAKING)
        make_ready(scheduler, event->value, now);
    else if (event->kind == EVENT_TIMEOUT && thread->state == THREAD_BLOCKED &&
             thread->wait_count == event->line)
        scheduler_wake(scheduler, event->value, now);
}

/* It stays on its core or in its queue until it is next looked at. */
void scheduler_end_thread(struct scheduler *scheduler, uint32_t thread) {
    struct scheduled_thread *ended = &scheduler->threads[thread];
    if (ended->state == THREAD_EXITED) return;
    scheduler->live_threads--;
    scheduler->processes[ended->process].runnable -= ended->state != THREAD_BLOCKED;
    ended->state = THREAD_EXITED;
}

/* Takes over a waiting thread from the busiest core, if this one has none or far fewer. */
static void balance(struct scheduler *scheduler, struct run_queue *queue) {
    struct run_queue *busiest = NULL;
    for (struct run_queue *other = scheduler->queues;
         other < scheduler->queues + core_count(scheduler); other++)
        if (other != queue && load_of(other) > 1 &&
            (!busiest || other->ready_count > busiest->ready_count))
            busiest = other;
    if (busiest && (!queue->ready_count || busiest->ready_count > queue->ready_count + 1))
        enqueue(scheduler, queue, dequeue(scheduler, busiest));
}

static uint32_t next_live_thread(struct scheduler *scheduler, struct run_queue *queue) {
    for (;;) {
        if (!queue->ready_count) balance(scheduler, queue);
        if (!queue->ready_count) return NO_THREAD;
        uint32_t thread = dequeue(scheduler, queue);
        if (scheduler->threads[thread].state != THREAD_EXITED) return thread;
    }
}

static void start_slice(struct scheduler *scheduler, struct run_queue *queue, uint64_t end) {
    struct event_queue *events = &scheduler->context->events;
    queue->slice_end = end;
    queue->expired = false;
    if (scheduler->timed) events->barrier = earlier(events->barrier, end);
}

/* Whether another thread should have the core. If none should, the slice starts again. */
static bool is_contended(struct scheduler *scheduler, struct run_queue *queue, uint64_t cycle) {
    balance(scheduler, queue);
    if (!queue->ready_count)
        start_slice(scheduler, queue, cycle + scheduler->context->config.os.quantum);
    return queue->ready_count;
}

static bool slice_is_running(const struct run_queue *queue) {
    return queue->thread != NO_THREAD && !queue->expired;
}

uint64_t scheduler_next_slice_end(const struct scheduler *scheduler) {
    uint64_t first = NEVER;
    for (uint32_t core = 0; core < core_count(scheduler); core++)
        if (slice_is_running(&scheduler->queues[core]))
            first = earlier(first, scheduler->queues[core].slice_end);
    return first;
}

void scheduler_end_slices(struct scheduler *scheduler) {
    struct event_queue *events = &scheduler->context->events;
    for (uint32_t core = 0; core < core_count(scheduler); core++) {
        struct run_queue *queue = &scheduler->queues[core];
        if (!slice_is_running(queue) || queue->slice_end > events->now ||
            !is_contended(scheduler, queue, events->now))
            continue;
        queue->expired = true;
        events_add_turn(events, events->now, core);
    }
}

uint64_t scheduler_fill(struct scheduler *scheduler, uint32_t core, uint64_t cycle) {
    struct context *context = scheduler->context;
    struct run_queue *queue = &scheduler->queues[core];
    uint64_t *counts = context->counters.core[core];
    if ((queue->thread = next_live_thread(scheduler, queue)) == NO_THREAD) {
        queue->awake = false;
        scheduler->awake_cores--;
        counts[COUNT_BUSY_CYCLES] += cycle - queue->busy_since;
        queue->busy_since = cycle;
        return NEVER;
    }
    struct scheduled_thread *thread = &scheduler->threads[queue->thread];
    counts[COUNT_SWITCHES] += queue->used;
    counts[COUNT_MIGRATIONS] += thread->core != NO_CORE && thread->core != core;
    thread->state = THREAD_RUNNING;
    thread->core = core;
    context->threads[core] = queue->thread;
    cycle = later(cycle, thread->left_at);
    report(scheduler, OBSERVE_SWITCH_IN, cycle, queue->thread, 0);
    if (queue->used) cycle += context->config.os.switch_cost;
    queue->used = true;
    start_slice(scheduler, queue,
                cycle + (queue->next_slice ? queue->next_slice : context->config.os.quantum));
    queue->next_slice = 0;
    return cycle;
}

void scheduler_vacate(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                      enum departure why) {
    struct run_queue *queue = &scheduler->queues[core];
    struct scheduled_thread *thread = &scheduler->threads[queue->thread];
    report(scheduler, OBSERVE_SWITCH_OUT, cycle, queue->thread, why);
    thread->left_at = cycle;
    queue->expired = false;
    queue->thread = NO_THREAD;
}

bool scheduler_rotate(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                      enum departure why) {
    struct run_queue *queue = &scheduler->queues[core];
    uint32_t thread = queue->thread;
    if (!is_contended(scheduler, queue, cycle)) return false;
    scheduler->context->counters.core[core][COUNT_PREEMPTIONS] += why == DEPART_PREEMPTED;
    scheduler_vacate(scheduler, core, cycle, why);
    scheduler->threads[thread].state = THREAD_READY;
    enqueue(scheduler, queue, thread);
    return true;
}

void scheduler_block(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                     enum wait_kind wait, uint64_t object, uint64_t deadline) {
    uint32_t index = scheduler->queues[core].thread;
    struct scheduled_thread *thread = &scheduler->threads[index];
    thread->state = THREAD_BLOCKED;
    thread->wait = wait;
    scheduler->processes[thread->process].runnable--;
    thread->wait_object = object;
    thread->wait_count++;
    scheduler->context->counters.core[core][COUNT_BLOCKS]++;
    report(scheduler, OBSERVE_BLOCK, cycle, index, thread->wait);
    scheduler_vacate(scheduler, core, cycle, DEPART_BLOCKED);
    if (deadline != NEVER)
        events_add(
            &scheduler->context->events, later(deadline, cycle),
            (struct event){.kind = EVENT_TIMEOUT, .line = thread->wait_count, .value = index});
}

void scheduler_describe_waits(const struct scheduler *scheduler, struct buffer *text) {
    enum { TEXT_LIMIT = 1700 }; /* what an error has room for */
    size_t left_out = 0;
    for (const struct scheduled_thread *thread = scheduler->threads;
         thread < scheduler->threads + scheduler->thread_count; thread++) {
        if (thread->state != THREAD_BLOCKED) continue;
        if (text->size > TEXT_LIMIT) {
            left_out++;
            continue;
        }
        const struct source *source = scheduler->processes[thread->process].source;
        buffer_print(text, "\n  ");
        if (scheduler->process_count > 1) buffer_print(text, "process %u, ", thread->process);
        buffer_print(text, "thread %u ", thread->number);
        source->type->describe_wait(source, thread->number, text);
    }
    if (left_out) buffer_print(text, "\n  and %zu more", left_out);
}
