#include "experiments/run/run.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/paths.h"
#include "base/subprocess.h"
#include "experiments/run/mix.h"
#include "experiments/run/mix_member.h"
#include "workloads/linux/program.h"

#include <inttypes.h>

enum { INTERVAL_LIMIT = 100000 };

static bool is_set(struct extent extent) {
    return extent.instructions || extent.transactions;
}

static struct extent position(const struct counters *counters) {
    return (struct extent){counters_total(counters, COUNT_INSTRUCTIONS),
                           counters_total(counters, COUNT_TRANSACTIONS)};
}

static struct extent gone_since(const struct run *run, struct extent start, uint64_t *cycle) {
    struct counters counters;
    machine_counters(run->machine, &counters);
    struct extent now = position(&counters);
    if (cycle) *cycle = counters.cycles;
    return (struct extent){now.instructions - start.instructions,
                           now.transactions - start.transactions};
}

struct extent run_gone_since(const struct run *run, struct extent start) {
    return gone_since(run, start, NULL);
}

bool extent_reaches(struct extent gone, struct extent limit) {
    return (limit.instructions && gone.instructions >= limit.instructions) ||
           (limit.transactions && gone.transactions >= limit.transactions);
}

static uint64_t left_of(uint64_t limit, uint64_t gone) {
    return limit ? limit - gone : 0;
}

static struct span span_over(const struct run *run, enum machine_mode mode, struct extent length) {
    return (struct span){.mode = mode,
                         .instructions = length.instructions,
                         .transactions = length.transactions,
                         .exact_feed = run->exact_feed};
}

int run_step(struct run *run, struct span span, enum machine_stop *stop, struct error *error) {
    *stop = machine_advance(run->machine, span, error);
    if (*stop == STOP_DEADLOCK) return EXIT_RUN_FAILED;
    /* A program that fails has crashed; a trace that fails is a bad file. */
    if (*stop == STOP_FAILED)
        return workload_facts(run->of->workload).has_program ? EXIT_RUN_FAILED : EXIT_BAD_INPUT;
    run->finished = *stop == STOP_FINISHED;
    if (*stop == STOP_REGION_END && run->regions) run->ended |= --run->regions == 0;
    run->ended |= run->finished;
    return EXIT_DONE;
}

int run_advance(struct run *run, struct span span, struct error *error) {
    uint64_t first_cycle = 0, cycle = 0;
    struct extent limit = {span.instructions, span.transactions};
    struct extent start = gone_since(run, (struct extent){0}, &first_cycle);
    enum machine_stop stop = STOP_LIMIT;
    for (struct span rest = span; !run->ended;) {
        int status = run_step(run, rest, &stop, error);
        if (status != EXIT_DONE || stop == STOP_LIMIT) return status;
        struct extent gone = gone_since(run, start, &cycle);
        if (extent_reaches(gone, limit) || (span.cycles && cycle - first_cycle >= span.cycles))
            break;
        rest.instructions = left_of(limit.instructions, gone.instructions);
        rest.transactions = left_of(limit.transactions, gone.transactions);
        rest.cycles = left_of(span.cycles, cycle - first_cycle);
    }
    return EXIT_DONE;
}

static int exit_code_of(const struct run *run) {
    for (size_t i = 0; i < workload_processes(run->of->workload); i++) {
        const struct source *source = process_source(run->machine, i);
        int code = source->type->outcome ? source->type->outcome(source).exit_code : 0;
        if (code) return code;
    }
    return 0;
}

static json_t *files_read(const struct run *run) {
    if (!run->of->stored || !workload_facts(run->of->workload).has_program) return NULL;
    json_t *files = json_array();
    for (size_t i = 0; i < workload_processes(run->of->workload); i++) {
        const struct source *source = process_source(run->machine, i);
        json_array_append_new(files,
                              source_is_program(source) ? program_files_read(source) : json_null());
    }
    return files;
}

