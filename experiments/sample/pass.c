#include "experiments/sample/pass.h"

#include "base/allocate.h"
#include "base/json.h"

#include <inttypes.h>
#include <string.h>

/* A long gap is crossed in steps, so that a second thread is noticed soon. */
enum { LONGEST_STEP = 1 << 22 };

struct progress_reading {
    uint64_t instructions;
    double cycles, waiting;
};

struct pass_state {
    struct run *run;
    const struct pass *pass;
    struct progress_reading first, now;
    uint64_t end; /* the machine's count of instructions at the window's end */
    uint64_t timed, l2_warmed;
    json_t *starts, *instructions, *cycles;
    struct error *error;
};

static struct progress_reading read_counters(const struct run *run) {
    const struct config *config = run->of->config;
    struct counters counters;
    machine_counters(run->machine, &counters);
    double cycles = (double)counters.cycles, busy = 0, stalled = 0;
    uint64_t instructions = 0;
    for (size_t core = 0; core < config->cores; core++) {
        instructions += counters.core[core][COUNT_INSTRUCTIONS];
        busy += (double)counters.core[core][COUNT_BUSY_CYCLES];
        stalled += (double)counters.core[core][COUNT_STALL_OS];
    }
    double width = (double)config_width(config);
    return (struct progress_reading){instructions, cycles, cycles - busy + stalled / width};
}

static bool is_over(const struct pass_state *state) {
    return state->run->ended || state->now.instructions >= state->end;
}

static bool has_one_thread(const struct pass_state *state) {
    return machine_threads(state->run->machine) == 1 ||
           fail(state->error,
                "%s has several threads or processes, and cannot be sampled: who runs when, and so "
                "what work is done, depends on the timing that sampling leaves out, and no "
                "interval would hold. Measure a shorter window over many seeds instead, with "
                "`varisim run` or `compare` and --transactions or --instructions",
                workload_name(state->run->of->workload));
}

