/* What the families of x87 instructions share. An exception that is not masked still gets its
 * masked response here, and faults at the next instruction that waits, as on a processor. */
#pragma once
#include "workloads/x86/soft_float.h"
#include "workloads/x86/translate.h"

/* The status word, above its exceptions. */
enum {
    STACK_FAULT = 1 << 6,
    EXCEPTION_PENDING = 1 << 7 | 1 << 15,
    CONDITION_0 = 1 << 8,
    CONDITION_1 = 1 << 9,
    CONDITION_2 = 1 << 10,
    CONDITION_3 = 1 << 14,
    X87_TOP_SHIFT = 11,
};

enum { EXTENDED_BYTES = 10, FULL_PRECISION = 64 };

/* One instruction's work. */
struct x87_work {
    struct x86_x87 *x87;
    struct soft_unit unit;
    unsigned conditions, defined_conditions; /* condition 1 is otherwise the unit's rounded_up */
};

struct x87_work x87_begin(struct x86_cpu *cpu);
void x87_end(struct x87_work *work);

#define X87_PARAMETERS ACTION_PARAMETERS, struct x87_work *work
#define X87_ACTION(name)                                                                           \
    static void name##_work(X87_PARAMETERS);                                                       \
    __attribute__((noinline)) static void name##_whole(ACTION_PARAMETERS) {                        \
        struct x87_work work = x87_begin(cpu);                                                     \
        name##_work(op, cpu, &work);                                                               \
        x87_end(&work);                                                                            \
    }                                                                                              \
    ACTION(name) {                                                                                 \
        name##_whole(op, cpu);                                                                     \
    }                                                                                              \
    static void name##_work(X87_PARAMETERS)

/* `place` is the i of st(i). An empty register is a stack fault, and gives the default NaN's bits,
 * or an unsupported number. */
struct x86_extended x87_get_bits(struct x87_work *work, unsigned place);
struct soft_number x87_get(struct x87_work *work, unsigned place);
void x87_set_bits(struct x87_work *work, unsigned place, struct x86_extended bits);
void x87_set(struct x87_work *work, unsigned place, struct soft_number number, int precision);
/* Onto a full stack, it pushes the default NaN instead. */
void x87_push(struct x87_work *work, struct x86_extended bits);
/* The operand that op->b names: st(op->b), or what was loaded if that is IN_MEMORY. */
struct soft_number x87_source(X87_PARAMETERS);
int x87_precision(const struct x86_x87 *x87);

static inline unsigned x87_register(const struct x86_x87 *x87, unsigned place) {
    return (x87->top + place) % 8;
}

static inline bool x87_is_empty(const struct x86_x87 *x87, unsigned place) {
    return !(x87->full >> x87_register(x87, place) & 1);
}

static inline uint16_t x87_status(const struct x86_x87 *x87) {
    bool pending = x87->status & ~x87->control & ALL_EXCEPTIONS;
    return (uint16_t)(x87->status | x87->top << X87_TOP_SHIFT | (pending ? EXCEPTION_PENDING : 0));
}

static inline void x87_set_status(struct x86_x87 *x87, uint16_t status) {
    x87->top = status >> X87_TOP_SHIFT & 7;
    x87->status = status & (uint16_t) ~(7 << X87_TOP_SHIFT | EXCEPTION_PENDING);
}

static inline void x87_initialise(struct x86_x87 *x87) {
    x87->control = X87_CONTROL_AT_START;
    x87->status = x87->top = x87->full = 0;
}

/* Its reserved bits are fixed. */
static inline void x87_set_control(struct x86_x87 *x87, uint16_t control) {
    x87->control = (control & 0x1f3f) | 0x40;
}

/* Gives the handler the destination st(op->d) and the source st(op->b), and pops afterwards if the
 * instruction does. An operand in memory passes through FIRST_VECTOR_SCRATCH; it has op->size
 * bytes, and op->c says whether it is an integer. */
void x86_translate_x87(struct x86_translation *translation);
/* What comes before every x87 instruction. */
void x86_emit_x87_start(struct x86_translation *translation);
enum { IN_MEMORY = 8 };

#define X87_RULE(name, handler, variant)                                                           \
    { NAMED(name), x86_translate_x87, {handler}, variant }

enum x87_constant { X87_ONE, X87_ZERO, X87_PI, X87_LOG2_E, X87_LOG2_10, X87_LOG10_2, X87_LN_2 };
/* To 128 digits. */
struct soft_number x87_constant(enum x87_constant which);
