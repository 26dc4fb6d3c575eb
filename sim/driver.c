/* Joins cores, scheduler and sources: whenever a core has finished a batch, this decides what it
 * does next, and carries out what the source asks for. */
#include "sim/machine_state.h"

enum {
    UNTIMED_SLACK = 2000, /* how far a core runs ahead when nothing is timed */
    UNTIMED_BATCH = 1 << 20,
    LAST_CYCLE_BITS = 50, /* later deadlines never come: days of simulated time */
};

static uint64_t horizon_of(const struct machine *machine, const struct core *core) {
    if (machine->mode == MODE_TIMED) return core_horizon(core);
    uint64_t next = earlier(machine->context.events.next, NEVER - UNTIMED_SLACK);
    return earlier(next + UNTIMED_SLACK, machine->progress.end_cycle - 1);
}

static void resume_at(struct machine *machine, const struct core *core, uint64_t cycle) {
    events_add(&machine->context.events, cycle,
               (struct event){.kind = EVENT_CORE, .node = (uint8_t)core->index});
}

/* Whether the core may act now. If not, it has been given an event. An `exact` action, one that
 * other threads can see, waits for everything that comes before it. */
static bool has_turn(struct machine *machine, const struct core *core, bool exact) {
    const struct event_queue *events = &machine->context.events;
    uint64_t cycle = core_cycle(core);
    bool early = exact && machine->mode == MODE_TIMED && cycle >= events->next;
    if (cycle <= events->now || (!early && cycle <= horizon_of(machine, core))) return true;
    resume_at(machine, core, cycle);
    return false;
}

static uint64_t cycle_at(const struct machine *machine, uint64_t nanoseconds) {
    if (nanoseconds <= machine->first_nanosecond) return 0;
    __uint128_t scaled = (__uint128_t)(nanoseconds - machine->first_nanosecond) << 32;
    __uint128_t cycle =
        (scaled + machine->nanoseconds_per_cycle - 1) / machine->nanoseconds_per_cycle;
    return nanoseconds == NEVER || cycle >> LAST_CYCLE_BITS ? NEVER : (uint64_t)cycle;
}

uint32_t call_spawn(struct source_call *call) {
    struct scheduler *scheduler = &call->machine->scheduler;
    uint32_t thread = scheduler_add_thread(scheduler, call->process);
    scheduler_wake(scheduler, thread, call->cycle);
    return scheduler->threads[thread].number;
}

void call_wake(struct source_call *call, uint32_t thread) {
    struct scheduler *scheduler = &call->machine->scheduler;
    const struct process *process = &scheduler->processes[call->process];
    if (thread < process->thread_count &&
        scheduler->threads[process->threads[thread]].state == THREAD_BLOCKED)
        scheduler_wake(scheduler, process->threads[thread], call->cycle);
}

void call_note_lock(struct source_call *call, uint64_t lock) {
    observe(&call->machine->context, OBSERVE_LOCK_ACQUIRE, call->cycle, call->core, lock);
}

static void pause_at(struct machine *machine, const struct core *core, enum machine_stop stop) {
    stop_machine(machine, stop, core_cycle(core));
    machine->stopped_core = core->index;
}

static void take_batch(struct machine *machine, struct core *core, const struct source_call *call,
                       bool then_drain) {
    core->counts[COUNT_INSTRUCTIONS] += call->instructions;
    machine->progress.instructions_left -= call->instructions;
    core->next_uop = 0;
    core->uop_count = call->uops ? call->uop_count : 0;
    if (machine->mode == MODE_TIMED) {
        if (then_drain) core->drain_cost = machine->context.config.os.system_call;
        if (then_drain || (call->uop_count && core->batch[call->uop_count - 1].kind == UOP_ATOMIC))
            machine->must_drain |= UINT64_C(1) << core->index;
        return;
    }
    core_warm(core);
    core_warm_l2(core, call->accesses, call->access_count);
    core_skip_to(core, call->cycle + call->instructions);
}

static void take_action(struct machine *machine, struct core *core, const struct source_call *call,
                        enum source_step step) {
    struct scheduler *scheduler = &machine->scheduler;
    const struct process *process = &scheduler->processes[call->process];
    switch (step) {
    case STEP_YIELD:
        if (!scheduler_rotate(scheduler, core->index, call->cycle, DEPART_YIELDED))
            core_stall_until(core, call->cycle + later(machine->context.config.os.switch_cost, 1),
                             COUNT_STALL_OS);
        break;
    case STEP_BLOCK:
        scheduler_block(scheduler, core->index, call->cycle, call,
                        cycle_at(machine, call->deadline));
        break;
    case STEP_EXIT_THREAD: scheduler_end_thread(scheduler, process->threads[call->thread]); break;
    case STEP_EXIT_PROCESS:
        for (size_t i = 0; i < process->thread_count; i++)
            scheduler_end_thread(scheduler, process->threads[i]);
        break;
    case STEP_TRANSACTION:
        core->counts[COUNT_TRANSACTIONS]++;
        observe(&machine->context, OBSERVE_TRANSACTION, call->cycle, core->index, 0);
        if (!--machine->progress.transactions_left) pause_at(machine, core, STOP_LIMIT);
        break;
    case STEP_REGION_BEGIN: pause_at(machine, core, STOP_REGION_BEGIN); break;
    case STEP_REGION_END: pause_at(machine, core, STOP_REGION_END); break;
    default: stop_machine(machine, STOP_FAILED, call->cycle); break;
    }
}

