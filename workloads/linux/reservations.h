/* Load-reserved and store-conditional (Zalrsc). A reservation covers a 64-byte line, and ends when
 * another thread writes there, whatever the value. A small table holds the reserved lines, each
 * with a version that every write moves on; a line that loses its place in it loses its
 * reservations. */
#pragma once
#include "workloads/linux/process.h"

#include <assert.h>

enum { RESERVED_BYTES = 64 };

static inline size_t reservation_slot(uint64_t address) {
    uint64_t line = address / RESERVED_BYTES;
    return (line ^ line / RESERVED_LINES) % RESERVED_LINES;
}

static inline bool is_reserved(const struct process *process, uint64_t address) {
    return process->reserved_lines[reservation_slot(address)] == address / RESERVED_BYTES + 1;
}

static inline void reserve_line(struct process *process, struct thread *thread, uint64_t address,
                                uint64_t value) {
    size_t slot = reservation_slot(address);
    process->line_versions[slot] += !is_reserved(process, address);
    process->reserved_lines[slot] = address / RESERVED_BYTES + 1;
    thread->reservation = (struct reservation){address, value, process->line_versions[slot]};
}

static inline bool holds_reservation(const struct process *process, const struct thread *thread) {
    uint64_t address = thread->reservation.address;
    return address && is_reserved(process, address) &&
           thread->reservation.version == process->line_versions[reservation_slot(address)];
}

static inline void break_line(struct process *process, struct thread *writer, uint64_t address) {
    if (!is_reserved(process, address)) return;
    writer->reservation.version +=
        writer->reservation.address / RESERVED_BYTES == address / RESERVED_BYTES;
    process->line_versions[reservation_slot(address)]++;
}

/* The writer keeps its own. */
static inline void break_reservations(struct process *process, struct thread *writer,
                                      uint64_t address, uint64_t size) {
    break_line(process, writer, address);
    if (address % RESERVED_BYTES + size > RESERVED_BYTES)
        break_line(process, writer, address + size - 1);
}