static void collect_outcome(struct run *run) {
    struct run_record *record = run->record;
    struct buffer output = {0};
    for (size_t i = 0; i < workload_processes(run->of->workload); i++) {
        const struct source *source = process_source(run->machine, i);
        if (!source->type->outcome) continue;
        struct source_outcome outcome = source->type->outcome(source);
        if (outcome.output_size) buffer_put(&output, outcome.output, outcome.output_size);
        record_warn(record, outcome.warnings);
    }
    record->exit_code = exit_code_of(run);
    record->files = files_read(run);
    record->threads = (uint32_t)machine_threads(run->machine);
    record->output = output.data;
    record->output_size = output.size;
}

int run_check_exit_code(const struct run *run, struct error *error) {
    int code = exit_code_of(run);
    if (!code || workload_settings(run->of->workload)->any_exit_code) return EXIT_DONE;
    fail(error, "the program exited with code %d (--any-exit-code would count the run)", code);
    return EXIT_RUN_FAILED;
}

/* A program that gave up has failed, whatever else it fell short of. */
static int ended_early(const struct run *run, const char *part, struct extent wanted,
                       struct extent gone, struct error *error) {
    if (run_check_exit_code(run, error) != EXIT_DONE) return EXIT_RUN_FAILED;
    bool counted = wanted.instructions != 0;
    fail(error, "%s is too short: %s ended after %" PRIu64 " of the %" PRIu64 " %s to %s",
         workload_name(run->of->workload), run->finished ? "it" : "its region of interest",
         counted ? gone.instructions : gone.transactions,
         counted ? wanted.instructions : wanted.transactions,
         counted ? "instructions" : "transactions", part);
    return EXIT_BAD_INPUT;
}

static int pass_over(struct run *run, enum machine_mode mode, struct extent extent,
                     const char *part, struct error *error) {
    if (!is_set(extent)) return EXIT_DONE;
    struct extent start = run_gone_since(run, (struct extent){0});
    int status = run_advance(run, span_over(run, mode, extent), error);
    if (status != EXIT_DONE || !run->ended) return status;
    return ended_early(run, part, extent, run_gone_since(run, start), error);
}

static int reach_region(struct run *run, enum machine_mode mode, struct error *error) {
    for (enum machine_stop stop = STOP_LIMIT; stop != STOP_REGION_BEGIN;) {
        int status = run_step(run, (struct span){.mode = mode}, &stop, error);
        if (status != EXIT_DONE) return status;
        if (!run->ended) continue;
        if (run_check_exit_code(run, error) != EXIT_DONE) return EXIT_RUN_FAILED;
        const char *name = workload_name(run->of->workload);
        const char *function = workload_settings(run->of->workload)->region;
        if (function)
            fail(error, "--region: %s ended without calling a function named '%s'", name, function);
        else
            fail(error,
                 "%s ended before its region of interest began; --ignore-marks measures all of it",
                 name);
        return EXIT_BAD_INPUT;
    }
    return EXIT_DONE;
}

static bool starts_before_region(const struct workload *workload) {
    return workload_facts(workload).regions && !workload_settings(workload)->checkpoint;
}

struct config case_config(const struct run_case *of) {
    struct config config = *of->config;
    if (window_warms_once(&of->window) && config.os.pages == PAGES_AUTO)
        config.os.pages = PAGES_FIRST_TOUCH;
    return config;
}

bool case_shares_warmup(const struct run_case *of) {
    /* Where nothing varies, each seed would do the very same warm-up. */
    if (!config_is_perturbed(of->config)) return true;
    /* Pages that were placed during a shared warm-up would be the same for every seed. */
    return window_warms_once(&of->window) && of->config->os.pages != PAGES_RANDOM;
}

/* Plain skipping touches no cache and places no page, so nothing in it needs sampling. */
bool case_shares_start(const struct run_case *of) {
    if (!of->workload) return false;
    bool skips = workload_facts(of->workload).regions ||
                 workload_settings(of->workload)->checkpoint || is_set(of->window.skip);
    if (case_shares_warmup(of)) return skips || is_set(of->window.warmup);
    return skips && !of->window.warm_skipped;
}

