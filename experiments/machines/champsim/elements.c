#include "experiments/machines/champsim/elements.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/machines/champsim/keys.h"
#include "sim/common/config.h"

#include <math.h>
#include <string.h>

/* From inc/defaults.hpp. Without `sets`, a cache has so many for each that is directly above it. */
static const struct {
    const char *name;
    double sets_for_each_above, ways;
} roles[CHAMPSIM_ROLES] = {{"L1I", 64, 8},  {"L1D", 64, 12}, {"L2C", 512, 8}, {"LLC", 2048, 16},
                           {"ITLB", 16, 4}, {"DTLB", 16, 4}, {"STLB", 64, 12}};

double champsim_number(const json_t *object, const char *key, double if_absent) {
    double number = json_get_figure(object, key);
    return isnan(number) ? if_absent : number;
}

/* The first to give a key wins. */
static void merge_into(json_t *elements, const char *name, json_t *keys) {
    if (!json_object_get(elements, name)) json_object_set_new(elements, name, json_object());
    if (json_is_object(keys)) json_object_update_missing(json_object_get(elements, name), keys);
}

static void set_if_missing(json_t *object, const char *key, const char *text) {
    if (!json_object_get(object, key)) json_object_set_new(object, key, json_string(text));
}

static json_t *elements_listed(const json_t *document, const char *key) {
    json_t *elements = json_object(), *list = json_object_get(document, key);
    for (size_t i = 0; i < json_array_size(list); i++)
        merge_into(elements, json_get_text(json_array_get(list, i), "name"),
                   json_array_get(list, i));
    return elements;
}

/* Moves a core's own cache or walker among the named ones, and leaves its name in the core. */
static void name_element(const json_t *document, json_t *core, const char *key, json_t *elements) {
    json_t *own = json_object_get(core, key);
    if (json_is_string(own)) {
        merge_into(elements, json_string_value(own), NULL);
        return;
    }
    char *name = json_object_get(own, "name")
                     ? copy_text(json_get_text(own, "name"))
                     : format_text("%s_%s", json_get_text(core, "name"), key);
    merge_into(elements, name, own);
    merge_into(elements, name, json_object_get(document, key));
    json_object_set_new(core, key, json_string(name));
    free(name);
}

static void join(const struct champsim_machine *machine, const json_t *core, const char *upper,
                 const char *lower) {
    set_if_missing(json_object_get(machine->caches, json_get_text(core, upper)), "lower_level",
                   lower);
}

/* The listed cores are repeated in runs to make up the number, and inherit from the top. */
static json_t *make_core(struct champsim_machine *machine, size_t index) {
    const json_t *document = machine->document, *listed = json_object_get(document, "ooo_cpu");
    size_t kinds = json_array_size(listed);
    size_t run = kinds ? ((size_t)machine->cores + kinds - 1) / kinds : 1;
    json_t *core = kinds ? json_deep_copy(json_array_get(listed, index / run)) : json_object();
    char *name = format_text("cpu%zu", index);
    set_if_missing(core, "name", name);
    free(name);
    for (enum champsim_role role = 0; role < CHAMPSIM_ROLES; role++)
        if (role != CHAMPSIM_LLC) name_element(document, core, roles[role].name, machine->caches);
    name_element(document, core, "PTW", machine->walkers);
    merge_into(core, "DIB", json_object_get(document, "DIB"));
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)document, key, value) {
        if (champsim_is_core_key(key) && !json_object_get(core, key))
            json_object_set(core, key, value);
    }
    join(machine, core, "L1I", json_get_text(core, "L2C"));
    join(machine, core, "L1D", json_get_text(core, "L2C"));
    join(machine, core, "L2C", "LLC");
    join(machine, core, "ITLB", json_get_text(core, "STLB"));
    join(machine, core, "DTLB", json_get_text(core, "STLB"));
    return core;
}

static const char *below(const struct champsim_machine *machine, const char *name) {
    const char *lower = json_get_text(json_object_get(machine->caches, name), "lower_level");
    return *lower && strcmp(lower, "DRAM") != 0 ? lower : "";
}

