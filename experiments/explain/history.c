#include "experiments/explain/history.h"

#include "base/allocate.h"
#include "base/json.h"
#include "sim/inspect.h"
#include "traces/replay.h"
#include "workloads/linux/program.h"

#include <inttypes.h>

enum { MILESTONE_LIMIT = 1024, FIRST_PERIOD = 64, NAMED_LOCKS = 10000 };

struct history_recorder {
    struct history *history;
    const struct machine *machine;
    struct milestone start;
    uint64_t period, next_milestone;
    size_t events;
};

static struct milestone milestone_now(const struct machine *machine) {
    struct counters counters;
    machine_counters(machine, &counters);
    return (struct milestone){counters.cycles, counters_total(&counters, COUNT_INSTRUCTIONS)};
}

/* The length of a run is not known beforehand, so a full list keeps every other entry. */
static void add_milestone(struct history_recorder *recorder, uint64_t cycle) {
    struct history *history = recorder->history;
    if (history->milestone_count == MILESTONE_LIMIT) {
        history->milestone_count /= 2;
        for (size_t i = 0; i < history->milestone_count; i++)
            history->milestones[i] = history->milestones[2 * i];
        recorder->period *= 2;
    }
    history->milestones[history->milestone_count++] = (struct milestone){
        cycle, milestone_now(recorder->machine).instructions - recorder->start.instructions};
    recorder->next_milestone = cycle + recorder->period;
}

static void begin_tenure(struct core_history *core, uint64_t cycle, uint32_t thread) {
    RESERVE(core->tenures, core->room, core->count + 1);
    core->tenures[core->count++] = (struct tenure){cycle, NEVER, thread};
}

static void add_decision(struct history_recorder *recorder, const struct observation *seen,
                         uint64_t cycle) {
    struct history *history = recorder->history;
    RESERVE(history->decisions, history->decision_room, history->decision_count + 1);
    history->decisions[history->decision_count++] =
        (struct decision){.cycle = cycle,
                          .lock = seen->subject,
                          .thread = seen->thread,
                          .core = seen->core,
                          .process = machine_process_of(recorder->machine, seen->thread),
                          .of_lock = seen->kind == OBSERVE_LOCK_ACQUIRE};
    recorder->events++;
}

static uint64_t since_start(const struct history_recorder *recorder, uint64_t cycle) {
    return cycle > recorder->start.cycle ? cycle - recorder->start.cycle : 0;
}

static void see(void *context, const struct observation *seen) {
    struct history_recorder *recorder = context;
    struct history *history = recorder->history;
    struct core_history *core = &history->on_core[seen->core];
    uint64_t cycle = since_start(recorder, seen->cycle), now = since_start(recorder, seen->settled);
    if (history->cut_short) return;
    if (now >= recorder->next_milestone) add_milestone(recorder, now);
    if (seen->kind == OBSERVE_SWITCH_IN) begin_tenure(core, cycle, seen->thread);
    if (seen->kind == OBSERVE_SWITCH_OUT && core->count) core->tenures[core->count - 1].to = cycle;
    if (seen->kind == OBSERVE_SWITCH_IN || seen->kind == OBSERVE_LOCK_ACQUIRE)
        add_decision(recorder, seen, cycle);
    if (seen->kind == OBSERVE_TRANSACTION) {
        RESERVE(history->transactions, history->transaction_room, history->transaction_count + 1);
        history->transactions[history->transaction_count++] = cycle;
        recorder->events++;
    }
    history->cycles = now;
    history->cut_short = recorder->events >= HISTORY_LIMIT;
}

static int by_cycle(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

struct lock_key {
    char text[40];
};

static struct lock_key lock_key(const struct decision *decision) {
    struct lock_key key;
    snprintf(key.text, sizeof key.text, "%" PRIu32 ":%" PRIx64, decision->process, decision->lock);
    return key;
}

/* NULL if it has none. The caller frees it. */
static char *name_in(const struct source *source, uint64_t lock) {
    if (source_is_program(source)) {
        const char *symbol = program_symbol_at(source, lock);
        return symbol ? format_text("0x%" PRIx64 " in '%s'", lock, symbol) : NULL;
    }
    const struct trace *trace = ((const struct trace_replay *)source)->trace;
    for (size_t i = 0; i < trace->object_count; i++)
        if (trace->objects[i].address == lock && trace->objects[i].name)
            return format_text("'%s'", trace->objects[i].name);
    return NULL;
}

/* Where runs part is not known yet, so the first locks are all named. Others go by address. */
static json_t *name_locks(const struct history *history, const struct machine *machine) {
    json_t *names = json_object();
    for (size_t i = 0; i < history->decision_count && json_object_size(names) < NAMED_LOCKS; i++) {
        const struct decision *decision = &history->decisions[i];
        if (!decision->of_lock || json_object_get(names, lock_key(decision).text)) continue;
        char *name = name_in(machine_source(machine, decision->process), decision->lock);
        json_object_set_new(names, lock_key(decision).text, json_text(name));
        free(name);
    }
    return names;
}

static void finish(struct history_recorder *recorder, const struct run *run) {
    struct history *history = recorder->history;
    if (!history->cut_short) {
        history->cycles = since_start(recorder, milestone_now(run->machine).cycle);
        history->ended = run->ended;
        add_milestone(recorder, history->cycles);
    }
    for (struct core_history *core = history->on_core; core < history->on_core + history->cores;
         core++) {
        while (core->count && core->tenures[core->count - 1].from >= history->cycles) core->count--;
        if (core->count && core->tenures[core->count - 1].to > history->cycles)
            core->tenures[core->count - 1].to = history->cycles;
    }
    if (history->transaction_count)
        qsort(history->transactions, history->transaction_count, sizeof(uint64_t), by_cycle);
    history->lock_names = name_locks(history, run->machine);
    history_add_to_record(history, run->record);
}

int history_record(struct run *run, struct error *error) {
    struct history *history = &(struct history){0};
    struct history_recorder recorder = {history, run->machine, milestone_now(run->machine),
                                        .period = FIRST_PERIOD};
    history->seed = run->record->seed;
    history->cores = run->of->config->cores;
    history->milestones = allocate(MILESTONE_LIMIT, sizeof *history->milestones);
    add_milestone(&recorder, 0);
    for (uint32_t core = 0, thread = 0; core < history->cores; core++)
        if (machine_thread_on(run->machine, core, &thread))
            begin_tenure(&history->on_core[core], 0, thread);
    /* Misses are wanted only as the ticks of a clock, for the milestones. */
    uint32_t kinds = 1U << OBSERVE_SWITCH_IN | 1U << OBSERVE_SWITCH_OUT |
                     1U << OBSERVE_LOCK_ACQUIRE | 1U << OBSERVE_TRANSACTION |
                     1U << OBSERVE_L1D_MISS;
    machine_observe(run->machine,
                    (struct observer){.kinds = kinds, .see = see, .context = &recorder});
    int status = run_measure(run, error);
    if (status == EXIT_DONE) finish(&recorder, run);
    history_free(history);
    return status;
}

void history_free(struct history *history) {
    for (size_t core = 0; core < history->cores; core++) free(history->on_core[core].tenures);
    free(history->decisions);
    free(history->transactions);
    free(history->milestones);
    json_decref(history->lock_names);
}

char *history_lock_name(const struct history *history, const struct decision *decision) {
    const char *name =
        json_string_value(json_object_get(history->lock_names, lock_key(decision).text));
    return name ? copy_text(name) : format_text("0x%" PRIx64, decision->lock);
}
