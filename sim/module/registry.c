#include "sim/module/registry.h"

#include "base/allocate.h"

#include <pthread.h>
#include <stdatomic.h>
#include <strings.h>

enum { LOADED_LIMIT = 1024 };

VARISIM_MODULE(no_prefetcher) = {VARISIM_MODULE_VERSION, VARISIM_PREFETCHER, .name = "none"};
VARISIM_MODULE(perfect) = {VARISIM_MODULE_VERSION, VARISIM_PREDICTOR, .name = "perfect"};

#define SITE(host, member, kind)                                                                   \
    { #host "." #member, #host, kind, offsetof(struct config, host.member) }
#define CACHE_SITES(host)                                                                          \
    SITE(host, replacement, VARISIM_REPLACEMENT), SITE(host, prefetcher, VARISIM_PREFETCHER)
const struct module_site module_sites[MODULE_SITES] = {CACHE_SITES(l1i), CACHE_SITES(l1d),
                                                       CACHE_SITES(l2), CACHE_SITES(l3),
                                                       SITE(branch, predictor, VARISIM_PREDICTOR)};

#define ENTRY(name) {.type = &module_##name},
static const struct module_entry prefetchers[] = {PREFETCHERS(ENTRY)};
static const struct module_entry policies[] = {REPLACEMENTS(ENTRY)};
static const struct module_entry predictors[] = {PREDICTORS(ENTRY)};

static const struct {
    const struct module_entry *entries;
    size_t count;
} built_in[] = {[VARISIM_PREFETCHER] = {prefetchers, COUNT_OF(prefetchers)},
                [VARISIM_REPLACEMENT] = {policies, COUNT_OF(policies)},
                [VARISIM_PREDICTOR] = {predictors, COUNT_OF(predictors)}};

/* Entries are only ever added, so readers need no lock. */
static struct {
    const struct module_entry *entries[LOADED_LIMIT];
    atomic_size_t count;
} loaded[COUNT_OF(built_in)];

bool module_register(const struct module_entry *entry, size_t *index, struct error *error) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    enum varisim_module_kind kind = entry->type->kind;
    pthread_mutex_lock(&lock);
    size_t count = loaded[kind].count;
    if (count < LOADED_LIMIT) {
        struct module_entry *kept = duplicate(entry, 1, sizeof *entry);
        kept->path = copy_text(entry->path);
        kept->fingerprint = copy_text(entry->fingerprint);
        kept->library = copy_text(entry->library);
        loaded[kind].entries[count] = kept;
        loaded[kind].count = count + 1;
    }
    pthread_mutex_unlock(&lock);
    *index = built_in[kind].count + count;
    return count < LOADED_LIMIT || fail(error, "more than the limit of %d modules", LOADED_LIMIT);
}

const struct module_entry *module_entry_at(enum varisim_module_kind kind, size_t index) {
    if (index < built_in[kind].count) return &built_in[kind].entries[index];
    index -= built_in[kind].count;
    return index < loaded[kind].count ? loaded[kind].entries[index] : NULL;
}

const char *module_name(const struct module_entry *entry) {
    if (!entry) return NULL;
    return entry->path ? entry->path : entry->type->name;
}

const char *prefetcher_name(size_t index) {
    return module_name(module_entry_at(VARISIM_PREFETCHER, index));
}

const char *replacement_name(size_t index) {
    return module_name(module_entry_at(VARISIM_REPLACEMENT, index));
}

const char *predictor_name(size_t index) {
    return module_name(module_entry_at(VARISIM_PREDICTOR, index));
}

const struct module_site *module_site_called(const char *name) {
    for (size_t site = 0; site < MODULE_SITES; site++)
        if (strcasecmp(module_sites[site].name, name) == 0) return &module_sites[site];
    return NULL;
}

const struct module_entry *config_module(const struct config *config, size_t site) {
    const void *field = (const char *)config + module_sites[site].offset;
    return module_entry_at(module_sites[site].kind, *(const uint64_t *)field);
}

void config_choose_module(struct config *config, const struct module_site *site, size_t index) {
    void *field = (char *)config + site->offset;
    *(uint64_t *)field = index;
}

bool config_has_site(const struct config *config, size_t site) {
    return config->l3.size || strcasecmp(module_sites[site].host, "l3") != 0;
}

bool config_needs_pcs(const struct config *config) {
    for (size_t site = 2; site < SITE_PREDICTOR; site++) {
        const struct module_entry *module = config_module(config, site);
        bool prefetches =
            module->type->kind == VARISIM_PREFETCHER && module->type != &module_no_prefetcher;
        if (module->path || prefetches || module->type == &module_ship) return true;
    }
    return false;
}

bool config_has_loaded_modules(const struct config *config) {
    for (size_t site = 0; site < MODULE_SITES; site++)
        if (config_module(config, site)->path) return true;
    return false;
}
