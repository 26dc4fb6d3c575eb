/* What an observer may ask of a machine, during a run or after it. Asking changes nothing. */
#pragma once
#include "base/map.h"
#include "sim/machine.h"

/* Each is false if there is none: the core is idle, or the page has not been touched. */
bool machine_thread_on(const struct machine *machine, uint32_t core, uint32_t *thread);
bool machine_physical_address(const struct machine *machine, uint32_t process, uint64_t address,
                              uint64_t *physical);

/* `thread` is numbered over the whole machine, as in observations. */
uint32_t machine_process_of(const struct machine *machine, uint32_t thread);

/* Maps each physical page that has been placed to its virtual page, with the process in the bits
 * from SPACE_SHIFT (sim/os/pages.h) on. */
void machine_placed_pages(const struct machine *machine, struct map *pages);

/* The micro-op that a core is fetching, or NULL. */
const struct uop *machine_fetching(const struct machine *machine, uint32_t core);
/* Between spans: shows each thread's micro-ops that a source has given and no span has counted yet,
 * in order. `visit` may set their tags. */
void machine_visit_uncounted(struct machine *machine,
                             void (*visit)(void *context, uint32_t thread, struct uop *uop),
                             void *context);
