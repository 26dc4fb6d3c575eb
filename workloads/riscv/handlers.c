/* The interpreter's inner loop: one small function for each integer instruction. */
#include "workloads/riscv/handlers.h"

#include "workloads/riscv/execute.h"
#include "workloads/riscv/floating.h"

#include <string.h>

static const struct block *block_of(const struct op *op) {
    return (const struct block *)((const char *)(op - op->index) - offsetof(struct block, ops));
}

static struct exits *exits_after(const struct op *op) {
    return (struct exits *)(op + 1);
}

/* Ends the chain before this operation, which has had no effect. */
static int64_t stop_before(const struct op *op, struct thread *thread, int64_t budget) {
    const struct block *block = block_of(op);
    thread->pc = op->index < block->count ? block->uops[op->index].pc : exits_after(op)->pc[0];
    return budget + block->count - op->index;
}

static int64_t fault(const struct op *op, struct thread *thread, int64_t budget,
                     enum fault_kind kind, uint64_t address) {
    thread->fault = (struct fault){kind, address};
    return stop_before(op, thread, budget);
}

int64_t illegal_instruction(HANDLER_PARAMETERS) {
    (void)process, (void)uops;
    return fault(op, thread, budget, FAULT_ILLEGAL, block_of(op)->uops[op->index].pc);
}

HANDLER(breakpoint) {
    (void)process, (void)uops;
    return fault(op, thread, budget, FAULT_BREAKPOINT, block_of(op)->uops[op->index].pc);
}

static int64_t signed_quotient(int64_t a, int64_t b) {
    return b == 0 ? -1 : b == -1 ? (int64_t)(0 - (uint64_t)a) : a / b;
}

static int64_t signed_remainder(int64_t a, int64_t b) {
    return b == 0 ? a : b == -1 ? 0 : a % b;
}

