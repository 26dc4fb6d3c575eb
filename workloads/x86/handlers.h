/* What the handlers of operations share: the ways to define one, to reach memory, and to leave a
 * block. */
#pragma once
#include "workloads/linux/access.h"
#include "workloads/x86/blocks.h"
#include "workloads/x86/flags.h"

#define UNUSED __attribute__((unused))
#define HANDLER(name) static int64_t name(HANDLER_PARAMETERS)
#define PASS_TO(name) return name(op, cpu, interpreter, uops, budget)
#define NEXT() return op[1].run(op + 1, cpu, interpreter, uops, budget)

/* Defines a handler by the body that follows, which works on registers and cannot fail. */
#define ACTION_PARAMETERS UNUSED const struct x86_op *op, UNUSED struct x86_cpu *cpu
#define ACTION(name)                                                                               \
    HOT_INLINE void name##_action(ACTION_PARAMETERS);                                              \
    HANDLER(name) {                                                                                \
        name##_action(op, cpu);                                                                    \
        NEXT();                                                                                    \
    }                                                                                              \
    HOT_INLINE void name##_action(ACTION_PARAMETERS)

/* The same for an integer operation, whose body is given its operands' values, with whatever lies
 * above their `bytes`. A common one gets a handler for each size, and is listed by SIZES. */
#define INTEGER_PARAMETERS ACTION_PARAMETERS, UNUSED uint64_t a, UNUSED uint64_t b, unsigned bytes
#define INTEGER_HANDLER(handler, name, bytes)                                                      \
    HANDLER(handler) {                                                                             \
        name##_action(op, cpu, cpu->r[op->a], cpu->r[op->b] + op->immediate, bytes);               \
        NEXT();                                                                                    \
    }
#define INTEGER_ACTION(name)                                                                       \
    HOT_INLINE void name##_action(INTEGER_PARAMETERS);                                             \
    INTEGER_HANDLER(name, name, op->size)                                                          \
    HOT_INLINE void name##_action(INTEGER_PARAMETERS)
