/* Asks a source what its thread does next, and carries out the step that it names. */
#include "sim/machine_state.h"
#include "sim/module/registry.h"

enum {
    UNTIMED_BATCH = 1 << 20,
    LAST_CYCLE_BITS = 48, /* later deadlines never come: a day or more of simulated time */
};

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
    const struct scheduled_process *process = &scheduler->processes[call->process];
    if (thread < process->thread_count &&
        scheduler->threads[process->threads[thread]].state == THREAD_BLOCKED)
        scheduler_wake(scheduler, process->threads[thread], call->cycle);
}

void call_note_lock(struct source_call *call, uint64_t lock) {
    observe(&call->machine->context, OBSERVE_LOCK_ACQUIRE, call->cycle, call->core, lock);
}

static void take_batch(struct machine *machine, struct core *core, struct scheduled_thread *thread,
                       const struct source_call *call, bool then_drain) {
    assert(call->instructions <= call->limit);
    machine->progress.feed_left -= call->instructions;
    machine->fed += call->instructions;
    core->next_uop = 0;
    core->uop_count = call->uops ? call->uop_count : 0;
    if (machine->mode == MODE_TIMED) {
        if (then_drain)
            thread->sequel = SEQUEL_SYSTEM_CALL;
        else if (call->uop_count && core->batch[call->uop_count - 1].kind == UOP_ATOMIC)
            thread->sequel = SEQUEL_ATOMIC;
        return;
    }
    core_warm(core);
    core_warm_l2(core, call->accesses, call->access_count);
    core_skip_to(core, call->cycle + call->instructions);
    note_retired(machine, core, call->instructions);
    count_instructions(machine, core->index, core_cycle(core));
}

/* The mark goes through the ROB, and counts when it retires. */
static void mark_transaction(struct machine *machine, struct core *core) {
    if (machine->mode == MODE_TIMED && !core->blocking && !machine->progress.exact_feed) {
        core->batch[0] = (struct uop){.kind = UOP_FENCE, .flags = UOP_FUSED | UOP_MARK};
        core->next_uop = 0;
        core->uop_count = 1;
    } else {
        machine->uncounted[core->index].transactions++;
        count_transactions(machine, core->index, core_fetch_cycle(core));
    }
}

void take_held_step(struct machine *machine, struct core *core, struct scheduled_thread *thread) {
    struct scheduler *scheduler = &machine->scheduler;
    const struct scheduled_process *process = &scheduler->processes[thread->process];
    const struct held_step *held = &thread->held;
    uint64_t cycle = core_fetch_cycle(core);
    thread->sequel = SEQUEL_NONE;
    switch (held->step) {
    case STEP_YIELD:
        if (!scheduler_rotate(scheduler, core->index, cycle, DEPART_YIELDED))
            core_stall_until(core, cycle + later(machine->context.config.os.switch_cost, 1),
                             COUNT_STALL_OS, NULL);
        break;
    case STEP_BLOCK:
        scheduler_block(scheduler, core->index, cycle, held->wait, held->wait_object,
                        held->wait_cycles == NEVER ? NEVER : cycle + held->wait_cycles);
        break;
    case STEP_EXIT_THREAD: scheduler_end_thread(scheduler, process->threads[thread->number]); break;
    case STEP_EXIT_PROCESS:
        for (size_t i = 0; i < process->thread_count; i++)
            scheduler_end_thread(scheduler, process->threads[i]);
        break;
    case STEP_TRANSACTION: mark_transaction(machine, core); break;
    case STEP_REGION_BEGIN: stop_machine(machine, STOP_REGION_BEGIN, cycle); break;
    case STEP_REGION_END: stop_machine(machine, STOP_REGION_END, cycle); break;
    default: stop_machine(machine, STOP_FAILED, cycle); break;
    }
}

/* A wait that another thread may end starts at once, or that wake-up could be missed. */
static bool follows_drain(enum source_step step, enum wait_kind wait) {
    return step == STEP_YIELD || step == STEP_EXIT_THREAD || step == STEP_REGION_BEGIN ||
           step == STEP_REGION_END ||
           (step == STEP_BLOCK && (wait == WAIT_SLEEP || wait == WAIT_IO));
}

static void limit_untimed_call(const struct machine *machine, struct source_call *call) {
    /* The quick way does not say which instruction made an access. */
    const struct config *config = &machine->context.config;
    call->takes_log = machine->mode == MODE_WARM_L2 && !config_needs_pcs(config);
    uint64_t end =
        earlier(untimed_horizon(machine), machine->scheduler.queues[call->core].slice_end);
    call->limit = earlier(call->limit, process_instructions_left(machine, call->process));
    call->limit = earlier(earlier(call->limit, machine->progress.instructions_left),
                          earlier(later(end, call->cycle) - call->cycle + 1, UNTIMED_BATCH));
}

void call_source(struct machine *machine, struct core *core, struct scheduled_thread *thread) {
    const struct scheduled_process *process = &machine->scheduler.processes[thread->process];
    bool timed = machine->mode == MODE_TIMED;
    uint64_t cycle = core_fetch_cycle(core);
    machine->latest_call = later(machine->latest_call, cycle);
    struct source_call call = {.machine = machine,
                               .process = thread->process,
                               .thread = thread->number,
                               .core = core->index,
                               .cycle = cycle,
                               .nanoseconds = nanoseconds_at(machine, machine->latest_call),
                               .limit = machine->progress.feed_left,
                               .concurrent = timed && process->runnable > 1 &&
                                             machine->context.config.cores > 1,
                               .uops = machine->mode == MODE_SKIP ? NULL : core->batch,
                               .error = machine->progress.error};
    if (!timed) limit_untimed_call(machine, &call);
    thread->sequel = SEQUEL_NONE;
    enum source_step step = process->source->type->next(process->source, &call);
    const struct observer *observer = &machine->context.observer;
    if (UNLIKELY(observer->feed) && timed)
        observer->feed(observer->context, machine->context.threads[core->index], &call, step);
    /* A new thread may have moved the others. */
    thread = scheduler_thread_on(&machine->scheduler, core->index);
    if (step <= STEP_RUN_AND_DRAIN) {
        take_batch(machine, core, thread, &call, step == STEP_RUN_AND_DRAIN);
        return;
    }
    uint64_t deadline = step == STEP_BLOCK ? cycle_at(machine, call.deadline) : NEVER;
    thread->held = (struct held_step){step, call.wait, call.wait_object,
                                      deadline == NEVER ? NEVER : later(deadline, cycle) - cycle};
    thread->sequel = SEQUEL_STEP;
    if (!timed || machine->progress.exact_feed || !follows_drain(step, call.wait) ||
        core_is_empty(core))
        take_held_step(machine, core, thread);
}
