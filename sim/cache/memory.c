/* What lies behind the last level: DRAM or a fixed latency, and the seeded perturbation of each
 * miss. */
#include "sim/cache/parts.h"

static void return_line(struct hierarchy *hierarchy, uint64_t line, uint64_t cycle) {
    struct context *context = hierarchy->context;
    struct event message = {.line = line,
                            .kind = EVENT_TO_HOME,
                            .message = MEMORY_DATA,
                            .node = NODE_HOME,
                            .sender = NODE_MEMORY};
    if (hierarchy->memory_values)
        message.value = (uint32_t)*map_insert(hierarchy->memory_values, line);
    cycle += random_below(&context->noise[NOISE_LATENCY], context->config.perturb.max + 1);
    deliver_at(hierarchy, message, cycle);
}

static void dram_read_ends(void *owner, uint64_t address, uint64_t cycle) {
    struct hierarchy *hierarchy = owner;
    return_line(hierarchy, address >> hierarchy->line_shift,
                cycle + hierarchy->context->config.memory.controller_latency);
}

static void plan_dram_event(struct hierarchy *hierarchy) {
    struct event_queue *events = &hierarchy->context->events;
    uint64_t due = later(dram_port_next_cycle(hierarchy->memory.dram), events->now);
    if (due >= hierarchy->memory.dram_due) return;
    hierarchy->memory.dram_due = due;
    events_add(events, due, (struct event){.kind = EVENT_DRAM});
}

void memory_advance(struct hierarchy *hierarchy) {
    uint64_t now = hierarchy->context->events.now;
    if (now != hierarchy->memory.dram_due) return; /* an earlier event took this one's place */
    hierarchy->memory.dram_due = UINT64_MAX;
    dram_port_advance(hierarchy->memory.dram, now, dram_read_ends, hierarchy);
    plan_dram_event(hierarchy);
}

static void ask_dram(struct hierarchy *hierarchy, uint64_t line, bool write) {
    dram_port_request(hierarchy->memory.dram, hierarchy->context->events.now,
                      line << hierarchy->line_shift, write);
    plan_dram_event(hierarchy);
}

/* When the last block of a line has crossed the bus of the fixed memory. */
static uint64_t cross_bus(struct hierarchy *hierarchy) {
    const struct config *config = &hierarchy->context->config;
    uint64_t blocks = (config->line_size + config->memory.bus_width - 1) / config->memory.bus_width;
    uint64_t first = link_take(&hierarchy->memory.bus_free,
                               hierarchy->context->events.now + config->memory.latency,
                               (uint32_t)(blocks * config->memory.bus_cycles));
    return first + (blocks - 1) * config->memory.bus_cycles;
}

static double cycles_a_line(const struct config *config) {
    const struct dram_config *dram = &config->dram;
    if (config->memory.model == MEMORY_FIXED) {
        uint64_t width = config->memory.bus_width, blocks = (config->line_size + width - 1) / width;
        return (double)(blocks * config->memory.bus_cycles);
    }
    double bytes_a_nanosecond = (double)(dram->channels * dram->bus_width) / 8 * 2 / dram->tCK;
    return (double)config->line_size / bytes_a_nanosecond * (double)config->clock / 1e9;
}

double memory_busy(struct hierarchy *hierarchy) {
    enum { LEAST_CYCLES = 2000 };
    struct memory *memory = &hierarchy->memory;
    uint64_t now = hierarchy->context->events.now;
    if (now - memory->since < LEAST_CYCLES) return memory->busy;
    double busy = (double)memory->lines_moved * cycles_a_line(&hierarchy->context->config) /
                  (double)(now - memory->since);
    memory->lines_moved = 0;
    memory->since = now;
    return memory->busy = busy < 1 ? busy : 1;
}

void memory_read(struct hierarchy *hierarchy, uint64_t line) {
    hierarchy->memory.lines_moved += !hierarchy->instant;
    if (hierarchy->instant)
        return_line(hierarchy, line, 0);
    else if (hierarchy->memory.dram)
        ask_dram(hierarchy, line, false);
    else
        return_line(hierarchy, line, cross_bus(hierarchy));
}

void memory_write(struct hierarchy *hierarchy, uint64_t line, uint32_t value) {
    if (hierarchy->memory_values) *map_insert(hierarchy->memory_values, line) = value;
    if (hierarchy->instant) return;
    hierarchy->memory.lines_moved++;
    if (hierarchy->memory.dram)
        ask_dram(hierarchy, line, true);
    else
        cross_bus(hierarchy);
}
