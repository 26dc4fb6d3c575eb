#include "experiments/modules/load.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "experiments/modules/champsim.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

/* A counter's name must fit a metric's after "l1d.replacement.". */
enum { NAME_LIMIT = 30 };

static const char *const kind_names[] = {[VARISIM_PREFETCHER] = "prefetcher",
                                         [VARISIM_REPLACEMENT] = "replacement policy",
                                         [VARISIM_PREDICTOR] = "branch predictor"};

bool is_module_path(const char *key, const char *value) {
    return module_site_called(key) && strpbrk(value, "./");
}

static char *resolve(const char *key, const char *value, const char *folder, struct error *error) {
    char *given = path_from(folder, value), *path = realpath(given, NULL);
    if (!path) fail(error, "%s: %s: %s", key, given, strerror(errno));
    free(given);
    return path;
}

bool module_path_exists(const char *key, const char *value, const char *folder,
                        struct error *error) {
    char *path = resolve(key, value, folder, error);
    bool exists = path != NULL;
    free(path);
    return exists;
}

static bool own_recipe(const char *path, const char *texts, struct module_recipe *recipe,
                       struct error *error) {
    static const char *const options[] = {"-std=gnu11",
                                          "-O2",
                                          "-g",
                                          "-fPIC",
                                          "-ffp-contract=off",
                                          "-fno-semantic-interposition",
                                          "-Wall",
                                          "-xc",
                                          "-Werror=implicit-function-declaration"};
    *recipe = (struct module_recipe){folder_of(path), "cc", "CC", .is_slow = false};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        words_add(&recipe->options, copy_text(options[i]));
    words_add(&recipe->places, format_text("-I%s", texts));
    words_add(&recipe->sources, format_text(".%s", strrchr(path, '/')));
    return champsim_check_file(path, error) &&
           (is_regular_file(path) || fail(error, "a module must be a plain file"));
}

static bool check_name(const char *name, struct error *error) {
    size_t length = strlen(name);
    if (length && length <= NAME_LIMIT &&
        strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == length)
        return true;
    return fail(error,
                "'%.80s' is no name for a parameter or counter: use up to %d lower-case "
                "letters, digits and _",
                name, NAME_LIMIT);
}

static bool check_declarations(const struct varisim_module *type, struct error *error) {
    for (size_t i = 0; type->parameters && type->parameters[i].name; i++) {
        const struct varisim_parameter *own = &type->parameters[i];
        if (i == VARISIM_PARAMETER_LIMIT)
            return fail(error, "more than %d parameters; does their list end with {0}?",
                        VARISIM_PARAMETER_LIMIT);
        if (!check_name(own->name, error)) return false;
        if (!(own->least <= own->initial && own->initial <= own->most))
            return fail(error, "the initial value of %s is outside its range", own->name);
    }
    for (size_t i = 0; type->counters && type->counters[i]; i++) {
        if (i == VARISIM_COUNTER_LIMIT)
            return fail(error, "more than %d counters; does their list end with NULL?",
                        VARISIM_COUNTER_LIMIT);
        if (!check_name(type->counters[i], error)) return false;
        for (size_t k = 0; k < i; k++)
            if (strcmp(type->counters[k], type->counters[i]) == 0)
                return fail(error, "two counters are called %s", type->counters[i]);
    }
    return true;
}

static bool check_type(const struct varisim_module *type, enum varisim_module_kind kind,
                       struct error *error) {
    if (!type)
        return fail(error,
                    "it defines no VARISIM_MODULE; `varisim module` writes one to start from");
    if (type->version != VARISIM_MODULE_VERSION)
        return fail(error, "its .version is %u, and this varisim knows version %d",
                    (unsigned)type->version, VARISIM_MODULE_VERSION);
    if (type->kind < VARISIM_PREFETCHER || type->kind > VARISIM_PREDICTOR)
        return fail(error, "it has no .kind");
    if (type->kind != kind)
        return fail(error, "it is a %s, not a %s", kind_names[type->kind], kind_names[kind]);
    if (kind == VARISIM_REPLACEMENT && !type->victim) return fail(error, "it has no .victim");
    if (kind == VARISIM_PREDICTOR && !type->predict) return fail(error, "it has no .predict");
    return check_declarations(type, error);
}

static bool open_own(struct module_entry *entry, enum varisim_module_kind kind,
                     struct error *error) {
    void *library = dlopen(entry->library, RTLD_NOW | RTLD_LOCAL);
    if (!library) return fail(error, "%s", dlerror());
    entry->type = dlsym(library, "varisim_module");
    return check_type(entry->type, kind, error);
}

static bool find_loaded(const struct module_entry *wanted, enum varisim_module_kind kind,
                        size_t *index) {
    const struct module_entry *entry = NULL;
    for (*index = 0; (entry = module_entry_at(kind, *index)); ++*index)
        if (entry->path && !strcmp(entry->path, wanted->path) &&
            !strcmp(entry->fingerprint, wanted->fingerprint))
            return true;
    return false;
}

static bool enter(struct module_entry entry, enum varisim_module_kind kind, size_t *index,
                  struct error *error) {
    static const struct varisim_module unopened[] = {
        [VARISIM_PREFETCHER] = {.kind = VARISIM_PREFETCHER},
        [VARISIM_REPLACEMENT] = {.kind = VARISIM_REPLACEMENT},
        [VARISIM_PREDICTOR] = {.kind = VARISIM_PREDICTOR}};
    if (find_loaded(&entry, kind, index)) return true;
    entry.type = &unopened[kind];
    return (entry.open || open_own(&entry, kind, error)) && module_register(&entry, index, error);
}

static bool load(const char *path, enum varisim_module_kind kind, size_t *index,
                 struct error *error) {
    if (strlen(path) >= PARAMETER_TEXT_SIZE)
        return fail(error, "its full path is longer than the limit of %d bytes",
                    PARAMETER_TEXT_SIZE - 1);
    struct module_recipe recipe = {0};
    struct compiled_module compiled = {0};
    char *texts = module_texts_folder(error);
    bool foreign = is_folder(path);
    bool loaded = texts &&
                  (foreign ? champsim_recipe(path, kind, texts, &recipe, error)
                           : own_recipe(path, texts, &recipe, error)) &&
                  module_compile(&recipe, &compiled, error) &&
                  enter((struct module_entry){.path = path,
                                              .fingerprint = compiled.fingerprint,
                                              .open = foreign ? champsim_open : NULL,
                                              .library = compiled.library},
                        kind, index, error);
    module_recipe_free(&recipe);
    free(compiled.library);
    free(compiled.fingerprint);
    free(texts);
    return loaded;
}

bool module_load(struct config *config, const char *key, const char *value, const char *folder,
                 struct error *error) {
    const struct module_site *site = module_site_called(key);
    char *path = resolve(key, value, folder, error);
    size_t index = 0;
    bool loaded = path && (load(path, site->kind, &index, error) ||
                           fail_at(error, "%s: %s", site->name, value));
    if (loaded) config_choose_module(config, site, index);
    free(path);
    return loaded;
}

json_t *module_fingerprints(const struct config *config) {
    json_t *object = config_has_loaded_modules(config) ? json_object() : NULL;
    for (size_t site = 0; object && site < MODULE_SITES; site++)
        if (config_module(config, site)->path)
            json_object_set_new(object, module_sites[site].name,
                                json_string(config_module(config, site)->fingerprint));
    return object;
}
