#include "experiments/run/workload.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/random.h"
#include "experiments/machines/data.h"
#include "experiments/run/checkpoint.h"
#include "experiments/run/mix_member.h"
#include "experiments/run/process.h"
#include "workloads/linux/program.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { PROCESS_LIMIT = 1024 };

struct workload {
    char *name;
    struct workload_options options; /* its paths are our own, seen from the working directory */
    json_t *words;
    struct workload_process *processes;
    size_t count;
    json_t *identity;
    struct input_watch *inputs;
    struct buffer input, checkpoint;
    bool loaded;
    uint64_t needed;
    struct error *load_error; /* kept, because a pipe cannot be read a second time */
};

static const char *own_path(const char *folder, const char *path) {
    return path ? path_from(folder, path) : NULL;
}

static json_t *option_words(const struct workload_options *options) {
    json_t *words = json_array();
    const char *const texts[][2] = {
        {"threads", options->threads}, {"size", options->size},
        {"stdin", options->input},     {"sysroot", options->sysroot},
        {"region", options->region},   {"checkpoint", options->checkpoint}};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (texts[i][1]) json_append_text(words, "--%s=%s", texts[i][0], texts[i][1]);
    for (size_t i = 0; i < options->environment.count; i++)
        json_append_text(words, "--env=%s", options->environment.at[i]);
    if (options->trace_format)
        json_append_text(words, "--trace-format=%s", trace_format_name(options->trace_format));
    if (options->any_exit_code) json_append_text(words, "--any-exit-code");
    if (options->ignore_marks) json_append_text(words, "--ignore-marks");
    if (options->instruction_limit > PROGRAM_INSTRUCTION_LIMIT)
        json_append_text(words, "--max-instructions=%" PRIu64, options->instruction_limit);
    if (options->memory_limit > PROGRAM_MEMORY_LIMIT)
        json_append_text(words, "--max-memory=%" PRIu64, options->memory_limit);
    return words;
}

static struct workload *create(const struct workload_options *options, size_t most_processes) {
    struct workload *workload = allocate(1, sizeof *workload);
    workload->processes = allocate(most_processes, sizeof *workload->processes);
    struct workload_options *own = &workload->options;
    *own = *options;
    workload->words = option_words(options);
    own->folder = copy_text(options->folder);
    own->input = own_path(options->folder, options->input);
    own->save_files = own_path(options->folder, options->save_files);
    own->checkpoint = own_path(options->folder, options->checkpoint);
    return workload;
}

static bool check_options(const struct workload *workload, struct error *error) {
    const struct workload_options *options = &workload->options;
    bool bundled = false, piped = options->input && strcmp(options->input, "-") == 0;
    for (size_t i = 0; i < workload->count; i++) {
        bundled |= workload->processes[i].bundled;
        if (strcmp(workload->processes[i].path, "-") != 0) continue;
        if (piped) return fail(error, "standard input is named twice, but can be read only once");
        piped = true;
    }
    if ((options->threads || options->size) && !bundled)
        return fail(error, "--threads and --size are for bundled programs, and %s is none",
                    workload->name);
    if ((options->input || options->save_files || options->environment.count) &&
        !workload_facts(workload).has_program)
        return fail(error, "--stdin, --env and --save-files are for programs, and %s is a trace",
                    workload->name);
    if ((options->sysroot || options->region) && !workload_facts(workload).has_program)
        return fail(error, "--sysroot and --region are for programs, and %s is a trace",
                    workload->name);
    if (options->region && options->ignore_marks)
        return fail(error,
                    "--region measures one function and --ignore-marks all; give one of them");
    for (size_t i = 0; i < options->environment.count; i++)
        if (!strchr(options->environment.at[i], '='))
            return fail(error, "--env: '%s' is not NAME=VALUE", options->environment.at[i]);
    return check_files_exist(options->folder, &options->dependencies, error);
}

static struct input_watch *watch_inputs(const struct workload *workload) {
    const struct workload_options *options = &workload->options;
    struct input_watch *watch = input_watch_create();
    for (size_t i = 0; i < workload->count; i++) {
        struct words parts = trace_folder_files(workload->processes[i].path);
        for (size_t part = 0; part < parts.count; part++) input_watch_add(watch, parts.at[part]);
        words_free_all(&parts);
        input_watch_add(watch, workload->processes[i].path);
        input_watch_add_named(watch, options->folder, &workload->processes[i].arguments, SIZE_MAX);
    }
    input_watch_add(watch, options->input);
    input_watch_add(watch, options->checkpoint);
    input_watch_add_named(watch, options->folder, &options->dependencies, SIZE_MAX);
    return watch;
}

static struct workload *conclude(struct workload *workload, bool found, struct error *error) {
    struct buffer name = {0};
    for (size_t i = 0; found && i < workload->count; i++)
        buffer_print(&name, "%s%s", i ? " + " : "", workload->processes[i].name);
    workload->name = name.data;
    if (found) workload->inputs = watch_inputs(workload);
    if (found && check_options(workload, error)) return workload;
    workload_close(workload);
    return NULL;
}

