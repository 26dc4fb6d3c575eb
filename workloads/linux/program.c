/* The program as a source: opening, copying, and what happens between batches. */
#include "base/allocate.h"
#include "base/text.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { WARNING_BYTES_LIMIT = 1 << 14 };

static size_t thread_bytes(const struct process *process) {
    return sizeof(struct thread) + process->isa->register_words * sizeof(uint64_t);
}

struct thread *process_add_thread(struct process *process) {
    struct thread *thread = allocate(1, thread_bytes(process));
    thread->number = (uint32_t)process->thread_count++;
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
    return process->isa->complete(process, thread, call, deferred);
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

static void execute(struct process *process, struct thread *thread, struct source_call *call) {
    if (process->hooks.reach && map_find(&process->watches, thread->pc))
        process->hooks.reach(process->hooks.context, thread->number, thread->pc);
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
    process->waiter_room = process->waiter_count;
    process->file_room = process->file_count;
    UNSHARE(process->threads, process->thread_count);
    UNSHARE(process->waiters, process->waiter_count);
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
    return &process->source;
}

static void release_image(struct image *image) {
    if (atomic_fetch_sub(&image->users, 1) > 1) return;
    host_files_destroy(image->host);
    free(image->name);
    free(image->directory);
    free(image->input);
    free(image->symbols);
    free(image);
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
    free(process->waiters);
    free(process->files);
    free(process->directory);
    buffer_free(&process->output);
    buffer_free(&process->warnings);
    map_free(&process->watches);
    process->isa->destroy(process);
    space_free(&process->memory);
    overlay_free(&process->overlay);
    release_image(process->image);
    free(process);
}

static void attach(struct source *source, const struct source_host *host) {
    struct process *process = (struct process *)source;
    process->host = *host;
    process->overlay.cores = host->cores;
}

static struct source_outcome outcome(const struct source *source) {
    const struct process *process = (const struct process *)source;
    return (struct source_outcome){(int)process->exit_code, process->output.data,
                                   process->output.size, process->warnings.data};
}

static const struct source_type program_type = {.next = next,
                                                .copy = copy,
                                                .destroy = destroy,
                                                .describe_wait = describe_wait,
                                                .save = checkpoint_save,
                                                .load = checkpoint_load,
                                                .publish = publish,
                                                .attach = attach,
                                                .outcome = outcome};

static struct image *create_image(const struct program_options *options, char *directory) {
    struct image *image = allocate(1, sizeof *image);
    const char *slash = strrchr(options->path, '/');
    atomic_init(&image->users, 1);
    image->name = copy_text(slash ? slash + 1 : options->path);
    image->directory = directory;
    if (!directory[1]) directory[0] = '\0';
    image->host = host_files_create();
    image->input_size = options->input_size;
    image->input = allocate(page_ceiling(options->input_size), 1);
    if (options->input_size) memcpy(image->input, options->input, options->input_size);
    return image;
}

static bool load(struct process *process, const struct program_options *options,
                 struct error *error) {
    struct image *image = process->image;
    struct layout layout;
    struct stat status;
    if (stat(options->path, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(error, "is not a regular file");
    if (!host_contents(image->host, options->path, &image->file))
        return fail(error, "cannot be read: %s", strerror(errno));
    if (!load_elf(process->isa, image, &process->memory, &layout, error) ||
        !process_start(process, options, &layout, error))
        return false;
    if (space_exhausted(&process->memory))
        return fail(error, "does not fit in the memory limit of %s (--max-memory)",
                    format_size(process->memory.limit).text);
    process->source.has_region = layout.has_region;
    space_forget_code(&process->memory);
    return true;
}

struct source *process_open(const struct isa *const *isas, const struct program_options *options,
                            struct error *error) {
    const char *folder = options->directory ? options->directory : ".";
    char *directory = realpath(folder, NULL);
    if (!directory) {
        fail(error, "cannot run a program in the folder %s: %s", folder, strerror(errno));
        return NULL;
    }
    struct process *process = allocate(1, isas[0]->process_bytes);
    process->isa = isas[0];
    process->source = (struct source){.type = &program_type, .first_threads = 1};
    process->image = create_image(options, directory);
    process->host.cores = 1;
    process->instruction_limit =
        options->instruction_limit ? options->instruction_limit : PROGRAM_INSTRUCTION_LIMIT;
    process->alarm = NEVER;
    process->directory = copy_text(WORKING_FOLDER);
    process->isa->create(process);
    overlay_init(&process->overlay, process->image);
    space_init(&process->memory, &process->overlay,
               options->memory_limit ? options->memory_limit : PROGRAM_MEMORY_LIMIT);
    open_standard_files(process);
    if (load(process, options, error)) return &process->source;
    fail_at(error, "%s", options->path);
    destroy(&process->source);
    return NULL;
}

bool source_is_program(const struct source *source) {
    return source->type == &program_type;
}

bool program_save_files(const struct source *source, const char *folder, struct error *error) {
    return overlay_save(&((const struct process *)source)->overlay, folder, error);
}

void program_set_hooks(struct source *source, struct program_hooks hooks) {
    ((struct process *)source)->hooks = hooks;
}

void program_watch(struct source *source, uint64_t address) {
    struct process *process = (struct process *)source;
    if (map_find(&process->watches, address)) return;
    map_insert(&process->watches, address);
    process->memory.code_changed = true;
}

uint64_t program_symbol(const struct source *source, const char *name) {
    const struct image *image = ((const struct process *)source)->image;
    for (size_t i = 0; i < image->symbol_count; i++)
        if (strcmp(image->symbols[i].name, name) == 0) return image->symbols[i].address;
    return 0;
}

const char *program_symbol_at(const struct source *source, uint64_t address) {
    const struct symbol *symbol = symbol_at(((const struct process *)source)->image, address);
    return symbol ? symbol->name : NULL;
}

uint64_t program_register(const struct source *source, uint32_t thread, unsigned index) {
    return ((const struct process *)source)->threads[thread]->x[index];
}

struct program_frame program_frame(const struct source *source, uint32_t number) {
    const struct process *process = (const struct process *)source;
    const struct thread *thread = process->threads[number];
    const struct abi *abi = abi_of(process);
    struct program_frame frame = {.stack = stack_pointer(process, thread),
                                  .result = thread->x[abi->result]};
    for (size_t i = 0; i < COUNT_OF(frame.arguments); i++)
        frame.arguments[i] = thread->x[abi->function_arguments[i]];
    abi->find_return(process, thread, &frame.return_address, &frame.return_stack);
    return frame;
}

bool program_read(struct source *source, uint64_t address, void *bytes, size_t size) {
    return space_read(&((struct process *)source)->memory, address, bytes, size);
}
