/* Compiles a module into a shared library, once for each content of its files. */
#pragma once
#include "base/options.h"

/* It owns all of its words. */
struct module_recipe {
    char *folder;                     /* where the compiler starts */
    const char *compiler, *chosen_by; /* the usual one, and the variable that names another */
    struct words options;             /* that decide what is built */
    struct words places;              /* the options that only say where headers lie */
    struct words sources;             /* from `folder` */
    bool is_slow;                     /* tell the user of the wait */
};
void module_recipe_free(struct module_recipe *recipe);

struct compiled_module {
    char *library;
    char *fingerprint; /* of the options, the sources and all that they include */
};

/* The folder with our headers and adapter, in the cache. The caller frees it. */
char *module_texts_folder(struct error *error);

/* A compiler's complaint becomes the error, as it gave it. */
bool module_compile(const struct module_recipe *recipe, struct compiled_module *compiled,
                    struct error *error);
