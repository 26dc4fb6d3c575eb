/* The DRAM parameters: the `dram.` part of struct config. The table in config.c says what each
 * field means. */
#pragma once
#include "sim/common/parameter.h"

enum { DRAM_RANK_LIMIT = 16 };

enum dram_page_policy { DRAM_PAGE_OPEN, DRAM_PAGE_CLOSED, DRAM_PAGE_ADAPTIVE };
enum dram_scheduler { DRAM_OLDEST_FIRST, DRAM_ROUND_ROBIN };

struct dram_config {
    char device[PARAMETER_TEXT_SIZE], mapping[PARAMETER_TEXT_SIZE];
    uint64_t channels, ranks, bank_groups, banks, rows, columns, device_width, bus_width, BL;
    double tCK;
    uint64_t AL, CL, CWL, tRCD, tRP, tRAS, tRC, tRRD_S, tRRD_L, tFAW, tCCD_S, tCCD_L, tCCD_L_WR,
        tWTR_S, tWTR_L, tWR, tRTP, tRTRS, tRFC, tREFI, tCKE, tXP, tPPD, tCMD, turnaround;
    double VDD, IDD0, IDD2P, IDD2N, IDD3P, IDD3N, IDD3N1, IDD4R, IDD4W, IDD5;
    uint64_t page_policy, scheduler, read_queue, write_queue, bank_queue, write_drain,
        row_hit_limit, row_use_limit, starvation_limit, power_down, power_down_delay;
};

/* The rows in turn, then NULL. `dram.tCL` is a second row for the field of `dram.CL`. */
const struct parameter *dram_parameter_at(size_t index);
bool dram_config_validate(const struct dram_config *config, struct error *error);

/* What one read or write command moves. */
static inline uint64_t dram_burst_bytes(const struct dram_config *config) {
    return config->bus_width / 8 * config->BL;
}

static inline uint64_t dram_row_cycle(const struct dram_config *config) {
    uint64_t least = config->tRAS + config->tRP;
    return config->tRC > least ? config->tRC : least;
}