struct workload *workload_open(const struct arguments *arguments,
                               const struct workload_options *options, struct error *error) {
    const struct words *operands = &arguments->operands, *program = &arguments->program;
    if (!operands->count && !program->count) {
        fail(error, "no workload was named: give a name from `varisim list workloads`, trace "
                    "files, or -- PROGRAM ARGUMENTS");
        return NULL;
    }
    struct workload *workload = create(options, operands->count + 1);
    bool found = operands->count <= PROCESS_LIMIT ||
                 fail(error, "more than the limit of %d processes", PROCESS_LIMIT);
    for (size_t i = 0; found && i < operands->count; i++)
        found = process_find(&workload->processes[workload->count++], operands->at[i], false,
                             options, error);
    /* After a program, the words are its arguments; otherwise they start a program of their own. */
    size_t first = !workload->count || !workload->processes[workload->count - 1].is_program;
    if (found && first && program->count)
        found = process_find(&workload->processes[workload->count++], program->at[0], true, options,
                             error);
    for (size_t i = first; found && i < program->count; i++)
        process_add_argument(&workload->processes[workload->count - 1], program->at[i]);
    for (size_t i = 0; i < operands->count; i++)
        json_append_text(workload->words, "%s", operands->at[i]);
    for (size_t i = 0; i < program->count; i++) {
        if (!i) json_append_text(workload->words, "--");
        json_append_text(workload->words, "%s", program->at[i]);
    }
    return conclude(workload, found, error);
}

struct workload *workload_open_one(const char *operand, const struct workload_options *options,
                                   struct error *error) {
    struct arguments one = {.operands = {.at = &operand, .count = 1}};
    return workload_open(&one, options, error);
}

struct workload *workload_open_alone(const struct workload *mix, size_t process,
                                     const struct arguments *arguments,
                                     const struct workload_options *options, struct error *error) {
    struct arguments one = {0};
    if (process < arguments->operands.count)
        one.operands = (struct words){.at = arguments->operands.at + process, .count = 1};
    if (process + 1 == mix->count) one.program = arguments->program;
    struct workload_options own = *options;
    own.save_files = NULL;
    if (!mix->processes[process].bundled) own.threads = own.size = NULL;
    if (!mix->processes[process].is_program) {
        own.input = NULL;
        own.environment = (struct words){0};
    }
    return workload_open(&one, &own, error);
}

void workload_close(struct workload *workload) {
    if (!workload) return;
    for (size_t i = 0; i < workload->count; i++) process_free(&workload->processes[i]);
    free(workload->processes);
    free((char *)workload->options.folder);
    free((char *)workload->options.input);
    free((char *)workload->options.save_files);
    free((char *)workload->options.checkpoint);
    input_watch_destroy(workload->inputs);
    json_decref(workload->identity);
    json_decref(workload->words);
    buffer_free(&workload->input);
    buffer_free(&workload->checkpoint);
    free(workload->load_error);
    free(workload->name);
    free(workload);
}

static bool load(struct workload *workload, uint64_t needed, struct error *error) {
    const struct workload_options *options = &workload->options;
    if (!workload->loaded && options->input &&
        !read_whole_file(options->input, &workload->input, error))
        return false;
    if (!workload->loaded && options->checkpoint &&
        !checkpoint_read(options->checkpoint, workload, &workload->checkpoint, error))
        return false;
    for (size_t i = 0; i < workload->count; i++)
        if (!process_load(&workload->processes[i], options->checkpoint ? 0 : needed, options,
                          &workload->input, error))
            return false;
    return true;
}

bool workload_load(struct workload *workload, uint64_t needed, struct error *error) {
    bool enough = workload->loaded && (!workload->needed || (needed && needed <= workload->needed));
    if (!enough && !workload->load_error) {
        if (!load(workload, needed, error))
            workload->load_error = duplicate(error, 1, sizeof *error);
        workload->loaded = true;
        workload->needed = needed;
    }
    if (workload->load_error) *error = *workload->load_error;
    return !workload->load_error;
}

bool workload_can_unload(const struct workload *workload) {
    bool has_trace = false;
    for (size_t i = 0; i < workload->count; i++) has_trace |= !workload->processes[i].is_program;
    return has_trace && !workload_facts(workload).from_pipe;
}

void workload_unload(struct workload *workload) {
    for (size_t i = 0; i < workload->count; i++) {
        struct workload_process *process = &workload->processes[i];
        if (process->source) process->source->type->destroy(process->source);
        if (process->trace) trace_close(process->trace);
        process->source = NULL;
        process->trace = NULL;
    }
    buffer_free(&workload->input);
    buffer_free(&workload->checkpoint);
    workload->loaded = false;
}

uint64_t workload_file_bytes(const struct workload *workload) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < workload->count; i++) {
        struct stat file;
        if (stat(workload->processes[i].path, &file) != 0 || !S_ISREG(file.st_mode))
            return UINT64_MAX;
        bytes += (uint64_t)file.st_size;
    }
    return bytes;
}

uint64_t workload_files_key(const struct workload *workload) {
    uint64_t key = 0;
    for (size_t i = 0; i < workload->count; i++) {
        const char *path = workload->processes[i].path;
        key = mix_bits(key + bytes_fingerprint(path, strlen(path)));
    }
    return key;
}

