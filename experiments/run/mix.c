#include "experiments/run/mix.h"

#include "base/allocate.h"
#include "experiments/run/mix_member.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The others never end, so the machine cannot tell that one process is stuck for good. */
enum { STUCK_CYCLES = 200000000 };

static size_t process_count(const struct run *run) {
    return workload_processes(run->of->workload);
}

static uint64_t retired(const struct run *run, size_t process) {
    return machine_process_instructions(run->machine, process);
}

static uint64_t awaited_progress(const struct run *run, const bool *awaited) {
    uint64_t sum = 0;
    for (size_t i = 0; i < process_count(run); i++) sum += awaited[i] ? retired(run, i) : 0;
    return sum;
}

/* Until a process reaches its target or a mark. */
static int advance(struct run *run, enum machine_mode mode, const uint64_t *targets,
                   const bool *awaited, struct error *error) {
    uint64_t before = awaited_progress(run, awaited);
    struct counters counters;
    machine_counters(run->machine, &counters);
    uint64_t began = counters.cycles;
    enum machine_stop stop = STOP_LIMIT;
    struct span span = {.mode = mode, .cycles = STUCK_CYCLES, .process_totals = targets};
    int status = run_step(run, span, &stop, error);
    machine_counters(run->machine, &counters);
    if (status != EXIT_DONE || counters.cycles - began < STUCK_CYCLES ||
        awaited_progress(run, awaited) != before)
        return status;
    fail(error, "a process of the mix is stuck: it did nothing for the limit of %d cycles",
         STUCK_CYCLES);
    return EXIT_RUN_FAILED;
}

/* Other threads may be cut off by the end of their process, so theirs never all retire. */
static bool has_left(const struct run *run, size_t process) {
    const struct mix_member *member = mix_member_of(run->machine, process);
    return member->end != NEVER && (member->threaded || retired(run, process) >= member->end);
}

/* Whether it can give no more instructions that count. */
static bool is_exhausted(const struct run *run, size_t process) {
    const struct mix_member *member = mix_member_of(run->machine, process);
    bool open_ended = !run->of->window.measure.instructions;
    return member->ended || run->finished ||
           (has_left(run, process) && (member->has_region || member->threaded || open_ended));
}

static int too_short(struct run *run, size_t process, struct error *error) {
    int status = run_check_exit_code(run, error);
    if (status != EXIT_DONE) return status;
    const struct mix_member *member = mix_member_of(run->machine, process);
    fail(error, "%s is too short for the window: %s ended after %" PRIu64 " instructions%s",
         workload_process_name(run->of->workload, process),
         member->has_region ? "its region of interest" : "it",
         member->begin == NEVER ? 0 : retired(run, process) - member->begin,
         member->threaded && !member->has_region ? ", and one with threads cannot start again"
                                                 : "");
    return EXIT_BAD_INPUT;
}

int mix_skip(struct run *run, enum machine_mode mode, struct error *error) {
    size_t count = process_count(run);
    uint64_t *targets = allocate(count, sizeof *targets);
    bool *awaited = allocate(count, sizeof *awaited);
    int status = EXIT_DONE;
    for (bool waiting = true; waiting && status == EXIT_DONE;) {
        waiting = false;
        for (size_t i = 0; i < count && status == EXIT_DONE; i++) {
            uint64_t begin = mix_member_of(run->machine, i)->begin;
            uint64_t start = begin == NEVER ? NEVER : begin + run->of->window.skip.instructions;
            waiting |= awaited[i] = retired(run, i) < start;
            targets[i] = awaited[i] ? start : NEVER;
            if (awaited[i] && is_exhausted(run, i)) status = too_short(run, i, error);
        }
        if (waiting && status == EXIT_DONE) status = advance(run, mode, targets, awaited, error);
    }
    for (size_t i = 0; i < count; i++)
        mix_member_of(run->machine, i)->warm_until =
            retired(run, i) + run->of->window.warmup.instructions;
    free(awaited);
    free(targets);
    return status;
}

int mix_warm_up(struct run *run, struct error *error) {
    size_t count = process_count(run);
    uint64_t *targets = allocate(count, sizeof *targets);
    bool *awaited = allocate(count, sizeof *awaited);
    int status = EXIT_DONE;
    for (bool cold = true; cold && status == EXIT_DONE;) {
        for (size_t i = 0; i < count; i++) {
            targets[i] = mix_member_of(run->machine, i)->warm_until;
            cold &= awaited[i] = retired(run, i) < targets[i] && !is_exhausted(run, i);
        }
        if (cold) status = advance(run, MODE_TIMED, targets, awaited, error);
    }
    free(awaited);
    free(targets);
    return status;
}

struct process_window {
    bool opened, closed;
    uint64_t first_cycle, cycles, first_instruction, instructions;
};

struct mix_windows {
    struct process_window *of;
    size_t opened, closed;
    struct counters start; /* when the first window opened */
    struct counters own; /* for each core, its counts in the window of the process of its number */
};

static void open_window(struct run *run, struct mix_windows *windows, size_t process) {
    if (!windows->opened++) machine_open_window(run->machine, &windows->start);
    struct counters now;
    machine_counters(run->machine, &now);
    windows->of[process] = (struct process_window){
        .opened = true, .first_cycle = now.cycles, .first_instruction = retired(run, process)};
    if (process < CORE_LIMIT)
        memcpy(windows->own.core[process], now.core[process], sizeof *now.core);
}

