/* Load-reserved and store-conditional (Zalrsc). A reservation covers a 64-byte line, and ends when
 * another thread writes there, whatever the value. The threads that hold one are chained in a hash
 * table by line, so that a store nearly always finds its chain empty. */
#pragma once
#include "workloads/linux/process.h"

#include <assert.h>

enum { RESERVED_BYTES = 64 };

static inline uint16_t *reservation_chain(struct process *process, uint64_t address) {
    uint64_t line = address / RESERVED_BYTES;
    return &process->reservations[(line ^ line / RESERVED_LINES) % RESERVED_LINES];
}

static inline void drop_reservation(struct process *process, struct thread *thread) {
    if (!thread->reservation.address) return;
    uint16_t *link = reservation_chain(process, thread->reservation.address);
    for (; *link != thread->number + 1; link = &process->threads[*link - 1]->reservation.next)
        assert(*link);
    *link = thread->reservation.next;
    thread->reservation = (struct reservation){0};
}

static inline void reserve_line(struct process *process, struct thread *thread, uint64_t address,
                                uint64_t value) {
    drop_reservation(process, thread);
    uint16_t *first = reservation_chain(process, address);
    thread->reservation = (struct reservation){address, value, process->unseen_turns, *first};
    *first = (uint16_t)(thread->number + 1);
}

static inline bool holds_reservation(const struct process *process, const struct thread *thread,
                                     uint64_t address) {
    return thread->reservation.address == address &&
           thread->reservation.turn == process->unseen_turns;
}

static inline void break_line(struct process *process, const struct thread *writer,
                              uint64_t address) {
    for (uint16_t *link = reservation_chain(process, address); *link;) {
        struct thread *holder = process->threads[*link - 1];
        if (holder == writer ||
            holder->reservation.address / RESERVED_BYTES != address / RESERVED_BYTES) {
            link = &holder->reservation.next;
        } else {
            *link = holder->reservation.next;
            holder->reservation = (struct reservation){0};
        }
    }
}

/* The writer keeps its own. */
static inline void break_reservations(struct process *process, const struct thread *writer,
                                      uint64_t address, uint64_t size) {
    break_line(process, writer, address);
    if (address % RESERVED_BYTES + size > RESERVED_BYTES)
        break_line(process, writer, address + size - 1);
}
