/* The cache holds, for the sources' contents, the list of files that they were last seen to
 * include; and for the contents of all those, the library. So a hit needs no compiler. */
#include "experiments/modules/compile.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/subprocess.h"
#include "base/warning.h"
#include "experiments/modules/texts.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

enum { COMPILE_SECONDS = 1800, COMPLAINT_BYTES = 1600 };

void module_recipe_free(struct module_recipe *recipe) {
    free(recipe->folder);
    words_free_all(&recipe->options);
    words_free_all(&recipe->places);
    words_free_all(&recipe->sources);
}

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *usable_folder(char *path) {
    char *absolute = make_folders(path, &(struct error){0}) ? realpath(path, NULL) : NULL;
    free(path);
    if (absolute && access(absolute, W_OK) == 0) return absolute;
    free(absolute);
    return NULL;
}

/* What is found there gets run, so in a folder that all may write it must be ours alone. */
static char *temporary_cache(struct error *error) {
    char *path = format_text("%s/varisim-modules-%u",
                             variable("TMPDIR") ? variable("TMPDIR") : "/tmp", (unsigned)geteuid());
    struct stat status;
    mkdir(path, 0700);
    if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
        !(status.st_mode & 022))
        return usable_folder(path);
    fail(error, "there is no folder for compiled modules; set VARISIM_CACHE to one of your own");
    free(path);
    return NULL;
}

static char *cache_folder(struct error *error) {
    const char *own = variable("VARISIM_CACHE"), *general = variable("XDG_CACHE_HOME");
    char *folder = NULL;
    if (own) {
        folder = usable_folder(format_text("%s/modules", own));
        if (!folder) fail(error, "VARISIM_CACHE: cannot write in %s", own);
        return folder;
    }
    if (general)
        folder = usable_folder(format_text("%s/varisim/modules", general));
    else if (variable("HOME"))
        folder = usable_folder(format_text("%s/.cache/varisim/modules", variable("HOME")));
    return folder ? folder : temporary_cache(error);
}

/* Takes `description` over. */
static char *key_of(json_t *description) {
    char *key = format_text("%016" PRIx64, json_fingerprint(description));
    json_decref(description);
    return key;
}

static bool write_text(const char *path, const char *text, struct error *error) {
    struct output output;
    if (!output_rewrite(&output, path, error)) return false;
    fputs(text, output.stream);
    return output_commit(&output, error);
}

char *module_texts_folder(struct error *error) {
    char *cache = cache_folder(error);
    if (!cache) return NULL;
    uint64_t key = 0;
    for (const struct module_text *file = module_texts; file->name; file++)
        key = 31 * key + bytes_fingerprint(file->text, strlen(file->text));
    char *folder = format_text("%s/include-%016" PRIx64, cache, key);
    bool written = make_folders(folder, error);
    for (const struct module_text *file = module_texts; written && file->name; file++) {
        char *path = path_from(folder, file->name);
        written = is_regular_file(path) || write_text(path, file->text, error);
        free(path);
    }
    free(cache);
    if (written) return folder;
    free(folder);
    return NULL;
}

/* The options, and the contents of the files. */
static json_t *describe(const struct module_recipe *recipe, const struct words *files) {
    json_t *description = json_words(&recipe->options);
    for (size_t i = 0; i < files->count; i++) {
        char *path = path_from(recipe->folder, files->at[i]);
        json_array_append_new(description, file_fingerprint(path));
        free(path);
    }
    return description;
}

static void add_all(struct words *command, const struct words *words) {
    for (size_t i = 0; i < words->count; i++) words_add(command, words->at[i]);
}

/* The compiler's variable may hold several words, as in "ccache cc". */
static bool run_compiler(const struct module_recipe *recipe, const char *const *last_words,
                         struct subprocess *process, struct error *error) {
    const char *chosen = variable(recipe->chosen_by);
    char *compiler = copy_text(chosen ? chosen : recipe->compiler), *rest = compiler;
    struct words command = {0};
    for (const char *word; (word = strsep(&rest, " "));)
        if (*word) words_add(&command, word);
    add_all(&command, &recipe->options);
    add_all(&command, &recipe->places);
    add_all(&command, &recipe->sources);
    while (*last_words) words_add(&command, *last_words++);
    *process = (struct subprocess){.folder = recipe->folder, .timeout_seconds = COMPILE_SECONDS};
    bool done = subprocess_run(process, &command, error);
    if (!done && !process->started)
        fail(error, "a module needs a compiler: %s (install it, or set %s)", error->text,
             recipe->chosen_by);
    else if (!done && process->err.size)
        fail(error, "it does not compile:\n%.*s%s", COMPLAINT_BYTES, process->err.data,
             process->err.size > COMPLAINT_BYTES ? "..." : "");
    words_free(&command);
    free(compiler);
    return done;
}

