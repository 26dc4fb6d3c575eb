/* Branches, jumps, calls and returns. Each ends its block. */
#include "workloads/x86/translate.h"

/* Two ways out, so that the host predicts the branch instead of waiting for its outcome. */
HOT_INLINE int64_t branch(HANDLER_PARAMETERS, bool taken) {
    if (!taken) return leave_block(op, cpu, interpreter, uops, budget, false);
    uops[op->uop].flags |= UOP_TAKEN;
    return leave_block(op, cpu, interpreter, uops, budget, true);
}

#define BRANCH_HANDLER(name, condition)                                                            \
    HANDLER(branch_if_##name) {                                                                    \
        return branch(op, cpu, interpreter, uops, budget, condition_holds(cpu, condition));        \
    }
CONDITIONS(BRANCH_HANDLER)

enum { IF_COUNT_IS_ZERO, WHILE_COUNTING, WHILE_EQUAL, WHILE_UNEQUAL };

/* JRCXZ and the LOOP instructions, on a counter of op->size bytes. */
HANDLER(branch_on_count) {
    bool counts = op->variant != IF_COUNT_IS_ZERO;
    if (counts) write_register(cpu, RCX, cpu->r[RCX] - 1, op->size);
    bool taken = counts == (zero_extend(cpu->r[RCX], op->size) != 0);
    if (op->variant >= WHILE_EQUAL) taken &= !cpu->result == (op->variant == WHILE_EQUAL);
    return branch(op, cpu, interpreter, uops, budget, taken);
}

HANDLER(jump) {
    return leave_block(op, cpu, interpreter, uops, budget, true);
}

HANDLER(jump_to_register) {
    uint64_t target = uops[op->uop].address = cpu->r[op->a];
    const struct x86_block *next = *recent_block(interpreter, target);
    uops = uops_after(op, interpreter, uops);
    if (LIKELY(next && next->pc == target && may_go_on(interpreter, uops, budget)))
        return enter_block(next, cpu, interpreter, uops, budget);
    return end_chain(cpu, interpreter, uops, budget, target);
}

static void translate_direct(struct x86_translation *translation) {
    const struct x86_instruction *instruction = translation->instruction;
    translation->taken_pc = x86_next_pc(instruction) + translation->operands->imm.value.u;
    x86_emit_exit(translation, translation->rule->run[0])->size =
        instruction->info.address_width / 8U;
}

enum { JUMP, CALL };

static void translate_jump(struct x86_translation *translation) {
    const ZydisDecodedOperand *operand = translation->operands;
    bool direct = x86_is_immediate(operand), calls = translation->rule->variant == CALL;
    unsigned target = direct ? 0 : x86_read_operand(translation, operand, FIRST_SCRATCH);
    if (target == RSP) {
        x86_emit_move(translation, FIRST_SCRATCH, RSP, 8);
        target = FIRST_SCRATCH;
    }
    if (calls) x86_emit_push(translation, ZERO_REGISTER, x86_next_pc(translation->instruction), 8);
    if (direct)
        translate_direct(translation);
    else
        x86_emit_exit(translation, jump_to_register)->a = (uint8_t)target;
}

static void translate_return(struct x86_translation *translation) {
    bool drops_arguments = translation->instruction->info.operand_count_visible;
    x86_emit_pop(translation, FIRST_SCRATCH, 8)->immediate =
        drops_arguments ? translation->operands->imm.value.u : 0;
    x86_emit_exit(translation, jump_to_register)->a = FIRST_SCRATCH;
}

#define BRANCH_RULE(name, condition) {NAMED(J##name), translate_direct, {branch_if_##name}, 0},

const struct x86_rule x86_control_rules[] = {
    {NAMED(JMP), translate_jump, {jump}, JUMP},
    {NAMED(CALL), translate_jump, {jump}, CALL},
    {NAMED(RET), translate_return, {NULL}, 0},
    {NAMED(JRCXZ), translate_direct, {branch_on_count}, IF_COUNT_IS_ZERO},
    {NAMED(JECXZ), translate_direct, {branch_on_count}, IF_COUNT_IS_ZERO},
    {NAMED(LOOP), translate_direct, {branch_on_count}, WHILE_COUNTING},
    {NAMED(LOOPE), translate_direct, {branch_on_count}, WHILE_EQUAL},
    {NAMED(LOOPNE), translate_direct, {branch_on_count}, WHILE_UNEQUAL},
    /* clang-format off */
    CONDITIONS(BRANCH_RULE)
    END_OF_RULES,
    /* clang-format on */
};
