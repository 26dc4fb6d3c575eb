/* '0' a DRAM device file of any dialect, '1' a machine file. In '0', a form feed starts a DRAMSim2
 * system file. A device that is accepted must also serve requests. */
#include "base/random.h"
#include "experiments/dram/replay.h"
#include "experiments/machines/device_file.h"
#include "experiments/machines/machines.h"
#include "tests/fuzz/target.h"

#include <string.h>

enum { REQUESTS = 8, REQUEST_GAP = 1500 };

static void serve_requests(const struct dram_config *config) {
    struct replay replay = replay_start(config, NULL);
    for (uint64_t i = 0; i < REQUESTS; i++)
        replay_offer(&replay,
                     &(struct trace_request){i / 2 * REQUEST_GAP, mix_bits(i), i % 3 == 0});
    replay_finish(&replay);
    replay_free(&replay);
}

static void read_device(struct cursor input) {
    struct error error;
    struct dram_config config;
    const uint8_t *feed = memchr(input.at, '\f', bytes_left(input));
    if (feed) save_input("system", (struct cursor){feed + 1, input.end, false});
    save_input("device", (struct cursor){input.at, feed ? feed : input.end, false});
    if (device_load(feed ? "device+system" : "device", &config, &error)) serve_requests(&config);
}

static void read_machine(struct cursor input) {
    struct error error;
    struct recipe recipe = {0};
    struct config config;
    if (recipe_add_file(&recipe, save_input("machine.ini", input), NULL, &error) &&
        recipe_resolve(&recipe, &config, &error))
        json_decref(config_to_json(&config));
    recipe_free(&recipe);
}

void fuzz_devices(struct cursor input) {
    unsigned choice = take_choice(&input, 2);
    (choice ? read_machine : read_device)(input);
}