#define INTEGER_HANDLER(name, match, format, unit, result)                                         \
    HANDLER(run_##name) {                                                                          \
        __attribute__((unused)) uint64_t a = thread->x[op->rs1];                                   \
        uint64_t b = reads_rs2(FORMAT_##format) ? thread->x[op->rs2] : (uint64_t)op->immediate;    \
        thread->x[op->rd] = (uint64_t)(result);                                                    \
        NEXT();                                                                                    \
    }

static bool reads_rs2(enum format format) {
    return format == FORMAT_R;
}

INTEGER_INSTRUCTIONS(INTEGER_HANDLER)

static uint64_t address_of(const struct op *op, const struct thread *thread) {
    return thread->x[op->rs1] + (uint64_t)op->immediate;
}

/* The slot is chosen by the first byte and checked against the last, so an access that crosses
 * into another page misses. */
#define CACHED(table, address)                                                                     \
    (&process->memory.cache.table[(address >> PAGE_SHIFT) % TRANSLATIONS])
#define HITS(entry, address, type)                                                                 \
    LIKELY(entry->number == (address + sizeof(type) - 1) >> PAGE_SHIFT)

#define LOAD_HANDLER(name, match, format, unit, type, above)                                       \
    SLOW_HANDLER(miss_##name) {                                                                    \
        uint64_t address = address_of(op, thread);                                                 \
        if (!memory_load(&process->memory, address, &process->transfer, sizeof(type)))             \
            return fault(op, thread, budget, FAULT_READ, address);                                 \
        thread->x[op->rd] = (uint64_t)(type)process->transfer | above;                             \
        NEXT();                                                                                    \
    }                                                                                              \
    HANDLER(run_##name) {                                                                          \
        uint64_t address = uops[op->index].address = address_of(op, thread);                       \
        const __typeof__(*CACHED(read, address)) *entry = CACHED(read, address);                   \
        if (!HITS(entry, address, type)) PASS_TO(miss_##name);                                     \
        type value;                                                                                \
        memcpy(&value, entry->bytes + address % PAGE_BYTES, sizeof value);                         \
        thread->x[op->rd] = (uint64_t)value | above;                                               \
        NEXT();                                                                                    \
    }
LOAD_INSTRUCTIONS(LOAD_HANDLER)

#define STORE_HANDLER(name, match, format, unit, type)                                             \
    SLOW_HANDLER(miss_##name) {                                                                    \
        uint64_t address = address_of(op, thread);                                                 \
        if (!memory_write(&process->memory, address, &thread->x[op->rs2], sizeof(type)))           \
            return fault(op, thread, budget, FAULT_WRITE, address);                                \
        if (process->memory.code_changed) return stop_before(op + 1, thread, budget);              \
        NEXT();                                                                                    \
    }                                                                                              \
    HANDLER(run_##name) {                                                                          \
        uint64_t address = uops[op->index].address = address_of(op, thread);                       \
        const __typeof__(*CACHED(write, address)) *entry = CACHED(write, address);                 \
        if (!HITS(entry, address, type)) PASS_TO(miss_##name);                                     \
        memcpy(entry->bytes + address % PAGE_BYTES, &thread->x[op->rs2], sizeof(type));            \
        NEXT();                                                                                    \
    }
STORE_INSTRUCTIONS(STORE_HANDLER)

/* Leaves a block that holds `length` instructions by one of its exits. */
static inline int64_t leave(HANDLER_PARAMETERS, size_t length, bool taken) {
    struct exits *exits = exits_after(op);
    const struct block *next = atomic_load_explicit(&exits->link[taken], memory_order_acquire);
    if (LIKELY(next && budget > 0)) return enter_block(next, thread, process, uops, length, budget);
    thread->pc = exits->pc[taken];
    if (!next) process->unlinked = &exits->link[taken];
    return budget;
}

int64_t fall_through(HANDLER_PARAMETERS) {
    return leave(op, thread, process, uops, budget, op->index, false);
}

/* Two ways out, so that the host predicts the branch instead of waiting for its outcome. */
#define BRANCH_HANDLER(name, match, format, unit, taken)                                           \
    HANDLER(run_##name) {                                                                          \
        uint64_t a = thread->x[op->rs1], b = thread->x[op->rs2];                                   \
        if (!(taken)) return leave(op, thread, process, uops, budget, op->index + 1U, false);      \
        uops[op->index].flags = UOP_TAKEN;                                                         \
        return leave(op, thread, process, uops, budget, op->index + 1U, true);                     \
    }
BRANCH_INSTRUCTIONS(BRANCH_HANDLER)

HANDLER(jump) {
    thread->x[op->rd] = exits_after(op)->pc[0];
    return leave(op, thread, process, uops, budget, op->index + 1U, true);
}

HANDLER(jump_indirect) {
    uint64_t target = uops[op->index].address = address_of(op, thread) & ~UINT64_C(1);
    thread->x[op->rd] = exits_after(op)->pc[0];
    const struct block *next = *recent_block(process, target);
    if (LIKELY(next && next->pc == target && budget > 0))
        return enter_block(next, thread, process, uops, op->index + 1U, budget);
    thread->pc = target;
    return budget;
}

HANDLER(add_to_pc) {
    thread->x[op->rd] = block_of(op)->pc + (uint64_t)op->immediate;
    NEXT();
}

HANDLER(do_nothing) {
    NEXT();
}

HANDLER(defer) {
    (void)process, (void)uops;
    thread->deferred = (uint32_t)op->immediate;
    thread->pc = exits_after(op)->pc[0];
    return budget;
}

HANDLER(defer_atomic) {
    uops[op->index].address = thread->x[op->rs1];
    PASS_TO(defer);
}

/* fflags and frm are fields of fcsr. */
HANDLER(access_csr) {
    enum { WRITE = 1, SET, CLEAR };
    uint32_t bits = (uint32_t)op->immediate, csr = bits >> 20, action = bit_field(bits, 12, 2);
    unsigned shift = csr == CSR_FRM ? ROUNDING_SHIFT : 0;
    uint64_t mask = csr == CSR_FCSR ? 0xff : csr == CSR_FRM ? 0xe0 : 0x1f;
    uint64_t operand = bit_field(bits, 14, 1) ? bit_field(bits, 15, 5) : thread->x[op->rs1];
    operand = operand << shift & mask;
    thread->x[op->rd] = (thread->fcsr & mask) >> shift;
    if (action == WRITE) thread->fcsr &= ~mask;
    thread->fcsr = action == CLEAR ? thread->fcsr & ~operand : thread->fcsr | operand;
    NEXT();
}

#define NAMED_ROW(name, ...) [OP_##name] = run_##name,
#define ATOMIC_ROW(name, ...) [OP_##name] = defer_atomic,
#define OTHER_ROW(name, match, format, unit, run) [OP_##name] = run,
#define HANDLER_ROWS                                                                               \
    INTEGER_INSTRUCTIONS(NAMED_ROW)                                                                \
    LOAD_INSTRUCTIONS(NAMED_ROW)                                                                   \
    STORE_INSTRUCTIONS(NAMED_ROW)                                                                  \
    BRANCH_INSTRUCTIONS(NAMED_ROW)                                                                 \
    ATOMIC_INSTRUCTIONS(ATOMIC_ROW)                                                                \
    OTHER_INSTRUCTIONS(OTHER_ROW)

handler *handler_for(const struct instruction *instruction) {
    static handler *const handlers[OPCODES] = {HANDLER_ROWS};
    handler *run = handlers[instruction->opcode];
    if (run != defer_atomic && is_deferred(instruction)) return defer;
    return run ? run : float_handler_for(instruction);
}