static bool is_mix(const struct run *run) {
    return mix_member_of(run->machine, 0) != NULL;
}

static int fast_forward(struct run *run, struct error *error) {
    const struct run_case *of = run->of;
    enum machine_mode untimed = of->window.warm_skipped ? MODE_WARM : MODE_SKIP;
    if (is_mix(run)) return mix_skip(run, untimed, error);
    run->regions = workload_facts(of->workload).regions;
    int status = starts_before_region(of->workload) ? reach_region(run, untimed, error) : EXIT_DONE;
    return status == EXIT_DONE ? pass_over(run, untimed, of->window.skip, "skip", error) : status;
}

int run_skip(struct run *run, uint64_t seed, struct error *error) {
    const struct run_case *of = run->of;
    struct config config = case_config(of);
    bool measured = !of->method || of->observes;
    if (of->window.per_process && measured && !workload_settings(of->workload)->checkpoint) {
        run->machine = workload_mix_machine(of->workload, &config, seed,
                                            window_lap(&of->window, of->workload));
    } else if (of->window.per_process && workload_processes(of->workload) > 1) {
        fail(error, "%s cannot measure each process of a mix for itself (--per-process)",
             measured ? "a run from a checkpoint" : "this command");
    } else {
        run->machine = workload_machine(of->workload, &config, seed, error);
    }
    return run->machine ? fast_forward(run, error) : EXIT_BAD_INPUT;
}

int run_warm_up(struct run *run, struct error *error) {
    if (is_mix(run)) return mix_warm_up(run, error);
    return pass_over(run, MODE_TIMED, run->of->window.warmup, "warm up with", error);
}

int run_start(struct run *run, uint64_t seed, struct error *error) {
    int status = run_skip(run, seed, error);
    return status == EXIT_DONE ? run_warm_up(run, error) : status;
}

int run_approach(struct run *run, struct error *error) {
    int status = fast_forward(run, error);
    return status == EXIT_DONE ? run_warm_up(run, error) : status;
}

/* {"cycles": [...], "ipc": [...]}: a list for each metric of the whole machine. */
static void add_interval(json_t *intervals, const struct config *config,
                         const struct counters *interval) {
    size_t count = 0;
    struct metric_value *values = metrics_compute(config, interval, &count);
    for (size_t i = 0; i < count; i++) {
        if (is_per_core(values[i].name)) continue;
        if (!json_object_get(intervals, values[i].name))
            json_object_set_new(intervals, values[i].name, json_array());
        json_array_append_new(json_object_get(intervals, values[i].name),
                              json_figure(values[i].value));
    }
    free(values);
}

/* `before` holds the counters at the window's start, and `after` gets those at its end. */
static int measure_intervals(struct run *run, const struct counters *before, struct counters *after,
                             struct error *error) {
    const struct run_window *window = &run->of->window;
    json_t *intervals = json_object();
    record_add_detail(run->record, "intervals", intervals);
    *after = *before;
    struct extent gone = {0};
    for (size_t count = 0; !run->ended && !extent_reaches(gone, window->measure); count++) {
        if (count == INTERVAL_LIMIT) {
            fail(error, "more than the limit of %d intervals; make them longer", INTERVAL_LIMIT);
            return EXIT_BAD_INPUT;
        }
        struct span span = {
            .mode = MODE_TIMED,
            .instructions = left_of(window->measure.instructions, gone.instructions),
            .transactions = left_of(window->measure.transactions, gone.transactions),
            .cycles = window->interval_cycles};
        if (window->interval_transactions &&
            (!span.transactions || window->interval_transactions < span.transactions))
            span.transactions = window->interval_transactions;
        struct counters start, interval;
        machine_open_window(run->machine, &start);
        int status = run_advance(run, span, error);
        if (status != EXIT_DONE) return status;
        machine_counters(run->machine, &interval);
        struct counters so_far = interval;
        for (size_t core = 0; count && core < CORE_LIMIT; core++)
            if (after->longest_load[core] > so_far.longest_load[core])
                so_far.longest_load[core] = after->longest_load[core];
        *after = so_far;
        counters_subtract(&interval, &start);
        if (interval.cycles) add_interval(intervals, run->of->config, &interval);
        gone = run_gone_since(run, position(before));
    }
    return EXIT_DONE;
}

