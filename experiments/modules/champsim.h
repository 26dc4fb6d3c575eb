/* Folders that hold a module of ChampSim's, in its class-based form. templates/champsim adapts it.
 */
#pragma once
#include "experiments/modules/compile.h"
#include "sim/module/registry.h"

/* False, with an error that says what it is, for a file of one of ChampSim's older forms. */
bool champsim_check_file(const char *path, struct error *error);

/* `texts` is module_texts_folder. The recipe is to be freed in any case. */
bool champsim_recipe(const char *folder, enum varisim_module_kind kind, const char *texts,
                     struct module_recipe *recipe, struct error *error);

/* For module_entry.open. */
const struct varisim_module *champsim_open(const struct module_entry *entry, uint32_t cores,
                                           struct error *error);
