/* DRAM devices: presets, files in their format, and the files of DRAMSim2 and DRAMsim3. */
#pragma once
#include "sim/dram/config.h"

/* Replaces all of `config` with a preset (in any case) or a file, and notes `name` in it. What the
 * file says in vain is reported on standard error, once a file. */
bool device_load(const char *name, struct dram_config *config, struct error *error);
/* The same for a DRAMSim2 device with its system file; `system` may be NULL. */
bool device_load_with_system(const char *name, const char *system, struct dram_config *config,
                             struct error *error);