static int advance_to(struct pass_state *state, enum machine_mode mode, uint64_t target) {
    if (target > state->end) target = state->end;
    while (state->now.instructions < target && !state->run->ended) {
        if (!has_one_thread(state)) return EXIT_BAD_INPUT;
        uint64_t from = state->now.instructions, left = target - from;
        struct span span = {mode, .instructions = left < LONGEST_STEP ? left : LONGEST_STEP};
        int status = run_advance(state->run, span, state->error);
        if (status != EXIT_DONE) return status;
        state->now = read_counters(state->run);
        if (mode == MODE_TIMED) state->timed += state->now.instructions - from;
        if (mode == MODE_WARM_L2) state->l2_warmed += state->now.instructions - from;
    }
    return has_one_thread(state) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static uint64_t back_from(uint64_t place, uint64_t distance) {
    return place > distance ? place - distance : 0;
}

static int approach(struct pass_state *state, uint64_t start) {
    static const enum machine_mode gap_modes[] = {
        [WARMING_L2] = MODE_WARM_L2, [WARMING_FULL] = MODE_WARM, [WARMING_BOUNDED] = MODE_SKIP};
    const struct unit_shape *shape = &state->pass->shape;
    uint64_t timed_from = back_from(start, shape->warmup);
    int status =
        advance_to(state, gap_modes[shape->warming], back_from(timed_from, shape->warm_distance));
    if (status == EXIT_DONE) status = advance_to(state, MODE_WARM, timed_from);
    return status == EXIT_DONE ? advance_to(state, MODE_TIMED, start) : status;
}

static int measure_unit(struct pass_state *state) {
    struct progress_reading before = state->now;
    int status = advance_to(state, MODE_TIMED, before.instructions + state->pass->shape.size);
    struct progress_reading after = state->now;
    if (after.instructions == before.instructions) return status;
    json_array_append_new(state->starts,
                          json_figure((double)(before.instructions - state->first.instructions)));
    json_array_append_new(state->instructions,
                          json_figure((double)(after.instructions - before.instructions)));
    json_array_append_new(state->cycles, json_figure(after.cycles - before.cycles -
                                                     (after.waiting - before.waiting)));
    return status;
}

static int measure_units(struct pass_state *state) {
    const struct pass *pass = state->pass;
    struct selection selection =
        selection_start(pass->rule, random_seeded(pass->seed, pass->round));
    int status = EXIT_DONE;
    while (status == EXIT_DONE && !is_over(state)) {
        uint64_t place = selection_next(&selection);
        if (place == NO_UNIT) return advance_to(state, MODE_SKIP, state->end);
        status =
            approach(state, state->first.instructions + place * pass->burst * pass->shape.size);
        for (uint64_t i = 0; status == EXIT_DONE && i < pass->burst; i++)
            status = measure_unit(state);
    }
    return status;
}

static int perform(struct run *run, const void *context, struct error *error) {
    uint64_t wanted = run->of->window.measure.instructions;
    struct pass_state state = {.run = run,
                               .pass = context,
                               .first = read_counters(run),
                               .starts = json_array(),
                               .instructions = json_array(),
                               .cycles = json_array(),
                               .error = error};
    state.now = state.first;
    state.end = wanted ? state.first.instructions + wanted : UINT64_MAX;
    record_add_detail(run->record, "unit_starts", state.starts);
    record_add_detail(run->record, "unit_instructions", state.instructions);
    record_add_detail(run->record, "unit_cycles", state.cycles);
    int status = measure_units(&state);
    uint64_t length = state.now.instructions - state.first.instructions;
    record_add(run->record, "instructions", (double)length);
    record_add(run->record, "timed_instructions", (double)state.timed);
    record_add(run->record, "l2_warmed_instructions", (double)state.l2_warmed);
    record_add(run->record, "waiting_cycles", state.now.waiting - state.first.waiting);
    if (status != EXIT_DONE || length >= wanted) return status;
    fail(error,
         "%s is too short: it ended after %" PRIu64 " of the %" PRIu64 " instructions to sample",
         workload_name(run->of->workload), length, wanted);
    return EXIT_BAD_INPUT;
}

char *choice_name(const char *names, unsigned index) {
    while (index--) names = strchr(names, '|') + 1;
    return format_text("%.*s", (int)strcspn(names, "|"), names);
}

static json_t *describe(const void *context) {
    const struct pass *pass = context;
    const struct unit_shape *shape = &pass->shape;
    return json_pack("{s[iiIIII] s[IIbII]}", "sample", (int)pass->rule.method, (int)shape->warming,
                     (json_int_t)shape->size, (json_int_t)shape->warmup,
                     (json_int_t)shape->warm_distance, (json_int_t)pass->seed, "places",
                     (json_int_t)pass->rule.chosen, (json_int_t)pass->rule.units,
                     pass->rule.endless, (json_int_t)pass->burst, (json_int_t)pass->round);
}

const struct run_method pass_method = {describe, perform};

static double *read_list(const struct run_record *record, const char *name, size_t count) {
    const json_t *list = json_object_get(record->details, name);
    double *values = allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++) values[i] = json_number_value(json_array_get(list, i));
    return values;
}

void measured_from_record(struct measured *units, const struct run_record *record) {
    size_t count = json_array_size(json_object_get(record->details, "unit_starts"));
    measured_free(units);
    *units = (struct measured){.count = count,
                               .starts = read_list(record, "unit_starts", count),
                               .instructions = read_list(record, "unit_instructions", count),
                               .cycles = read_list(record, "unit_cycles", count),
                               .length = record_value(record, "instructions"),
                               .timed = record_value(record, "timed_instructions"),
                               .l2_warmed = record_value(record, "l2_warmed_instructions"),
                               .waiting = record_value(record, "waiting_cycles")};
    for (size_t i = 0; i < count; i++)
        units->cycles[i] += units->waiting * (units->instructions[i] / units->length);
}

void measured_free(struct measured *units) {
    free(units->starts);
    free(units->instructions);
    free(units->cycles);
    *units = (struct measured){0};
}
