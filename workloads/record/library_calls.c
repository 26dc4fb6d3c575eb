/* A pthread call keeps its instructions, so that it costs what it did, but loses its loops and its
 * waiting. One of its atomic accesses becomes the event that it stands for. C11 and C++ threads
 * go through the same functions. */
#include "base/allocate.h"
#include "workloads/record/parts.h"

enum role {
    TAKES_LOCK,
    TAKES_READ_LOCK,
    RELEASES_LOCK,
    AWAITS_CONDITION,
    SIGNALS_ONE,
    SIGNALS_ALL,
    TAKES_SEMAPHORE,
    SETS_UP_BARRIER,
    MEETS_AT_BARRIER,
    JOINS,
    CONTENDS,
};

static const struct library_function {
    const char *name;
    enum role role;
} functions[] = {
    {"pthread_mutex_lock", TAKES_LOCK},
    {"pthread_mutex_trylock", TAKES_LOCK},
    {"pthread_mutex_timedlock", TAKES_LOCK},
    {"pthread_mutex_clocklock", TAKES_LOCK},
    {"pthread_mutex_unlock", RELEASES_LOCK},
    {"pthread_spin_lock", TAKES_LOCK},
    {"pthread_spin_trylock", TAKES_LOCK},
    {"pthread_spin_unlock", RELEASES_LOCK},
    {"pthread_rwlock_wrlock", TAKES_LOCK},
    {"pthread_rwlock_trywrlock", TAKES_LOCK},
    {"pthread_rwlock_timedwrlock", TAKES_LOCK},
    {"pthread_rwlock_clockwrlock", TAKES_LOCK},
    {"pthread_rwlock_rdlock", TAKES_READ_LOCK},
    {"pthread_rwlock_tryrdlock", TAKES_READ_LOCK},
    {"pthread_rwlock_timedrdlock", TAKES_READ_LOCK},
    {"pthread_rwlock_clockrdlock", TAKES_READ_LOCK},
    {"pthread_rwlock_unlock", RELEASES_LOCK},
    {"pthread_cond_wait", AWAITS_CONDITION},
    {"pthread_cond_timedwait", AWAITS_CONDITION},
    {"pthread_cond_clockwait", AWAITS_CONDITION},
    {"pthread_cond_signal", SIGNALS_ONE},
    {"pthread_cond_broadcast", SIGNALS_ALL},
    {"sem_wait", TAKES_SEMAPHORE},
    {"sem_trywait", TAKES_SEMAPHORE},
    {"sem_timedwait", TAKES_SEMAPHORE},
    {"sem_clockwait", TAKES_SEMAPHORE},
    {"sem_post", SIGNALS_ONE},
    {"pthread_barrier_init", SETS_UP_BARRIER},
    {"pthread_barrier_wait", MEETS_AT_BARRIER},
    {"pthread_join", JOINS},
    {"__pthread_join", JOINS},
    /* glibc's own locks, as in malloc, are inlined and show only when contended. Waiting for the
     * thread that happened to hold one would fix an order that the program does not have. */
    {"__lll_lock_wait_private", CONTENDS},
};

void calls_watch(struct recorder *recorder) {
    enum { VERSION_LIMIT = 8 };
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        uint64_t addresses[VERSION_LIMIT];
        size_t count =
            program_symbols(recorder->program, functions[i].name, addresses, VERSION_LIMIT);
        while (count--) {
            *map_insert(&recorder->functions, addresses[count]) = i;
            program_watch(recorder->program, addresses[count]);
        }
    }
}

static bool releases(struct trace_event event) {
    return event.kind == EVENT_UNLOCK || event.kind == EVENT_SIGNAL;
}

static void pass_path(struct recorder *recorder, struct recorded_thread *thread, size_t from,
                      size_t end) {
    for (; from < end; from++) spin_add_uop(recorder, thread, &thread->call.path[from]);
}

/* Passes on the path up to the instruction that holds `place`, and returns where that one ends. */
static size_t pass_up_to(struct recorder *recorder, struct recorded_thread *thread, size_t from,
                         size_t place) {
    const struct library_call *call = &thread->call;
    size_t start = place, end = place + 1;
    while (start > from && start < call->length && call->path[start].flags & UOP_FUSED) start--;
    while (end < call->length && call->path[end].flags & UOP_FUSED) end++;
    pass_path(recorder, thread, from, start);
    return end;
}

/* What releases others takes the place of the first atomic access, and what waits of the last. */
void calls_flush(struct recorder *recorder, struct recorded_thread *thread) {
    struct library_call *call = &thread->call;
    size_t first = call->length, last = call->length, passed = 0;
    for (size_t i = 0; i < call->length; i++) {
        if (call->path[i].kind != UOP_ATOMIC) continue;
        if (first == call->length) first = i;
        last = i;
    }
    for (size_t i = 0; i < call->event_count; i++) {
        size_t place = releases(call->events[i]) ? first : last;
        if (passed <= place) passed = pass_up_to(recorder, thread, passed, place);
        spin_add_event(recorder, thread, call->events[i]);
    }
    pass_path(recorder, thread, passed, call->length);
    spin_end_instruction(recorder, thread);
    call->length = call->event_count = 0;
}

