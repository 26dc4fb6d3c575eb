#include "sim/os/pages.h"

enum { RANDOM_FRAMES = 1 << 22, IDENTITY_SPACE_SHIFT = 48 };

static uint64_t place(struct pages *pages, struct context *context, uint64_t key) {
    const struct config *config = &context->config;
    enum page_placement placement = config_placement(config);
    if (placement == PAGES_FIRST_TOUCH) return pages->frames.count - 1;
    if (placement == PAGES_IDENTITY) {
        /* Processes lie 2^48 bytes apart, beyond any user address. */
        uint64_t process = key >> SPACE_SHIFT, page = key ^ process << SPACE_SHIFT;
        return page ^ process << (IDENTITY_SPACE_SHIFT - lowest_bit(config->os.page_size));
    }
    for (;;) {
        uint64_t frame = random_below(&context->noise[NOISE_PAGES],
                                      later(RANDOM_FRAMES, 2 * pages->frames.count));
        if (!(*map_insert(&pages->taken, frame))++) return frame;
    }
}

uint64_t pages_frame(struct pages *pages, struct context *context, uint64_t key,
                     bool *first_touch) {
    uint64_t *frame = map_insert(&pages->frames, key);
    *first_touch = !*frame;
    if (!*frame) *frame = place(pages, context, key) + 1;
    return *frame - 1;
}

uint64_t pages_table(struct pages *pages, uint64_t prefix, unsigned level) {
    enum {
        TABLES_SHIFT = 58,
        TABLE_FRAMES = 1 << 26,
        SCATTER = 41475559,
        TABLE_BYTES = 4096,
        LEVEL_SHIFT = SPACE_SHIFT - 3
    };
    uint64_t *table = map_insert(&pages->tables, prefix ^ (uint64_t)level << LEVEL_SHIFT);
    if (!*table) *table = pages->tables.count;
    return (UINT64_C(1) << TABLES_SHIFT) + *table * SCATTER % TABLE_FRAMES * TABLE_BYTES;
}

struct pages pages_copy(const struct pages *pages) {
    return (struct pages){map_copy(&pages->frames), map_copy(&pages->taken),
                          map_copy(&pages->tables), pages->walks};
}

void pages_free(struct pages *pages) {
    map_free(&pages->frames);
    map_free(&pages->taken);
    map_free(&pages->tables);
}
