/* A loop's time is not a parameter: a load from the L3 also crosses the crossbar twice, and a
 * misprediction also refills the pipeline. So each such parameter is moved until its loop takes in
 * the simulator what it took natively. */
#include "base/allocate.h"
#include "base/progress.h"
#include "experiments/probe/parts.h"

#include <math.h>
#include <string.h>

enum { ATTEMPTS = 5, HUGE_PAGE = 2 << 20 };
static const double CLOSE_ENOUGH = 0.01;

/* In an order in which none undoes an earlier one. */
static const struct {
    const char *meaning, *key;
    double
        slope; /* the loop's cycles for one of the parameter; 0 where they are inversely related */
} unknowns[] = {{MEANS_BRANCH, "branch.penalty", 0.5},
                {MEANS_STLB, "dtlb.miss_latency", 1},
                {MEANS_L2, "l2.latency", 1},
                {MEANS_L3, "l3.latency", 1},
                {MEANS_MEMORY, "memory.controller_latency", 1},
                {MEANS_OVERLAP, "l1d.mshrs", 0},
                {MEANS_HANDOVER, "crossbar.peer_latency", 2},
                {MEANS_SYSTEM_CALL, "os.system_call", 1}};

static bool simulate(struct probe *probe, struct loop_check *check, struct error *error) {
    struct config config;
    if (!draft_resolve(&probe->draft, &config, error)) return false;
    config.perturb.max = 0;
    config.os.page_fault = 0; /* natively the pages were touched before */
    if (check->huge_pages) config.os.page_size = HUGE_PAGE;
    /* The loop reads the clock by a system call, which natively takes next to no time. */
    if (strcmp(check->meaning, MEANS_SYSTEM_CALL) != 0) config.os.system_call = 0;
    return stopwatch_simulate(&probe->stopwatch, &config, check->loop.text, &check->simulated,
                              error);
}

static bool solve(struct probe *probe, struct loop_check *check, const char *key, double slope,
                  struct error *error) {
    double best = draft_number(&probe->draft, key), least_error = INFINITY, value = best;
    double before = NAN, time_before = NAN;
    for (int attempt = 0; attempt < ATTEMPTS && least_error > CLOSE_ENOUGH; attempt++) {
        probe_set(probe, key, value, check->loop.text);
        value = draft_number(&probe->draft, key);
        if (value == before) break;
        if (!simulate(probe, check, error)) return false;
        double off = fabs(check->simulated / check->native - 1);
        if (off < least_error - CLOSE_ENOUGH / 2) best = value, least_error = off;
        double secant = (check->simulated - time_before) / (value - before);
        if (slope > 0 && secant > 0) slope = secant;
        before = value;
        time_before = check->simulated;
        value = round(slope > 0 ? value + (check->native - check->simulated) / slope
                                : value * check->simulated / check->native);
    }
    probe_set(probe, key, best, check->loop.text);
    check->fitted = true;
    return true;
}

static struct loop_check *check_meaning(const struct probe *probe, const char *meaning) {
    for (size_t i = 0; i < probe->check_count; i++)
        if (strcmp(probe->checks[i].meaning, meaning) == 0) return &probe->checks[i];
    return NULL;
}

bool probe_fit(struct probe *probe, struct error *error) {
    struct progress progress =
        progress_start("simulations", COUNT_OF(unknowns) + probe->check_count);
    bool going = true;
    for (size_t i = 0; going && i < COUNT_OF(unknowns); i++) {
        struct loop_check *check = check_meaning(probe, unknowns[i].meaning);
        if (check && parameter_find(unknowns[i].key, error))
            going = solve(probe, check, unknowns[i].key, unknowns[i].slope, error);
        progress_show(&progress, i);
    }
    for (size_t i = 0; going && i < probe->check_count; i++) {
        going = simulate(probe, &probe->checks[i], error);
        progress_show(&progress, COUNT_OF(unknowns) + i);
    }
    progress_clear(&progress);
    return going;
}
