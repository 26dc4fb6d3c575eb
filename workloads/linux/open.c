/* Opening a program: from the user's options to a process that every run copies. */
#include "base/allocate.h"
#include "base/files_in_use.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/warning.h"
#include "sim/machine.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/loader.h"
#include "workloads/linux/region_of_interest.h"
#include "workloads/linux/symbols.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STATIC_COPY_LIMIT = 32 << 20, LINKING_INSTRUCTION_LIMIT = 1 << 30 };

/* The host's path of a folder, with "" for the root. */
static char *real_folder(const char *folder, const char *use, struct error *error) {
    char *path = realpath(folder, NULL);
    if (path && is_folder(path)) {
        if (!path[1]) path[0] = '\0';
        return path;
    }
    fail(error, "%s %s: %s", use, folder, strerror(path ? ENOTDIR : errno));
    free(path);
    return NULL;
}

static struct host_files *open_host(const struct program_options *options, char **directory,
                                    struct error *error) {
    *directory = real_folder(options->directory ? options->directory : ".",
                             "cannot run a program in the folder", error);
    char *sysroot =
        *directory && options->sysroot ? real_folder(options->sysroot, "--sysroot", error) : NULL;
    struct host_files *host = *directory && (sysroot || !options->sysroot)
                                  ? host_files_create(*directory, sysroot)
                                  : NULL;
    free(sysroot);
    return host;
}

/* Links among its folders are resolved, but not one at its end: a program may go by its name. */
static char *host_path_of(const char *path) {
    char *folder = folder_of(path), *real = realpath(*folder ? folder : ".", NULL);
    char *whole = path_join(real && real[1] ? real : "", basename(path));
    free(folder);
    free(real);
    return whole;
}

static struct image *create_image(const struct program_options *options, struct error *error) {
    char *directory = NULL;
    struct host_files *host = open_host(options, &directory, error);
    if (!host) {
        free(directory);
        return NULL;
    }
    struct image *image = allocate(1, sizeof *image);
    atomic_init(&image->users, 1);
    image->name = copy_text(basename(options->path));
    image->directory = directory;
    image->path = host_path_of(options->path);
    image->region = copy_text(options->region);
    image->host = host;
    image->symbols = symbol_tables_create();
    image->has_input = options->input != NULL;
    image->input_size = options->input_size;
    image->input = allocate(page_ceiling(options->input_size), 1);
    if (options->input) memcpy(image->input, options->input, options->input_size);
    return image;
}

void image_release(struct image *image) {
    if (atomic_fetch_sub(&image->users, 1) > 1) return;
    host_files_destroy(image->host);
    symbol_tables_destroy(image->symbols);
    host_release(&image->static_program);
    free(image->name);
    free(image->directory);
    free(image->path);
    free(image->region);
    free(image->input);
    free(image);
}

static void add_words(struct words *words, const char *const *texts) {
    for (; texts && *texts; texts++) words_add(words, copy_text(*texts));
}

/* A static program is known by its bare name. Others may find their libraries and data by their
 * path, so they are given it. */