static void call_source(struct machine *machine, struct core *core, const struct thread *thread,
                        uint64_t cycle) {
    const struct process *process = &machine->scheduler.processes[thread->process];
    bool timed = machine->mode == MODE_TIMED;
    machine->latest_call = later(machine->latest_call, cycle);
    struct source_call call = {.machine = machine,
                               .process = thread->process,
                               .thread = thread->number,
                               .core = core->index,
                               .cycle = cycle,
                               .nanoseconds = nanoseconds_at(machine, machine->latest_call),
                               .limit = machine->progress.instructions_left,
                               .concurrent = timed && process->running > 1,
                               .uops = machine->mode == MODE_SKIP ? NULL : core->batch,
                               .error = machine->progress.error};
    if (!timed) {
        /* A prefetcher needs to know which instruction made an access. */
        const struct config *config = &machine->context.config;
        call.takes_log =
            machine->mode == MODE_WARM_L2 && !config->l1d.prefetcher && !config->l2.prefetcher;
        uint64_t end =
            earlier(horizon_of(machine, core), machine->scheduler.seats[core->index].slice_end);
        call.limit = earlier(call.limit, earlier(later(end, cycle) - cycle + 1, UNTIMED_BATCH));
    }
    enum source_step step = process->source->type->next(process->source, &call);
    if (step <= STEP_RUN_AND_DRAIN)
        take_batch(machine, core, &call, step == STEP_RUN_AND_DRAIN);
    else
        take_action(machine, core, &call, step);
}

/* Returns whether the core has a thread now. */
static bool change_thread(struct machine *machine, struct core *core) {
    struct scheduler *scheduler = &machine->scheduler;
    core_skip_to(core, machine->context.events.now);
    uint64_t cycle = core_cycle(core), start = scheduler_fill(scheduler, core->index, cycle);
    if (start == NEVER) {
        machine->latest_call = later(machine->latest_call, cycle);
        if (!scheduler->live_threads && !scheduler->awake_cores)
            stop_machine(machine, STOP_FINISHED, machine->latest_call);
        return false;
    }
    core_stall_until(core, start, COUNT_STALL_OS);
    core_enter_process(core, scheduler->threads[scheduler->seats[core->index].thread].process);
    return true;
}

/* One decision for a core that has a thread and no batch. */
static void step_thread(struct machine *machine, struct core *core) {
    struct scheduler *scheduler = &machine->scheduler;
    const struct seat *seat = &scheduler->seats[core->index];
    struct thread *thread = &scheduler->threads[seat->thread];
    uint64_t cycle = core_cycle(core);
    if (UNLIKELY(thread->state == THREAD_EXITED)) {
        scheduler_vacate(scheduler, core->index, cycle, DEPART_EXITED);
    } else if (UNLIKELY(!machine->progress.instructions_left)) {
        pause_at(machine, core, STOP_LIMIT);
    } else if (UNLIKELY(thread->skew)) {
        core_stall_until(core, cycle + thread->skew, COUNT_STALL_OS);
        thread->skew = 0;
    } else if (LIKELY(cycle < seat->slice_end) ||
               !scheduler_rotate(scheduler, core->index, cycle, DEPART_PREEMPTED)) {
        call_source(machine, core, thread, cycle);
    }
}

void drive_core(struct machine *machine, uint32_t index) {
    struct core *core = &machine->cores[index];
    uint64_t bit = UINT64_C(1) << index;
    while (!machine->progress.stopped) {
        enum core_status status = core_run(core);
        if (status == CORE_AHEAD) resume_at(machine, core, core_cycle(core));
        if (status != CORE_DONE) return;
        bool empty = machine->scheduler.seats[index].thread == NO_THREAD;
        bool exact = empty || machine->must_drain & bit || machine->settling;
        if ((exact && !core_drain(core)) || !has_turn(machine, core, exact)) return;
        machine->must_drain &= ~bit;
        if (UNLIKELY(machine->settling && !empty)) {
            machine->parked |= bit;
            return;
        }
        if (!empty)
            step_thread(machine, core);
        else if (!change_thread(machine, core))
            return;
    }
}
