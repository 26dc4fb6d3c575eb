#include "sim/core/window.h"

#include "base/allocate.h"

void window_init(struct window *window, const struct config *config) {
    uint32_t ring = power_of_two_from(later(2 * config->core.rob, config->core.store_queue));
    *window =
        (struct window){.times = allocate(FIRST_ID + 2 * (size_t)ring, sizeof(uint64_t)),
                        .dispatched = ring,
                        .rob_size = config->core.rob,
                        .load_queue = earlier(config->core.load_queue, config->core.rob),
                        .store_queue = config->core.store_queue,
                        .commit_latency = config->core.commit_latency,
                        .miss_room = config->core.miss_queue ? config->core.miss_queue : UINT32_MAX,

                        .order = access_order_create(config),
                        .ring_mask = ring - 1,
                        .load_numbers = allocate(ring, sizeof(uint64_t)),
                        .store_numbers = allocate(ring, sizeof(uint64_t)),
                        .deferred = allocate(2 * (size_t)ring, sizeof(struct deferred)),
                        .mshr_waiters = allocate(2 * config->l1d.mshrs, sizeof(struct id_list))};
    units_init(&window->units, config);
}

void window_unshare(struct window *window, const struct config *config) {
    size_t ring = window->ring_mask + 1;
    UNSHARE(window->times, FIRST_ID + 2 * ring);
    UNSHARE(window->load_numbers, ring);
    UNSHARE(window->store_numbers, ring);
    UNSHARE(window->deferred, 2 * ring);
    UNSHARE(window->mshr_waiters, 2 * config->l1d.mshrs);
    window->order = access_order_copy(window->order);
    units_unshare(&window->units);
}

void window_free(struct window *window) {
    free(window->times);
    free(window->load_numbers);
    free(window->store_numbers);
    free(window->deferred);
    free(window->mshr_waiters);
    free(window->order);
    units_free(&window->units);
}
