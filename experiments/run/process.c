#include "experiments/run/process.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/quote.h"
#include "base/text.h"
#include "experiments/machines/data.h"
#include "workloads/linux/program.h"

#include <elf.h>
#include <string.h>
#include <strings.h>

static const struct bundled_program bundled_programs[] = {
    {"oltp", "a database: B-tree tables, row locks, a log and a TPC-C-like mix"},
    {"web", "a web server: a thread pool, a shared cache and heavy-tailed sizes"},
    {"heap", "warehouses, with phases of allocation and collection"},
    {"pipeline", "uneven stages joined by bounded queues"},
    {"nbody", "gravitating bodies, with barriers"},
    {"stencil", "relaxation on a grid, with barriers"},
};

const struct bundled_program *bundled_program_at(size_t index) {
    return index < COUNT_OF(bundled_programs) ? &bundled_programs[index] : NULL;
}

void process_add_argument(struct workload_process *process, const char *word) {
    words_add(&process->arguments, copy_text(word));
}

static bool is_program_file(const char *path) {
    char magic[SELFMAG];
    FILE *file = is_regular_file(path) ? fopen(path, "rbe") : NULL;
    bool read = file && fread(magic, 1, SELFMAG, file) == SELFMAG;
    if (file) fclose(file);
    /* In a text trace, "#!" may begin a comment. */
    return read && (!memcmp(magic, ELFMAG, SELFMAG) || !memcmp(magic, "#!/", 3) ||
                    !memcmp(magic, "#! /", 4));
}

static bool no_such_workload(const char *word, const char *path, struct error *error) {
    if (is_folder(path))
        return fail(
            error,
            "%s is a folder, not a trace or a program; only a drmemtrace is read as a folder",
            path);
    if (strpbrk(word, "/.")) return fail(error, "there is no file %s", path);
    struct suggestion nearest = {.typed = word};
    for (size_t i = 0; i < COUNT_OF(bundled_programs); i++) {
        if (strcasecmp(bundled_programs[i].name, word) == 0)
            return fail(error,
                        "%s was not built, for want of the RISC-V cross-compiler: install "
                        "gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross, and build again",
                        word);
        suggestion_offer(&nearest, bundled_programs[i].name);
    }
    char **samples = data_names(DATA_SAMPLES);
    for (char **sample = samples; *sample; sample++) suggestion_offer(&nearest, *sample);
    fail(error,
         "there is no file %s, no such program in PATH, and no such bundled workload; the nearest "
         "is '%s'",
         path, nearest.best);
    data_names_free(samples);
    return false;
}

static bool find_bundled(struct workload_process *process, const char *name,
                         const struct workload_options *options) {
    process->path = data_find(DATA_PROGRAMS, name);
    if (!process->path) return false;
    process->is_program = process->bundled = true;
    const char *const forwarded[][2] = {{"--threads", options->threads}, {"--size", options->size}};
    for (size_t i = 0; i < COUNT_OF(forwarded); i++) {
        if (!forwarded[i][1]) continue;
        process_add_argument(process, forwarded[i][0]);
        process_add_argument(process, forwarded[i][1]);
    }
    return true;
}

static bool find_file(struct workload_process *process, const char *word, bool must_be_program,
                      const struct workload_options *options) {
    char *path = path_from(options->folder, word);
    if (strcmp(path, "-") == 0 || is_file(path)) {
        process->path = path;
        process->is_program = must_be_program || is_program_file(path);
        process->from_pipe = !is_regular_file(path);
    } else if (!must_be_program && trace_is_folder(path)) {
        for (size_t end = strlen(path); end > 1 && path[end - 1] == '/';) path[--end] = '\0';
        process->path = path;
        word = path;
    } else {
        free(path);
        if (!find_bundled(process, word, options) && !must_be_program)
            process->path = data_find(DATA_SAMPLES, word);
        if (!process->path && (process->path = program_find_in_path(word)))
            process->is_program = true;
    }
    if (process->path) process->name = copy_text(process->from_pipe ? word : basename(word));
    return process->path != NULL;
}

/* 'oltp --threads 4' or './server 8' in one word. */
static bool find_with_arguments(struct workload_process *process, const char *phrase,
                                const struct workload_options *options) {
    struct error unused;
    struct words words = {0};
    char *copy = copy_text(phrase);
    bool found = split_words(copy, &words, &unused) && words.count > 1 &&
                 find_file(process, words.at[0], false, options) && process->is_program;
    for (size_t i = 1; found && i < words.count; i++) process_add_argument(process, words.at[i]);
    if (found) {
        free(process->name);
        process->name = copy_text(phrase);
    }
    words_free(&words);
    free(copy);
    return found;
}

bool process_find(struct workload_process *process, const char *word, bool must_be_program,
                  const struct workload_options *options, struct error *error) {
    if (find_file(process, word, must_be_program, options) ||
        find_with_arguments(process, word, options))
        return true;
    char *path = path_from(options->folder, word);
    no_such_workload(word, path, error);
    free(path);
    return false;
}

/* The caller frees its sysroot. */
static struct program_options options_of(const struct workload_process *process,
                                         const struct workload_options *options) {
    return (struct program_options){
        .path = process->path,
        .arguments = process->arguments.at,
        .environment = options->environment.at,
        .directory = options->folder,
        .sysroot = options->sysroot ? path_from(options->folder, options->sysroot) : NULL,
        .region = options->region,
        .memory_limit = options->memory_limit,
        .instruction_limit = options->instruction_limit};
}

bool process_files_unchanged(const struct workload_process *process, const json_t *files,
                             const struct workload_options *options, struct error *error) {
    struct program_options program = options_of(process, options);
    bool same = !process->is_program || program_files_unchanged(files, &program, error);
    free((char *)program.sysroot);
    return same;
}

bool process_load(struct workload_process *process, uint64_t needed,
                  const struct workload_options *options, const struct buffer *input,
                  struct error *error) {
    if (process->is_program) {
        struct program_options program = options_of(process, options);
        program.input = input->data;
        program.input_size = input->size;
        if (!process->source) process->source = program_open(&program, error);
        free((char *)program.sysroot);
        return process->source != NULL;
    }
    if (process->trace && !trace_facts(process->trace)->partial) return true;
    if (process->trace && process->from_pipe)
        return fail(error, "%s is needed a second time, and a pipe can be read only once",
                    trace_facts(process->trace)->name);
    struct trace *trace = trace_open_shared(process->path, options->trace_format, needed, error);
    if (!trace) return false;
    if (process->trace) {
        process->source->type->destroy(process->source);
        trace_close(process->trace);
    }
    process->trace = trace;
    process->source = trace_source(trace);
    return true;
}

json_t *process_identity(const struct workload_process *process, const char *folder) {
    if (!process->is_program) return json_pack("{so}", "trace", trace_fingerprint(process->path));
    return json_pack("{so so so}", "program", file_fingerprint(process->path), "arguments",
                     json_words(&process->arguments), "files",
                     named_files_fingerprint(folder, &process->arguments));
}

void process_free(struct workload_process *process) {
    if (process->source) process->source->type->destroy(process->source);
    if (process->trace) trace_close(process->trace);
    words_free_all(&process->arguments);
    free(process->name);
    free(process->path);
}
