#include "sim/dram/energy.h"

#include <math.h>

/* Of one chip, in mA x cycles. A command never draws less than the background. */
static double command_charge(uint64_t commands, double extra_current, uint64_t cycles) {
    return (double)commands * fmax(extra_current, 0) * (double)cycles;
}

struct dram_energy dram_energy_of(const struct dram_config *config,
                                  const struct dram_counts *counts) {
    const struct dram_config *c = config;
    const uint64_t *commands = counts->commands;
    uint64_t chips = c->bus_width / c->device_width, row_cycle = dram_row_cycle(c);
    double scale = c->VDD * c->tCK * (double)chips;
    double row_background = c->IDD2N + (c->IDD3N - c->IDD2N) * (double)c->tRAS / (double)row_cycle;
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
