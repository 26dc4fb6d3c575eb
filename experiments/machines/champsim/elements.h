/* What ChampSim would build from a configuration: which caches there are, how they are joined, and
 * the geometry and latencies that its defaults give them (config/parse.py, inc/cache_builder.h). */
#pragma once
#include "base/error.h"

#include <jansson.h>
#include <stdint.h>

enum champsim_role {
    CHAMPSIM_L1I,
    CHAMPSIM_L1D,
    CHAMPSIM_L2C,
    CHAMPSIM_LLC,
    CHAMPSIM_ITLB,
    CHAMPSIM_DTLB,
    CHAMPSIM_STLB,
    CHAMPSIM_ROLES
};

/* A cache or a TLB. */
struct champsim_cache {
    const char *name;   /* its role, as the file calls it */
    const json_t *keys; /* may be NULL */
    double sets, ways, mshrs;
    /* In the core's cycles. A hit takes `lookup`; a miss that, the levels below, and `fill`. */
    double lookup, fill;
};

struct champsim_machine {
    const json_t *document;
    json_t *core, *caches, *walkers; /* with all that each inherits; the last two by name */
    const json_t *walker;            /* may be NULL */
    double cores, megahertz, block_size, page_size;
    bool has_llc; /* otherwise the second level is the last */
    struct champsim_cache levels[CHAMPSIM_ROLES];
};

/* The document has passed champsim_check_keys, and must outlive the machine. Refuses what varisim
 * cannot build: cores that differ, and other hierarchies. champsim_machine_free is due in any case.
 */
bool champsim_machine_resolve(const json_t *document, struct champsim_machine *machine,
                              struct error *error);
void champsim_machine_free(struct champsim_machine *machine);

double champsim_number(const json_t *object, const char *key, double if_absent);
