#include "base/allocate.h"
#include "sim/machine_state.h"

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
    machine->squashed = allocate(core_squash_limit(machine->cores), sizeof *machine->squashed);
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
    UNSHARE(copy->squashed, core_squash_limit(copy->cores));
    return copy;
}

void machine_destroy(struct machine *machine) {
    if (!machine) return;
    for (size_t i = 0; i < machine->context.config.cores; i++) core_free(&machine->cores[i]);
    free(machine->cores);
    free(machine->squashed);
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

void machine_counters(const struct machine *machine, struct counters *counters) {
    *counters = machine->context.counters;
    counters->cycles = machine->clock;
    for (size_t core = 0; core < machine->context.config.cores; core++) {
        const struct run_queue *queue = &machine->scheduler.queues[core];
        if (queue->awake)
            counters->core[core][COUNT_BUSY_CYCLES] +=
                later(machine->clock, queue->busy_since) - queue->busy_since;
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

uint64_t machine_process_instructions(const struct machine *machine, size_t process) {
    return machine->scheduler.processes[process].retired;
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
