/* The program as a source: copying it, and what happens between batches. */
#include "base/allocate.h"
#include "base/text.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/region_of_interest.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

#include <inttypes.h>
#include <string.h>

enum { WARNING_BYTES_LIMIT = 1 << 14 };

static size_t thread_bytes(const struct process *process) {
    return sizeof(struct thread) + process->isa->register_words * sizeof(uint64_t);
}

struct thread *process_add_thread(struct process *process) {
    struct thread *thread = allocate(1, thread_bytes(process));
    thread->number = (uint32_t)process->thread_count++;
    process->live_threads++;
    RESERVE(process->threads, process->thread_room, process->thread_count);
    return process->threads[thread->number] = thread;
}

void process_warn(struct process *process, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *line = format_text_list(format, arguments);
    va_end(arguments);
    struct buffer *warnings = &process->warnings;
    if (!warnings->size || (warnings->size < WARNING_BYTES_LIMIT && !strstr(warnings->data, line)))
        buffer_print(warnings, "%s\n", line);
    free(line);
}

void process_watch(struct process *process, uint64_t address, enum watch_reason reason) {
    uint64_t *reasons = map_insert(&process->watches, address);
    if (!*reasons) process->memory.code_changed = true;
    *reasons |= reason;
}

void process_notice_code(struct process *process) {
    region_watch_functions(process);
    if (process->hooks.new_code) process->hooks.new_code(process->hooks.context);
}

static bool within_memory(struct process *process, struct thread *thread, struct error *error) {
    if (!space_exhausted(&process->memory)) return true;
    return fail_in_thread(process, thread, error, "passed the memory limit of %s (--max-memory)",
                          format_size(process->memory.limit).text);
}

static bool within_instructions(struct process *process, struct thread *thread,
                                struct error *error) {
    if (process->instructions < process->instruction_limit) return true;
    return fail_in_thread(process, thread, error,
                          "was still running at the limit of %" PRIu64
                          " instructions (--max-instructions)",
                          process->instruction_limit);
}

static bool needs_attention(const struct process *process, const struct thread *thread,
                            const struct source_call *call) {
    return thread->deferred | thread->state | thread->wait.active | thread->fault.kind |
           signals_ready(process, thread) | (call->nanoseconds >= process->alarm) |
           (process->instructions >= process->instruction_limit);
}

static enum source_step complete_deferred(struct process *process, struct thread *thread,
                                          struct source_call *call) {
    uint32_t deferred = (uint32_t)thread->deferred;
    thread->deferred = 0;
    if (deferred == DEFERRED_SYSTEM_CALL) return system_call(process, thread, call);
    enum source_step step = process->isa->complete(process, thread, call, deferred);
    bool overruled =
        process->image->region && (step == STEP_REGION_BEGIN || step == STEP_REGION_END);
    return overruled ? STEP_RUN : step;
}

/* Does all that a kernel would before the thread runs on, which is then STEP_RUN. */
static enum source_step attend(struct process *process, struct thread *thread,
                               struct source_call *call) {
    publish_all_stores(process, thread);
    if (call->nanoseconds >= process->alarm) ring_alarm(process, call);
    enum source_step step = thread->deferred ? complete_deferred(process, thread, call) : STEP_RUN;
    if (!within_memory(process, thread, call->error)) return STEP_FAIL;
    if (step == STEP_RUN) step = continue_waiting(process, thread, call);
    if (step != STEP_RUN) return step;
    bool alive = deliver_signals(process, thread, call->error) &&
                 within_instructions(process, thread, call->error);
    return alive ? STEP_RUN : STEP_FAIL;
}

/* The time since the thread's last call counts if it has kept its core meanwhile. */
static void charge_time(struct process *process, struct thread *thread,
                        const struct source_call *call) {
    uint16_t *tenant = &process->tenants[call->core];
    uint64_t spent = *tenant == thread->number + 1 ? call->nanoseconds - thread->last_call : 0;
    thread->cpu_time += spent;
    process->cpu_time += spent;
    thread->last_call = call->nanoseconds;
    *tenant = (uint16_t)(thread->number + 1);
}

static enum source_step reach_watch(struct process *process, const struct thread *thread) {
    const uint64_t *reasons =
        process->watches.count ? map_find(&process->watches, thread->pc) : NULL;
    if (!reasons) return STEP_RUN;
    if (thread->pc == process->last_address) return STEP_EXIT_PROCESS;
    bool hooked = *reasons & WATCH_HOOK && process->hooks.reach;
    enum source_step step = region_reach(process, thread);
    if (hooked && step == STEP_RUN)
        process->hooks.reach(process->hooks.context, thread->number, thread->pc);
    return step;
}

bool batch_passes_watch(struct process *process, const struct thread *thread) {
    const uint64_t *reasons = map_find(&process->watches, thread->pc);
    if (!process->hooks.within_batches || !reasons || *reasons != WATCH_HOOK) return false;
    process->hooks.reach(process->hooks.context, thread->number, thread->pc);
    return true;
}

