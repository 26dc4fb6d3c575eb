/* One module at work in one cache or core. */
#pragma once
#include "sim/common/context.h"
#include "sim/module/registry.h"

/* In a process that does one run, what another process may see of it: whether a hook is running,
 * and so whom to blame for a crash or a hang. */
struct module_activity {
    uint64_t calls;
    uint32_t inside; /* 1 + the site, or 0 */
    uint32_t blamed; /* a module broke the run */
};
/* NULL in any other process. */
extern volatile struct module_activity *module_activity;

struct module_instance {
    struct varisim_host host; /* first, so that a callback finds the instance from it */
    const struct varisim_module *type;
    void *state; /* NULL until the first hook, so that skipping runs no module's code */
    size_t state_size;
    struct context *context;
    uint32_t site;
};

/* The caller fills in the host's members that belong to a cache. */
void instance_init(struct module_instance *instance, struct context *context, size_t site,
                   uint32_t core);
void instance_unshare(struct module_instance *instance, struct context *context);
void instance_free(struct module_instance *instance);

void instance_start(struct module_instance *instance);
/* Breaks the run, naming the module. */
__attribute__((format(printf, 2, 3))) void instance_blame(struct module_instance *instance,
                                                          const char *format, ...);

/* Every call of a hook stands between these two. */
HOT_INLINE const struct varisim_module *instance_enter(struct module_instance *instance) {
    if (UNLIKELY(!instance->state)) instance_start(instance);
    if (module_activity) {
        module_activity->calls++;
        module_activity->inside = instance->site + 1;
    }
    return instance->type;
}

HOT_INLINE void instance_leave(void) {
    if (module_activity) module_activity->inside = 0;
}
