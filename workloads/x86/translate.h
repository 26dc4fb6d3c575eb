/* From one instruction to its operations. Each family of instructions has a file with its handlers
 * and a table of rules, which say by mnemonic how to put them together. */
#pragma once
#include "decode/instruction.h"
#include "workloads/x86/handlers.h"

enum { INSTRUCTION_OPERATIONS = 12 }; /* no instruction has more */

struct x86_translation;

struct x86_rule {
    ZydisMnemonic mnemonics[2]; /* often an SSE instruction and its AVX form */
    void (*translate)(struct x86_translation *translation);
    x86_handler *run[4]; /* one, or for an integer instruction one for each size */
    uint8_t variant;
};

#define NAMED(name)                                                                                \
    { ZYDIS_MNEMONIC_##name }
#define WITH_AVX(name)                                                                             \
    { ZYDIS_MNEMONIC_##name, ZYDIS_MNEMONIC_V##name }

#define END_OF_RULES                                                                               \
    { {0}, NULL, {NULL}, 0 }

extern const struct x86_rule x86_move_rules[], x86_arithmetic_rules[], x86_shift_rules[],
    x86_bit_rules[], x86_stack_rules[], x86_control_rules[], x86_string_rules[], x86_system_rules[],
    x86_state_rules[], x86_vector_move_rules[], x86_vector_integer_rules[], x86_shuffle_rules[],
    x86_vector_float_rules[], x86_conversion_rules[], x86_text_rules[], x86_crypto_rules[],
    x86_x87_move_rules[], x86_x87_arithmetic_rules[], x86_x87_function_rules[];

struct x86_translation {
    const struct x86_instruction *instruction;
    const ZydisDecodedOperand *operands;
    const struct x86_rule *rule;
    struct x86_op *ops; /* the block's */
    size_t count;
    uint8_t load_uop, store_uop, last_uop; /* the first of each kind, in the block */
    struct x86_op *modified;               /* the load of an operand that is then stored */
    bool address_is_ready;                 /* in ADDRESS_SCRATCH */
    bool ends_block;
    uint64_t taken_pc;
};

/* Appends the operations of the instruction, whose micro-ops are uops[first] to uops[end - 1]. */
void x86_translate(struct x86_translation *translation, const struct uop *uops, size_t first,
                   size_t end, enum x86_block_use use);
/* NULL for an instruction with no rule, which fails the run by name. */
const struct x86_rule *x86_find_rule(const struct x86_instruction *instruction);

/* The operation's size is that of the first operand, and its variant the rule's. */
struct x86_op *x86_emit(struct x86_translation *translation, x86_handler *run, unsigned d,
                        unsigned a, unsigned b);
/* The rule's handler, for the size of the first operand. */
x86_handler *x86_rule_handler(const struct x86_translation *translation);
/* An operation on a memory operand's address; it completes the load, or else the store. */
struct x86_op *x86_emit_access(struct x86_translation *translation, x86_handler *run,
                               const ZydisDecodedOperand *memory, unsigned d, bool stores);
/* The operation that ends the block. */
struct x86_op *x86_emit_exit(struct x86_translation *translation, x86_handler *run);
void x86_emit_fault(struct x86_translation *translation, enum fault_kind kind);
void x86_emit_deferral(struct x86_translation *translation, unsigned deferred);
void x86_emit_move(struct x86_translation *translation, unsigned d, unsigned b, unsigned bytes);
void x86_emit_constant(struct x86_translation *translation, unsigned d, uint64_t value);
void x86_emit_push(struct x86_translation *translation, unsigned b, uint64_t immediate,
                   unsigned bytes);
struct x86_op *x86_emit_pop(struct x86_translation *translation, unsigned d, unsigned bytes);
/* Into ADDRESS_SCRATCH, which later accesses of this instruction then use. */
void x86_emit_address(struct x86_translation *translation, const ZydisDecodedOperand *memory);

/* The register that holds an integer operand's value: its own, or `scratch` after a load. */
unsigned x86_read_operand(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                          unsigned scratch);
void x86_write_operand(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                       unsigned source);
/* Emits the rule's handler with `operand`, which may be an immediate, as its second source. */
struct x86_op *x86_emit_with_source(struct x86_translation *translation, unsigned d, unsigned a,
                                    const ZydisDecodedOperand *operand);

/* Translators that many rules share. The first is for `d op= source`, `d = a op source` and
 * `op d`; the second for an instruction whose operands, if any, its handler knows. */
void x86_translate_integer(struct x86_translation *translation);
void x86_translate_implied(struct x86_translation *translation);

/* From accesses.c. Loads widen with zeros, but for x86_signed_load's. */
x86_handler *x86_integer_load(unsigned bytes, bool then_stores);
x86_handler *x86_signed_load(unsigned bytes);
x86_handler *x86_integer_store(unsigned bytes);
/* A load of less than a lane clears the rest of it. `width` says what becomes of the upper lane. */
struct x86_op *x86_emit_vector_load(struct x86_translation *translation,
                                    const ZydisDecodedOperand *memory, unsigned d, unsigned width);
struct x86_op *x86_emit_vector_store(struct x86_translation *translation,
                                     const ZydisDecodedOperand *memory, unsigned source);

/* The bytes that a vector instruction works on. With VEX, one lane's result clears the other. */
enum vector_width { WIDTH_MMX = 8, WIDTH_SSE = 16, WIDTH_VEX_128 = 17, WIDTH_VEX_256 = 32 };

static inline unsigned operand_bytes(const ZydisDecodedOperand *operand) {
    return operand->size / 8U;
}
