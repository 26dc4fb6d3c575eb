#include "base/allocate.h"
#include "tests/sim/dram/jedec_checker.h"
#include "tests/sim/dram/traffic.h"
#include "tests/support/harness.h"

#include <string.h>

/* Chosen so that no rule hides behind another. */
#define EVERY_RULE_BINDS                                                                           \
    "AL=2 CL=11 CWL=9 tRCD=10 tRP=9 tRAS=20 tRC=45 tRRD_S=3 tRRD_L=6 tFAW=18 tCCD_S=5 tCCD_L=7 "   \
    "tCCD_L_WR=9 tWTR_S=3 tWTR_L=8 tWR=12 tRTP=6 tRTRS=2 tRFC=60 tREFI=500 tCKE=30 tXP=7 "         \
    "ranks=2 bank_groups=2 banks=4 power_down=on power_down_delay=0"

static const char *const devices[] = {"ddr3-1600", "ddr4-3200", "ddr5-4800"};
static const char *const controllers[] = {
    "",
    "page_policy=closed power_down=on",
    "page_policy=adaptive power_down=on power_down_delay=0 row_use_limit=5",
    "page_policy=adaptive channels=3 ranks=3 scheduler=round-robin",
    "ranks=4 read_queue=1 write_queue=1 bank_queue=1 mapping=rank:row:column:bank:group:channel",
    "ranks=1 scheduler=round-robin power_down=on starvation_limit=20 row_hit_limit=0 write_drain=0",
    EVERY_RULE_BINDS};

/* The model runs as `model` says, with one rule a cycle short unless that is DRAM_RULE_COUNT. */
static bool keeps_to(const struct dram_config *datasheet, const struct dram_config *model,
                     enum dram_rule shortened, size_t requests, struct error *error) {
    FILE *log = tmpfile();
    struct replay replay = replay_start(model, log);
    if (shortened != DRAM_RULE_COUNT) replay.channels->timing.delay[shortened]--;
    traffic_play(traffic_start(model, requests, 3 * model->tREFI), requests, &replay);
    ck_assert_uint_eq(replay.counts.reads + replay.counts.writes, requests);
    replay_free(&replay);
    rewind(log);
    bool kept = jedec_check(datasheet, log, error);
    fclose(log);
    return kept;
}

START_TEST(random_traffic_keeps_to_the_rules) {
    for (size_t i = 0; i < COUNT_OF(devices) * COUNT_OF(controllers); i++) {
        const char *device = devices[i % COUNT_OF(devices)];
        const char *controller = controllers[i / COUNT_OF(devices)];
        struct dram_config config = device_with(device, controller);
        struct error error;
        ck_assert_msg(keeps_to(&config, &config, DRAM_RULE_COUNT, 10000 + i, &error), "%s %s: %s",
                      device, controller, error.text);
    }
}
END_TEST

START_TEST(any_rule_that_is_a_cycle_short_is_caught) {
#define NAME(first, second, scope, cycles) #first " to " #second " in " #scope,
    static const char *const names[] = {DRAM_RULES(NAME)};
    struct dram_config config = device_with("ddr4-3200", EVERY_RULE_BINDS);
    for (enum dram_rule rule = 0; rule < DRAM_RULE_COUNT; rule++) {
        /* The first two are stricter than JEDEC; the third needs a refresh a whole tREFI late. */
        if (rule == DRAM_PRECHARGE_TO_POWER_DOWN_IN_SAME_RANK ||
            rule == DRAM_REFRESH_TO_POWER_DOWN_IN_SAME_RANK ||
            rule == DRAM_REFRESH_TO_REFRESH_IN_SAME_RANK)
            continue;
        struct error error;
        ck_assert_msg(!keeps_to(&config, &config, rule, 5000, &error), "missed %s", names[rule]);
    }
}
END_TEST

START_TEST(a_short_window_and_late_refreshes_are_caught) {
    struct dram_config datasheet = device_with("ddr4-3200", EVERY_RULE_BINDS), model = datasheet;
    struct error error;
    model.tFAW--;
    ck_assert(!keeps_to(&datasheet, &model, DRAM_RULE_COUNT, 5000, &error));
    assert_contains(error.text, "tFAW");
    model = datasheet;
    datasheet.tPPD = 3;
    ck_assert(!keeps_to(&datasheet, &model, DRAM_RULE_COUNT, 5000, &error));
    assert_contains(error.text, "tPPD");
    model = datasheet;
    ck_assert(keeps_to(&datasheet, &model, DRAM_RULE_COUNT, 5000, &error));
    model.tREFI += 50;
    ck_assert(!keeps_to(&datasheet, &model, DRAM_RULE_COUNT, 5000, &error));
    assert_contains(error.text, "tREFI");
}
END_TEST

START_TEST(commands_in_the_wrong_state_are_caught) {
    static const char *const logs[][2] = {
        {"0 ACT 0 0 0 0 5 -\n99 RD 0 0 0 0 6 0\n", "line 2: the row is not open"},
        {"0 ACT 0 0 0 0 5 -\n99 ACT 0 0 0 0 6 -\n", "line 2: the bank is open"},
        {"0 ACT 0 0 0 0 5 -\n99 REF 0 0 - - - -\n", "line 2: a bank is open"},
        {"0 ACT 0 0 0 0 5 -\n0 ACT 0 1 0 0 5 -\n", "line 2: one command at a time"},
        {"0 PDE 0 0 - - - -\n99 ACT 0 0 0 0 5 -\n", "line 2: the wrong power state"},
        {"0 REF 0 0 - - - -\n207 REF 0 0 - - - -\n", "line 2: tRFC"}};
    struct dram_config datasheet = device_with("ddr3-1600", "");
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        FILE *log = fmemopen((void *)logs[i][0], strlen(logs[i][0]), "r");
        struct error error;
        ck_assert(!jedec_check(&datasheet, log, &error));
        ck_assert_str_eq(error.text, logs[i][1]);
        fclose(log);
    }
}
END_TEST

TEST_MAIN(random_traffic_keeps_to_the_rules, any_rule_that_is_a_cycle_short_is_caught,
          a_short_window_and_late_refreshes_are_caught, commands_in_the_wrong_state_are_caught)
