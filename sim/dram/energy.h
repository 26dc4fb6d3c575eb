/* Energy from the datasheet's IDD currents, by the method of Micron's TN-41-01: a background
 * current for the state of each rank, plus what each command draws above it. Only the VDD supply
 * of the chips is counted: no termination, I/O drivers or VPP. */
#pragma once
#include "sim/dram/channel.h"

/* In picojoules. */
struct dram_energy {
    double activate, read, write, refresh, background, total;
};

struct dram_energy dram_energy_of(const struct dram_config *config,
                                  const struct dram_counts *counts);
/* A sentence if the currents make some command cost nothing, or NULL. */
const char *dram_energy_flaw(const struct dram_config *config);
