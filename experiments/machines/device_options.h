/* --device and --system, which are short for --set dram.device=... */
#pragma once
#include "experiments/machines/machines.h"

struct device_options {
    const char *device, *system;
};

extern const struct option_group device_group; /* fills a device_options */

/* machine_resolve with the device. With `dram_alone`, setting any other parameter is an error. */
bool device_resolve(const struct device_options *options, const struct machine_options *machine,
                    bool dram_alone, struct config *config, struct error *error);
