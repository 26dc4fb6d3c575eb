#include "sim/module/instance.h"

#include "base/allocate.h"

static const size_t STATE_LIMIT = (size_t)4 << 30;

volatile struct module_activity *module_activity;

/* What stands in for a module that has broken its run, until the run has stopped. */
static uint32_t first_way(void *state, struct varisim_host *host,
                          const struct varisim_access *fill) {
    (void)state, (void)host, (void)fill;
    return 0;
}

static bool not_taken(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    (void)state, (void)host, (void)branch;
    return false;
}

static const struct varisim_module idle = {.victim = first_way, .predict = not_taken};

static uint64_t current_cycle(const struct varisim_host *host) {
    return ((const struct module_instance *)host)->context->events.now;
}

static uint64_t retired_instructions(const struct varisim_host *host, uint32_t core) {
    const struct context *context = ((const struct module_instance *)host)->context;
    return core < host->cores ? context->counters.core[core][COUNT_INSTRUCTIONS] : 0;
}

static bool refuse_prefetch(struct varisim_host *host, uint64_t address, unsigned levels_out,
                            uint32_t metadata) {
    (void)host, (void)address, (void)levels_out, (void)metadata;
    return false;
}

static struct varisim_occupancy no_occupancy(struct varisim_host *host) {
    (void)host;
    return (struct varisim_occupancy){0};
}

void instance_init(struct module_instance *instance, struct context *context, size_t site,
                   uint32_t core) {
    const struct config *config = &context->config;
    const struct varisim_module *type = config_module(config, site)->type;
    *instance = (struct module_instance){.host = {.name = module_sites[site].host,
                                                  .core = core,
                                                  .cores = (uint32_t)config->cores,
                                                  .line_size = (uint32_t)config->line_size,
                                                  .page_size = (uint32_t)config->os.page_size,
                                                  .entries = (uint32_t)config->branch.entries,
                                                  .history_bits = (uint32_t)config->branch.history,
                                                  .clock_hz = config->clock,
                                                  .counters = context->counters.module[site],
                                                  .prefetch = refuse_prefetch,
                                                  .occupancy = no_occupancy,
                                                  .cycle = current_cycle,
                                                  .instructions = retired_instructions},
                                         .type = type,
                                         .context = context,
                                         .site = (uint32_t)site};
    for (size_t i = 0; type->parameters && type->parameters[i].name; i++) {
        char *name = format_text("%s.%s", module_sites[site].name, type->parameters[i].name);
        instance->host.parameters[i] = module_parameter_value(config, name);
        free(name);
    }
}

static const struct module_entry *entry_of(const struct module_instance *instance) {
    return config_module(&instance->context->config, instance->site);
}

void instance_blame(struct module_instance *instance, const char *format, ...) {
    struct context *context = instance->context;
    instance->type = &idle;
    if (context->broken) return;
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    context->broken = true;
    fail(&context->fault, "the module %s (%s) %s", module_name(entry_of(instance)),
         module_sites[instance->site].name, text);
    free(text);
    if (module_activity) module_activity->blamed = true;
}

static void open_code(struct module_instance *instance) {
    const struct module_entry *entry = entry_of(instance);
    struct error error = {"it keeps global state, and this command cannot give a run a process of "
                          "its own"};
    const struct varisim_module *type =
        module_activity ? entry->open(entry, instance->host.cores, &error) : NULL;
    if (type)
        instance->type = type;
    else
        instance_blame(instance, "cannot start: %s", error.text);
}

void instance_start(struct module_instance *instance) {
    /* Starting may take a while, which the watcher knows by a count of 0. */
    uint64_t calls = module_activity ? module_activity->calls : 0;
    if (module_activity) module_activity->calls = 0, module_activity->inside = instance->site + 1;
    if (entry_of(instance)->open) open_code(instance);
    size_t size = instance->type->state_size ? instance->type->state_size(&instance->host) : 0;
    if (size > STATE_LIMIT) {
        instance_blame(instance, "asks for %zu bytes of state, over the limit of 4 GiB", size);
        size = 0;
    }
    instance->state_size = size ? size : 1;
    instance->state = allocate(instance->state_size, 1);
    if (instance->type->init) instance->type->init(instance->state, &instance->host);
    if (module_activity) module_activity->calls = calls;
}

void instance_unshare(struct module_instance *instance, struct context *context) {
    if (!instance->type) return;
    instance->context = context;
    instance->host.counters = context->counters.module[instance->site];
    instance->state = duplicate(instance->state, instance->state_size, 1);
    if (instance->state && entry_of(instance)->open)
        instance_blame(instance, "has state that cannot be copied, as this command must");
}

void instance_free(struct module_instance *instance) {
    if (instance->state && instance->type->finish) {
        instance_enter(instance)->finish(instance->state, &instance->host);
        instance_leave();
    }
    free(instance->state);
}
