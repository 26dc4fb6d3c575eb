#include "base/allocate.h"
#include "sim/machine_state.h"

#include <inttypes.h>

static void attach_sources(const struct machine *machine) {
    const struct config *config = &machine->context.config;
    struct source_host host = {(uint32_t)config->cores, config->clock, config->os.io_latency,
                               config->os.io_bandwidth};
    for (size_t i = 0; i < machine->scheduler.process_count; i++) {
        struct source *source = machine_source(machine, i);
        if (source->type->attach) source->type->attach(source, &host);
    }
}

struct machine *machine_create(const struct config *config, struct source *const *sources,
                               size_t count, uint64_t seed) {
    struct machine *machine = allocate(1, sizeof *machine);
    context_init(&machine->context, config, seed);
    hierarchy_init(&machine->hierarchy, &machine->context);
    scheduler_init(&machine->scheduler, &machine->context, sources, count);
    machine->cores = allocate(config->cores, sizeof *machine->cores);
    for (uint32_t i = 0; i < config->cores; i++)
        core_init(&machine->cores[i], i, &machine->hierarchy, &machine->pages);
    machine->mode = MODE_SKIP;
    machine->stopped_core = NO_CORE;
    machine->seed_is_new = true;
    machine->nanoseconds_per_cycle = (UINT64_C(1000000000) << 32) / config->clock;
    attach_sources(machine);
    return machine;
}

struct machine *machine_copy(const struct machine *machine) {
    struct machine *copy = duplicate(machine, 1, sizeof *machine);
    copy->context.observer = (struct observer){0};
    events_unshare(&copy->context.events);
    hierarchy_unshare(&copy->hierarchy, &copy->context);
    scheduler_unshare(&copy->scheduler, &copy->context);
    copy->pages = pages_copy(&machine->pages);
    UNSHARE(copy->cores, copy->context.config.cores);
    for (size_t i = 0; i < copy->context.config.cores; i++)
        core_unshare(&copy->cores[i], &copy->hierarchy, &copy->pages);
    return copy;
}

void machine_destroy(struct machine *machine) {
    if (!machine) return;
    for (size_t i = 0; i < machine->context.config.cores; i++) core_free(&machine->cores[i]);
    free(machine->cores);
    pages_free(&machine->pages);
    scheduler_free(&machine->scheduler);
    hierarchy_free(&machine->hierarchy);
    events_free(&machine->context.events);
    free(machine);
}

void machine_reseed(struct machine *machine, uint64_t seed) {
    context_seed(&machine->context, seed);
    machine->seed_is_new = true;
}

/* Left until the machine runs, so that making it with a seed and reseeding it at once are the same.
 */
static void draw_from_seed(struct machine *machine) {
    struct context *context = &machine->context;
    machine->seed_is_new = false;
    scheduler_start(&machine->scheduler, later(machine->clock, context->events.now));
    if (context->config.perturb.refresh && machine->hierarchy.memory.dram)
        dram_port_shift_refresh(machine->hierarchy.memory.dram,
                                random_unit(&context->noise[NOISE_REFRESH]));
}

HOT_INLINE void take_event(struct machine *machine) {
    struct event event = events_take(&machine->context.events);
    if (event.kind == EVENT_CORE) {
        drive_core(machine, event.node);
    } else if (event.kind > EVENT_CORE) {
        scheduler_handle(&machine->scheduler, &event);
    } else {
        struct release release = hierarchy_handle(&machine->hierarchy, &event);
        if (release.mshr >= 0 && core_release(&machine->cores[release.node / 2], release))
            drive_core(machine, release.node / 2U);
    }
}

static void resume_stopped_core(struct machine *machine) {
    uint32_t core = machine->stopped_core;
    machine->stopped_core = NO_CORE;
    if (core != NO_CORE) drive_core(machine, core);
}

/* Lets all work in flight complete without starting any, so that warming meets no transient state.
 */
static void settle(struct machine *machine) {
    struct event_queue *events = &machine->context.events;
    machine->settling = true;
    resume_stopped_core(machine);
    while (events->next != NEVER &&
           ((uint32_t)__builtin_popcountll(machine->parked) < machine->scheduler.awake_cores ||
            !hierarchy_is_quiet(&machine->hierarchy)))
        take_event(machine);
    machine->settling = false;
    machine->clock = later(machine->clock, events->now);
    for (; machine->parked; machine->parked &= machine->parked - 1) {
        struct core *core = &machine->cores[lowest_bit(machine->parked)];
        core_skip_to(core, events->now);
        events_add(events, core_cycle(core),
                   (struct event){.kind = EVENT_CORE, .node = (uint8_t)core->index});
    }
}

static void report_deadlock(struct machine *machine, struct error *error) {
    struct buffer waits = {0};
    scheduler_describe_waits(&machine->scheduler, &waits);
    stop_machine(machine, STOP_DEADLOCK, machine->latest_call);
    fail(error, "deadlock at cycle %" PRIu64 ": no thread can run%s", machine->clock,
         waits.size ? waits.data : "");
    buffer_free(&waits);
}

static uint64_t or_never(uint64_t limit) {
    return limit ? limit : NEVER;
}

enum machine_stop machine_advance(struct machine *machine, struct span span, struct error *error) {
    struct progress *progress = &machine->progress;
    const struct event_queue *events = &machine->context.events;
    *progress = (struct progress){.instructions_left = or_never(span.instructions),
                                  .transactions_left = or_never(span.transactions),
                                  .error = error};
    if (!machine->scheduler.live_threads && !machine->scheduler.awake_cores) return STOP_FINISHED;
    if (machine->seed_is_new) draw_from_seed(machine);
    if (machine->mode == MODE_TIMED && span.mode != MODE_TIMED) settle(machine);
    machine->mode = span.mode;
    machine->hierarchy.instant = span.mode == MODE_WARM || span.mode == MODE_WARM_L2;
    progress->end_cycle = machine->clock + earlier(or_never(span.cycles), NEVER - machine->clock);

    resume_stopped_core(machine);
    while (!progress->stopped && !machine->context.broken) {
        if (LIKELY(events->next < progress->end_cycle))
            take_event(machine);
        else if (events->next == NEVER)
            report_deadlock(machine, error);
        else
            stop_machine(machine, STOP_LIMIT, progress->end_cycle);
    }
    if (!machine->context.broken) return progress->stop;
    *error = machine->context.fault;
    return STOP_FAILED;
}

void machine_counters(const struct machine *machine, struct counters *counters) {
    *counters = machine->context.counters;
    counters->cycles = machine->clock;
    for (size_t core = 0; core < machine->context.config.cores; core++) {
        const struct seat *seat = &machine->scheduler.seats[core];
        if (seat->awake)
            counters->core[core][COUNT_BUSY_CYCLES] +=
                later(machine->clock, seat->busy_since) - seat->busy_since;
    }
    if (machine->hierarchy.memory.dram)
        counters->dram = dram_port_totals(machine->hierarchy.memory.dram,
                                          later(machine->clock, machine->context.events.now));
}

void machine_open_window(struct machine *machine, struct counters *counters) {
    for (size_t core = 0; core < CORE_LIMIT; core++)
        machine->context.counters.longest_load[core] = 0;
    machine_counters(machine, counters);
}

size_t machine_threads(const struct machine *machine) {
    return machine->scheduler.thread_count;
}

void machine_observe(struct machine *machine, struct observer observer) {
    machine->context.observer = observer;
}

struct source *machine_source(const struct machine *machine, size_t process) {
    return machine->scheduler.processes[process].source;
}
