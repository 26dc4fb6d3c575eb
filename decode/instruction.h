/* One x86 instruction as Zydis describes it, and the facts about it that Zydis does not give. */
#pragma once
#include "decode/uops.h"

#include <Zydis/Zydis.h>

struct x86_instruction {
    uint64_t pc;
    ZydisDecodedInstruction info;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT]; /* the visible ones first */
};

enum x86_decoding { X86_DECODED, X86_TRUNCATED, X86_INVALID };

enum x86_decoding x86_decode(const uint8_t *bytes, size_t size, uint64_t pc, bool long_mode,
                             struct x86_instruction *instruction);
/* Appends such as "62 f1 6d 48 fe d9: vpaddd zmm3, zmm2, zmm1", whatever the 64-bit code holds. */
void x86_describe(const uint8_t *bytes, size_t size, uint64_t pc, struct buffer *text);

/* Gives their number, which is at least 1. */
size_t x86_uops(const struct x86_instruction *instruction, struct x86_history *history,
                struct uop uops[X86_UOP_LIMIT]);

/* The kind of the micro-op that does the instruction's work, accesses aside. */
enum uop_kind x86_operation_kind(const struct x86_instruction *instruction);
/* With a LOCK prefix, or an exchange with memory. */
bool x86_is_locked(const struct x86_instruction *instruction);
/* Whether it changes nothing that a program can see. */
bool x86_is_nop(const struct x86_instruction *instruction);
/* Whether it only carries a value from one place to another, perhaps widening it. */
bool x86_is_copy(const struct x86_instruction *instruction);
/* Such as `xor eax, eax`, whose result does not depend on its operands. */
bool x86_is_zeroing(const struct x86_instruction *instruction);
/* Whether a conditional branch right after it can share its slot. */
bool x86_fuses_with_branch(const struct x86_instruction *instruction);
/* How many values it pushes on the x87 stack; negative for pops. */
int x86_x87_pushes(const struct x86_instruction *instruction);
/* How many elements a gather or a scatter has; its memory operand is given. */
unsigned x86_gathered_elements(const struct x86_instruction *instruction,
                               const ZydisDecodedOperand *memory);

static inline uint64_t x86_next_pc(const struct x86_instruction *instruction) {
    return instruction->pc + instruction->info.length;
}

static inline bool x86_is_register(const ZydisDecodedOperand *operand) {
    return operand->type == ZYDIS_OPERAND_TYPE_REGISTER;
}

static inline bool x86_is_memory(const ZydisDecodedOperand *operand) {
    return operand->type == ZYDIS_OPERAND_TYPE_MEMORY;
}

static inline bool x86_is_immediate(const ZydisDecodedOperand *operand) {
    return operand->type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
}

/* From 0 for rax to 15, for a general register of any width; otherwise -1. */
int x86_general_number(ZydisRegister name);
