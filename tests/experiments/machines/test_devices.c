#include "base/allocate.h"
#include "experiments/machines/machines.h"
#include "tests/sim/dram/traffic.h"
#include "tests/support/harness.h"

#define DRAMSIM2 SOURCE_DIR "/tests/experiments/machines/dramsim2.ini"
#define DDR4 SOURCE_DIR "/configs/devices/ddr4-3200.ini"
#define DRAMSIM3 SOURCE_DIR "/tests/experiments/machines/dramsim3.ini"

START_TEST(the_default_machine_has_its_preset) {
    struct config plain = config_default(), loaded = plain;
    ck_assert(config_apply(&loaded, "dram.device", plain.dram.device, &(struct error){0}));
    for (size_t i = 0; dram_parameter_at(i); i++)
        ck_assert_str_eq(config_text(&plain, dram_parameter_at(i)).text,
                         config_text(&loaded, dram_parameter_at(i)).text);
}
END_TEST

START_TEST(a_stream_nearly_fills_each_preset) {
    static const struct {
        const char *device;
        double peak;
    } presets[] = {{"ddr3-1600", 12.8}, {"DDR4-3200", 25.6}, {"ddr5-4800", 38.5}};
    shell("seq -f '0 %%.0f' 0 64 2000000 > stream");
    for (size_t i = 0; i < COUNT_OF(presets); i++) {
        json_t *result = shell_json("varisim dram stream --device %s --json", presets[i].device);
        double share = number_at(result, "runs/0/metrics/dram.bandwidth") / presets[i].peak;
        ck_assert_msg(share > 0.85 && share < 1, "%s: %g", presets[i].device, share);
    }
}
END_TEST

START_TEST(a_dramsim3_file) {
    struct dram_config config = device_with(DRAMSIM3, "");
    ck_assert(config.channels == 2 && config.ranks == 2 && config.bank_groups == 2);
    ck_assert(config.tREFI == 7000 && config.tRRD_L == 7 && config.IDD5 == 220);
    ck_assert(config.page_policy == DRAM_PAGE_CLOSED);
    ck_assert(config.bank_queue == 6 && config.read_queue == 24 && config.write_queue == 24);
    struct shell_result result = shell("echo '0x0 READ 0' | varisim dram - --device " DRAMSIM3);
    ck_assert_int_eq(result.status, 0);
    assert_contains(result.err, "dramsim3.ini:20: REFI is read as tREFI");
}
END_TEST

START_TEST(a_dramsim2_file_with_its_system) {
    struct dram_config config = device_with(DRAMSIM2, "");
    ck_assert(config.ranks == 4 && config.CWL == 5 && config.tREFI == 3000 && config.tRAS == 17);
    ck_assert_uint_eq(dram_burst_bytes(&config), 32);
    write_file("system.ini", "NUM_CHANS=2\nROW_BUFFER_POLICY=open_page\nTOTAL_ROW_ACCESSES=4\n"
                             "ADDRESS_MAPPING_SCHEME=scheme7\nUSE_LOW_POWER=true\n");
    config = device_with(DRAMSIM2 "+system.ini", "");
    ck_assert(config.channels == 2 && config.ranks == 2 && config.power_down);
    ck_assert(config.page_policy == DRAM_PAGE_ADAPTIVE && config.row_use_limit == 5);
    ck_assert_str_eq(config.mapping, "group:row:column:rank:bank:channel");
}
END_TEST

START_TEST(the_same_files_serve_the_full_machine) {
    write_file("load.txt", "varisim-trace 1\nthreads 1\nload 0x1000\n");
    json_t *result = shell_json("varisim run load.txt --set dram.device=" DRAMSIM3 " --json");
    ck_assert_double_ge(number_at(result, "runs/0/metrics/dram.read_latency"), 1 + 15 + 14 + 4);
    result = shell_json("varisim run load.txt --set dram.device=" DRAMSIM2 " --json");
    ck_assert_double_eq(number_at(result, "runs/0/metrics/dram.reads"),
                        2 * number_at(result, "runs/0/metrics/l2.misses"));
}
END_TEST

