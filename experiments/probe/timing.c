#include "experiments/probe/timing.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "base/subprocess.h"
#include "experiments/machines/data.h"
#include "experiments/run/runner/runner.h"

#include <gsl/gsl_statistics_double.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { PASS_SECONDS = 120, LEAST_MEMORY_LOG2 = 27, MOST_MEMORY_LOG2 = 30 };

struct loop_name loop_with(const char *loop, uint64_t parameter) {
    struct loop_name name;
    snprintf(name.text, sizeof name.text, "%s:%" PRIu64, loop, parameter);
    return name;
}

bool stopwatch_start(struct stopwatch *stopwatch, const struct host_description *host,
                     struct error *error) {
    *stopwatch = (struct stopwatch){host, .program = data_find(DATA_PROBE, "probe-loops")};
    return stopwatch->program || fail(error, "the program probe-loops is not installed");
}

void stopwatch_free(struct stopwatch *stopwatch) {
    free(stopwatch->program);
    free(stopwatch->times);
    free(stopwatch->clocks);
}

/* The words point into `*line`, which the caller frees. */
static struct words command_for(const struct stopwatch *stopwatch, const char *mode,
                                const char *loops, char **line) {
    double memory_log2 = ceil(log2(4 * (double)stopwatch->host->l3.size + 1));
    *line = format_text("%s %d %.0f %s", mode, stopwatch->host->processor,
                        fmin(fmax(memory_log2, LEAST_MEMORY_LOG2), MOST_MEMORY_LOG2), loops);
    struct words command = {0};
    struct error never;
    words_add(&command, stopwatch->program);
    split_words(*line, &command, &never);
    return command;
}

const struct loop_time *stopwatch_find(const struct stopwatch *stopwatch, const char *loop) {
    for (size_t i = 0; i < stopwatch->count; i++)
        if (strcmp(stopwatch->times[i].name.text, loop) == 0) return &stopwatch->times[i];
    return NULL;
}

double stopwatch_best(const struct stopwatch *stopwatch, const char *loop) {
    const struct loop_time *time = stopwatch_find(stopwatch, loop);
    return time ? time->best : NAN;
}

static double median_of(const double *values, size_t count) {
    double *copy = duplicate(values, count, sizeof *values);
    double median = gsl_stats_median(copy, 1, count);
    free(copy);
    return median;
}

double stopwatch_hertz(const struct stopwatch *stopwatch) {
    return median_of(stopwatch->clocks, stopwatch->clock_count);
}

static void add_pass(struct stopwatch *stopwatch, const char *loop, double best, double median) {
    struct loop_time *time = (struct loop_time *)stopwatch_find(stopwatch, loop);
    if (!time) {
        RESERVE(stopwatch->times, stopwatch->room, stopwatch->count + 1);
        time = &stopwatch->times[stopwatch->count++];
        *time = (struct loop_time){.best = best};
        snprintf(time->name.text, sizeof time->name.text, "%s", loop);
    }
    time->best = fmin(time->best, best);
    if (time->passes < COUNT_OF(time->medians)) time->medians[time->passes++] = median;
    time->typical = median_of(time->medians, time->passes);
}

/* The clock changes from second to second, so each pass is read against its own. */
bool stopwatch_time(struct stopwatch *stopwatch, const char *loops, struct error *error) {
    enum { FIRST_LOOP = 4 };
    char *line = NULL, *with_clock = format_text(CLOCK_LOOP " %s", loops);
    struct words command = command_for(stopwatch, "native", with_clock, &line);
    struct subprocess process = {.timeout_seconds = PASS_SECONDS};
    bool timed = subprocess_run(&process, &command, error);
    char *at = process.out.data;
    double best_cycle = 0, median_cycle = 0;
    for (size_t i = FIRST_LOOP; timed && i < command.count; i++) {
        double best = strtod(at, &at), median = strtod(at, &at);
        timed = best > 0 || fail(error, "the loop %s gave no time", command.at[i]);
        if (i == FIRST_LOOP) best_cycle = best, median_cycle = median;
        if (timed) add_pass(stopwatch, command.at[i], best / best_cycle, median / median_cycle);
    }
    if (timed) {
        RESERVE(stopwatch->clocks, stopwatch->clock_room, stopwatch->clock_count + 1);
        stopwatch->clocks[stopwatch->clock_count++] = 1e9 / median_cycle;
    }
    subprocess_free(&process);
    words_free(&command);
    free(with_clock);
    free(line);
    return timed;
}

static void take_nanoseconds(void *nanoseconds, size_t index, const struct run_record *record) {
    (void)index;
    char *printed =
        format_text("%.*s", (int)record->output_size, record->output ? record->output : "");
    *(double *)nanoseconds = strtod(printed, NULL);
    free(printed);
}

bool stopwatch_simulate(const struct stopwatch *stopwatch, const struct config *config,
                        const char *loop, double *cycles, struct error *error) {
    char *line = NULL;
    struct arguments arguments = {.program = command_for(stopwatch, "simulated", loop, &line)};
    struct workload_options options = {.memory_limit = 4ULL << 30, .instruction_limit = 1000000000};
    struct runner_options on_one_thread = {.jobs = 1};
    struct words no_command_line = {0};
    struct run_case only = {loop, workload_open(&arguments, &options, error), config,
                            .first_seed = 1, .runs = 1};
    double nanoseconds = 0;
    struct receiver receiver = {.take = take_nanoseconds, .context = &nanoseconds};
    struct runner *runner =
        only.workload ? runner_create(&on_one_thread, &no_command_line, error) : NULL;
    bool done = runner && runner_run(runner, &only, 1, receiver, error) == EXIT_DONE &&
                (nanoseconds > 0 || fail(error, "the loop %s gave no time", loop));
    *cycles = done ? nanoseconds * 1e-9 * (double)config->clock : NAN;
    runner_destroy(runner);
    workload_close(only.workload);
    words_free(&arguments.program);
    free(line);
    return done;
}