static void close_window(struct run *run, struct mix_windows *windows, size_t process) {
    struct process_window *window = &windows->of[process];
    struct counters now;
    machine_counters(run->machine, &now);
    window->closed = true;
    window->cycles = now.cycles - window->first_cycle;
    window->instructions = retired(run, process) - window->first_instruction;
    windows->closed++;
    for (size_t i = 0; process < CORE_LIMIT && i < COUNT_OF(*now.core); i++)
        windows->own.core[process][i] = now.core[process][i] - windows->own.core[process][i];
}

static void warn_of(struct run *run, size_t process, const char *what) {
    char *text = format_text("%s %s", workload_process_name(run->of->workload, process), what);
    record_warn(run->record, text);
    free(text);
}

/* Opens and closes the process's window when it is due, and gives the position to stop at next. */
static int follow_window(struct run *run, struct mix_windows *windows, size_t process,
                         uint64_t *target, struct error *error) {
    const struct mix_member *member = mix_member_of(run->machine, process);
    const struct process_window *window = &windows->of[process];
    uint64_t length = run->of->window.measure.instructions, now = retired(run, process);
    *target = NEVER;
    if (window->closed) return EXIT_DONE;
    bool exhausted = is_exhausted(run, process);
    if (!window->opened && exhausted) return too_short(run, process, error);
    if (!window->opened && now >= member->warm_until) open_window(run, windows, process);
    if (!window->opened) {
        *target = member->warm_until;
    } else if (length ? now >= window->first_instruction + length : exhausted) {
        close_window(run, windows, process);
        if (length && member->end < window->first_instruction + length)
            warn_of(run, process,
                    "is shorter than the window, so it was measured over again from its start");
    } else if (exhausted) {
        return too_short(run, process, error);
    } else if (length) {
        *target = window->first_instruction + length;
    }
    return EXIT_DONE;
}

static bool has_a_core_each(const struct run *run, const struct counters *window) {
    size_t count = process_count(run);
    return count <= run->of->config->cores && machine_threads(run->machine) == count &&
           !counters_total(window, COUNT_MIGRATIONS);
}

static double add_process(struct run_record *record, size_t process, double instructions,
                          double cycles) {
    double ipc = cycles > 0 ? instructions / cycles : NAN;
    record_add(record, process_metric(process, "instructions").text, instructions);
    record_add(record, process_metric(process, "cycles").text, cycles);
    record_add(record, process_metric(process, "ipc").text, ipc);
    return ipc;
}

void mix_add_process_metrics(struct run *run, const struct counters *window) {
    if (process_count(run) < 2 || !has_a_core_each(run, window)) return;
    for (size_t i = 0; i < process_count(run); i++)
        add_process(run->record, i, (double)window->core[i][COUNT_INSTRUCTIONS],
                    (double)window->core[i][COUNT_BUSY_CYCLES]);
}

static void replace_value(struct run_record *record, const char *name, double value) {
    for (size_t i = 0; i < record->value_count; i++)
        if (!strcmp(record->values[i].name, name)) record->values[i].value = value;
}

/* The machine's own window runs from the first process's start to the last one's end. */
static void add_metrics(struct run *run, const struct mix_windows *windows) {
    size_t count = process_count(run);
    struct counters whole;
    machine_counters(run->machine, &whole);
    counters_subtract(&whole, &windows->start);
    if (has_a_core_each(run, &whole))
        memcpy(whole.core, windows->own.core, count * sizeof *whole.core);
    run_add_metrics(run, &whole);
    if (count < 2) return;
    double throughput = 0;
    for (size_t i = 0; i < count; i++) {
        const struct process_window *window = &windows->of[i];
        throughput +=
            add_process(run->record, i, (double)window->instructions, (double)window->cycles);
        if (mix_member_of(run->machine, i)->ended)
            warn_of(
                run, i,
                "has threads and cannot start again, so others were measured partly without it");
    }
    replace_value(run->record, "ipc", throughput);
    replace_value(run->record, "cpi", 1 / throughput);
    /* A core outside its own window is neither measured nor idle. */
    replace_value(run->record, "cpi.idle", NAN);
    replace_value(run->record, "os.utilisation", NAN);
}

int mix_measure(struct run *run, struct error *error) {
    size_t count = process_count(run);
    struct mix_windows windows = {.of = allocate(count, sizeof *windows.of)};
    uint64_t *targets = allocate(count, sizeof *targets);
    bool *awaited = allocate(count, sizeof *awaited);
    int status = EXIT_DONE;
    while (status == EXIT_DONE) {
        for (size_t i = 0; i < count && status == EXIT_DONE; i++) {
            status = follow_window(run, &windows, i, &targets[i], error);
            awaited[i] = !windows.of[i].closed;
        }
        if (status != EXIT_DONE || windows.closed == count) break;
        status = advance(run, MODE_TIMED, targets, awaited, error);
    }
    if (status == EXIT_DONE) add_metrics(run, &windows);
    for (size_t i = 0; i < count; i++) mix_member_of(run->machine, i)->repeats = false;
    run->ended = !run->of->window.measure.instructions;
    free(awaited);
    free(targets);
    free(windows.of);
    return status;
}
