/* The parameters that modules declare. Each name that is met gets a row of its own, and with it a
 * place in config.module_values, so that a value may be set before its module is chosen. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "base/warning.h"
#include "sim/module/registry.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <strings.h>

static struct parameter rows[MODULE_VALUE_LIMIT];
static atomic_size_t row_count;

const struct module_site *module_site_of(const char *name, const char **rest) {
    for (const struct module_site *site = module_sites; site < module_sites + MODULE_SITES;
         site++) {
        size_t length = strlen(site->name);
        if (strncasecmp(site->name, name, length) != 0 || name[length] != '.') continue;
        *rest = name + length + 1;
        return **rest ? site : NULL;
    }
    return NULL;
}

static size_t row_called(const char *name) {
    size_t row = 0;
    while (row < row_count && strcasecmp(rows[row].name, name) != 0) row++;
    return row;
}

const struct parameter *module_parameter(const char *name, struct error *error) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    size_t row = row_called(name);
    if (row < row_count) return &rows[row];
    pthread_mutex_lock(&lock);
    row = row_called(name);
    if (row == row_count && row < MODULE_VALUE_LIMIT) {
        char *lower = copy_text(name);
        for (char *c = lower; *c; c++) *c = (char)tolower((unsigned char)*c);
        rows[row] = (struct parameter){.name = lower,
                                       .kind = PARAMETER_REAL,
                                       .offset = offsetof(struct config, module_values) +
                                                 row * sizeof(double),
                                       .initial = "",
                                       .least = -DBL_MAX,
                                       .most = DBL_MAX,
                                       .unit = "",
                                       .help = "A parameter of a module"};
        row_count = row + 1;
    }
    pthread_mutex_unlock(&lock);
    if (row < MODULE_VALUE_LIMIT) return &rows[row];
    fail(error, "%.80s: more than the limit of %d parameters of modules", name, MODULE_VALUE_LIMIT);
    return NULL;
}

static const struct varisim_parameter *declared(const struct varisim_module *type,
                                                const char *name) {
    for (const struct varisim_parameter *own = type->parameters; own && own->name; own++)
        if (strcasecmp(own->name, name) == 0) return own;
    return NULL;
}

static const struct parameter *row_of(size_t site, const struct varisim_parameter *own,
                                      struct error *error) {
    char *name = format_text("%s.%s", module_sites[site].name, own->name);
    const struct parameter *row = module_parameter(name, error);
    free(name);
    return row;
}

const struct parameter *config_parameter_at(const struct config *config, size_t index) {
    if (parameter_at(index)) return parameter_at(index);
    size_t place = 0;
    while (parameter_at(place)) place++;
    for (size_t site = 0; site < MODULE_SITES; site++) {
        const struct varisim_parameter *own = config_module(config, site)->type->parameters;
        for (; own && own->name; own++)
            if (place++ == index) return row_of(site, own, &(struct error){0});
    }
    return NULL;
}

double module_parameter_value(const struct config *config, const char *name) {
    const char *rest = NULL;
    const struct module_site *site = module_site_of(name, &rest);
    size_t row = row_called(name);
    if (row < row_count && !isnan(config->module_values[row])) return config->module_values[row];
    const struct varisim_parameter *own =
        site ? declared(config_module(config, (size_t)(site - module_sites))->type, rest) : NULL;
    return own ? own->initial : NAN;
}

static bool any_declares(enum varisim_module_kind kind, const char *name) {
    for (size_t i = 0; module_entry_at(kind, i); i++)
        if (declared(module_entry_at(kind, i)->type, name)) return true;
    return false;
}

static bool refuse_unknown(const char *name, const struct module_entry *module,
                           struct error *error) {
    struct buffer known = {0};
    for (const struct varisim_parameter *own = module->type->parameters; own && own->name; own++)
        buffer_print(&known, "%s%s", known.size ? ", " : "", own->name);
    fail(error, "%s: %s has no such parameter; it has %s", name, module_name(module),
         known.size ? known.data : "none");
    buffer_free(&known);
    return false;
}

static bool check_value(const struct config *config, const char *name, double value,
                        struct error *error) {
    const char *rest = NULL;
    const struct module_site *site = module_site_of(name, &rest);
    const struct module_entry *module = config_module(config, (size_t)(site - module_sites));
    const struct varisim_parameter *own = declared(module->type, rest);
    /* A sweep may set a module with parameters against a plain built-in one. */
    if (!own && !module->path && !module->type->parameters && any_declares(site->kind, rest)) {
        warn_user_once("%s has no effect where %s is %s", name, site->name, module_name(module));
        return true;
    }
    if (!own) return refuse_unknown(name, module, error);
    if (value < own->least || value > own->most)
        return fail(error, "%s: %g is outside the range %g to %g", name, value, own->least,
                    own->most);
    return own->fractional || value == floor(value) ||
           fail(error, "%s: %g is not a whole number", name, value);
}

bool modules_validate(const struct config *config, struct error *error) {
    for (size_t site = 0; site < MODULE_SITES; site++) {
        const struct module_entry *module = config_module(config, site);
        const char *name = module_sites[site].name;
        if (module->path && !config_has_site(config, site))
            return fail(error, "%s: this machine has no L3; set l3.size", name);
        if (module->open && site != SITE_PREDICTOR && config->line_size != 64)
            return fail(error, "%s: %s is built for a line_size of 64", name, module->path);
        for (const struct varisim_parameter *own = module->type->parameters; own && own->name;
             own++)
            if (!row_of(site, own, error)) return false;
    }
    for (size_t row = 0; row < row_count; row++)
        if (!isnan(config->module_values[row]) &&
            !check_value(config, rows[row].name, config->module_values[row], error))
            return false;
    return true;
}
