#include "workloads/linux/loader.h"

#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/locate.h"
#include "workloads/linux/threads.h"

#include <string.h>

/* As in Linux: scripts whose interpreters are scripts, and the bytes of a #! line that count. */
enum { SCRIPT_DEPTH_LIMIT = 4, SCRIPT_LINE_BYTES = 256 };

void launch_free(struct program_launch *launch) {
    words_free_all(&launch->arguments);
    words_free_all(&launch->environment);
    free(launch->path);
}

static bool cannot_open(struct program_launch *launch, int failure, struct error *error) {
    launch->failure = failure;
    return fail(error, "cannot be read: %s", strerror(failure));
}

/* Symbols point into the contents, so they must be the host's, which last. */
static bool open_file(struct program_launch *launch, struct process *process, const char *path,
                      struct found_path *place, struct contents *contents, struct error *error) {
    int64_t failure = locate_path(process, process->directory, path, FIND_EXISTING, place);
    if (failure) return cannot_open(launch, (int)-failure, error);
    if (place->kind != NODE_FILE) return cannot_open(launch, EACCES, error);
    if (!overlay_prepare(&process->overlay, place->node)) return cannot_open(launch, errno, error);
    const struct file_node *node = &process->overlay.nodes[place->node];
    if (node->changed || !node->base) {
        process_warn(process,
                     "execve of a file that the run has written is not supported: it gave ETXTBSY");
        return cannot_open(launch, ETXTBSY, error);
    }
    *contents = (struct contents){node->base, node->inherited};
    return true;
}

static bool is_script(struct contents file) {
    return file.size >= 2 && memcmp(file.bytes, "#!", 2) == 0;
}

/* The interpreter, the rest of its line as one word, and the script's path replace argument 0. */
static void put_interpreter_first(struct words *arguments, struct contents script,
                                  const char *path) {
    char *line = format_text(
        "%.*s",
        (int)strnlen((const char *)script.bytes + 2,
                     (script.size < SCRIPT_LINE_BYTES ? script.size : SCRIPT_LINE_BYTES) - 2),
        script.bytes + 2);
    size_t end = strcspn(line, "\n");
    while (end && strchr(" \t\r", line[end - 1])) end--;
    line[end] = '\0';
    const char *name = line + strspn(line, " \t"), *after = name + strcspn(name, " \t");
    const char *option = after + strspn(after, " \t");
    struct words words = {0};
    words_add(&words, format_text("%.*s", (int)(after - name), name));
    if (*option) words_add(&words, copy_text(option));
    words_add(&words, copy_text(path));
    for (size_t i = 1; i < arguments->count; i++) words_add(&words, copy_text(arguments->at[i]));
    words_free_all(arguments);
    *arguments = words;
    free(line);
}

static bool fail_in_file(struct error *error, const char *role, const char *path) {
    struct buffer name = {0};
    buffer_put(&name, "", 0);
    put_printable(&name, path, strlen(path));
    fail_at(error, "its %s %s", role, name.data);
    buffer_free(&name);
    return false;
}

static bool find_linker(struct program_launch *launch, struct process *process,
                        struct error *error) {
    const char *path = launch->program.interpreter;
    const struct isa *const same[] = {launch->program.isa, NULL};
    struct found_path place;
    struct contents contents;
    if (!open_file(launch, process, path, &place, &contents, error)) {
        if (launch->failure == ENOENT)
            fail(error, "is missing; name the folder that holds it and the program's libraries "
                        "with --sysroot");
        return fail_in_file(error, "dynamic linker", path);
    }
    if (!elf_check(contents, same, &launch->linker, error))
        return fail_in_file(error, "dynamic linker", path);
    launch->linker.node = place.node;
    return true;
}

static bool prepare_file(struct program_launch *launch, struct process *process,
                         const struct isa *const *isas, const char *path, int depth,
                         struct error *error) {
    struct found_path place;
    struct contents contents;
    if (!open_file(launch, process, path, &place, &contents, error)) return false;
    if (!is_script(contents)) {
        if (!elf_check(contents, isas, &launch->program, error)) return false;
        launch->path = copy_text(place.seen);
        launch->program.node = place.node;
        return !launch->program.interpreter || find_linker(launch, process, error);
    }
    if (depth == SCRIPT_DEPTH_LIMIT) return cannot_open(launch, ELOOP, error);
    put_interpreter_first(&launch->arguments, contents, path);
    char *interpreter = copy_text(launch->arguments.at[0]);
    bool found = *interpreter
                     ? prepare_file(launch, process, isas, interpreter, depth + 1, error) ||
                           fail_in_file(error, "interpreter", interpreter)
                     : fail(error, "names no interpreter after its #!");
    free(interpreter);
    return found;
}

bool launch_prepare(struct program_launch *launch, struct process *process,
                    const struct isa *const *isas, const char *path, struct error *error) {
    launch->failure = ENOEXEC;
    return prepare_file(launch, process, isas, path, 0, error);
}