static void add_once(struct words *files, struct buffer *name) {
    bool known = !name->size || strcmp(name->data, "module:") == 0;
    for (size_t i = 0; !known && i < files->count; i++)
        known = strcmp(files->at[i], name->data) == 0;
    if (!known) words_add(files, copy_text(name->data));
    name->size = 0;
}

/* From the compiler's rules for make, where a space in a name is "\ " and a dollar "$$". */
static void read_rules(const char *rules, struct words *files) {
    struct buffer name = {0};
    for (const char *c = rules; c && *c; c++) {
        bool escaped =
            (c[0] == '\\' && (c[1] == ' ' || c[1] == '#')) || (c[0] == '$' && c[1] == '$');
        if (escaped)
            buffer_put(&name, ++c, 1);
        else if (*c == ' ' || *c == '\n' || (c[0] == '\\' && c[1] == '\n'))
            add_once(files, &name);
        else
            buffer_put(&name, c, 1);
    }
    add_once(files, &name);
    buffer_free(&name);
}

static char *library_path(const char *cache, const char *fingerprint) {
    struct utsname host;
    return format_text("%s/%s-%s.so", cache, fingerprint, uname(&host) == 0 ? host.machine : "");
}

static bool find_library(const struct module_recipe *recipe, const char *cache, const char *rules,
                         struct compiled_module *compiled) {
    struct words files = {0};
    read_rules(rules, &files);
    free(compiled->fingerprint);
    free(compiled->library);
    compiled->fingerprint = key_of(describe(recipe, &files));
    compiled->library = library_path(cache, compiled->fingerprint);
    words_free_all(&files);
    return is_regular_file(compiled->library);
}

static bool build(const struct module_recipe *recipe, const char *cache, const char *rules,
                  struct compiled_module *compiled, struct error *error) {
    if (recipe->is_slow) inform_user("compiling %s, once", recipe->folder);
    char *partial = format_text("%s.%d-%ld.part", compiled->library, (int)gettid(), gethostid());
    char *before = copy_text(compiled->fingerprint);
    struct subprocess process;
    bool built =
        run_compiler(recipe, (const char *[]){"-shared", "-Wl,-z,defs", "-o", partial, "-lm", NULL},
                     &process, error);
    if (built && process.err.size) warn_user("the compiler says:\n%s", process.err.data);
    find_library(recipe, cache, rules, compiled);
    if (built && strcmp(before, compiled->fingerprint) != 0)
        built = fail(error, "it changed while it was compiled; try again");
    if (built && rename(partial, compiled->library) != 0)
        built = fail(error, "%s: %s", compiled->library, strerror(errno));
    unlink(partial);
    subprocess_free(&process);
    free(before);
    free(partial);
    return built;
}

static char *rules_path(const struct module_recipe *recipe, const char *cache) {
    json_t *description = describe(recipe, &recipe->sources);
    json_array_append_new(description, json_words(&recipe->sources));
    json_array_append_new(description, json_words(&recipe->places));
    char *key = key_of(description), *path = format_text("%s/%s.d", cache, key);
    free(key);
    return path;
}

bool module_compile(const struct module_recipe *recipe, struct compiled_module *compiled,
                    struct error *error) {
    *compiled = (struct compiled_module){0};
    char *cache = cache_folder(error);
    if (!cache) return false;
    char *path = rules_path(recipe, cache);
    struct buffer rules = {0};
    bool ready = is_regular_file(path) && read_whole_file(path, &rules, error) && rules.size &&
                 find_library(recipe, cache, rules.data, compiled);
    if (!ready) {
        struct subprocess lister;
        ready =
            run_compiler(recipe, (const char *[]){"-MM", "-MT", "module", NULL}, &lister, error) &&
            (lister.out.size || fail(error, "the compiler listed none of its files")) &&
            (find_library(recipe, cache, lister.out.data, compiled) ||
             build(recipe, cache, lister.out.data, compiled, error)) &&
            write_text(path, lister.out.data, error);
        subprocess_free(&lister);
    }
    buffer_free(&rules);
    free(path);
    free(cache);
    return ready;
}
