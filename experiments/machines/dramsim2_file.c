/* DRAMSim2's device files and system files. One file may hold both. */
#include "experiments/machines/device_keys.h"
#include "sim/dram/timing.h"

#include <math.h>
#include <stdio.h>

/* DRAMSim2 takes the size of the memory from its command line. This is its default. */
enum { TOTAL_MEBIBYTES = 2048 };

#define KEY(name, parameter)                                                                       \
    { "", #name, KEY_REQUIRED, #parameter, NULL }
#define OPTIONAL(name, parameter)                                                                  \
    { "", #name, KEY_OPTIONAL, parameter, NULL }

#define SYSTEM_KEYS                                                                                \
    OPTIONAL(NUM_CHANS, "channels"), OPTIONAL(JEDEC_DATA_BUS_BITS, "bus_width"),                   \
        OPTIONAL(TRANS_QUEUE_DEPTH, "read_queue"), OPTIONAL(CMD_QUEUE_DEPTH, "bank_queue"),        \
        OPTIONAL(TOTAL_ROW_ACCESSES, "row_use_limit"), OPTIONAL(ROW_BUFFER_POLICY, NULL),          \
        OPTIONAL(ADDRESS_MAPPING_SCHEME, NULL), OPTIONAL(QUEUING_STRUCTURE, NULL),                 \
        OPTIONAL(USE_LOW_POWER, NULL), OPTIONAL(SCHEDULING_POLICY, NULL),                          \
        OPTIONAL(EPOCH_LENGTH, NULL), OPTIONAL(DEBUG_TRANS_Q, NULL), OPTIONAL(DEBUG_CMD_Q, NULL),  \
        OPTIONAL(DEBUG_ADDR_MAP, NULL), OPTIONAL(DEBUG_BUS, NULL),                                 \
        OPTIONAL(DEBUG_BANKSTATE, NULL), OPTIONAL(DEBUG_BANKS, NULL), OPTIONAL(DEBUG_POWER, NULL), \
        OPTIONAL(VIS_FILE_OUTPUT, NULL), OPTIONAL(VERIFICATION_OUTPUT, NULL)

static const struct device_key system_keys[] = {SYSTEM_KEYS, {0}};

static const struct device_key device_keys[] = {KEY(NUM_BANKS, banks),
                                                KEY(NUM_ROWS, rows),
                                                KEY(NUM_COLS, columns),
                                                KEY(DEVICE_WIDTH, device_width),
                                                KEY(BL, BL),
                                                KEY(tCK, tCK),
                                                KEY(AL, AL),
                                                KEY(CL, CL),
                                                KEY(tRCD, tRCD),
                                                KEY(tRP, tRP),
                                                KEY(tRAS, tRAS),
                                                KEY(tRC, tRC),
                                                KEY(tRRD, tRRD_S),
                                                KEY(tFAW, tFAW),
                                                KEY(tCCD, tCCD_S),
                                                KEY(tWTR, tWTR_S),
                                                KEY(tWR, tWR),
                                                KEY(tRTP, tRTP),
                                                KEY(tRTRS, tRTRS),
                                                KEY(tRFC, tRFC),
                                                KEY(tCKE, tCKE),
                                                KEY(tXP, tXP),
                                                {"", "REFRESH_PERIOD", KEY_REQUIRED, NULL, NULL},
                                                KEY(Vdd, VDD),
                                                KEY(IDD0, IDD0),
                                                KEY(IDD2P, IDD2P),
                                                KEY(IDD2N, IDD2N),
                                                KEY(IDD3Pf, IDD3P),
                                                KEY(IDD3N, IDD3N),
                                                KEY(IDD4R, IDD4R),
                                                KEY(IDD4W, IDD4W),
                                                KEY(IDD5, IDD5),
                                                OPTIONAL(tCMD, "tCMD"),
                                                OPTIONAL(IDD1, NULL),
                                                OPTIONAL(IDD2Q, NULL),
                                                OPTIONAL(IDD3Ps, NULL),
                                                OPTIONAL(IDD6, NULL),
                                                OPTIONAL(IDD6L, NULL),
                                                OPTIONAL(IDD7, NULL),
                                                SYSTEM_KEYS,
                                                {0}};

static const struct device_dialect device_dialect = {"DRAMSim2", device_keys, false};
static const struct device_dialect system_dialect = {"DRAMSim2", system_keys, false};

static bool read_mapping(struct device_reading *reading, struct error *error) {
    static const char *const schemes[] = {
        "channel:rank:row:column:bank", "channel:row:column:bank:rank",
        "channel:rank:bank:column:row", "channel:rank:bank:row:column",
        "channel:row:column:rank:bank", "channel:row:bank:rank:column",
        "row:column:rank:bank:channel"};
    size_t scheme = SIZE_MAX;
    if (!device_choice(reading, "ADDRESS_MAPPING_SCHEME",
                       "scheme1|scheme2|scheme3|scheme4|scheme5|scheme6|scheme7", &scheme, error))
        return false;
    if (scheme != SIZE_MAX)
        snprintf(reading->config.dram.mapping, PARAMETER_TEXT_SIZE, "group:%s", schemes[scheme]);
    return true;
}

static bool read_controller(struct device_reading *reading, struct error *error) {
    struct dram_config *dram = &reading->config.dram;
    size_t policy = SIZE_MAX, by_rank = 0, low_power = dram->power_down;
    if (!read_mapping(reading, error) ||
        !device_choice(reading, "ROW_BUFFER_POLICY", "open_page|close_page", &policy, error) ||
        !device_choice(reading, "QUEUING_STRUCTURE", "per_rank_per_bank|per_rank", &by_rank,
                       error) ||
        !device_choice(reading, "USE_LOW_POWER", "false|true", &low_power, error))
        return false;
    /* DRAMSim2's open page closes a row that no queued request wants. */
    if (policy != SIZE_MAX) dram->page_policy = policy ? DRAM_PAGE_CLOSED : DRAM_PAGE_ADAPTIVE;
    if (device_entry(reading, "SCHEDULING_POLICY")) dram->scheduler = DRAM_ROUND_ROBIN;
    dram->power_down = low_power;
    if (low_power) dram->power_down_delay = 0;
    if (device_entry(reading, "TRANS_QUEUE_DEPTH")) {
        dram->write_queue = dram->read_queue;
        dram->write_drain = 0; /* it holds no writes back */
    }
    /* It counts the accesses after the first. */
    if (device_entry(reading, "TOTAL_ROW_ACCESSES") &&
        !device_derive(reading, "TOTAL_ROW_ACCESSES", "row_use_limit",
                       (double)dram->row_use_limit + 1, error))
        return false;
    /* A request takes two places in its command queue: an activate, and a read or write. */
    if (device_entry(reading, "CMD_QUEUE_DEPTH")) dram->bank_queue = (dram->bank_queue + 1) / 2;
    double ranks = device_ranks_in(dram, TOTAL_MEBIBYTES / (double)dram->channels);
    return device_derive(reading, "NUM_ROWS", "ranks", fmin(ranks, DRAM_RANK_LIMIT), error) &&
           (!by_rank || device_split_rank_queue(reading, "QUEUING_STRUCTURE", error));
}

bool dramsim2_read_system(struct device_reading *reading, struct error *error) {
    reading->dialect = &system_dialect;
    if (device_entry(reading, "NUM_CHANS"))
        return device_read_keys(reading, error) && read_controller(reading, error);
    return fail(error, "%s is no DRAMSim2 system file: it has no NUM_CHANS", reading->file.name);
}

bool dramsim2_read_device(struct device_reading *reading, struct error *error) {
    reading->dialect = &device_dialect;
    struct dram_config *dram = &reading->config.dram;
    double refresh_ns = 0;
    if (!device_read_keys(reading, error) ||
        !device_number(reading, "REFRESH_PERIOD", 1, &refresh_ns, error))
        return false;
    dram->bank_groups = 1;
    dram->tRRD_L = dram->tRRD_S;
    dram->tCCD_L = dram->tCCD_S;
    dram->tWTR_L = dram->tWTR_S;
    /* So that changing tRAS or tRP alone has its full effect. */
    if (dram->tRC <= dram->tRAS + dram->tRP) dram->tRC = 0;
    /* DDR2 counts tRTP from the last prefetch of a long burst. */
    if (dram->BL / 2 > dram->tCCD_S)
        dram->tRTP = later(dram->tRTP, dram->tCCD_S) + dram->BL / 2 - dram->tCCD_S;
    return device_derive(reading, "CL", "CWL", (double)dram->CL - 1, error) &&
           device_derive(reading, "REFRESH_PERIOD", "tREFI", floor(refresh_ns / dram->tCK + 1e-6),
                         error) &&
           read_controller(reading, error);
}
