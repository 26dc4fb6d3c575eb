/* A process's checkpoint: its threads, signals and clocks. */
#include "workloads/linux/archive.h"
#include "workloads/linux/locate.h"
#include "workloads/linux/threads.h"

enum { CHECKPOINT_VERSION = 2 };

/* Version 1 kept reservations. Now they end, as they do when a kernel switches threads. */
static void skip_old_reservations(struct archive *archive, size_t numbers) {
    while (archive->version < 2 && numbers--) pass(archive, 0, ANY);
}

static void pass_wait(struct archive *archive, struct wait *wait) {
    FIELD(wait->active, 1);
    FIELD(wait->repeats, 1);
    FIELD(wait->kind, WAIT_SLEEP);
    FIELD(wait->object, ANY);
    FIELD(wait->deadline, ANY);
    FIELD(wait->interruption, RESTARTABLE);
    FIELD(wait->late_result, ANY);
    FIELD(wait->bitset, UINT32_MAX);
    FIELD(wait->signals, ANY);
    FIELD(wait->report, ANY);
    require(archive, wait->deadline <= 2 * TIME_LIMIT || wait->deadline == NEVER);
}

/* Version 1 was for RISC-V alone, and held x1 to f31, the pc and fcsr. */
static void pass_registers(struct archive *archive, const struct isa *isa, struct thread *thread) {
    enum { OLD_REGISTERS = 64, OLD_FCSR };
    bool old = archive->version < 2;
    require(archive, !old || isa->abi->convention == CALLS_GENERIC);
    if (!is_sound(archive)) return;
    for (size_t i = old; i < (old ? OLD_REGISTERS : isa->register_words); i++)
        FIELD(thread->x[i], ANY);
    FIELD(thread->pc, ANY);
    if (old) FIELD(thread->x[OLD_FCSR], ANY);
}

static void pass_thread(struct archive *archive, const struct isa *isa, struct thread *thread) {
    pass_registers(archive, isa, thread);
    FIELD(thread->deferred, UINT32_MAX);
    FIELD(thread->instructions, ANY);
    FIELD(thread->cpu_time, ANY);
    FIELD(thread->state, THREAD_PARKED);
    FIELD(thread->signal_mask, ANY);
    FIELD(thread->pending_signals, ANY);
    skip_old_reservations(archive, 3);
    FIELD(thread->exit_word, ANY);
    FIELD(thread->signal_stack, ANY);
    FIELD(thread->signal_stack_size, ANY);
    FIELD(thread->mask_to_restore, ANY);
    FIELD(thread->suspended, 1);
    for (size_t i = 0; i < THREAD_NAME_BYTES - 1; i++)
        FIELD_SINCE_2(((uint8_t *)thread->name)[i], UINT8_MAX);
    pass_wait(archive, &thread->wait);
    require(archive, thread->wait.active || !thread->wait.bitset);
    require(archive, thread->state == THREAD_LIVE || !thread->wait.bitset);
    require(archive, isa->is_valid(thread) && !(thread->deferred && thread->wait.active));
    require(archive, thread->state != THREAD_PARKED || (thread->wait.active && !thread->deferred));
}

/* All that wait on a futex, each queue from its oldest on. */
static void save_waiters(struct archive *archive, const struct process *process) {
    size_t count = 0;
    for (size_t i = 0; i < process->thread_count; i++)
        count += process->threads[i]->wait.bitset != 0;
    pass(archive, count, ANY);
    for (size_t i = 0; i < process->thread_count; i++) {
        const struct thread *thread = process->threads[i];
        if (!thread->wait.bitset || oldest_waiter(process, thread->wait.object) != thread) continue;
        for (; thread; thread = younger_waiter(process, thread)) pass(archive, thread->number, ANY);
    }
}

static void load_waiters(struct archive *archive, struct process *process) {
    bool *queued = allocate(process->thread_count, sizeof *queued);
    for (size_t left = pass(archive, 0, process->thread_count); left; left--) {
        struct thread *thread = process->threads[pass(archive, 0, process->thread_count - 1)];
        require(archive, !queued[thread->number]);
        queued[thread->number] = true;
        if (is_sound(archive) && thread->wait.bitset) join_queue(process, thread);
    }
    for (size_t i = 0; i < process->thread_count; i++)
        require(archive, queued[i] || !process->threads[i]->wait.bitset);
    free(queued);
}

static void index_threads(struct process *process) {
    process->live_threads = 0;
    for (size_t i = 0; i < process->thread_count; i++) {
        struct thread *thread = process->threads[i];
        process->live_threads += thread->state == THREAD_LIVE;
        if (thread->state == THREAD_PARKED) park_thread(process, thread);
        set_exit_word(process, thread, thread->exit_word);
    }
}