static void execute(struct process *process, struct thread *thread, struct source_call *call) {
    uint64_t most = process->instruction_limit - process->instructions;
    process->access_count = 0;
    thread->drains = false;
    process->gives_log = call->takes_log;
    process->gives_uops = call->uops && !call->takes_log;
    process->buffers_stores = process->gives_uops && call->concurrent;
    process->isa->execute(process, thread, call, call->limit < most ? call->limit : most);
    /* What came before a fault is timed first; the next call meets the fault again. */
    if (call->instructions) thread->fault.kind = FAULT_NONE;
    process->instructions += call->instructions;
    thread->instructions += call->instructions;
    call->accesses = process->accesses;
    call->access_count = call->takes_log ? process->access_count : 0;
}

static enum source_step next(struct source *source, struct source_call *call) {
    struct process *process = (struct process *)source;
    if (call->thread >= process->thread_count) {
        fail(call->error, "the checkpoint is corrupt: the program has no thread %u", call->thread);
        return STEP_FAIL;
    }
    struct thread *thread = process->threads[call->thread];
    space_notice_copies(&process->memory);
    if (!call->concurrent) publish_all_stores(process, thread);
    charge_time(process, thread, call);
    do {
        enum source_step step =
            needs_attention(process, thread, call) ? attend(process, thread, call) : STEP_RUN;
        if (step == STEP_RUN) step = reach_watch(process, thread);
        if (step == STEP_BLOCK) process->tenants[call->core] = 0;
        if (step != STEP_RUN) return step;
        execute(process, thread, call);
    } while (!call->instructions);
    return thread->deferred == DEFERRED_SYSTEM_CALL || thread->drains ? STEP_RUN_AND_DRAIN
                                                                      : STEP_RUN;
}

static void publish(struct source *source, uint32_t thread) {
    struct process *process = (struct process *)source;
    publish_oldest_store(process, process->threads[thread]);
}

static struct buffer copy_buffer(const struct buffer *buffer) {
    struct buffer copy = {0};
    if (buffer->size) buffer_put(&copy, buffer->data, buffer->size);
    return copy;
}

static struct source *copy(const struct source *source) {
    const struct process *original = (const struct process *)source;
    struct process *process = allocate(1, original->isa->process_bytes);
    memcpy(process, original, offsetof(struct process, memory));
    atomic_fetch_add(&process->image->users, 1);
    process->hooks = (struct program_hooks){0};
    process->watches = (struct map){0};
    process->thread_room = process->thread_count;
    process->parked_room = process->parked_count;
    process->queued_room = process->queued_count;
    process->interest_room = process->interest_count;
    process->file_room = process->file_count;
    UNSHARE(process->threads, process->thread_count);
    UNSHARE(process->parked, process->parked_count);
    UNSHARE(process->queued, process->queued_count);
    UNSHARE(process->interests, process->interest_count);
    process->futexes = map_copy(&original->futexes);
    process->exit_words = map_copy(&original->exit_words);
    process->executable = copy_text(original->executable);
    UNSHARE(process->files, process->file_count);
    for (size_t i = 0; i < process->thread_count; i++) {
        process->threads[i] = duplicate(process->threads[i], 1, thread_bytes(process));
        UNSHARE(process->threads[i]->stores.ring, process->threads[i]->stores.room);
    }
    for (size_t i = 0; i < process->file_count; i++) {
        process->files[i].path = copy_text(original->files[i].path);
        process->files[i].listing = copy_buffer(&original->files[i].listing);
    }
    process->output = copy_buffer(&original->output);
    process->warnings = copy_buffer(&original->warnings);
    process->directory = copy_text(original->directory);
    process->overlay = overlay_copy(&original->overlay);
    space_copy(&process->memory, &original->memory, &process->overlay);
    process->isa->copy(process, original);
    region_watch_functions(process);
    return &process->source;
}

static void destroy(struct source *source) {
    struct process *process = (struct process *)source;
    for (size_t i = 0; i < process->thread_count; i++) {
        free(process->threads[i]->stores.ring);
        free(process->threads[i]);
    }
    for (size_t i = 0; i < process->file_count; i++) {
        free(process->files[i].path);
        buffer_free(&process->files[i].listing);
    }
    free(process->threads);
    free(process->parked);
    free(process->queued);
    free(process->interests);
    free(process->executable);
    map_free(&process->futexes);
    map_free(&process->exit_words);
    free(process->files);
    free(process->directory);
    buffer_free(&process->output);
    buffer_free(&process->warnings);
    map_free(&process->watches);
    if (process->isa) process->isa->destroy(process);
    space_free(&process->memory);
    overlay_free(&process->overlay);
    image_release(process->image);
    free(process);
}

static void attach(struct source *source, const struct source_host *host) {
    ((struct process *)source)->host = *host;
}

static struct source_outcome outcome(const struct source *source) {
    const struct process *process = (const struct process *)source;
    return (struct source_outcome){(int)process->exit_code, process->output.data,
                                   process->output.size, process->warnings.data};
}

const struct source_type program_type = {.next = next,
                                         .copy = copy,
                                         .destroy = destroy,
                                         .describe_wait = describe_wait,
                                         .save = checkpoint_save,
                                         .load = checkpoint_load,
                                         .publish = publish,
                                         .attach = attach,
                                         .outcome = outcome};

bool source_is_program(const struct source *source) {
    return source->type == &program_type;
}
