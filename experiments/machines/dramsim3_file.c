/* DRAMsim3's device files. */
#include "experiments/machines/device_keys.h"

#define STRUCTURE "dram_structure"
#define SAME(section, name, use)                                                                   \
    { section, #name, use, #name, NULL }
#define OTHER(section, name, use)                                                                  \
    { section, #name, use, NULL, NULL }
#define EXPECTED(section, name, fallback)                                                          \
    { section, #name, KEY_EXPECTED, #name, #fallback }

static const struct device_key keys[] = {
    OTHER(STRUCTURE, protocol, KEY_REQUIRED),
    {STRUCTURE, "bankgroups", KEY_REQUIRED, "bank_groups", NULL},
    {STRUCTURE, "banks_per_group", KEY_REQUIRED, "banks", NULL},
    OTHER(STRUCTURE, bankgroup_enable, KEY_OPTIONAL),
    SAME(STRUCTURE, rows, KEY_REQUIRED),
    SAME(STRUCTURE, columns, KEY_REQUIRED),
    SAME(STRUCTURE, device_width, KEY_REQUIRED),
    SAME(STRUCTURE, BL, KEY_REQUIRED),

    SAME("timing", tCK, KEY_REQUIRED),
    EXPECTED("timing", AL, 0),
    SAME("timing", CL, KEY_REQUIRED),
    SAME("timing", CWL, KEY_REQUIRED),
    SAME("timing", tRCD, KEY_REQUIRED),
    SAME("timing", tRP, KEY_REQUIRED),
    SAME("timing", tRAS, KEY_REQUIRED),
    SAME("timing", tRRD_S, KEY_REQUIRED),
    SAME("timing", tRRD_L, KEY_OPTIONAL),
    SAME("timing", tFAW, KEY_REQUIRED),
    SAME("timing", tCCD_S, KEY_REQUIRED),
    SAME("timing", tCCD_L, KEY_OPTIONAL),
    SAME("timing", tCCD_L_WR, KEY_OPTIONAL),
    SAME("timing", tWTR_S, KEY_REQUIRED),
    SAME("timing", tWTR_L, KEY_OPTIONAL),
    SAME("timing", tWR, KEY_REQUIRED),
    SAME("timing", tRTP, KEY_REQUIRED),
    EXPECTED("timing", tRTRS, 2),
    SAME("timing", tRFC, KEY_REQUIRED),
    SAME("timing", tREFI, KEY_REQUIRED),
    EXPECTED("timing", tCKE, 6),
    EXPECTED("timing", tXP, 8),
    {"timing", "REFI", KEY_MISSPELT, "tREFI", NULL},
    {"timing", "tRCDRD", KEY_MISSPELT, "tRCD", NULL},
    {"timing", "tRTP_L", KEY_MISSPELT, "tRTP", NULL},
    OTHER("timing", tRFC2, KEY_IGNORED),
    OTHER("timing", tRFC4, KEY_IGNORED),
    OTHER("timing", tWR2, KEY_IGNORED),
    OTHER("timing", tRC, KEY_IGNORED),
    OTHER("timing", tRPRE, KEY_OPTIONAL),
    OTHER("timing", tWPRE, KEY_OPTIONAL),
    OTHER("timing", tCKESR, KEY_OPTIONAL),
    OTHER("timing", tXS, KEY_OPTIONAL),
    OTHER("timing", tRFCb, KEY_OPTIONAL),
    OTHER("timing", tREFIb, KEY_OPTIONAL),
    OTHER("timing", tPPD, KEY_OPTIONAL),

    EXPECTED("power", VDD, 1.2),
    EXPECTED("power", IDD0, 48),
    EXPECTED("power", IDD2P, 25),
    EXPECTED("power", IDD2N, 34),
    EXPECTED("power", IDD3P, 37),
    EXPECTED("power", IDD3N, 43),
    EXPECTED("power", IDD4R, 135),
    EXPECTED("power", IDD4W, 123),
    {"power", "IDD5AB", KEY_EXPECTED, "IDD5", "250"},
    {"power", "IDD5", KEY_MISSPELT, "IDD5AB", NULL},
    OTHER("power", IPP0, KEY_IGNORED),
    OTHER("power", IDD5PB, KEY_OPTIONAL),
    OTHER("power", IDD6x, KEY_OPTIONAL),

    EXPECTED("system", channels, 1),
    EXPECTED("system", bus_width, 64),
    {"system", "address_mapping", KEY_EXPECTED, "mapping", "chrobabgraco"},
    {"system", "cmd_queue_size", KEY_EXPECTED, "bank_queue", "16"},
    {"system", "trans_queue_size", KEY_EXPECTED, "read_queue", "32"},
    OTHER("system", channel_size, KEY_REQUIRED),
    OTHER("system", queue_structure, KEY_OPTIONAL),
    OTHER("system", row_buf_policy, KEY_OPTIONAL),
    OTHER("system", refresh_policy, KEY_OPTIONAL),
    OTHER("system", unified_queue, KEY_OPTIONAL),
    OTHER("system", enable_self_refresh, KEY_OPTIONAL),
    OTHER("system", sref_threshold, KEY_OPTIONAL),

    OTHER("other", epoch_period, KEY_OPTIONAL),
    OTHER("other", output_level, KEY_OPTIONAL),
    OTHER("other", output_prefix, KEY_OPTIONAL),
    {0}};

static const struct device_dialect dialect = {"DRAMsim3", keys, .first_wins = true};

static bool read_switch(const struct device_reading *reading, const char *name, bool *on,
                        struct error *error) {
    size_t index = *on;
    bool known = device_choice(reading, name, "false|true|no|yes|off|on|0|1", &index, error);
    *on = index % 2;
    return known;
}

static void take_short_time(struct device_reading *reading, const char *name, uint64_t *long_time,
                            uint64_t short_time) {
    if (device_entry(reading, name)) return;
    device_warn(reading, NULL, "%s is missing, and takes the value of its _S key", name);
    *long_time = short_time;
}

static bool read_bank_groups(struct device_reading *reading, struct error *error) {
    struct dram_config *dram = &reading->config.dram;
    take_short_time(reading, "tRRD_L", &dram->tRRD_L, dram->tRRD_S);
    take_short_time(reading, "tCCD_L", &dram->tCCD_L, dram->tCCD_S);
    take_short_time(reading, "tWTR_L", &dram->tWTR_L, dram->tWTR_S);
    bool enabled = true;
    if (!read_switch(reading, "bankgroup_enable", &enabled, error)) return false;
    if (enabled) return true;
    uint64_t banks = dram->bank_groups * dram->banks;
    dram->bank_groups = 1;
    return device_derive(reading, "bankgroup_enable", "banks", (double)banks, error);
}

static bool warn_if_on(struct device_reading *reading, const char *name, struct error *error) {
    bool on = false;
    if (!read_switch(reading, name, &on, error)) return false;
    if (on) device_warn(reading, device_entry(reading, name), "%s is not modelled", name);
    return true;
}

static bool read_controller(struct device_reading *reading, struct error *error) {
    struct dram_config *dram = &reading->config.dram;
    size_t closed = 0, by_rank = 0, other_refresh = 0;
    double mebibytes = 0;
    if (!device_choice(reading, "row_buf_policy", "OPEN_PAGE|CLOSE_PAGE", &closed, error) ||
        !device_choice(reading, "queue_structure", "PER_BANK|PER_RANK", &by_rank, error) ||
        !device_choice(reading, "refresh_policy", "RANK_LEVEL_STAGGERED|RANK_LEVEL_SIMULTANEOUS",
                       &other_refresh, error) ||
        !warn_if_on(reading, "unified_queue", error) ||
        !warn_if_on(reading, "enable_self_refresh", error) ||
        !device_number(reading, "channel_size", 1, &mebibytes, error))
        return false;
    if (other_refresh)
        device_warn(reading, device_entry(reading, "refresh_policy"),
                    "ranks are refreshed in turn, not together");
    dram->page_policy = closed ? DRAM_PAGE_CLOSED : DRAM_PAGE_OPEN;
    dram->scheduler = DRAM_ROUND_ROBIN;
    dram->write_queue = dram->read_queue;
    return device_derive(reading, "channel_size", "ranks", device_ranks_in(dram, mebibytes),
                         error) &&
           (!by_rank || device_split_rank_queue(reading, "queue_structure", error));
}

/* DRAMsim3 itself has no DDR5, but its forks write such files. */
static bool add_ddr5_rules(struct device_reading *reading, struct error *error) {
    if (!device_entry(reading, "tCCD_L_WR"))
        device_warn(reading, NULL, "tCCD_L_WR is missing, so writes follow each other at tCCD_L");
    double precharge_gap = 2;
    reading->config.dram.tCMD = 2;
    reading->config.dram.turnaround = 4;
    return device_number(reading, "tPPD", 0, &precharge_gap, error) &&
           device_derive(reading, "tPPD", "tPPD", precharge_gap, error);
}

bool dramsim3_read(struct device_reading *reading, struct error *error) {
    enum { DDR2, DDR3, DDR4, DDR5 };
    reading->dialect = &dialect;
    size_t protocol = 0;
    return device_choice(reading, "protocol", "DDR2|DDR3|DDR4|DDR5", &protocol, error) &&
           device_read_keys(reading, error) &&
           (protocol != DDR5 || add_ddr5_rules(reading, error)) &&
           read_bank_groups(reading, error) && read_controller(reading, error);
}
