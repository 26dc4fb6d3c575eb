/* Stands between the machine and the program, and follows its threads through the kernel. */
#include "base/allocate.h"
#include "workloads/record/parts.h"

enum { NANOSECONDS_PER_SECOND = 1000000000 };

static struct recorded_thread *thread_numbered(struct recorder *recorder, uint32_t number) {
    RESERVE(recorder->threads, recorder->thread_room, (size_t)number + 1);
    for (; recorder->thread_count <= number; recorder->thread_count++) {
        struct recorded_thread *thread = allocate(1, sizeof *thread);
        thread->number = (uint32_t)recorder->thread_count;
        recorder->threads[recorder->thread_count] = thread;
    }
    store_reach(&recorder->trace->store, recorder->thread_count);
    return recorder->threads[number];
}

static void reach(void *context, uint32_t thread, uint64_t address) {
    calls_reach(context, thread_numbered(context, thread), address);
}

static void new_code(void *context) {
    calls_watch(context);
}

static void wake_futex(struct recorder *recorder, struct recorded_thread *thread,
                       const uint64_t *arguments) {
    enum { WAKE = 1, REQUEUE = 3, COMPARE_REQUEUE, WAKE_BITSET = 10, COMMAND_MASK = 127 };
    uint64_t command = arguments[1] & COMMAND_MASK;
    bool wakes = command == WAKE || command == REQUEUE || command == COMPARE_REQUEUE ||
                 command == WAKE_BITSET;
    if (wakes && !thread->call.function && has_waiter(recorder, arguments[0]))
        note_signal(recorder, thread, arguments[0], (uint32_t)arguments[2]);
}

/* It may have been cancelled in the middle of a call. */
static void end_thread(struct recorder *recorder, struct recorded_thread *thread) {
    calls_flush(recorder, thread);
    thread->call.function = NULL;
    thread->awaited = 0;
    thread->started = false;
    if (thread->exit_word) note_signal(recorder, thread, thread->exit_word, 1);
}

static void system_call(void *context, uint32_t number, uint64_t call, const uint64_t *arguments) {
    enum { EXIT = 93, FUTEX = 98, CLONE = 220, CLONE_STACK = 1, CLONE_EXIT_WORD = 4 };
    struct recorder *recorder = context;
    struct recorded_thread *thread = thread_numbered(recorder, number);
    if (call == FUTEX) wake_futex(recorder, thread, arguments);
    if (call == EXIT) end_thread(recorder, thread);
    if (call == CLONE) {
        *map_insert(&recorder->births, arguments[CLONE_STACK]) = arguments[CLONE_EXIT_WORD];
        note_signal(recorder, thread, arguments[CLONE_STACK], 0);
    }
}

/* All threads of a trace exist from the start, so a new one waits for its parent's signal. */
static void start_thread(struct recorder *recorder, struct recorded_thread *thread) {
    uint64_t stack = program_frame(recorder->program, thread->number).stack;
    const uint64_t *exit_word = map_find(&recorder->births, stack);
    thread->started = true;
    thread->asleep = false;
    thread->exit_word = exit_word ? *exit_word : 0;
    if (exit_word) note_wait(recorder, thread, stack, 0);
}

/* The size of the transfer that takes this long. */
static uint64_t bytes_moved(const struct source_host *host, uint64_t nanoseconds) {
    __uint128_t scaled =
        (__uint128_t)(nanoseconds - host->io_latency_ns) * host->io_bytes_per_second;
    return (uint64_t)((scaled + NANOSECONDS_PER_SECOND - 1) / NANOSECONDS_PER_SECOND);
}

static void fall_asleep(struct recorder *recorder, struct recorded_thread *thread,
                        const struct source_call *call) {
    if (call->wait == WAIT_IO && !call->wait_object &&
        call->deadline >= call->nanoseconds + recorder->host.io_latency_ns) {
        uint64_t bytes = bytes_moved(&recorder->host, call->deadline - call->nanoseconds);
        calls_add_event(recorder, thread, (struct trace_event){EVENT_IO, 0, bytes});
        return;
    }
    thread->asleep = true;
    thread->asleep_since = call->nanoseconds;
    thread->deadline = call->deadline;
    if (!thread->call.function) note_waiter(recorder, thread, call->wait_object);
}

/* No signal of the trace ended this wait: it was a sleep, a timeout or a pipe. */
static void wake_up(struct recorder *recorder, struct recorded_thread *thread, uint64_t now) {
    uint64_t end = now < thread->deadline ? now : thread->deadline;
    uint64_t slept = end > thread->asleep_since ? end - thread->asleep_since : 0;
    thread->asleep = false;
    if (thread->call.function) {
        thread->call.blocked_ns += slept;
        return;
    }
    thread->awaited = 0;
    note_sleep(recorder, thread, slept);
}

