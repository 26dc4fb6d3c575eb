#include "experiments/modules/champsim.h"

#include "base/allocate.h"
#include "base/paths.h"

#include <dlfcn.h>
#include <glob.h>
#include <string.h>

#define CURRENT_FORM                                                                               \
    "varisim takes the current one, a folder with a class derived from champsim::modules"

static bool has_extension(const char *path, const char *const *extensions) {
    const char *dot = strrchr(path, '.');
    while (dot && *extensions && strcmp(dot + 1, *extensions) != 0) extensions++;
    return dot && *extensions;
}

bool champsim_check_file(const char *path, struct error *error) {
    if (has_extension(path, (const char *[]){"l1i_pref", "l1d_pref", "l2c_pref", "llc_pref",
                                             "llc_repl", "bpred", NULL}))
        return fail(error,
                    "this is a ChampSim module of the older form of up to 2021; " CURRENT_FORM);
    if (has_extension(path, (const char *[]){"cc", "cpp", "h", "hpp", NULL}))
        return fail(error,
                    "a module of varisim's is a .c file; for one of ChampSim's, name its folder");
    return true;
}

/* Adds the paths from `folder` that match, in order. */
static void add_matches(struct words *paths, const char *folder, const char *pattern) {
    struct buffer full = {0};
    for (const char *c = folder; *c; c++)
        buffer_print(&full, strchr("*?[\\", *c) ? "\\%c" : "%c", *c);
    buffer_print(&full, "/%s", pattern);
    glob_t found;
    if (glob(full.data, GLOB_BRACE, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            words_add(paths, format_text(".%s", found.gl_pathv[i] + strlen(folder)));
    globfree(&found);
    buffer_free(&full);
}

static bool file_has(const char *folder, const char *name, const char *const *texts) {
    char *path = path_from(folder, name);
    struct buffer bytes = {0};
    bool found = false;
    if (is_regular_file(path) && read_whole_file(path, &bytes, &(struct error){0}) && bytes.size)
        for (; *texts; texts++) found |= strstr(bytes.data, *texts) != NULL;
    buffer_free(&bytes);
    free(path);
    return found;
}

static void add_sources(struct words *sources, const char *folder, const char *from) {
    char *pattern = format_text("%s{,*/,*/*/}*.{cc,cpp}", from);
    add_matches(sources, folder, pattern);
    free(pattern);
}

/* ChampSim links all the modules of its tree, so one may build on another by including its header
 * as "../NAME/...". */
static void add_neighbours(struct module_recipe *recipe, const char *file) {
    static const char start[] = "#include \"../";
    char *path = path_from(recipe->folder, file);
    struct buffer text = {0};
    read_whole_file(path, &text, &(struct error){0});
    for (const char *at = text.data; at && (at = strstr(at, start));) {
        at += strlen(start);
        size_t length = strcspn(at, "/\".*?[{\n");
        char *from = format_text("./../%.*s/", (int)length, at);
        bool wanted = length && at[length] == '/';
        for (size_t i = 0; wanted && i < recipe->sources.count; i++)
            wanted = strncmp(recipe->sources.at[i], from, strlen(from)) != 0;
        if (wanted) add_sources(&recipe->sources, recipe->folder, from + strlen("./"));
        free(from);
    }
    buffer_free(&text);
    free(path);
}

static bool refuse_form(const char *folder, const struct words *sources, struct error *error) {
    static const char *const members[] = {"CACHE::", "O3_CPU::", NULL};
    struct words files = {0};
    add_matches(&files, folder, "*.{l1i_pref,l1d_pref,l2c_pref,llc_pref,llc_repl,bpred}");
    fail(error, "no header in this folder has a class derived from champsim::modules");
    if (files.count) champsim_check_file(files.at[0], error);
    for (size_t i = 0; i < sources->count; i++)
        if (file_has(folder, sources->at[i], members))
            fail(error, "this is a ChampSim module of the older form of 2022 to 2024, with members "
                        "of CACHE or O3_CPU; " CURRENT_FORM);
    words_free_all(&files);
    return false;
}

static bool is_checkout(const char *root) {
    char *header = path_from(root, "inc/modules.h");
    bool found = is_regular_file(header);
    free(header);
    return found;
}

/* The one that the module lies in, or else the one that CHAMPSIM_ROOT names. */
static char *find_checkout(const char *folder, struct error *error) {
    char *root = copy_text(folder);
    for (char *slash; (slash = strrchr(root, '/')) && slash > root;) {
        *slash = '\0';
        if (is_checkout(root)) return root;
    }
    free(root);
    const char *named = getenv("CHAMPSIM_ROOT");
    if (named && is_checkout(named)) return realpath(named, NULL);
    fail(error, "it needs the headers of a ChampSim of December 2024 or later: put it in your "
                "checkout, or set CHAMPSIM_ROOT to the folder that has inc/modules.h");
    return NULL;
}

static void add_places(struct module_recipe *recipe, const char *texts, const char *root) {
    struct words libraries = {0};
    words_add(&recipe->places, copy_text("-I."));
    words_add(&recipe->places, format_text("-I%s", texts));
    words_add(&recipe->places, format_text("-I%s/inc", root));
    words_add(&recipe->places, format_text("-I%s", root));
    add_matches(&libraries, root, "vcpkg_installed/*/include");
    for (size_t i = 0; i < libraries.count; i++)
        words_add(&recipe->places, format_text("-isystem%s/%s", root, libraries.at[i]));
    words_free_all(&libraries);
}

static bool declares(const char *folder, const char *header, const char *name) {
    struct words openings = {0};
    for (const char *after = " :\r\n"; *after; after++) {
        words_add(&openings, format_text("class %s%c", name, *after));
        words_add(&openings, format_text("struct %s%c", name, *after));
    }
    bool found = file_has(folder, header, openings.at);
    words_free_all(&openings);
    return found;
}

/* Names the header that declares the class, as the macro MODULE_HEADER. */
static bool add_header(struct module_recipe *recipe, const char *name, struct error *error) {
    static const char *const base[] = {"champsim::modules", NULL};
    struct words headers = {0};
    bool any = false, found = false;
    add_matches(&headers, recipe->folder, "*.{h,hh,hpp}");
    for (size_t i = 0; i < headers.count && !found; i++) {
        any |= file_has(recipe->folder, headers.at[i], base);
        found = declares(recipe->folder, headers.at[i], name);
        any |= found;
        if (!found) continue;
        words_add(&recipe->options, format_text("-DMODULE_HEADER=<%s>", headers.at[i]));
        add_neighbours(recipe, headers.at[i]);
    }
    words_free_all(&headers);
    if (!any) return refuse_form(recipe->folder, &recipe->sources, error);
    return found || fail(error,
                         "no header here declares a class %s; as in ChampSim, the folder must "
                         "have the name of its class",
                         name);
}

bool champsim_recipe(const char *folder, enum varisim_module_kind kind, const char *texts,
                     struct module_recipe *recipe, struct error *error) {
    static const char *const options[] = {"-std=c++17",
                                          "-O2",
                                          "-flto",
                                          "-flto-partition=one",
                                          "-fPIC",
                                          "-w",
                                          "-fvisibility=hidden",
                                          "-fmax-errors=5",
                                          "-DCHAMPSIM_MODULE",
                                          "-DFMT_HEADER_ONLY"};
    *recipe = (struct module_recipe){copy_text(folder), "g++", "CXX", .is_slow = true};
    add_sources(&recipe->sources, folder, "");
    const char *name = strrchr(folder, '/') + 1;
    if (!add_header(recipe, name, error)) return false;
    char *root = find_checkout(folder, error);
    if (!root) return false;
    for (size_t i = 0; i < COUNT_OF(options); i++)
        words_add(&recipe->options, copy_text(options[i]));
    words_add(&recipe->options, format_text("-DMODULE_CLASS=%s", name));
    words_add(&recipe->options, format_text("-DMODULE_KIND=%d", (int)kind));
    words_add(&recipe->sources, path_from(texts, "adapter.cc"));
    words_add(&recipe->sources, path_from(texts, "core_count.cc"));
    add_places(recipe, texts, root);
    free(root);
    return true;
}

const struct varisim_module *champsim_open(const struct module_entry *entry, uint32_t cores,
                                           struct error *error) {
    char count[16];
    snprintf(count, sizeof count, "%u", (unsigned)cores);
    setenv("VARISIM_MODULE_CORES", count, true);
    void *library = dlopen(entry->library, RTLD_NOW | RTLD_LOCAL);
    const struct varisim_module *type = library ? dlsym(library, "varisim_module") : NULL;
    if (!type) fail(error, "%s", dlerror());
    return type;
}
