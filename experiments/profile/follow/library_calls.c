#include "experiments/profile/follow/library_calls.h"

#include "base/allocate.h"
#include "workloads/linux/program.h"

enum { VERSIONS = 8, CALLERS_TRIED = 16 };

/* Where an allocator is told the size, and where it leaves the block. */
enum allocation { NO_ALLOCATION, SIZE_FIRST, SIZE_SECOND, SIZE_PRODUCT, RESULT_IN_FIRST };

static const struct watched_function {
    const char *name;
    enum allocation allocation;
    enum sync_operation operation;
    enum sync_kind kind;
} functions[] = {
    {"malloc", .allocation = SIZE_FIRST},
    {"valloc", .allocation = SIZE_FIRST},
    {"_Znwm", .allocation = SIZE_FIRST}, /* operator new */
    {"_Znam", .allocation = SIZE_FIRST},
    {"_ZnwmSt11align_val_t", .allocation = SIZE_FIRST},
    {"_ZnamSt11align_val_t", .allocation = SIZE_FIRST},
    {"calloc", .allocation = SIZE_PRODUCT},
    {"realloc", .allocation = SIZE_SECOND},
    {"aligned_alloc", .allocation = SIZE_SECOND},
    {"memalign", .allocation = SIZE_SECOND},
    {"mmap", .allocation = SIZE_SECOND},
    {"posix_memalign", .allocation = RESULT_IN_FIRST},
#define SYNC(name, what, of)                                                                       \
    { name, NO_ALLOCATION, SYNC_##what, SYNC_##of }
    SYNC("pthread_mutex_lock", TAKE, MUTEX),
    SYNC("pthread_mutex_trylock", TAKE, MUTEX),
    SYNC("pthread_mutex_timedlock", TAKE, MUTEX),
    SYNC("pthread_mutex_clocklock", TAKE, MUTEX),
    SYNC("pthread_mutex_unlock", RELEASE, MUTEX),
    SYNC("pthread_spin_lock", TAKE, SPIN_LOCK),
    SYNC("pthread_spin_trylock", TAKE, SPIN_LOCK),
    SYNC("pthread_spin_unlock", RELEASE, SPIN_LOCK),
    SYNC("pthread_rwlock_wrlock", TAKE, RWLOCK),
    SYNC("pthread_rwlock_trywrlock", TAKE, RWLOCK),
    SYNC("pthread_rwlock_timedwrlock", TAKE, RWLOCK),
    SYNC("pthread_rwlock_clockwrlock", TAKE, RWLOCK),
    SYNC("pthread_rwlock_rdlock", SHARE, RWLOCK),
    SYNC("pthread_rwlock_tryrdlock", SHARE, RWLOCK),
    SYNC("pthread_rwlock_timedrdlock", SHARE, RWLOCK),
    SYNC("pthread_rwlock_clockrdlock", SHARE, RWLOCK),
    SYNC("pthread_rwlock_unlock", RELEASE, RWLOCK),
    SYNC("pthread_cond_wait", AWAIT, CONDITION),
    SYNC("pthread_cond_timedwait", AWAIT, CONDITION),
    SYNC("pthread_cond_clockwait", AWAIT, CONDITION),
    SYNC("pthread_barrier_wait", AWAIT, BARRIER),
    SYNC("sem_wait", AWAIT, SEMAPHORE),
    SYNC("sem_timedwait", AWAIT, SEMAPHORE),
    SYNC("sem_clockwait", AWAIT, SEMAPHORE),
#undef SYNC
};

/* Only a thread's outermost watched call counts: operator new calls malloc, which calls mmap. */
struct pending_call {
    const struct watched_function *function; /* NULL if there is none */
    struct program_frame frame;
    const struct code_place *caller;
};

struct library_watch {
    struct source *program;
    uint32_t process;
    struct data_namer *namer;
    struct lock_tracker *locks;
    struct map entries; /* by address, indices of `functions` */
    struct map callers; /* by return address, indices of `places` */
    const struct code_place **places;
    size_t place_count, place_room;
    struct pending_call *calls; /* for each thread */
    size_t call_count, call_room;
};

static const struct code_place *place_before(struct library_watch *watch, uint64_t return_address) {
    uint64_t *slot = map_insert(&watch->callers, return_address);
    if (!*slot) {
        RESERVE(watch->places, watch->place_room, watch->place_count + 1);
        watch->places[watch->place_count++] =
            code_place_at(watch->namer->code, watch->program, "", return_address - 1);
        *slot = watch->place_count;
    }
    return watch->places[*slot - 1];
}

/* Unoptimised C++ locks and allocates through several functions of its headers. */
static const struct code_place *caller_of(struct library_watch *watch, uint32_t thread,
                                          uint64_t return_address) {
    const struct code_place *nearest = place_before(watch, return_address);
    uint64_t callers[CALLERS_TRIED];
    size_t count = nearest->in_system_header
                       ? program_callers(watch->program, thread, callers, CALLERS_TRIED)
                       : 0;
    for (size_t i = 0; i < count; i++) {
        const struct code_place *place = place_before(watch, callers[i]);
        if (!place->in_system_header) return innermost(place)->file ? place : nearest;
    }
    return nearest;
}

static void begin_call(struct library_watch *watch, uint32_t thread,
                       const struct watched_function *function, struct program_frame frame) {
    struct pending_call *call = &watch->calls[thread];
    *call = (struct pending_call){function, frame, caller_of(watch, thread, frame.return_address)};
    program_watch(watch->program, frame.return_address);
    if (function->allocation) return;
    uint64_t mutex = function->kind == SYNC_CONDITION ? frame.arguments[1] : 0;
    locks_note_call(watch->locks, (struct sync_call){.operation = function->operation,
                                                     .kind = function->kind,
                                                     .object = frame.arguments[0],
                                                     .mutex = mutex,
                                                     .caller = call->caller});
}

static void end_allocation(struct library_watch *watch, uint32_t thread, uint64_t result) {
    const struct pending_call *call = &watch->calls[thread];
    const uint64_t *arguments = call->frame.arguments;
    uint64_t size = arguments[0];
    switch (call->function->allocation) {
    case SIZE_SECOND: size = arguments[1]; break;
    case SIZE_PRODUCT: size *= arguments[1]; break;
    case RESULT_IN_FIRST:
        size = arguments[2];
        if ((uint32_t)result || !program_read_word(watch->program, thread, arguments[0], &result))
            return;
        break;
    default: break;
    }
    if (result && result != UINT64_MAX)
        heap_add(&watch->namer->heap,
                 (struct heap_block){in_process(watch->process, result), size, call->caller});
}

static void reach(void *context, uint32_t thread, uint64_t address) {
    struct library_watch *watch = context;
    RESERVE(watch->calls, watch->call_room, (size_t)thread + 1);
    while (watch->call_count <= thread) watch->calls[watch->call_count++].function = NULL;
    struct pending_call *call = &watch->calls[thread];
    const uint64_t *entry = map_find(&watch->entries, address);
    bool returns = call->function && address == call->frame.return_address;
    if (!entry && !returns) return;
    struct program_frame frame = program_frame(watch->program, thread);
    if (returns && frame.stack == call->frame.return_stack) {
        if (call->function->allocation)
            end_allocation(watch, thread, frame.result);
        else
            locks_note_return(watch->locks, (uint32_t)frame.result == 0);
        call->function = NULL;
    }
    /* A call that an exception or a cancellation ended lies below the stack's top. */
    if (entry &&
        (!call->function || frame.stack > call->frame.stack ||
         (frame.stack == call->frame.stack && frame.return_address != call->frame.return_address)))
        begin_call(watch, thread, &functions[*entry], frame);
}

static void watch_functions(void *context) {
    struct library_watch *watch = context;
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        uint64_t addresses[VERSIONS];
        size_t count = functions[i].allocation || watch->locks
                           ? program_symbols(watch->program, functions[i].name, addresses, VERSIONS)
                           : 0;
        for (size_t k = 0; k < count && k < VERSIONS; k++) {
            *map_insert(&watch->entries, addresses[k]) = i;
            program_watch(watch->program, addresses[k]);
        }
    }
}

struct library_watch *library_watch_start(struct source *program, uint32_t process,
                                          struct data_namer *namer, struct lock_tracker *locks) {
    struct library_watch *watch = allocate(1, sizeof *watch);
    *watch = (struct library_watch){
        .program = program, .process = process, .namer = namer, .locks = locks};
    program_set_hooks(program, (struct program_hooks){.context = watch,
                                                      .reach = reach,
                                                      .new_code = watch_functions,
                                                      .within_batches = true});
    watch_functions(watch);
    return watch;
}

static void ignore(void *context, uint32_t thread, uint64_t address) {
    (void)context, (void)thread, (void)address;
}

void library_watch_end(struct library_watch *watch) {
    if (!watch) return;
    /* The watches stay, and must not begin to end batches. */
    program_set_hooks(watch->program,
                      (struct program_hooks){.reach = ignore, .within_batches = true});
    map_free(&watch->entries);
    map_free(&watch->callers);
    free(watch->places);
    free(watch->calls);
    free(watch);
}
