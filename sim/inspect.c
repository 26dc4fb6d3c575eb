#include "sim/inspect.h"

#include "sim/machine_state.h"

bool machine_thread_on(const struct machine *machine, uint32_t core, uint32_t *thread) {
    *thread = machine->scheduler.queues[core].thread;
    return *thread != NO_THREAD;
}

bool machine_physical_address(const struct machine *machine, uint32_t process, uint64_t address,
                              uint64_t *physical) {
    uint64_t size = machine->context.config.os.page_size;
    const uint64_t *frame =
        map_find(&machine->pages.frames, (address / size) ^ ((uint64_t)process << SPACE_SHIFT));
    if (frame) *physical = (*frame - 1) * size + address % size;
    return frame != NULL;
}

uint32_t machine_process_of(const struct machine *machine, uint32_t thread) {
    return machine->scheduler.threads[thread].process;
}
