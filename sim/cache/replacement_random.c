/* A fixed pseudo-random sequence: the run's seed feeds only the sources of variation. */
#include "base/random.h"
#include "sim/cache/replacement.h"

static void touch(struct ranked_set set, uint32_t way, bool inserted) {
    (void)set, (void)way, (void)inserted;
}

static uint32_t victim(struct ranked_set set) {
    return (uint32_t)(mix_bits(++*set.clock) % set.ways);
}

const struct replacement replacement_random = {"random", false, touch, victim};
