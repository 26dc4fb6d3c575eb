#include "tests/sim/simulate.h"

#include "base/allocate.h"
#include "sim/metrics.h"
#include "traces/trace.h"

#include <string.h>

struct config config_from(const char *settings) {
    struct config config = config_default();
    struct error error;
    char *words = copy_text(settings), *rest = NULL;
    for (char *key = strtok_r(words, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(key, '=');
        *value++ = '\0';
        ck_assert_msg(config_set(&config, key, value, &error), "%s", error.text);
    }
    free(words);
    ck_assert_msg(config_validate(&config, &error), "%s", error.text);
    return config;
}

struct source *source_from(const char *trace) {
    struct error error;
    write_file("trace.txt", trace);
    struct trace *opened = trace_open("trace.txt", 0, &error);
    ck_assert_msg(opened, "%s", error.text);
    struct source *source = trace_source(opened);
    trace_close(opened);
    return source;
}

struct machine *machine_from(const char *settings, const char *trace, uint64_t seed) {
    struct config config = config_from(settings);
    struct source *source = source_from(trace);
    return machine_create(&config, &source, 1, seed);
}

struct counters run_to_end(struct machine *machine) {
    struct error error = {0};
    struct counters counters;
    ck_assert_msg(machine_advance(machine, (struct span){0}, &error) == STOP_FINISHED, "%s",
                  error.text);
    machine_counters(machine, &counters);
    machine_destroy(machine);
    return counters;
}

struct outcome simulate(const char *settings, const char *trace) {
    return (struct outcome){config_from(settings), run_to_end(machine_from(settings, trace, 1))};
}

bool same_counts(struct counters a, struct counters b) {
    return a.cycles == b.cycles && !memcmp(a.core, b.core, sizeof a.core) &&
           !memcmp(a.longest_load, b.longest_load, sizeof a.longest_load) &&
           a.dram.read_latency == b.dram.read_latency;
}

double metric_of(const struct outcome *outcome, const char *name) {
    size_t count = 0, index = 0;
    struct metric_value *values = metrics_compute(&outcome->config, &outcome->counters, &count);
    while (index < count && strcmp(values[index].name, name) != 0) index++;
    ck_assert_msg(index < count, "no metric %s", name);
    double value = values[index].value;
    free(values);
    return value;
}

static double cycles_of_loop(const char *settings, const char *body, int turns) {
    int head = strncmp(body, "threads", 7) ? 0 : (int)strcspn(body, "\n") + 1;
    char *trace = format_text("%.*srepeat %d\n%s\nend\n", head, body, turns, body + head);
    uint64_t cycles = simulate(settings, trace).counters.cycles;
    free(trace);
    return (double)cycles;
}

double cycles_per_turn(const char *settings, const char *body) {
    enum { TURNS = 480 };
    return (cycles_of_loop(settings, body, 2 * TURNS) - cycles_of_loop(settings, body, TURNS)) /
           TURNS;
}
