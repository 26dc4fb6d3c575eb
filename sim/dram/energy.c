#include "sim/dram/energy.h"

#include <math.h>

/* Of one chip, in mA x cycles. A command never draws less than the background. */
static double command_charge(uint64_t commands, double extra_current, uint64_t cycles) {
    return (double)commands * fmax(extra_current, 0) * (double)cycles;
}

/* What a chip draws anyway while IDD0 is measured: one bank is open for tRAS of every tRC. */
static double row_cycle_background(const struct dram_config *c) {
    double open = c->IDD3N1 > 0 ? c->IDD3N1 : c->IDD3N;
    return c->IDD2N + (open - c->IDD2N) * (double)c->tRAS / (double)dram_row_cycle(c);
}

const char *dram_energy_flaw(const struct dram_config *c) {
    if (c->IDD0 < row_cycle_background(c))
        return "activates cost no energy, since dram.IDD0 is below the standby current; "
               "dram.IDD3N1 gives that with one bank open";
    if (c->IDD4R < c->IDD3N) return "reads cost no energy, since dram.IDD4R is below dram.IDD3N";
    if (c->IDD4W < c->IDD3N) return "writes cost no energy, since dram.IDD4W is below dram.IDD3N";
    if (c->IDD5 < c->IDD2N) return "refreshes cost no energy, since dram.IDD5 is below dram.IDD2N";
    return NULL;
}

struct dram_energy dram_energy_of(const struct dram_config *config,
                                  const struct dram_counts *counts) {
    const struct dram_config *c = config;
    const uint64_t *commands = counts->commands;
    uint64_t chips = c->bus_width / c->device_width, row_cycle = dram_row_cycle(c);
    double scale = c->VDD * c->tCK * (double)chips;
    double row_background = row_cycle_background(c);
    uint64_t open_standby = counts->open_cycles - counts->open_sleep;
    uint64_t closed_standby = counts->cycles - counts->open_cycles - counts->closed_sleep;
    struct dram_energy energy = {
        .activate =
            scale * command_charge(commands[DRAM_ACTIVATE], c->IDD0 - row_background, row_cycle),
        .read = scale * command_charge(commands[DRAM_READ], c->IDD4R - c->IDD3N, c->BL / 2),
        .write = scale * command_charge(commands[DRAM_WRITE], c->IDD4W - c->IDD3N, c->BL / 2),
        .refresh = scale * command_charge(commands[DRAM_REFRESH], c->IDD5 - c->IDD2N, c->tRFC),
        .background = scale * (c->IDD3N * (double)open_standby + c->IDD2N * (double)closed_standby +
                               c->IDD3P * (double)counts->open_sleep +
                               c->IDD2P * (double)counts->closed_sleep)};
    energy.total =
        energy.activate + energy.read + energy.write + energy.refresh + energy.background;
    return energy;
}
