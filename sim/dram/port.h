/* DRAM as the L2 sees it: whole cache lines, and time in core cycles. */
#pragma once
#include "sim/common/counters.h"

struct dram_port;

struct dram_port *dram_port_create(const struct dram_config *config, uint64_t clock_hz,
                                   uint64_t line_size);
struct dram_port *dram_port_copy(const struct dram_port *port);
void dram_port_destroy(struct dram_port *port);

/* Always takes the request; it waits outside a full queue. `now` never goes back between calls. */
void dram_port_request(struct dram_port *port, uint64_t now, uint64_t address, bool write);

/* When dram_port_advance must next be called, or UINT64_MAX while no read is waiting. Writes and
 * refreshes are caught up with at the next call, so idle time costs nothing. */
uint64_t dram_port_next_cycle(const struct dram_port *port);

/* Works up to `now`, and calls `arrives` once for each read whose end (`cycle` >= now) is known. */
void dram_port_advance(struct dram_port *port, uint64_t now,
                       void (*arrives)(void *context, uint64_t address, uint64_t cycle),
                       void *context);

/* Must not change what the port does later. */
struct dram_totals dram_port_totals(const struct dram_port *port, uint64_t now);

/* Moves the coming refreshes by `fraction` (0 to 1) of the refresh interval. */
void dram_port_shift_refresh(struct dram_port *port, double fraction);