void calls_add_event(struct recorder *recorder, struct recorded_thread *thread,
                     struct trace_event event) {
    struct library_call *call = &thread->call;
    if (recorder->phase != RECORDING) return;
    if (call->event_count == CALL_EVENT_LIMIT) calls_flush(recorder, thread);
    if (call->function)
        call->events[call->event_count++] = event;
    else
        spin_add_event(recorder, thread, event);
}

void calls_add_uop(struct recorder *recorder, struct recorded_thread *thread,
                   const struct uop *uop) {
    struct library_call *call = &thread->call;
    if (!call->function) {
        spin_add_uop(recorder, thread, uop);
        return;
    }
    /* Coming back to an instruction erases all that was done since. */
    if (call->length && call->path[call->length - 1].flags & UOP_TAKEN)
        for (size_t i = 0; i < call->length; i++)
            if (call->path[i].pc == uop->pc) call->length = i;
    bool is_full = call->length >= PATH_LIMIT - INSTRUCTION_UOP_LIMIT;
    if (is_full && !(uop->flags & UOP_FUSED)) calls_flush(recorder, thread);
    call->path[call->length++] = *uop;
}

static void enter(struct recorder *recorder, struct recorded_thread *thread,
                  const struct library_function *function) {
    struct library_call *call = &thread->call;
    for (unsigned i = 0; i < COUNT_OF(call->arguments); i++)
        call->arguments[i] = program_frame(recorder->program, thread->number).arguments[i];
    uint64_t object = call->arguments[0];
    const uint64_t *parties = map_find(&recorder->parties, object);
    /* One that was set up before a checkpoint is known only by its futex. */
    if (function->role == MEETS_AT_BARRIER && !parties) return;
    call->function = function;
    call->return_address = program_frame(recorder->program, thread->number).return_address;
    call->stack = program_frame(recorder->program, thread->number).return_stack;
    call->blocked_ns = 0;
    program_watch(recorder->program, call->return_address);
    switch (function->role) {
    case RELEASES_LOCK: note_unlock(recorder, thread, object); break;
    case AWAITS_CONDITION:
        note_unlock(recorder, thread, call->arguments[1]);
        note_waiter(recorder, thread, object);
        break;
    case SIGNALS_ONE: note_signal(recorder, thread, object, 1); break;
    case SIGNALS_ALL: note_signal(recorder, thread, object, UINT64_MAX); break;
    case SETS_UP_BARRIER:
        *map_insert(&recorder->parties, object) = (uint32_t)call->arguments[2];
        break;
    case MEETS_AT_BARRIER: note_arrival(recorder, thread, object, *parties); break;
    default: break;
    }
}

/* A pthread_t is the address of a descriptor that holds the thread's exit word. */
static void join(struct recorder *recorder, struct recorded_thread *thread, uint64_t descriptor) {
    enum { DESCRIPTOR_BYTES = 2048 };
    for (size_t i = 0; i < recorder->thread_count; i++) {
        uint64_t exit_word = recorder->threads[i]->exit_word;
        if (exit_word - descriptor >= DESCRIPTOR_BYTES) continue;
        note_wait(recorder, thread, exit_word, 0);
        return;
    }
}

static void succeed(struct recorder *recorder, struct recorded_thread *thread) {
    uint64_t object = thread->call.arguments[0];
    uint32_t posts_left = 0;
    switch (thread->call.function->role) {
    case TAKES_LOCK: note_lock(recorder, thread, EVENT_LOCK, object); break;
    case TAKES_READ_LOCK: note_lock(recorder, thread, EVENT_READ_LOCK, object); break;
    case AWAITS_CONDITION: /* the signal may have gone to another waiter than the oldest */
        if (thread->awaited) note_wait(recorder, thread, object, 0);
        break;
    case TAKES_SEMAPHORE:
        program_read(recorder->program, object, &posts_left, sizeof posts_left);
        note_wait(recorder, thread, object, posts_left);
        break;
    case JOINS: join(recorder, thread, object); break;
    default: break;
    }
}

static void leave(struct recorder *recorder, struct recorded_thread *thread) {
    struct library_call *call = &thread->call;
    enum role role = call->function->role;
    if (role != CONTENDS && !(uint32_t)program_frame(recorder->program, thread->number).result)
        succeed(recorder, thread);
    else if (role != MEETS_AT_BARRIER) /* it timed out, only tried, or contended */
        note_sleep(recorder, thread, call->blocked_ns);
    if (role == AWAITS_CONDITION) note_lock(recorder, thread, EVENT_LOCK, call->arguments[1]);
    thread->awaited = 0;
    calls_flush(recorder, thread);
    call->function = NULL;
}

void calls_reach(struct recorder *recorder, struct recorded_thread *thread, uint64_t address) {
    const struct library_call *call = &thread->call;
    if (call->function && address == call->return_address &&
        program_frame(recorder->program, thread->number).stack == call->stack)
        leave(recorder, thread);
    const uint64_t *row = map_find(&recorder->functions, address);
    if (row && !call->function) enter(recorder, thread, &functions[*row]);
}