void run_add_metrics(struct run *run, const struct counters *window) {
    size_t count = 0;
    struct metric_value *values = metrics_compute(run->of->config, window, &count);
    for (size_t i = 0; i < count; i++) record_add(run->record, values[i].name, values[i].value);
    free(values);
}

int run_measure(struct run *run, struct error *error) {
    if (is_mix(run)) return mix_measure(run, error);
    const struct run_window *window = &run->of->window;
    struct extent limit = window->measure;
    struct counters before, counted;
    machine_open_window(run->machine, &before);
    int status = EXIT_DONE;
    if (window->interval_cycles || window->interval_transactions) {
        status = measure_intervals(run, &before, &counted, error);
    } else {
        status = run_advance(run, span_over(run, MODE_TIMED, limit), error);
        machine_counters(run->machine, &counted);
    }
    if (status != EXIT_DONE) return status;
    counters_subtract(&counted, &before);
    if (is_set(limit) && run->ended && !extent_reaches(position(&counted), limit))
        return ended_early(run, "measure", limit, position(&counted), error);
    run_add_metrics(run, &counted);
    mix_add_process_metrics(run, &counted);
    return EXIT_DONE;
}

static int let_finish(struct run *run, struct error *error) {
    bool warned = !run->ended || is_mix(run);
    for (enum machine_stop stop = STOP_LIMIT; !run->finished;) {
        int status = run_step(run, (struct span){.mode = MODE_SKIP}, &stop, error);
        if (status != EXIT_DONE) return status;
        if (stop != STOP_REGION_BEGIN || warned) continue;
        record_warn(run->record, "only the first region of interest is measured");
        warned = true;
    }
    return EXIT_DONE;
}

static bool save_files(const struct run *run, const char *parent, struct error *error) {
    char *folder = format_text("%s/seed-%" PRIu64, parent, run->record->seed);
    bool saved = make_folders(parent, error);
    for (size_t i = 0; saved && i < workload_processes(run->of->workload); i++) {
        const struct source *source = process_source(run->machine, i);
        saved = !source_is_program(source) || program_save_files(source, folder, error);
    }
    free(folder);
    return saved;
}

static int wind_down(struct run *run, struct error *error) {
    const struct workload *workload = run->of->workload;
    if (!workload_facts(workload).has_program) return EXIT_DONE;
    int status = run->ended || run->of->window.finish ? let_finish(run, error) : EXIT_DONE;
    const char *folder = workload_settings(workload)->save_files;
    if (status != EXIT_DONE) return status;
    if (folder && !save_files(run, folder, error)) return EXIT_BAD_INPUT;
    return run_check_exit_code(run, error);
}

void run_fail(struct run *run, int status, const struct error *error) {
    struct run_record *record = run->record;
    if (run->machine) collect_outcome(run);
    char *tail = text_tail(record->output, run->machine ? record->output_size : 0);
    record->failure = format_text("%s%s%s", error->text, *tail ? "; its output ends:\n" : "", tail);
    free(tail);
    if (status == EXIT_BAD_INPUT) record->stop_code = status;
}

void run_complete(struct run *run) {
    const struct run_case *of = run->of;
    struct error error;
    int status =
        of->method ? of->method->perform(run, of->context, &error) : run_measure(run, &error);
    if (run->machine) machine_observe(run->machine, (struct observer){0});
    if (status == EXIT_DONE && run->machine) status = wind_down(run, &error);
    if (status != EXIT_DONE)
        run_fail(run, status, &error);
    else if (run->machine)
        collect_outcome(run);
}