START_TEST(files_as_windows_saves_them) {
    shell("sed 's/$/\\r/' " DRAMSIM2 " | iconv -t UTF-16 > saved.ini");
    struct dram_config saved = device_with("saved.ini", "device=x");
    struct dram_config clean = device_with(DRAMSIM2, "device=x");
    ck_assert_mem_eq(&saved, &clean, sizeof saved);
}
END_TEST

START_TEST(faults_are_named_by_line) {
    static const struct {
        const char *file, *edit;
        int status;
        const char *message;
    } cases[] = {
        {DRAMSIM3, "s/= DDR4/= GDDR5/", 2, "bad.ini:3: protocol 'GDDR5' is not supported"},
        {DRAMSIM3, "s/^tRP = 13/tRP = fast/", 2, "bad.ini:17: dram.tRP: 'fast'"},
        {DRAMSIM3, "s/^tRP = 13/tRP 13/", 2, "bad.ini:17: expected KEY = VALUE"},
        {DRAMSIM3, "s/^CL = 14/CL = 0/", 2, "bad.ini:14: dram.CL: 0 is outside"},
        {DRAMSIM3, "s/^BL = 8/BL = 6/", 2, "bad.ini:9: dram.BL must be a power of two"},
        {DRAMSIM3, "s/rorabg/rorobg/", 2, "bad.ini:49: dram.mapping"},
        {DRAMSIM3, "s/^REFI = 7000/tREFI = 300/", 2, "bad.ini:20: dram.tREFI (300)"},
        {DRAMSIM3, "/^tRCD/d", 2, "bad.ini: tRCD is missing"},
        {DRAMSIM3, "s/^tXP/tXQ/", 0, "bad.ini:31: the unknown key tXQ is ignored; did you mean"},
        {DRAMSIM3, "s/^AL = 0/tRP = 9/", 0, "bad.ini:17: tRP is ignored, because line 13"},
        {DRAMSIM2, "s/^tRCD=5/tRCD=5.5/", 2, "bad.ini:12: dram.tRCD"},
        {DRAMSIM2, "s/=7500/=-1/", 2, "bad.ini:6: REFRESH_PERIOD"},
        {DRAMSIM3, "/^tRP/d; /^tFAW/d", 2, "bad.ini: tRP, tFAW are missing"},
        {DRAMSIM3, "/^tXP/d", 0, "tXP is missing, and is taken as 8, as in DRAMsim3"},
        {DRAMSIM3, "s/= DDR4/= \"DDR5\"/", 0, "tCCD_L_WR is missing"},
        {DDR4, "/^tRCD/d", 2,
         "varisim: bad.ini: timings are missing; add them under [dram]:\n  tRCD ="},
        {DDR4, "/^tCCD_L/d", 2, "\n  tCCD_L = CYCLES"},
        {DDR4, "/^VDD/d", 0, "taken from ddr3-1600: VDD = 1.35"},
        {DDR4, "s/^IDD0 = .*/IDD0 = 1/", 0, "activates cost no energy"},
        {DDR4, "$a tCL = 9", 0, "CL is ignored, because line"},
        {DRAMSIM2, "d", 2, "bad.ini is no device file"},
        {SOURCE_DIR "/configs/devices/ddr3-1600.ini", "s/^format = 1/format = 2/", 2,
         "needs a newer varisim"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shell_result result =
            shell("sed '%s' %s > bad.ini; echo 0x0 | varisim dram - --device bad.ini",
                  cases[i].edit, cases[i].file);
        assert_contains(result.err, cases[i].message);
        ck_assert_int_eq(result.status, cases[i].status);
    }
    assert_contains(shell("echo 0x0 | varisim dram - --device ddr6").err, "ddr4-3200");
}
END_TEST

TEST_MAIN(the_default_machine_has_its_preset, a_stream_nearly_fills_each_preset, a_dramsim3_file,
          a_dramsim2_file_with_its_system, the_same_files_serve_the_full_machine,
          files_as_windows_saves_them, faults_are_named_by_line)
