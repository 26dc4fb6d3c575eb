/* DRAM devices: presets, files in their format, and the files of DRAMSim2 and DRAMsim3. */
#pragma once
#include "sim/common/dram_config.h"

/* Replaces all of `config` with a preset (in any case) or a file, and notes `name` in it.
 * "DEVICE+SYSTEM" adds a DRAMSim2 system file. What a file says in vain is reported on standard
 * error, once a process. */
bool device_load(const char *name, struct dram_config *config, struct error *error);