bool workload_files_unchanged(const struct workload *workload, const json_t *files,
                              struct error *error) {
    for (size_t i = 0; i < workload->count; i++)
        if (!process_files_unchanged(&workload->processes[i], json_array_get(files, i),
                                     &workload->options, error))
            return false;
    return true;
}

struct input_watch *workload_inputs(const struct workload *workload) {
    return workload->inputs;
}

const char *workload_process_name(const struct workload *workload, size_t process) {
    return workload->processes[process].name;
}

const char *workload_name(const struct workload *workload) {
    return workload->name;
}

size_t workload_processes(const struct workload *workload) {
    return workload->count;
}

const struct workload_options *workload_settings(const struct workload *workload) {
    return &workload->options;
}

struct workload_facts workload_facts(const struct workload *workload) {
    const char *input = workload->options.input;
    struct workload_facts facts = {.known = !workload->options.checkpoint,
                                   .from_pipe = input && !is_regular_file(input)};
    for (size_t i = 0; i < workload->count; i++) {
        const struct workload_process *process = &workload->processes[i];
        facts.has_program |= process->is_program;
        facts.from_pipe |= process->from_pipe;
        facts.known &= process->trace != NULL;
        facts.regions +=
            !workload->options.ignore_marks && process->source && process->source->has_region;
        if (!process->trace) continue;
        facts.known &= !trace_facts(process->trace)->partial;
        facts.length.instructions += trace_facts(process->trace)->instructions;
        facts.length.transactions += trace_facts(process->trace)->transactions;
    }
    return facts;
}

json_t *workload_to_json(const struct workload *workload) {
    json_t *processes = json_array();
    for (size_t i = 0; i < workload->count; i++) {
        const struct workload_process *process = &workload->processes[i];
        json_array_append_new(processes, json_pack("{ss so so}", "kind",
                                                   process->is_program ? "program" : "trace",
                                                   "path", json_text(process->path), "arguments",
                                                   json_words(&process->arguments)));
    }
    return json_pack("{so so}", "name", json_text(workload->name), "processes", processes);
}

json_t *workload_identity(struct workload *workload) {
    if (workload->identity) return workload->identity;
    const struct workload_options *options = &workload->options;
    json_t *processes = json_array();
    for (size_t i = 0; i < workload->count; i++)
        json_array_append_new(processes,
                              process_identity(&workload->processes[i], options->folder));
    json_t *identity = json_pack("{so so so}", "processes", processes, "environment",
                                 json_words(&options->environment), "depends",
                                 named_files_fingerprint(options->folder, &options->dependencies));
    if (options->input) json_object_set_new(identity, "stdin", file_fingerprint(options->input));
    if (options->checkpoint)
        json_object_set_new(identity, "checkpoint", file_fingerprint(options->checkpoint));
    if (options->save_files)
        json_object_set_new(identity, "save_files", json_text(options->save_files));
    if (options->trace_format)
        json_object_set_new(identity, "trace_format",
                            json_string(trace_format_name(options->trace_format)));
    if (options->sysroot) json_object_set_new(identity, "sysroot", json_text(options->sysroot));
    if (options->region) json_object_set_new(identity, "region", json_text(options->region));
    if (options->any_exit_code) json_object_set_new(identity, "any_exit_code", json_true());
    if (options->ignore_marks) json_object_set_new(identity, "ignore_marks", json_true());
    return workload->identity = identity;
}

void workload_add_words(const struct workload *workload, json_t *command) {
    json_array_extend(command, workload->words);
}

/* A `lap` of 0 leaves the processes as they are. */
static struct machine *make_machine(const struct workload *workload, const struct config *config,
                                    uint64_t seed, uint64_t lap) {
    struct source **sources = allocate(workload->count, sizeof *sources);
    for (size_t i = 0; i < workload->count; i++) {
        const struct workload_process *process = &workload->processes[i];
        sources[i] = process->source->type->copy(process->source);
        bool has_region = sources[i]->has_region && !workload->options.ignore_marks;
        if (lap)
            sources[i] = mix_member_wrap(sources[i], has_region,
                                         process->is_program || has_region ? NEVER : lap);
    }
    struct machine *machine = machine_create(config, sources, workload->count, seed);
    free(sources);
    return machine;
}

struct machine *workload_mix_machine(const struct workload *workload, const struct config *config,
                                     uint64_t seed, uint64_t lap) {
    return make_machine(workload, config, seed, lap);
}

struct machine *workload_machine(const struct workload *workload, const struct config *config,
                                 uint64_t seed, struct error *error) {
    struct machine *machine = make_machine(workload, config, seed, 0);
    const char *path = workload->options.checkpoint;
    const uint8_t *bytes = (const uint8_t *)workload->checkpoint.data;
    if (!path ||
        machine_load(machine, &(struct cursor){bytes, bytes + workload->checkpoint.size, false},
                     error))
        return machine;
    fail_at(error, "%s", path);
    machine_destroy(machine);
    return NULL;
}