/* The names of the caches that a core reaches, by role; "" where there is none. */
static bool follow_paths(const struct champsim_machine *machine, const json_t *core,
                         const char *names[CHAMPSIM_ROLES], struct error *error) {
    for (enum champsim_role role = 0; role < CHAMPSIM_ROLES; role++)
        names[role] = json_get_text(core, roles[role].name);
    names[CHAMPSIM_L2C] = below(machine, names[CHAMPSIM_L1D]);
    names[CHAMPSIM_LLC] = below(machine, names[CHAMPSIM_L2C]);
    names[CHAMPSIM_STLB] = below(machine, names[CHAMPSIM_DTLB]);
    for (enum champsim_role role = 0; role < CHAMPSIM_ROLES; role++) {
        if (!json_object_get(machine->caches, names[role]) &&
            (role != CHAMPSIM_LLC || *names[role]))
            return fail(error,
                        "lower_level: the place of the %s is taken by '%s', which is no cache",
                        roles[role].name, *names[role] ? names[role] : "DRAM");
        for (enum champsim_role other = 0; other < role; other++)
            if (strcmp(names[other], names[role]) == 0)
                return fail(error, "%s is both the %s and the %s, which varisim cannot build",
                            names[role], roles[other].name, roles[role].name);
    }
    const char *after_tlbs = below(machine, names[CHAMPSIM_STLB]);
    if (strcmp(below(machine, names[CHAMPSIM_L1I]), names[CHAMPSIM_L2C]) != 0 ||
        strcmp(below(machine, names[CHAMPSIM_ITLB]), names[CHAMPSIM_STLB]) != 0 ||
        *below(machine, names[CHAMPSIM_LLC]) ||
        (*after_tlbs && !json_object_get(machine->walkers, after_tlbs)))
        return fail(error, "lower_level: varisim builds two or three levels of cache and two of "
                           "TLB, in which code and data meet at the second");
    return true;
}

/* The first key, names apart, in which two elements differ; or NULL. */
static const char *difference(json_t *one, json_t *other) {
    const char *key = NULL;
    json_t *value = NULL;
    for (int side = 0; side < 2; side++) {
        json_object_foreach(side ? other : one, key, value) {
            if (!is_among_words(
                    key, "name lower_level lower_translate L1I L1D L2C ITLB DTLB STLB PTW") &&
                !json_equal(value, json_object_get(side ? one : other, key)))
                return key;
        }
    }
    return NULL;
}

static bool is_like_first(const struct champsim_machine *machine, json_t *core,
                          const char *const first[CHAMPSIM_ROLES], struct error *error) {
    const char *names[CHAMPSIM_ROLES];
    if (!follow_paths(machine, core, names, error)) return false;
    const char *key = difference(machine->core, core);
    if (!key)
        key = difference((json_t *)machine->walker,
                         json_object_get(machine->walkers, json_get_text(core, "PTW")));
    enum champsim_role last = machine->has_llc ? CHAMPSIM_LLC : CHAMPSIM_L2C;
    for (enum champsim_role role = 0; !key && role < CHAMPSIM_ROLES; role++) {
        bool shared = strcmp(names[role], first[role]) == 0;
        if (shared != (role == last || !*first[role]))
            return fail(error, "the cores %s their %s; in varisim they share just the last level",
                        shared ? "share" : "do not share", roles[role].name);
        key = difference(json_object_get(machine->caches, first[role]),
                         json_object_get(machine->caches, names[role]));
    }
    return !key || fail(error, "ooo_cpu: the cores differ in %s, but varisim's are all alike", key);
}

static double given(const json_t *keys, const char *key, const char *log2_key, double if_absent) {
    double log2 = json_get_figure(keys, log2_key);
    return isnan(log2) ? champsim_number(keys, key, if_absent) : exp2(fmin(log2, 40));
}