static bool prepare(struct program_launch *launch, struct process *process,
                    const struct isa *const *isas, const struct program_options *options,
                    struct error *error) {
    struct image *image = process->image;
    struct stat status;
    if (stat(options->path, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(error, "is not a regular file");
    if (!host_read(options->path, STATIC_COPY_LIMIT, &image->static_program))
        return fail(error, "cannot be read: %s", strerror(errno));
    bool is_static = elf_check(image->static_program.contents, isas, &launch->program, error) &&
                     !launch->program.interpreter;
    char *seen = path_as_seen(image->directory, image->path);
    bool below = path_is_within(seen, WORKING_FOLDER);
    char *name = is_static ? copy_text(image->name)
                           : format_text("%s%s", below ? "." : "",
                                         seen + (below ? strlen(WORKING_FOLDER) : 0));
    words_add(&launch->arguments, copy_text(name));
    add_words(&launch->arguments, options->arguments);
    add_words(&launch->environment, options->environment);
    if (!is_static) host_release(&image->static_program);
    bool prepared = is_static || launch_prepare(launch, process, isas, name, error);
    free(name);
    free(seen);
    return prepared;
}

/* What glibc's and musl's dynamic linkers say, after the program's name, when they give up. */
static bool linking_failed(const struct process *process, struct error *error) {
    static const char *const signs[] = {
        "error while loading shared libraries: ", "Error loading shared library",
        "Error relocating", "symbol lookup error", "' not found (required by"};
    for (size_t i = 0; i < COUNT_OF(signs) && process->exit_code && process->output.size; i++) {
        if (!strstr(process->output.data, signs[i])) continue;
        const char *text = process->output.data, *colon = strstr(text, ": ");
        if (colon && strncmp(text, "Error ", strlen("Error ")) != 0) text = colon + 2;
        struct buffer line = {0};
        buffer_put(&line, "", 0);
        put_printable(&line, text, strcspn(text, "\n"));
        fail(error,
             "%s; name the folder of a missing library with --env LD_LIBRARY_PATH=DIR, or use "
             "--sysroot",
             line.data);
        buffer_free(&line);
        return true;
    }
    return false;
}

static bool inspect_linked(struct process *process, const struct process *linked,
                           struct error *error) {
    if (linking_failed(linked, error)) return false;
    if (process->image->region) return process->source.has_region = region_can_begin(linked, error);
    struct module module;
    for (size_t position = 0;
         !process->source.has_region && next_module(linked, &position, &module);)
        process->source.has_region = elf_has_region_mark(module.file, process->isa);
    return true;
}

/* Lets a copy run its dynamic linker, which alone knows which libraries the program will have. */
static bool try_linking(struct process *process, uint64_t entry, struct error *error) {
    struct source *copy = process->source.type->copy(&process->source);
    ((struct process *)copy)->last_address = entry;
    program_watch(copy, entry);
    struct config config = config_default();
    config.cores = 1;
    struct machine *machine = machine_create(&config, &copy, 1, 0);
    struct error unused; /* the real runs will meet it again */
    machine_advance(machine,
                    (struct span){.mode = MODE_SKIP, .instructions = LINKING_INSTRUCTION_LIMIT},
                    &unused);
    bool linked = inspect_linked(process, (const struct process *)copy, error);
    machine_destroy(machine);
    return linked;
}

static bool load(struct process *process, const struct program_launch *launch,
                 struct error *error) {
    struct image *image = process->image;
    process->isa = launch->program.isa;
    process->isa->create(process);
    process->memory.top = abi_of(process)->address_limit;
    if (!launch_start(launch, process, process_add_thread(process), error)) return false;
    if (space_exhausted(&process->memory))
        return fail(error, "does not fit in the memory limit of %s (--max-memory)",
                    format_size(process->memory.limit).text);
    image->identity = add_to_identity(image->identity, image->input, image->input_size);
    if (image->region)
        image->identity = add_to_identity(image->identity, image->region, strlen(image->region));
    process_notice_code(process);
    space_forget_code(&process->memory);
    host_files_page_out(image->host);
    if (!launch->program.interpreter) return inspect_linked(process, process, error);
    return try_linking(process, launch->program.header.e_entry + process->program_bias, error);
}

struct source *process_open(const struct isa *const *isas, const struct program_options *options,
                            struct error *error) {
    struct image *image = claim_input(options->path, error) ? create_image(options, error) : NULL;
    if (!image) return NULL;
    size_t bytes = sizeof(struct process); /* which instruction set it needs is not known yet */
    for (const struct isa *const *isa = isas; *isa; isa++)
        if ((*isa)->process_bytes > bytes) bytes = (*isa)->process_bytes;
    struct process *process = allocate(1, bytes);
    process->source = (struct source){.type = &program_type, .first_threads = 1};
    process->image = image;
    process->host.cores = 1;
    process->instruction_limit =
        options->instruction_limit ? options->instruction_limit : PROGRAM_INSTRUCTION_LIMIT;
    process->alarm = NEVER;
    process->directory = copy_text(WORKING_FOLDER);
    overlay_init(&process->overlay, image);
    space_init(&process->memory, &process->overlay,
               options->memory_limit ? options->memory_limit : PROGRAM_MEMORY_LIMIT);
    open_standard_files(process);
    struct program_launch launch = {0};
    bool loaded = prepare(&launch, process, isas, options, error) && load(process, &launch, error);
    launch_free(&launch);
    /* Checksums and the search for marks have read all of the code, and a run needs little of it.
     */
    host_files_page_out(image->host);
    if (loaded) return &process->source;
    fail_at(error, "%s", options->path);
    program_type.destroy(&process->source);
    return NULL;
}

bool program_files_unchanged(const json_t *files, const struct program_options *options,
                             struct error *error) {
    char *directory = NULL;
    struct host_files *host = open_host(options, &directory, error);
    bool same = host && host_files_match(host, files, error);
    if (host) host_files_destroy(host);
    free(directory);
    return same;
}

/* pyenv, rbenv and their like put scripts in front of the real programs, in a folder of this name.
 * Those start further processes, which a simulated program cannot. */
static bool is_shim(const char *path) {
    return strstr(path, "/shims/") != NULL;
}

char *program_find_in_path(const char *name) {
    const char *folders = getenv("PATH");
    char *shim = NULL, *found = NULL;
    for (const char *at = folders ? folders : "/usr/bin:/bin";
         *at && !found && !strchr(name, '/');) {
        int length = (int)strcspn(at, ":");
        char *path = format_text("%.*s/%s", length, at, name);
        at += length + (at[length] == ':');
        if (!length || !is_regular_file(path) || access(path, X_OK) != 0 || (shim && is_shim(path)))
            free(path);
        else
            *(is_shim(path) ? &shim : &found) = path;
    }
    if (!found) return shim;
    if (shim)
        warn_user_once(
            "%s is a version manager's script, so %s is run; give a full path for another", shim,
            found);
    free(shim);
    return found;
}
