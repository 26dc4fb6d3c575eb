/* The modules that a configuration can name, the places where they sit, and their parameters. A
 * configuration holds a module as its index here. To add a built-in one, write its file in this
 * folder and add it to its list below. */
#pragma once
#include "sim/common/config.h"
#include "sim/module/varisim_module.h"

// clang-format off
#define PREFETCHERS(X) X(no_prefetcher) X(next_line) X(stride) X(stream) X(best_offset)
#define REPLACEMENTS(X) X(lru) X(random) X(tree_plru) X(srrip) X(drrip) X(ship)
#define PREDICTORS(X) X(perfect) X(bimodal) X(two_level) X(gshare) X(yags) X(tage) X(tournament) \
                      X(perceptron) X(gshare_champsim)

#define DECLARE_MODULE(name) extern const struct varisim_module module_##name;
PREFETCHERS(DECLARE_MODULE) REPLACEMENTS(DECLARE_MODULE) PREDICTORS(DECLARE_MODULE)
    // clang-format on

    /* Each cache has its replacement policy and then its prefetcher, from the L1I outward. */
    enum {
        SITE_PREDICTOR = MODULE_SITES - 1
    };

struct module_site {
    const char *name, *host; /* "l2.prefetcher", "l2" */
    enum varisim_module_kind kind;
    size_t offset; /* in struct config */
};
extern const struct module_site module_sites[MODULE_SITES];
/* Ignores case. NULL if that parameter chooses no module. */
const struct module_site *module_site_called(const char *name);

struct module_entry {
    const struct varisim_module *type;
    /* The rest is for one that was loaded. Its name is its path. */
    const char *path, *fingerprint;
    /* If set, the module has state outside its block: its code is loaded by this, in a process that
     * does one run, and its machine cannot be copied. Until then `type` has no hooks. */
    const struct varisim_module *(*open)(const struct module_entry *entry, uint32_t cores,
                                         struct error *error);
    const char *library;
};

/* Copies the entry's texts, and keeps its type for good. False if there are too many. */
bool module_register(const struct module_entry *entry, size_t *index, struct error *error);
/* The rows in turn, then NULL. */
const struct module_entry *module_entry_at(enum varisim_module_kind kind, size_t index);
const char *module_name(const struct module_entry *entry);
const char *prefetcher_name(size_t index);
const char *replacement_name(size_t index);
const char *predictor_name(size_t index);

const struct module_entry *config_module(const struct config *config, size_t site);
void config_choose_module(struct config *config, const struct module_site *site, size_t index);
/* Whether the machine has that cache at all. */
bool config_has_site(const struct config *config, size_t site);
/* Whether a module of a cache may go by the instruction that made a data access. */
bool config_needs_pcs(const struct config *config);
bool config_has_loaded_modules(const struct config *config);

/* parameters.c */

/* The site whose name, with a dot, starts `name`; `rest` is then what follows. Or NULL. */
const struct module_site *module_site_of(const char *name, const char **rest);
/* The row of such a name. Whether its module has that parameter is for modules_validate to say. */
const struct parameter *module_parameter(const char *name, struct error *error);
/* Like parameter_at, but followed by the parameters of this machine's modules. */
const struct parameter *config_parameter_at(const struct config *config, size_t index);
/* What was set, or else the module's default; NAN if the module has no such parameter. */
double module_parameter_value(const struct config *config, const char *name);
bool modules_validate(const struct config *config, struct error *error);