static void begin_recording(struct recorder *recorder, uint64_t now) {
    recorder->phase = RECORDING;
    for (size_t i = 0; i < recorder->thread_count; i++) {
        recorder->threads[i]->asleep_since = now;
        recorder->threads[i]->call.blocked_ns = 0;
    }
}

static void end_recording(struct recorder *recorder) {
    unlock_all(recorder);
    for (size_t i = 0; i < recorder->thread_count; i++) {
        calls_flush(recorder, recorder->threads[i]);
        spin_flush(recorder, recorder->threads[i]);
    }
    recorder->phase = AFTER_RECORDING;
    recorder->program->type = recorder->program_type;
    program_set_hooks(recorder->program, (struct program_hooks){0});
}

static void note_step(struct recorder *recorder, struct recorded_thread *thread,
                      const struct source_call *call, enum source_step step) {
    recorder->batches++;
    for (size_t i = 0; recorder->phase == RECORDING && i < call->uop_count; i++) {
        struct uop uop = call->uops[i];
        uop.flags &= (uint8_t)~UOP_BUFFERED;
        /* A system call waits for all older work, as a fence does. */
        if (step == STEP_RUN_AND_DRAIN && i + 1 == call->uop_count) uop.kind = UOP_FENCE;
        calls_add_uop(recorder, thread, &uop);
    }
    spin_end_instruction(recorder, thread);
    if (step == STEP_BLOCK) fall_asleep(recorder, thread, call);
    if (step == STEP_YIELD && !thread->call.function)
        calls_add_event(recorder, thread, (struct trace_event){.kind = EVENT_YIELD});
    if (step == STEP_TRANSACTION)
        calls_add_event(recorder, thread, (struct trace_event){.kind = EVENT_TRANSACTION});
}

static bool has_room(const struct recorder *recorder, struct error *error) {
    if (!recorder->too_many_objects) return arena_check(&recorder->trace->store.arena, error);
    return fail(error, "a trace has at most %d locks, barriers and signals; record a shorter part",
                OBJECT_LIMIT);
}

static enum source_step next(struct source *program, struct source_call *call) {
    struct recorder *recorder = (struct recorder *)program->type;
    if (recorder->phase == RECORDING && !call->uops) {
        end_recording(recorder);
        return program->type->next(program, call);
    }
    if (recorder->phase == BEFORE_RECORDING && call->uops)
        begin_recording(recorder, call->nanoseconds);
    struct recorded_thread *thread = thread_numbered(recorder, call->thread);
    if (!thread->started) start_thread(recorder, thread);
    if (thread->asleep) wake_up(recorder, thread, call->nanoseconds);
    enum source_step step = recorder->program_type->next(program, call);
    note_step(recorder, thread, call, step);
    return has_room(recorder, call->error) ? step : STEP_FAIL;
}

struct recorder *recorder_attach(struct source *program, const char *name,
                                 const struct source_host *host) {
    struct recorder *recorder = allocate(1, sizeof *recorder);
    *recorder = (struct recorder){.type = *program->type,
                                  .program_type = program->type,
                                  .program = program,
                                  .host = *host,
                                  .trace = trace_create(name, TRACE_NATIVE)};
    recorder->trace->facts.recorded = true;
    recorder->type.next = next;
    program->type = &recorder->type;
    program_set_hooks(program,
                      (struct program_hooks){recorder, reach, system_call, new_code, false});
    calls_watch(recorder);
    return recorder;
}

bool recorder_knows_library(const struct recorder *recorder) {
    return recorder->functions.count || program_symbol(recorder->program, "main");
}

struct trace *recorder_finish(struct recorder *recorder, struct error *error) {
    struct trace *trace = recorder->trace;
    if (recorder->phase != AFTER_RECORDING) end_recording(recorder);
    if (!has_room(recorder, error) || !trace_seal(trace, error)) {
        trace_close(trace);
        trace = NULL;
    }
    for (size_t i = 0; i < recorder->thread_count; i++) free(recorder->threads[i]);
    for (size_t use = 0; use < USES; use++) map_free(&recorder->by_address[use]);
    map_free(&recorder->spinners);
    map_free(&recorder->held);
    map_free(&recorder->functions);
    map_free(&recorder->parties);
    map_free(&recorder->births);
    free(recorder->threads);
    free(recorder->objects);
    free(recorder);
    return trace;
}
