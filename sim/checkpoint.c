/* A workload's state: the time, which threads are alive, and each source's own bytes. Threads come
 * back ready to run; their sources block them again if they must wait. */
#include "sim/machine_state.h"

#define NANOSECOND_LIMIT (UINT64_C(1) << 62)

void machine_save(const struct machine *machine, struct buffer *state) {
    const struct scheduler *scheduler = &machine->scheduler;
    buffer_put_number(state, nanoseconds_at(machine, later(machine->clock, machine->latest_call)));
    buffer_put_number(state, scheduler->process_count);
    for (size_t i = 0; i < scheduler->process_count; i++) {
        const struct scheduled_process *process = &scheduler->processes[i];
        buffer_put_number(state, process->thread_count);
        for (size_t number = 0; number < process->thread_count; number++)
            buffer_put_number(state,
                              scheduler->threads[process->threads[number]].state != THREAD_EXITED);
        struct buffer own = {0};
        process->source->type->save(process->source, &own);
        buffer_put_number(state, own.size);
        buffer_put(state, own.data, own.size);
        buffer_free(&own);
    }
}

static bool load_process(struct scheduler *scheduler, uint32_t index, struct cursor *state,
                         struct error *error) {
    struct scheduled_process *process = &scheduler->processes[index];
    uint64_t threads = cursor_number(state, (uint64_t)(state->end - state->at));
    if (threads < process->thread_count)
        return fail(error, "the checkpoint has too few threads for this workload");
    for (size_t number = 0; number < threads; number++) {
        if (number == process->thread_count) scheduler_add_thread(scheduler, index);
        if (!cursor_number(state, 1)) scheduler_end_thread(scheduler, process->threads[number]);
    }
    size_t size = cursor_number(state, SIZE_MAX);
    const uint8_t *bytes = cursor_take(state, size);
    if (state->failed) return fail(error, "the checkpoint is cut short or corrupt");
    struct cursor own = {bytes, bytes + size, false};
    return process->source->type->load(process->source, &own, error);
}

bool machine_load(struct machine *machine, struct cursor *state, struct error *error) {
    machine->first_nanosecond = cursor_number(state, NANOSECOND_LIMIT);
    if (cursor_number(state, SIZE_MAX) != machine->scheduler.process_count)
        return fail(error, "the checkpoint is corrupt, or of another number of processes");
    for (uint32_t i = 0; i < machine->scheduler.process_count; i++)
        if (!load_process(&machine->scheduler, i, state, error)) return false;
    return true;
}
