#include "experiments/study/runs/estimate.h"

#include "base/fingerprint.h"
#include "experiments/run/runner/runner.h"
#include "experiments/run/store/case_description.h"
#include "experiments/run/store/store.h"

#include <time.h>

enum { SLICE_INSTRUCTIONS = 20000 };
static const double TIMED_SECONDS = 0.3, SKIPPING_SECONDS = 1;

/* How far a workload got in some CPU time. */
struct pace {
    struct extent gone;
    double seconds;
};

struct pace_probe {
    double setup_seconds, region_seconds; /* to make a machine; to reach the region of interest */
    struct pace timed, skipping;
    uint64_t length; /* in instructions; or as far as it was followed, if `cut_short` */
    bool cut_short;
};

static double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

/* A run that fails ends the probe as any other end does: the study itself will report it. */
static struct pace advance(struct run *run, enum machine_mode mode, struct extent limit,
                           double budget) {
    struct extent start = run_gone_since(run, (struct extent){0});
    struct pace pace = {{0}, 0};
    double began = cpu_seconds();
    struct span slice = {.mode = mode, .instructions = SLICE_INSTRUCTIONS};
    while (!run->ended && pace.seconds < budget && !extent_reaches(pace.gone, limit)) {
        run->ended |= run_advance(run, slice, &(struct error){0}) != EXIT_DONE;
        pace = (struct pace){run_gone_since(run, start), cpu_seconds() - began};
    }
    return pace;
}

static bool take_probe(const struct run_case *of, struct pace_probe *probe, struct error *error) {
    if (!window_check(&of->window, of->workload, error)) return false;
    struct run_case bare = {.workload = of->workload, .config = of->config};
    struct run run = {.of = &bare};
    double began = cpu_seconds();
    struct machine *fresh = workload_machine(of->workload, of->config, 1, error);
    if (!fresh) return false;
    machine_destroy(fresh);
    probe->setup_seconds = cpu_seconds() - began;
    run.ended = run_start(&run, 1, error) != EXIT_DONE;
    probe->region_seconds = fmax(0, cpu_seconds() - began - 2 * probe->setup_seconds);
    const struct run_window *window = &of->window;
    bool open_ended = !window->measure.instructions && !window->measure.transactions;
    struct workload_facts facts = workload_facts(of->workload);
    probe->timed = advance(&run, MODE_TIMED, (struct extent){0}, TIMED_SECONDS);
    probe->skipping = advance(&run, MODE_SKIP, (struct extent){0},
                              open_ended && !facts.known ? SKIPPING_SECONDS : TIMED_SECONDS / 10);
    probe->cut_short = open_ended && !run.ended && !facts.known;
    probe->length = !run.ended && facts.known
                        ? facts.length.instructions
                        : probe->timed.gone.instructions + probe->skipping.gone.instructions;
    machine_destroy(run.machine);
    return true;
}

static double instructions_in(const struct pace_probe *probe, struct extent extent) {
    const struct extent *gone = &probe->timed.gone;
    double each = (double)gone->instructions / fmax(1, (double)gone->transactions);
    double by_count = (double)extent.instructions, by_marks = (double)extent.transactions * each;
    return by_count > 0 && by_marks > 0 ? fmin(by_count, by_marks) : by_count + by_marks;
}

static double seconds_for(struct pace pace, double instructions) {
    return instructions * pace.seconds / fmax(1, (double)pace.gone.instructions);
}

static double case_seconds(const struct pace_probe *probe, const struct run_case *of,
                           uint64_t runs) {
    double skipped = instructions_in(probe, of->window.skip);
    double warmed = instructions_in(probe, of->window.warmup);
    double measured = instructions_in(probe, of->window.measure);
    if (measured == 0) measured = fmax(0, (double)probe->length - skipped - warmed);
    struct pace fast = probe->skipping.gone.instructions ? probe->skipping : probe->timed;
    double skipping = probe->region_seconds + seconds_for(fast, skipped);
    double warming = seconds_for(probe->timed, warmed);
    /* Each process of a mix has a window of its own. */
    double windows = of->window.per_process ? (double)workload_processes(of->workload) : 1;
    if (of->window.per_process) {
        warming *= windows;
        if (of->window.measure.instructions) measured *= windows;
    }
    return skipping * (case_shares_start(of) ? 1 : (double)runs) +
           warming * (case_shares_warmup(of) ? 1 : (double)runs) +
           (double)runs * (probe->setup_seconds + seconds_for(probe->timed, measured));
}

static uint64_t count_missing(struct run_store *store, const struct run_case *of) {
    if (!store) return of->runs;
    json_t *description = case_describe(of);
    uint64_t key = json_fingerprint(description), missing = 0;
    json_decref(description);
    case_forget_changed(of, key, store);
    for (uint64_t i = 0; i < of->runs; i++) missing += !store_has(store, key, of->first_seed + i);
    return missing;
}

static bool estimate_workload(const struct study *study, struct run_store *store, size_t index,
                              struct effort *effort, struct error *error) {
    const struct study_workload *workload = &study->workloads[index];
    struct pace_probe probe = {0};
    for (size_t i = 0; i < study->config_count * workload->start_count; i++) {
        const struct run_case *of = &study->cells[workload->first_cell + i].runs;
        uint64_t missing = count_missing(store, of);
        if (missing && of->workload &&
            !(effort->missing > 0 ? window_check(&of->window, of->workload, error)
                                  : take_probe(of, &probe, error)))
            return fail_at(error, "%s", of->place);
        effort->runs += (double)of->runs;
        effort->missing += (double)missing;
        if (missing) effort->cpu_seconds += of->workload ? case_seconds(&probe, of, missing) : NAN;
    }
    /* In a mix, the fast processes run on until the slowest has been measured. */
    effort->at_least =
        probe.cut_short || (workload->process_terms && workload->options.window.per_process);
    for (size_t i = 0; i < workload->start_count; i++)
        if (workload->starts[i].workload && workload_can_unload(workload->starts[i].workload))
            workload_unload(workload->starts[i].workload);
    return true;
}

bool study_estimate(const struct study *study, struct study_result *result, struct error *error) {
    const char *out = study->options.runner.out;
    struct run_store *store = out ? store_open(out, STORE_READ, &(struct error){0}) : NULL;
    struct effort *total = result->effort = allocations_add(&result->memory, 1, sizeof *total);
    bool estimated = true;
    for (size_t i = 0; estimated && i < study->workload_count; i++) {
        struct effort *effort = result->workloads[i].effort =
            allocations_add(&result->memory, 1, sizeof *effort);
        estimated = estimate_workload(study, store, i, effort, error);
        total->runs += effort->runs;
        total->missing += effort->missing;
        total->at_least |= effort->at_least || isnan(effort->cpu_seconds);
        if (!isnan(effort->cpu_seconds)) total->cpu_seconds += effort->cpu_seconds;
    }
    store_close(store);
    total->jobs = fmin((double)runner_jobs(&study->options.runner), fmax(1, total->missing));
    total->seconds = total->cpu_seconds / total->jobs;
    return estimated;
}