static struct champsim_cache build_cache(const struct champsim_machine *machine,
                                         enum champsim_role role, const json_t *keys, double above,
                                         double megahertz) {
    struct champsim_cache cache = {roles[role].name, keys,
                                   .ways = given(keys, "ways", "log2_ways", roles[role].ways)};
    double unit = role >= CHAMPSIM_ITLB ? machine->page_size : machine->block_size;
    double size = given(keys, "size", "log2_size", NAN);
    double sets = given(keys, "sets", "log2_sets",
                        isnan(size) ? roles[role].sets_for_each_above * above
                                    : floor(size / cache.ways / unit));
    cache.sets = exp2(ceil(log2(sets)));
    double latency = fmax(
        champsim_number(keys, "latency", round(0.416 * pow(cache.sets * cache.ways, 0.343))), 2);
    double fill = champsim_number(keys, "fill_latency", floor((latency + 1) / 2));
    double lookup = champsim_number(keys, "hit_latency", fmax(latency - fill, 0));
    double lookups = fmax(champsim_number(keys, "max_tag_check", floor(cache.sets / 512)), 1);
    double mshrs = floor(cache.sets * fill * champsim_number(keys, "max_fill", lookups) / 16);
    cache.mshrs = fmax(champsim_number(keys, "mshr_size", mshrs), 1);
    cache.lookup = round(lookup * machine->megahertz / megahertz);
    cache.fill = round(fill * machine->megahertz / megahertz);
    return cache;
}

/* A cache without a frequency runs at that of the fastest above it. */
static void build_caches(struct champsim_machine *machine, const char *const *names) {
    double clocks[CHAMPSIM_ROLES] = {0};
    for (enum champsim_role role = 0; role < CHAMPSIM_ROLES; role++) {
        const json_t *keys = json_object_get(machine->caches, names[role]);
        double above = 1, inherited = machine->megahertz;
        if (role == CHAMPSIM_L2C || role == CHAMPSIM_STLB) {
            above = role == CHAMPSIM_L2C && !machine->has_llc ? 2 * machine->cores : 2;
            inherited = fmax(clocks[role - 1], clocks[role - 2]);
        } else if (role == CHAMPSIM_LLC) {
            above = machine->cores;
            inherited = clocks[CHAMPSIM_L2C];
        }
        clocks[role] = champsim_number(keys, "frequency", inherited);
        machine->levels[role] = build_cache(machine, role, keys, above, clocks[role]);
    }
}

bool champsim_machine_resolve(const json_t *document, struct champsim_machine *machine,
                              struct error *error) {
    *machine = (struct champsim_machine){document,
                                         .caches = elements_listed(document, "caches"),
                                         .walkers = elements_listed(document, "ptws"),
                                         .cores = champsim_number(document, "num_cores", 1),
                                         .block_size = champsim_number(document, "block_size", 64),
                                         .page_size = champsim_number(document, "page_size", 4096)};
    if (machine->cores < 1 || machine->cores > CORE_LIMIT)
        return fail(error, "num_cores must be from 1 to %d", CORE_LIMIT);
    if (json_object_get(document, "LLC")) json_object_del(machine->caches, "LLC");
    merge_into(machine->caches, "LLC", json_object_get(document, "LLC"));
    machine->core = make_core(machine, 0);
    machine->megahertz = champsim_number(machine->core, "frequency", 4000);
    machine->walker = json_object_get(machine->walkers, json_get_text(machine->core, "PTW"));
    const char *names[CHAMPSIM_ROLES];
    bool good = follow_paths(machine, machine->core, names, error);
    machine->has_llc = *names[CHAMPSIM_LLC];
    for (size_t i = 1; good && i < (size_t)machine->cores; i++) {
        json_t *core = make_core(machine, i);
        good = is_like_first(machine, core, names, error);
        json_decref(core);
    }
    if (good) build_caches(machine, names);
    return good;
}

void champsim_machine_free(struct champsim_machine *machine) {
    json_decref(machine->core);
    json_decref(machine->caches);
    json_decref(machine->walkers);
}
