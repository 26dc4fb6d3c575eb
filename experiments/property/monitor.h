/* A monitor follows the events of one run, in order of time, and gives one number. Each core is
 * followed apart. docs/properties.md defines the functions. */
#pragma once
#include "experiments/property/events.h"

#include <stdint.h>

struct happening {
    uint64_t cycle, subject, detail;
    int kind;
    uint32_t core, thread;
};

struct monitor;

/* From a term such as "within(l2.miss,l2.miss,100)", for a window that opens at `start`. */
struct monitor *monitor_create(const char *term, uint64_t start, struct error *error);
void monitor_destroy(struct monitor *monitor);

/* Bit 1 << kind for each kind that it needs. */
uint32_t monitor_kinds(const struct monitor *monitor);
void monitor_see(struct monitor *monitor, const struct happening *happening);
/* Closes the window. `cores` has a bit for each core that ran a thread in it. */
double monitor_finish(struct monitor *monitor, uint64_t end, uint64_t cores);