#define SIZED_ACTION(name)                                                                         \
    HOT_INLINE void name##_action(INTEGER_PARAMETERS);                                             \
    INTEGER_HANDLER(name##_1, name, 1)                                                             \
    INTEGER_HANDLER(name##_2, name, 2)                                                             \
    INTEGER_HANDLER(name##_4, name, 4)                                                             \
    INTEGER_HANDLER(name##_8, name, 8)                                                             \
    HOT_INLINE void name##_action(INTEGER_PARAMETERS)
#define SIZES(name)                                                                                \
    { name##_1, name##_2, name##_4, name##_8 }

/* Ends the chain before this operation's instruction, which has had no effect. */
x86_handler x86_stop_before;

/* Always false, which a step returns. */
static inline bool raise_fault(struct x86_cpu *cpu, enum fault_kind kind, uint64_t address) {
    thread_of(cpu)->fault = (struct fault){kind, address};
    return false;
}

static inline bool raise_fault_at(const struct x86_op *op, struct x86_cpu *cpu,
                                  enum fault_kind kind) {
    return raise_fault(cpu, kind, block_of(op)->uops[op->uop].pc);
}

/* A step is a body that may fail: it then returns false, having changed no register. If `exact`, it
 * has raised a fault; otherwise it only found that it needs the slow way to memory. */
#define STEP_PARAMETERS                                                                            \
    ACTION_PARAMETERS, UNUSED struct x86_interpreter *interpreter, UNUSED struct uop *uops,        \
        UNUSED bool exact
#define STEP_ARGUMENTS op, cpu, interpreter, uops, exact
#define EXACT_HANDLER(handler, name)                                                               \
    __attribute__((noinline)) HANDLER(handler) {                                                   \
        if (!name##_step(op, cpu, interpreter, uops, true)) PASS_TO(x86_stop_before);              \
        NEXT();                                                                                    \
    }
#define EXACT_STEP(name)                                                                           \
    static bool name##_step(STEP_PARAMETERS);                                                      \
    EXACT_HANDLER(name, name)                                                                      \
    static bool name##_step(STEP_PARAMETERS)
/* The quick handler calls nothing, and so needs no stack frame. */
#define QUICK_HANDLER(name)                                                                        \
    EXACT_HANDLER(name##_exactly, name)                                                            \
    HANDLER(name) {                                                                                \
        if (UNLIKELY(!name##_step(op, cpu, interpreter, uops, false))) PASS_TO(name##_exactly);    \
        NEXT();                                                                                    \
    }
#define QUICK_STEP(name)                                                                           \
    HOT_INLINE bool name##_step(STEP_PARAMETERS);                                                  \
    QUICK_HANDLER(name)                                                                            \
    HOT_INLINE bool name##_step(STEP_PARAMETERS)

HOT_INLINE uint64_t address_of(const struct x86_op *op, const struct x86_cpu *cpu) {
    return cpu->r[op->a] + (cpu->r[op->b] << op->c) + op->immediate;
}

/* Each raises a fault and returns false if it must. Bytes come and go by interpreter->transfer. */
bool x86_load_exactly(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                      size_t size);
bool x86_store_exactly(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                       size_t size, struct uop *uop);
bool x86_check_store(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                     size_t size);

HOT_INLINE bool load_bytes(STEP_PARAMETERS, uint64_t address, void *to, size_t size) {
    const uint8_t *from = interpreter->transfer;
    uops[op->uop].address = address;
    log_access(&interpreter->process, address, LOG_LOAD);
    if (exact ? !x86_load_exactly(cpu, interpreter, address, size)
              : !(from = quick_load(&interpreter->process, thread_of(cpu), address, size)))
        return false;
    memcpy(to, from, size);
    return true;
}

HOT_INLINE bool store_bytes(STEP_PARAMETERS, uint64_t address, const void *from, size_t size) {
    uint8_t *to = exact ? interpreter->transfer : quick_store(&interpreter->process, address, size);
    if (!to) return false;
    uops[op->uop].address = address;
    log_access(&interpreter->process, address, LOG_STORE);
    memcpy(to, from, size);
    return !exact || x86_store_exactly(cpu, interpreter, address, size, &uops[op->uop]);
}

/* For an access that turns out not to happen, such as that of an element that is masked off. */
static inline void cancel_access(struct uop *uop) {
    uop->kind = UOP_ALU;
    uop->size = 0;
}

/* Fast-forwarding copies no micro-ops, and stays in interpreter->unread. */
HOT_INLINE int64_t enter_block(const struct x86_block *block, struct x86_cpu *cpu,
                               struct x86_interpreter *interpreter, struct uop *uops,
                               int64_t budget) {
    if (interpreter->process.gives_uops) {
        const struct uop *from = block->uops, *end = from + block->uop_count;
        for (struct uop *to = uops; from < end; to += UOP_CHUNK, from += UOP_CHUNK) {
            memcpy(to, from, UOP_CHUNK * sizeof *to);
            __asm__("" : "+r"(to)); /* or the compiler calls memcpy for the whole loop */
        }
    } else if (interpreter->process.gives_log) {
        log_fetch(&interpreter->process, block->pc, block->pc + block->last_offset);
    }
    return first_op(block)->run(first_op(block), cpu, interpreter, uops,
                                budget - block->instructions);
}

/* Where the next block's micro-ops go. `op` is the last of its block, and has its last micro-op. */
HOT_INLINE struct uop *uops_after(const struct x86_op *op,
                                  const struct x86_interpreter *interpreter, struct uop *uops) {
    return interpreter->process.gives_uops ? uops + op->uop + 1 : uops;
}

HOT_INLINE bool may_go_on(const struct x86_interpreter *interpreter, const struct uop *uops,
                          int64_t budget) {
    return budget > interpreter->least_budget &&
           (!interpreter->process.gives_uops || uops <= interpreter->uop_limit);
}

HOT_INLINE int64_t end_chain(struct x86_cpu *cpu, struct x86_interpreter *interpreter,
                             struct uop *uop_end, int64_t budget, uint64_t pc) {
    thread_of(cpu)->pc = pc;
    interpreter->uop_end = uop_end;
    return budget;
}

HOT_INLINE int64_t leave_block(HANDLER_PARAMETERS, bool taken) {
    struct x86_block *block = block_of(op);
    const struct x86_block *next = block->link[taken];
    uops = uops_after(op, interpreter, uops);
    if (LIKELY(next && may_go_on(interpreter, uops, budget)))
        return enter_block(next, cpu, interpreter, uops, budget);
    if (!next) interpreter->unlinked = &block->link[taken];
    return end_chain(cpu, interpreter, uops, budget, block->exit_pc[taken]);
}

/* What thread->deferred holds, beside DEFERRED_SYSTEM_CALL: one of these in its low byte, and a
 * detail in the next. */
enum x86_deferred {
    DEFERRED_ATOMIC = 1, /* with the instruction's length */
    DEFERRED_FENCE,
    DEFERRED_TIME_STAMP, /* with 1 for RDTSCP */
    DEFERRED_MARK,       /* with its source_step */
    DEFERRED_GEM5,       /* with the function's number */
};
enum { DEFERRED_DETAIL = 1 << 8 };

/* Ends the chain after its block, with thread->deferred set to the immediate. */
x86_handler x86_defer;
