/* Host time of the DRAM model as the machine uses it: random lines at several rates. The best of
 * many short stretches is shown, since other work on the host only ever adds time. */
#include "base/allocate.h"
#include "base/random.h"
#include "sim/common/config.h"
#include "sim/dram/port.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { STRETCHES = 100, REQUESTS = 10000 };

static void count_read(void *reads, uint64_t address, uint64_t cycle) {
    (void)address, (void)cycle;
    ++*(uint64_t *)reads;
}

static void measure(uint64_t mean_gap, uint64_t write_percent) {
    struct config config = config_default();
    struct dram_port *port = dram_port_create(&config.dram, 2000000000, 64);
    struct random random = random_seeded(1, 0);
    uint64_t now = 0, reads = 0, calls = 0;
    double best = INFINITY;
    for (int stretch = 0; stretch < STRETCHES; stretch++) {
        clock_t start = clock();
        for (int i = 0; i < REQUESTS; i++) {
            now += random_below(&random, 2 * mean_gap);
            for (uint64_t next; (next = dram_port_next_cycle(port)) <= now; calls++)
                dram_port_advance(port, next, count_read, &reads);
            bool write = random_below(&random, 100) < write_percent;
            dram_port_request(port, now, random_next(&random) << 6, write);
        }
        best = fmin(best, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    printf("%9.1f %7" PRIu64 "%% %13.0f %16.2f\n", (double)mean_gap / 2, write_percent,
           best * 1e9 / REQUESTS, (double)calls / (double)reads);
    dram_port_destroy(port);
}

int main(void) {
    static const uint64_t gaps[] = {1000, 200, 60, 15};
    puts("gap in ns   writes  ns a request  advances a read");
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        measure(gaps[i], 0);
        measure(gaps[i], 25);
    }
    return 0;
}
