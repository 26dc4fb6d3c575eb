#include "tests/sim/dram/traffic.h"

#include "base/allocate.h"
#include "experiments/machines/machines.h"
#include "tests/support/harness.h"

#include <string.h>

struct dram_config device_with(const char *device, const char *settings) {
    struct config config = config_default();
    struct error error = {""};
    bool good = config_apply(&config, "dram.device", device, &error);
    char *copy = copy_text(settings), *rest = copy;
    while (good && rest && *rest) {
        char *value = strsep(&rest, " "), *key = format_text("dram.%s", strsep(&value, "="));
        good = config_set(&config, key, value, &error);
        free(key);
    }
    free(copy);
    ck_assert_msg(good && config_validate(&config, &error), "%s", error.text);
    return config.dram;
}

struct traffic traffic_start(const struct dram_config *config, uint64_t seed,
                             uint64_t longest_silence) {
    struct traffic traffic = {
        .random = random_seeded(seed, 0), .gap = 1, .longest_silence = longest_silence};
    ck_assert(dram_mapping_create(config, &traffic.mapping, &(struct error){0}));
    return traffic;
}

struct trace_request traffic_next(struct traffic *traffic) {
    struct random *random = &traffic->random;
    const struct dram_mapping *mapping = &traffic->mapping;
    struct trace_request *request = &traffic->last;
    if (random_below(random, 50) == 0) {
        traffic->gap = 1U << random_below(random, 9);
        traffic->write_percent = 25 * random_below(random, 5);
        if (random_below(random, 4) == 0)
            request->cycle += random_below(random, traffic->longest_silence);
    }
    request->cycle += random_below(random, traffic->gap);
    request->write = random_below(random, 100) < traffic->write_percent;
    uint64_t address = 0;
    for (enum dram_field field = 0; field < DRAM_FIELDS; field++) {
        uint64_t choices = earlier(mapping->size[field], field == DRAM_ROW ? 3 : 16);
        address += mapping->stride[field] * (random_below(random, 2)
                                                 ? random_below(random, choices)
                                                 : dram_field_of(mapping, field, request->address));
    }
    request->address = address;
    return *request;
}

void traffic_play(struct traffic traffic, size_t count, struct replay *replay) {
    while (count--) {
        struct trace_request request = traffic_next(&traffic);
        replay_offer(replay, &request);
    }
    replay_finish(replay);
}
