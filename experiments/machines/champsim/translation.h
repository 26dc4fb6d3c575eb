/* ChampSim's machine in our parameters. Sizes carry over. A time is the preset's, which was
 * measured in ChampSim, plus whatever the configuration adds to ChampSim's default. */
#pragma once
#include "base/options.h"
#include "experiments/machines/champsim/elements.h"
#include "sim/common/config.h"

struct champsim_translation {
    const struct champsim_machine *machine;
    const char *folder; /* of the file */
    const struct config *preset;
    bool (*take)(void *context, const char *key, const char *value, struct error *error);
    void *context;
    struct words *unused; /* gets more keys that have no effect */
    struct error *error;
    bool failed;
};

bool champsim_translate(struct champsim_translation *translation);
