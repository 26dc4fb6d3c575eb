/* What an observer may ask of a machine, during a run or after it. Asking changes nothing. */
#pragma once
#include "sim/machine.h"

/* Each is false if there is none: the core is idle, or the page has not been touched. */
bool machine_thread_on(const struct machine *machine, uint32_t core, uint32_t *thread);
bool machine_physical_address(const struct machine *machine, uint32_t process, uint64_t address,
                              uint64_t *physical);

/* `thread` is numbered over the whole machine, as in observations. */
uint32_t machine_process_of(const struct machine *machine, uint32_t thread);
