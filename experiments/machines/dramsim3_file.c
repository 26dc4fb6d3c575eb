/* DRAMsim3's device files. */
#include "experiments/machines/device_keys.h"

#define STRUCTURE "dram_structure"
#define SAME(section, name, use)                                                                   \
    { section, #name, use, #name }
#define OTHER(section, name, use)                                                                  \
    { section, #name, use, NULL }

static const struct device_key keys[] = {OTHER(STRUCTURE, protocol, KEY_REQUIRED),
                                         {STRUCTURE, "bankgroups", KEY_REQUIRED, "bank_groups"},
                                         {STRUCTURE, "banks_per_group", KEY_REQUIRED, "banks"},
                                         OTHER(STRUCTURE, bankgroup_enable, KEY_OPTIONAL),
                                         SAME(STRUCTURE, rows, KEY_REQUIRED),
                                         SAME(STRUCTURE, columns, KEY_REQUIRED),
                                         SAME(STRUCTURE, device_width, KEY_REQUIRED),
                                         SAME(STRUCTURE, BL, KEY_REQUIRED),

                                         SAME("timing", tCK, KEY_REQUIRED),
                                         SAME("timing", AL, KEY_EXPECTED),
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
                                         SAME("timing", tWTR_S, KEY_REQUIRED),
                                         SAME("timing", tWTR_L, KEY_OPTIONAL),
                                         SAME("timing", tWR, KEY_REQUIRED),
                                         SAME("timing", tRTP, KEY_REQUIRED),
                                         SAME("timing", tRTRS, KEY_EXPECTED),
                                         SAME("timing", tRFC, KEY_REQUIRED),
                                         SAME("timing", tREFI, KEY_REQUIRED),
                                         SAME("timing", tCKE, KEY_EXPECTED),
                                         SAME("timing", tXP, KEY_EXPECTED),
                                         {"timing", "REFI", KEY_MISSPELT, "tREFI"},
                                         {"timing", "tRCDRD", KEY_MISSPELT, "tRCD"},
                                         {"timing", "tRTP_L", KEY_MISSPELT, "tRTP"},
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

                                         SAME("power", VDD, KEY_EXPECTED),
                                         SAME("power", IDD0, KEY_EXPECTED),
                                         SAME("power", IDD2P, KEY_EXPECTED),
                                         SAME("power", IDD2N, KEY_EXPECTED),
                                         SAME("power", IDD3P, KEY_EXPECTED),
                                         SAME("power", IDD3N, KEY_EXPECTED),
                                         SAME("power", IDD4R, KEY_EXPECTED),
                                         SAME("power", IDD4W, KEY_EXPECTED),
                                         {"power", "IDD5AB", KEY_EXPECTED, "IDD5"},
                                         {"power", "IDD5", KEY_MISSPELT, "IDD5AB"},
                                         OTHER("power", IPP0, KEY_IGNORED),
                                         OTHER("power", IDD5PB, KEY_OPTIONAL),
                                         OTHER("power", IDD6x, KEY_OPTIONAL),

                                         SAME("system", channels, KEY_EXPECTED),
                                         SAME("system", bus_width, KEY_EXPECTED),
                                         {"system", "address_mapping", KEY_EXPECTED, "mapping"},
                                         {"system", "cmd_queue_size", KEY_EXPECTED, "bank_queue"},
                                         {"system", "trans_queue_size", KEY_EXPECTED, "read_queue"},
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

bool dramsim3_read(struct device_reading *reading, struct error *error) {
    reading->dialect = &dialect;
    size_t protocol = 0;
    return device_choice(reading, "protocol", "DDR2|DDR3|DDR4", &protocol, error) &&
           device_read_keys(reading, error) && read_bank_groups(reading, error) &&
           read_controller(reading, error);
}
