/* The crossbar between the cores and the home's banks or slices: one link each way for every core
 * and bank. A control message is one flit, and a line as many as the link's width makes it. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/numbers.h"

enum { BANK_LIMIT = 64 };

/* Each is the first cycle at which the link is free. */
struct crossbar_port {
    uint64_t out, in;
};

struct crossbar {
    uint32_t latency, line_flits, banks;
    struct crossbar_port cores[CORE_LIMIT], bank_ports[BANK_LIMIT];
};

static inline struct crossbar crossbar_make(const struct config *config) {
    uint64_t width = config->crossbar.link_width;
    return (struct crossbar){
        .latency = (uint32_t)config->crossbar.latency,
        .line_flits = (uint32_t)((config->line_size + width - 1) / width),
        .banks = (uint32_t)(config->l3.size ? config->home.slices : config->l2_banks)};
}

static inline struct crossbar_port *crossbar_bank(struct crossbar *crossbar, uint64_t line) {
    uint32_t banks = crossbar->banks;
    return &crossbar->bank_ports[banks & (banks - 1) ? line % banks : line & (banks - 1)];
}

/* Takes a link for `flits` cycles from `cycle` or as soon after as it is free, and returns when. */
static inline uint64_t link_take(uint64_t *link, uint64_t cycle, uint32_t flits) {
    cycle = later(cycle, *link);
    *link = cycle + flits;
    return cycle;
}

/* When the last flit of a message arrives. Only lines queue for the sender's link: cores time their
 * requests ahead and out of order, and a single flit slips in between. */
static inline uint64_t crossbar_cross(const struct crossbar *crossbar, struct crossbar_port *from,
                                      uint64_t cycle, bool has_line) {
    if (has_line)
        cycle = link_take(&from->out, cycle, crossbar->line_flits) + crossbar->line_flits - 1;
    return cycle + crossbar->latency;
}
