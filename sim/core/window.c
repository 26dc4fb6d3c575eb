#include "sim/core/window.h"

#include "base/allocate.h"

void window_init(struct window *window, const struct config *config) {
    /* Queues longer than the ROB never fill, except the store queue. */
    uint32_t ring = power_of_two_from(
        later(later(config->core.rob, config->core.fetch_queue), config->core.store_queue));
    *window =
        (struct window){.times = allocate(DONE_TIMES + 2 * (size_t)ring, sizeof(uint64_t)),
                        .dispatched = ring,
                        .committed = ring,
                        .rob_size = (uint32_t)config->core.rob,
                        .load_queue = (uint32_t)earlier(config->core.load_queue, config->core.rob),
                        .store_queue = (uint32_t)config->core.store_queue,
                        .fetch_queue = (uint32_t)config->core.fetch_queue,
                        .commit_latency = (uint32_t)config->core.commit_latency,
                        .ring_mask = ring - 1,
                        .dispatch_slots = allocate(ring, sizeof(uint64_t)),
                        .load_numbers = allocate(ring, sizeof(uint64_t)),
                        .store_numbers = allocate(ring, sizeof(uint64_t)),
                        .deferred = allocate(2 * (size_t)ring, sizeof(struct deferred)),
                        .mshr_waiters = allocate(2 * config->l1d.mshrs, sizeof(struct id_list))};
    units_init(&window->units, config);
}

void window_unshare(struct window *window, const struct config *config) {
    size_t ring = (size_t)window->ring_mask + 1;
    UNSHARE(window->times, DONE_TIMES + 2 * ring);
    UNSHARE(window->dispatch_slots, ring);
    UNSHARE(window->load_numbers, ring);
    UNSHARE(window->store_numbers, ring);
    UNSHARE(window->deferred, 2 * ring);
    UNSHARE(window->mshr_waiters, 2 * config->l1d.mshrs);
    units_unshare(&window->units);
}

void window_free(struct window *window) {
    free(window->times);
    free(window->dispatch_slots);
    free(window->load_numbers);
    free(window->store_numbers);
    free(window->deferred);
    free(window->mshr_waiters);
    units_free(&window->units);
}
