/* core.lookup_interval: the L1D's tags take one look-up at a time, in the order in which they come.
 * A load shares that of a load of its line which has not begun. */
#pragma once
#include "sim/common/numbers.h"

enum { WAITING_LINES = 32 };

struct tag_port {
    uint64_t interval, free; /* an interval of 0 is no limit */
    struct {
        uint64_t line, start;
    } loads[WAITING_LINES];
};

/* These two return the cycle of the look-up. */
static inline uint64_t tag_port_take(struct tag_port *port, uint64_t now) {
    uint64_t start = later(now, port->free);
    port->free = start + port->interval;
    return start;
}

static inline uint64_t tag_port_load(struct tag_port *port, uint64_t line, uint64_t now) {
    unsigned index = line % WAITING_LINES;
    if (port->loads[index].line != line || port->loads[index].start < now) {
        port->loads[index].line = line;
        port->loads[index].start = tag_port_take(port, now);
    }
    return port->loads[index].start;
}
