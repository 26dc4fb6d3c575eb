/* The JEDEC timing rules: the least distance from one command to another. Three rules are not of
 * that form and are kept by the channel: one command in tCMD, four activates in tFAW, and tPPD,
 * which does not bind an auto-precharge. */
#pragma once
#include "sim/common/dram_config.h"
#include "sim/common/numbers.h"

/* Those before DRAM_REFRESH go to a bank, the others to a rank. */
enum dram_command {
    DRAM_ACTIVATE,
    DRAM_PRECHARGE,
    DRAM_READ,
    DRAM_WRITE,
    DRAM_REFRESH,
    DRAM_POWER_DOWN,
    DRAM_POWER_UP,
    DRAM_COMMANDS
};

enum dram_scope { DRAM_SAME_BANK, DRAM_SAME_GROUP, DRAM_SAME_RANK, DRAM_OTHER_RANK };

/* RULE(first, second, scope, cycles), where `c` is the configuration, `burst` is BL / 2, and RL
 * and WL are the read and write latencies with AL. A scope includes the narrower ones. */
#define DRAM_RULES(RULE)                                                                           \
    RULE(ACTIVATE, ACTIVATE, SAME_BANK, dram_row_cycle(c))                                         \
    RULE(ACTIVATE, ACTIVATE, SAME_GROUP, c->tRRD_L)                                                \
    RULE(ACTIVATE, ACTIVATE, SAME_RANK, c->tRRD_S)                                                 \
    RULE(ACTIVATE, PRECHARGE, SAME_BANK, c->tRAS)                                                  \
    RULE(ACTIVATE, READ, SAME_BANK, c->tRCD - c->AL)                                               \
    RULE(ACTIVATE, WRITE, SAME_BANK, c->tRCD - c->AL)                                              \
    RULE(ACTIVATE, REFRESH, SAME_RANK, dram_row_cycle(c))                                          \
    RULE(PRECHARGE, ACTIVATE, SAME_BANK, c->tRP)                                                   \
    RULE(PRECHARGE, REFRESH, SAME_RANK, c->tRP)                                                    \
    RULE(PRECHARGE, POWER_DOWN, SAME_RANK, 1 + c->power_down_delay)                                \
    RULE(READ, PRECHARGE, SAME_BANK, c->AL + c->tRTP)                                              \
    RULE(READ, READ, SAME_GROUP, c->tCCD_L)                                                        \
    RULE(READ, READ, SAME_RANK, later(burst, c->tCCD_S))                                           \
    RULE(READ, READ, OTHER_RANK, burst + c->tRTRS)                                                 \
    RULE(READ, WRITE, SAME_RANK, RL + burst + c->turnaround - WL)                                  \
    RULE(READ, WRITE, OTHER_RANK, RL + burst + c->tRTRS - WL)                                      \
    RULE(READ, POWER_DOWN, SAME_RANK, RL + burst + 1 + c->power_down_delay)                        \
    RULE(WRITE, PRECHARGE, SAME_BANK, WL + burst + c->tWR)                                         \
    RULE(WRITE, READ, SAME_GROUP, c->CWL + burst + c->tWTR_L)                                      \
    RULE(WRITE, READ, SAME_RANK, c->CWL + burst + c->tWTR_S)                                       \
    RULE(WRITE, READ, OTHER_RANK, WL + burst + c->tRTRS - RL)                                      \
    RULE(WRITE, WRITE, SAME_GROUP, later(c->tCCD_L, c->tCCD_L_WR))                                 \
    RULE(WRITE, WRITE, SAME_RANK, later(burst, c->tCCD_S))                                         \
    RULE(WRITE, WRITE, OTHER_RANK, burst + c->tRTRS)                                               \
    RULE(WRITE, POWER_DOWN, SAME_RANK, WL + burst + c->tWR + c->power_down_delay)                  \
    RULE(REFRESH, ACTIVATE, SAME_RANK, c->tRFC)                                                    \
    RULE(REFRESH, REFRESH, SAME_RANK, c->tRFC)                                                     \
    RULE(REFRESH, POWER_DOWN, SAME_RANK, c->tRFC + c->power_down_delay)                            \
    RULE(POWER_DOWN, POWER_UP, SAME_RANK, c->tCKE)                                                 \
    RULE(POWER_UP, ACTIVATE, SAME_RANK, c->tXP)                                                    \
    RULE(POWER_UP, PRECHARGE, SAME_RANK, c->tXP)                                                   \
    RULE(POWER_UP, READ, SAME_RANK, c->tXP)                                                        \
    RULE(POWER_UP, WRITE, SAME_RANK, c->tXP)                                                       \
    RULE(POWER_UP, REFRESH, SAME_RANK, c->tXP)                                                     \
    RULE(POWER_UP, POWER_DOWN, SAME_RANK, c->tCKE)

#define DRAM_RULE_INDEX(first, second, scope, cycles) DRAM_##first##_TO_##second##_IN_##scope,
enum dram_rule { DRAM_RULES(DRAM_RULE_INDEX) DRAM_RULE_COUNT };

/* The rules in cycles for one device. */
struct dram_timing {
    uint64_t delay[DRAM_RULE_COUNT];
    uint64_t read_time, write_time; /* from the command to the end of its burst */
    /* The least time from a bank's next command to the end of any read of that bank. */
    uint64_t to_read_end[DRAM_REFRESH];
};

struct dram_timing dram_timing_of(const struct dram_config *config);
