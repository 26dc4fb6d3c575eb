/* The model's short cuts must change nothing. */
#include "base/allocate.h"
#include "sim/dram/port.h"
#include "tests/sim/dram/traffic.h"
#include "tests/support/harness.h"

#include <string.h>

static const char *const controllers[] = {"",
                                          "page_policy=closed channels=2",
                                          "page_policy=adaptive ranks=3",
                                          "page_policy=adaptive power_down=on",
                                          "scheduler=round-robin power_down=on write_drain=0",
                                          "row_use_limit=2 read_queue=2 bank_queue=1 BL=4"};

/* With a log, every refresh is run, and every command goes through the full choice. */
START_TEST(a_logged_replay_counts_the_same) {
    FILE *log = fopen("/dev/null", "w");
    for (size_t i = 0; i < COUNT_OF(controllers); i++) {
        struct dram_config config = device_with("ddr4-3200", controllers[i]);
        struct replay quick = replay_start(&config, NULL), logged = replay_start(&config, log);
        struct traffic traffic = traffic_start(&config, i, 30 * config.tREFI);
        traffic_play(traffic, 20000, &quick);
        traffic_play(traffic, 20000, &logged);
        ck_assert_uint_eq(quick.cycles, logged.cycles);
        ck_assert_msg(!memcmp(&quick.counts, &logged.counts, sizeof quick.counts), "%s",
                      controllers[i]);
        replay_free(&quick);
        replay_free(&logged);
    }
    fclose(log);
}
END_TEST

/* What a port's owner has seen; `digest` does not depend on the order. */
struct owner {
    struct dram_port *port;
    uint64_t now, waiting, addresses, digest;
    bool early;
};

static void arrives(void *context, uint64_t address, uint64_t cycle) {
    struct owner *owner = context;
    owner->early |= cycle < owner->now;
    owner->waiting--;
    owner->addresses -= mix_bits(address);
    owner->digest += mix_bits(address ^ mix_bits(cycle));
}

static void wait_until(struct owner *owner, uint64_t cycle) {
    while (owner->waiting && dram_port_next_cycle(owner->port) <= cycle) {
        owner->now = later(owner->now, dram_port_next_cycle(owner->port));
        dram_port_advance(owner->port, owner->now, arrives, owner);
    }
}

static void ask(struct owner *owner, struct trace_request request) {
    uint64_t line = request.address & ~(uint64_t)63;
    wait_until(owner, request.cycle);
    dram_port_request(owner->port, owner->now = request.cycle, line, request.write);
    if (request.write) return;
    owner->waiting++;
    owner->addresses += mix_bits(line);
}

/* The second owner also calls when it need not, reads the totals, and goes on with copies. */
START_TEST(a_port_answers_each_read_once_however_it_is_called) {
    for (size_t i = 0; i < COUNT_OF(controllers); i++) {
        struct dram_config config = device_with("ddr3-1600", controllers[i]);
        struct traffic traffic = traffic_start(&config, i, 100000);
        struct owner lazy = {.port = dram_port_create(&config, 3000000000, 64)}, eager = lazy;
        eager.port = dram_port_copy(lazy.port);
        for (size_t n = 0; n < 20000; n++) {
            struct trace_request request = traffic_next(&traffic);
            ask(&lazy, request);
            ask(&eager, request);
            dram_port_advance(eager.port, eager.now, arrives, &eager);
            if (n % 100) continue;
            dram_port_totals(eager.port, eager.now);
            struct dram_port *copy = dram_port_copy(eager.port);
            dram_port_destroy(eager.port);
            eager.port = copy;
        }
        wait_until(&lazy, UINT64_MAX - 1);
        wait_until(&eager, UINT64_MAX - 1);
        ck_assert_msg(!lazy.waiting && !lazy.addresses && !lazy.early, "%s", controllers[i]);
        ck_assert_msg(lazy.digest == eager.digest, "%s", controllers[i]);
        dram_port_destroy(lazy.port);
        dram_port_destroy(eager.port);
    }
}
END_TEST

START_TEST(a_port_counts_in_core_cycles) {
    struct dram_config config = device_with("ddr3-1600", "");
    struct owner owner = {.port = dram_port_create(&config, 2000000000, 64)};
    ask(&owner, (struct trace_request){.cycle = 101, .address = 64});
    wait_until(&owner, 1000);
    /* At 2.5 core cycles each, DRAM cycle 41 accepts it, and its burst ends 27 later. */
    ck_assert_uint_eq(owner.digest, mix_bits(64 ^ mix_bits(170)));
    struct dram_totals totals = dram_port_totals(owner.port, 1000);
    ck_assert_uint_eq(totals.read_latency, 27);
    ck_assert_uint_eq(totals.bytes, 64);
    dram_port_destroy(owner.port);
}
END_TEST

TEST_MAIN(a_logged_replay_counts_the_same, a_port_answers_each_read_once_however_it_is_called,
          a_port_counts_in_core_cycles)
