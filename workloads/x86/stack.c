/* Pushes, pops and stack frames. */
#include "workloads/x86/translate.h"

HOT_INLINE bool push(STEP_PARAMETERS, unsigned bytes) {
    uint64_t address = cpu->r[RSP] - bytes, value = cpu->r[op->b] + op->immediate;
    if (!store_bytes(STEP_ARGUMENTS, address, &value, bytes)) return false;
    cpu->r[RSP] = address;
    return true;
}

/* From where op->a points: the stack pointer or, for LEAVE, the frame pointer. */
HOT_INLINE bool pop(STEP_PARAMETERS, unsigned bytes) {
    uint64_t address = cpu->r[op->a], value = 0;
    if (!load_bytes(STEP_ARGUMENTS, address, &value, bytes)) return false;
    cpu->r[RSP] = address + bytes + op->immediate;
    write_register(cpu, op->d, value, bytes);
    return true;
}

QUICK_STEP(push_8) {
    return push(STEP_ARGUMENTS, 8);
}

EXACT_STEP(push_2) {
    return push(STEP_ARGUMENTS, 2);
}

QUICK_STEP(pop_8) {
    return pop(STEP_ARGUMENTS, 8);
}

EXACT_STEP(pop_2) {
    return pop(STEP_ARGUMENTS, 2);
}

void x86_emit_push(struct x86_translation *translation, unsigned b, uint64_t immediate,
                   unsigned bytes) {
    struct x86_op *op = x86_emit(translation, bytes == 2 ? push_2 : push_8, 0, 0, b);
    op->immediate = immediate;
    op->uop = translation->store_uop;
}

struct x86_op *x86_emit_pop(struct x86_translation *translation, unsigned d, unsigned bytes) {
    struct x86_op *op = x86_emit(translation, bytes == 2 ? pop_2 : pop_8, d, RSP, 0);
    op->uop = translation->load_uop;
    return op;
}

static unsigned stack_bytes(const struct x86_translation *translation) {
    return translation->instruction->info.operand_width / 8U;
}

static void translate_push(struct x86_translation *translation) {
    x86_emit_push(translation, x86_read_operand(translation, translation->operands, FIRST_SCRATCH),
                  0, stack_bytes(translation));
}

/* POP to memory. The operand's address is made with the stack pointer as it will be. */
EXACT_STEP(pop_to_memory) {
    uint64_t value = 0, address = address_of(op, cpu) + op->d;
    struct x86_op store = {.uop = op->variant};
    if (!load_bytes(STEP_ARGUMENTS, cpu->r[RSP], &value, op->size) ||
        !store_bytes(&store, cpu, interpreter, uops, true, address, &value, op->size))
        return false;
    cpu->r[RSP] += op->size;
    return true;
}

static void translate_pop(struct x86_translation *translation) {
    const ZydisDecodedOperand *operand = translation->operands;
    unsigned bytes = stack_bytes(translation);
    if (x86_is_memory(operand)) {
        unsigned step = x86_general_number(operand->mem.base) == RSP ? bytes : 0;
        x86_emit_access(translation, pop_to_memory, operand, step, false)->variant =
            translation->store_uop;
    } else if (x86_general_number(operand->reg.value) < 0) {
        x86_emit_fault(translation, FAULT_UNIMPLEMENTED);
    } else {
        x86_emit_pop(translation, (unsigned)x86_general_number(operand->reg.value), bytes);
    }
}

uint64_t x86_read_flags(const struct thread *thread) {
    const struct x86_cpu *cpu = cpu_of(thread);
    return arithmetic_flags(cpu) | cpu->other_flags | FLAGS_ALWAYS_SET;
}

void x86_write_flags(struct thread *thread, uint64_t flags) {
    struct x86_cpu *cpu = cpu_of(thread);
    set_arithmetic_flags(cpu, flags);
    cpu->other_flags = flags & OTHER_WRITABLE_FLAGS;
}

ACTION(read_flags) {
    cpu->r[FIRST_SCRATCH] = x86_read_flags(thread_of(cpu));
}

ACTION(write_flags) {
    x86_write_flags(thread_of(cpu), cpu->r[FIRST_SCRATCH]);
}

static void translate_push_flags(struct x86_translation *translation) {
    x86_emit(translation, read_flags, 0, 0, 0);
    x86_emit_push(translation, FIRST_SCRATCH, 0, stack_bytes(translation));
}

/* A pop of 16 bits keeps the rest. */
static void translate_pop_flags(struct x86_translation *translation) {
    x86_emit(translation, read_flags, 0, 0, 0);
    x86_emit_pop(translation, FIRST_SCRATCH, stack_bytes(translation));
    x86_emit(translation, write_flags, 0, 0, 0);
}

static void translate_leave(struct x86_translation *translation) {
    x86_emit_pop(translation, RBP, stack_bytes(translation))->a = RBP;
}

/* ENTER pushes the frame pointer and, for a function nested op->c deep, those of the frames around
 * it and its own. The machine sees only the lowest store. */
EXACT_STEP(enter) {
    uint8_t words[32 * sizeof(uint64_t)];
    size_t bytes = op->size, count = op->c + 1U;
    uint64_t frame = cpu->r[RSP] - bytes, lowest = cpu->r[RSP] - count * bytes;
    memcpy(words, &frame, bytes);
    memcpy(words + op->c * bytes, &cpu->r[RBP], bytes);
    for (size_t level = 1; level < op->c; level++) {
        if (!x86_load_exactly(cpu, interpreter, cpu->r[RBP] - level * bytes, bytes)) return false;
        memcpy(words + (op->c - level) * bytes, interpreter->transfer, bytes);
    }
    if (!x86_check_store(cpu, interpreter, lowest - op->immediate, 1) ||
        !store_bytes(STEP_ARGUMENTS, lowest, words, count * bytes))
        return false;
    write_register(cpu, RBP, frame, op->size);
    cpu->r[RSP] = lowest - op->immediate;
    return true;
}

static void translate_enter(struct x86_translation *translation) {
    struct x86_op *op = x86_emit(translation, enter, 0, 0, 0);
    op->immediate = translation->operands[0].imm.value.u;
    op->c = translation->operands[1].imm.value.u % 32;
    op->size = (uint8_t)stack_bytes(translation);
    op->uop = translation->store_uop;
}

const struct x86_rule x86_stack_rules[] = {
    {NAMED(PUSH), translate_push, {NULL}, 0},
    {NAMED(POP), translate_pop, {NULL}, 0},
    {NAMED(PUSHF), translate_push_flags, {NULL}, 0},
    {NAMED(PUSHFQ), translate_push_flags, {NULL}, 0},
    {NAMED(POPF), translate_pop_flags, {NULL}, 0},
    {NAMED(POPFQ), translate_pop_flags, {NULL}, 0},
    {NAMED(LEAVE), translate_leave, {NULL}, 0},
    {NAMED(ENTER), translate_enter, {NULL}, 0},
    END_OF_RULES,
};
