#include "base/allocate.h"
#include "tests/sim/dram/jedec_checker.h"
#include "tests/sim/dram/traffic.h"
#include "tests/support/harness.h"

static json_t *metrics_of(const char *command) {
    return json_at(shell_json("%s --json", command), "runs/0/metrics");
}

START_TEST(every_format_gives_the_same_requests) {
    static const char *const traces[][2] = {
        {"mase_a.trc", "0x00000040 IFETCH 0\n\n0x00020000  WRITE  0\n0x00000080 READ 0\n"},
        {"k6_a.trc", "0x40 P_FETCH 0\n0x20000 P_MEM_WR 0\n0x80 P_MEM_RD 0\n"},
        {"misc_a.trc", "0x40 read\n0x20000 write 1234\n0x80 read\n"},
        {"dramsim3", "# a comment\r\n40\tREAD\t0\r\n20000\twrite\t0\r\n80\tREAD\t0"},
        {"ramulator", "0x40 R\n0x20000 W\n0x80\n"},
        {"cpu", "0 64 131072\n0 0x80\n"},
        {"load-store", "LD 64\nST 0x20000\nLD 128\n"},
        {"coordinates", "R 0,0,0,0,1\nW 0,0,0,1,0\nR 0,0,0,0,0,2\n"}};
    json_t *first = NULL;
    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        write_file(traces[i][0], traces[i][1]);
        json_t *metrics =
            json_at(shell_json("varisim dram %s --json", traces[i][0]), "runs/0/metrics");
        ck_assert_msg(json_equal(metrics, first = first ? first : metrics), "%s", traces[i][0]);
    }
    ck_assert(number_at(first, "dram.reads") == 2 && number_at(first, "dram.writes") == 1);
    ck_assert(json_equal(first, metrics_of("gzip < ramulator > packed; varisim dram packed")));
    ck_assert(json_equal(first, metrics_of("xz < cpu | varisim dram -")));
}
END_TEST

START_TEST(figures_of_a_small_trace) {
    /* A closed bank takes 27 cycles, each of the eight hits 16, and the conflict 38. */
    shell("for i in 0 1 2 3 4 5 6 7 8; do echo 0x${i}00 READ ${i}00; done > t; "
          "echo 0x20000 READ 962 >> t");
    json_t *metrics = metrics_of("varisim dram t");
    ck_assert_double_eq(number_at(metrics, "cycles"), 1000);
    ck_assert_double_eq(number_at(metrics, "dram.read_latency"), (27 + 8 * 16 + 38) / 10.0);
    ck_assert_double_eq(number_at(metrics, "dram.read_latency_p50"), 16);
    ck_assert_double_eq(number_at(metrics, "dram.read_latency_p90"), 27);
    ck_assert_double_eq(number_at(metrics, "dram.read_latency_p99"), 38);
    ck_assert_double_eq(number_at(metrics, "dram.bandwidth"), 640 / 1250.0);
    ck_assert_double_eq(number_at(metrics, "dram.bus_utilisation"), 4);
    ck_assert_double_eq(number_at(metrics, "dram.row_hit_rate"), 80);
    ck_assert_double_eq_tol(number_at(metrics, "dram.power") * 1250e-6,
                            number_at(metrics, "dram.energy"), 1e-9);
    assert_contains(shell("varisim dram t").out, "10 requests, timed format");
    assert_contains(shell("varisim dram t --csv -").out, "t,ddr3-1600,1000,10,0,");
}
END_TEST

START_TEST(the_log_has_format_1) {
    struct shell_result result =
        shell("echo '0x22040 W' | varisim dram - --set dram.page_policy=closed --log -");
    ck_assert_str_eq(result.out, "# format 1: cycle command channel rank group bank row column\n"
                                 "1 ACT 0 0 0 1 1 -\n12 WRA 0 0 0 1 1 1\n");
}
END_TEST

START_TEST(the_log_file_passes_the_checker) {
    struct dram_config config = device_with("ddr5-4800", "power_down=on");
    struct traffic traffic = traffic_start(&config, 1, 50000);
    FILE *trace = fopen("t", "w");
    for (size_t i = 0; i < 5000; i++) {
        struct trace_request request = traffic_next(&traffic);
        fprintf(trace, "%lx %c %lu\n", request.address, "RW"[request.write], request.cycle);
    }
    fclose(trace);
    json_t *metrics =
        metrics_of("varisim dram t --device ddr5-4800 --set dram.power_down=on --log l");
    ck_assert_double_eq(strtod(shell("grep -cE ' (RD|WR) ' l").out, NULL),
                        5000 - number_at(metrics, "dram.merged"));
    FILE *log = fopen("l", "r");
    struct error error;
    ck_assert_msg(jedec_check(&config, log, &error), "%s", error.text);
    fclose(log);
}
END_TEST

START_TEST(malformed_lines_are_named) {
    static const char *const cases[][2] = {
        {"0x0 READ 0\n0xZZ READ 1\n", "t:2: the address '0xZZ' is no hexadecimal number"},
        {"0x0 READ 0\n\n0x40 REED 1\n", "t:3: 'REED' is no operation"},
        {"0x0 READ 0\n0x40 READ\n", "t:2: expected ADDRESS OPERATION CYCLE"},
        {"0x0 READ -5\n", "t:1: the cycle '-5'"},
        {"0x0 READ 9000000000000000\n", "t:1: the cycle is beyond the limit"},
        {"0x10000000000000000 READ 1\n", "does not fit in 64 bits"},
        {"R 0,2,0,0,0\n", "t:1: there is no rank 2"},
        {"# nothing\n", "t: the trace holds no requests"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("t", cases[i][0]);
        struct shell_result result = shell("varisim dram t --log log");
        assert_contains(result.err, cases[i][1]);
        ck_assert_int_eq(result.status, 2);
        ck_assert(!path_exists("log"));
    }
    ck_assert_int_eq(shell("seq -f '0 %%.0f' 9999 | gzip | head -c 999 | varisim dram -").status,
                     2);
    assert_contains(shell("echo 0x0 | varisim dram - --set l2.ways=4").err, "only dram.");
    assert_contains(shell("echo 0xffffffffff | varisim dram -").err, "wrap round");
}
END_TEST

START_TEST(merged_requests_move_no_more_data) {
    json_t *metrics = metrics_of("printf '0x%x READ 0\\n' $(seq 0 16 64000) | varisim dram -");
    ck_assert_double_gt(number_at(metrics, "dram.merged"), 2000);
    ck_assert_double_eq_tol(number_at(metrics, "dram.bandwidth"),
                            12.8 * number_at(metrics, "dram.bus_utilisation") / 100, 1e-9);
}
END_TEST

START_TEST(ddr5_has_a_write_preamble_and_activates_that_cost) {
    write_file("t", "0x0 READ 0\n0x80 WRITE 0\n");
    const char *log =
        shell("varisim dram t --device ddr5-4800 --set dram.write_drain=0 --log -").out;
    assert_contains(log, "\n40 RD ");
    assert_contains(log, "\n54 WR ");
    ck_assert_double_gt(
        number_at(metrics_of("varisim dram t --device ddr5-4800"), "dram.energy_activate"), 0);
}
END_TEST

TEST_MAIN(every_format_gives_the_same_requests, figures_of_a_small_trace, the_log_has_format_1,
          the_log_file_passes_the_checker, malformed_lines_are_named,
          merged_requests_move_no_more_data, ddr5_has_a_write_preamble_and_activates_that_cost)