static size_t stack_bytes(const struct words *words) {
    size_t bytes = 0;
    for (size_t i = 0; i < words->count; i++) bytes += strlen(words->at[i]) + 1 + sizeof(uint64_t);
    return bytes;
}

bool launch_start(const struct program_launch *launch, struct process *process,
                  struct thread *thread, struct error *error) {
    const struct elf_file *program = &launch->program, *linker = &launch->linker;
    struct space *memory = &process->memory;
    if (stack_bytes(&launch->arguments) + stack_bytes(&launch->environment) > ARGUMENT_BYTES_LIMIT)
        return fail(error, "its arguments and environment take more than 2MiB");
    process->program = program->contents;
    process->program_bias = elf_usual_bias(program);
    process->break_start = process->break_end = page_ceiling(program->end + process->program_bias);
    free(process->executable);
    process->executable = copy_text(launch->path);
    if (!elf_map(program, process->program_bias, memory, error)) return false;

    uint64_t linker_bias = 0;
    if (program->interpreter && linker->header.e_type == ET_DYN) {
        uint64_t start = space_find_room(memory, page_ceiling(linker->end) - linker->start,
                                         mapping_limit(memory));
        if (!start) return fail(error, "leaves no room for its dynamic linker");
        linker_bias = start - linker->start;
    }
    if (program->interpreter && !elf_map(linker, linker_bias, memory, error))
        return fail_in_file(error, "dynamic linker", program->interpreter);

    memset(thread->x, 0, process->isa->register_words * sizeof *thread->x);
    if (process->isa->reset) process->isa->reset(thread);
    thread->pc = program->interpreter ? linker->header.e_entry + linker_bias
                                      : program->header.e_entry + process->program_bias;
    uint64_t sum = add_to_identity(launch->arguments.count - 1, program->contents.bytes,
                                   process->has_replaced_program ? 0 : program->contents.size);
    sum = build_first_stack(launch, linker_bias, process, thread, sum);
    if (!process->has_replaced_program) process->image->identity = sum;
    const char *slash = strrchr(launch->arguments.at[0], '/');
    name_thread(thread, slash ? slash + 1 : launch->arguments.at[0]);
    return true;
}

static int64_t read_words(const struct request *request, uint64_t address, struct words *words) {
    enum { WORD_BYTES_LIMIT = 32 * PAGE_BYTES };
    char *text = allocate(WORD_BYTES_LIMIT, 1);
    int64_t failure = 0;
    for (uint64_t word = 0, bytes = 0; address && !failure; address += sizeof word) {
        if ((failure = copy_in(request, address, &word, sizeof word)) || !word) break;
        failure = copy_text_in(request, word, text, WORD_BYTES_LIMIT);
        if (!failure) words_add(words, copy_text(text));
        if (!failure) bytes += strlen(text) + 1 + sizeof word;
        if (failure == -ENAMETOOLONG || bytes > ARGUMENT_BYTES_LIMIT / 2) failure = -E2BIG;
    }
    free(text);
    return failure;
}

static void forget_program(struct request *request) {
    struct process *process = request->process;
    space_unmap(&process->memory, 0, process->memory.top);
    process->memory.code_changed = true;
    process->has_replaced_program = true;
    close_on_exec(request);
    for (struct signal_action *action = process->actions; action < process->actions + SIGNALS;
         action++)
        *action = (struct signal_action){.handler = action->handler == IGNORE_ACTION};
    request->thread->signal_stack = request->thread->signal_stack_size = 0;
    set_exit_word(process, request->thread, 0);
    map_free(&process->watches);
}

/* The new program is simulated in the same process, so wrappers such as env(1) work. */
int64_t sys_execve(struct request *request) {
    struct process *process = request->process;
    const struct isa *const same[] = {process->isa, NULL};
    if (process->live_threads > 1) return unsupported(request, "execve while other threads run");
    char path[PATH_BYTES];
    struct program_launch launch = {0};
    struct error error;
    int64_t failure = copy_text_in(request, request->argument[0], path, sizeof path);
    if (!failure) failure = read_words(request, request->argument[1], &launch.arguments);
    if (!failure) failure = read_words(request, request->argument[2], &launch.environment);
    if (!failure && !launch.arguments.count) words_add(&launch.arguments, copy_text(""));
    if (!failure && !launch_prepare(&launch, process, same, path, &error))
        failure = -launch.failure;
    if (failure == -ENOEXEC)
        process_warn(process, "execve gave ENOEXEC for a file that %.500s", error.text);
    if (!failure) {
        forget_program(request);
        if (launch_start(&launch, process, request->thread, request->call->error)) {
            process_notice_code(process);
        } else {
            fail_at(request->call->error, "%s tried to become another program",
                    process->image->name);
            request->step = STEP_FAIL;
        }
    }
    launch_free(&launch);
    return failure;
}