static void pass_threads(struct archive *archive, struct process *process) {
    size_t count = pass_count(archive, process->thread_count, THREAD_LIMIT);
    require(archive, count > 0);
    for (size_t i = 0; i < count && is_sound(archive); i++)
        pass_thread(archive, process->isa,
                    i < process->thread_count ? process->threads[i] : process_add_thread(process));
    if (archive->saved) {
        save_waiters(archive, process);
        return;
    }
    load_waiters(archive, process);
    index_threads(process);
}

static void pass_queued_signals(struct archive *archive, struct process *process) {
    size_t count = pass_count(archive, process->queued_count, QUEUED_SIGNAL_LIMIT);
    if (archive->loaded) {
        process->queued = allocate(count, sizeof *process->queued);
        process->queued_count = process->queued_room = count;
    }
    for (size_t i = 0; i < count; i++) {
        struct queued_signal *queued = &process->queued[i];
        FIELD(queued->thread, process->thread_count);
        FIELD(*(uint32_t *)&queued->signal, SIGNALS);
        FIELD(*(uint32_t *)&queued->code, UINT32_MAX);
        FIELD(queued->value, ANY);
        require(archive, queued->signal > 0);
    }
}

/* What execve may have changed, and how far the region of interest has come. */
static void pass_program(struct archive *archive, struct process *process) {
    FIELD(process->program_bias, ANY);
    FIELD(process->break_start, process->memory.top);
    FIELD(process->arguments_start, process->memory.top);
    FIELD(process->arguments_end, process->arguments_start + STACK_BYTES);
    FIELD(process->environment_end, process->arguments_end + STACK_BYTES);
    FIELD(process->auxiliary_vector, process->memory.top);
    FIELD(process->call.phase, CALL_OVER);
    FIELD(process->call.thread, THREAD_LIMIT);
    FIELD(process->call.return_address, ANY);
    FIELD(process->call.entry_stack, ANY);
    FIELD(process->call.recursed, 1);
    FIELD(process->has_replaced_program, 1);
    char *path = process->has_replaced_program ? pass_path(archive, process->executable) : NULL;
    if (!path) return;
    free(process->executable);
    process->executable = path;
}

static void pass_process(struct archive *archive, struct process *process) {
    FIELD(process->instructions, ANY);
    FIELD(process->now, 2 * TIME_LIMIT);
    FIELD(process->cpu_time, ANY);
    FIELD(process->break_end, mapping_limit(&process->memory));
    FIELD(process->random.state, ANY);
    FIELD(process->exit_code, 0xff);
    FIELD(process->pending_signals, ANY);
    FIELD(process->alarm, ANY);
    FIELD(process->alarm_interval, TIME_LIMIT);
    require(archive, process->alarm <= TIME_LIMIT || process->alarm == NEVER);
    for (size_t i = 0; i < SIGNALS; i++) {
        FIELD(process->actions[i].handler, ANY);
        FIELD(process->actions[i].flags, ANY);
        FIELD(process->actions[i].mask, ANY);
        FIELD_SINCE_2(process->actions[i].restorer, ANY);
    }
    skip_old_reservations(archive, 256);
    pass_buffer(archive, &process->output);
    pass_buffer(archive, &process->warnings);
    pass_threads(archive, process);
    pass_files_and_memory(archive, process);
    if (archive->version < 2) return;
    pass_queued_signals(archive, process);
    pass_program(archive, process);
}

void checkpoint_save(const struct source *source, struct buffer *state) {
    struct process *process = (struct process *)source;
    for (size_t i = 0; i < process->thread_count; i++)
        publish_all_stores(process, process->threads[i]);
    buffer_put_number(state, CHECKPOINT_VERSION);
    buffer_put_number(state, process->image->identity);
    struct archive archive = {.saved = state, .version = CHECKPOINT_VERSION};
    pass_process(&archive, process);
    pass_host_files(&archive, &process->overlay, NULL);
}

/* For its symbols. */
static void find_replaced_program(struct process *process) {
    struct found_path place;
    if (locate_path(process, "", process->executable, FIND_EXISTING, &place) ||
        !overlay_prepare(&process->overlay, place.node))
        return;
    const struct file_node *node = &process->overlay.nodes[place.node];
    if (node->base) process->program = (struct contents){node->base, node->inherited};
}

bool checkpoint_load(struct source *source, struct cursor *state, struct error *error) {
    struct process *process = (struct process *)source;
    uint64_t version = cursor_number(state, ANY), identity = cursor_number(state, ANY);
    if (version > CHECKPOINT_VERSION)
        return fail(error, "the program's checkpoint is from a newer version of varisim");
    if (!state->failed && identity != process->image->identity)
        return fail(error,
                    "the checkpoint is of another program than %s, or of other arguments, "
                    "environment or input",
                    process->image->name);
    struct archive archive = {.loaded = state, .version = version};
    pass_process(&archive, process);
    if (!state->failed && !pass_host_files(&archive, &process->overlay, error)) return false;
    if (state->failed || !version) return fail(error, "the program's checkpoint is corrupt");
    if (process->has_replaced_program) find_replaced_program(process);
    process->memory.code_changed = true;
    process_notice_code(process);
    return true;
}
