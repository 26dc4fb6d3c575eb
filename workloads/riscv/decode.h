/* From an instruction's bits to its operands and its micro-op. */
#pragma once
#include "sim/common/source.h"
#include "workloads/riscv/instructions.h"

#define FORMAT_CONSTANT(name, ...) FORMAT_##name,
enum format { FORMATS(FORMAT_CONSTANT) };
#undef FORMAT_CONSTANT

#define OPCODE_CONSTANT(name, ...) OP_##name,
enum opcode { INSTRUCTIONS(OPCODE_CONSTANT) OPCODES };
#undef OPCODE_CONSTANT

/* Integer registers, then floating-point ones, then one that takes what is written to x0, then
 * fcsr. */
enum { FLOAT_REGISTERS = 32, DISCARD_REGISTER = 64, FCSR, REGISTERS };

enum csr { CSR_FFLAGS = 1, CSR_FRM, CSR_FCSR, CSR_CYCLE = 0xc00, CSR_TIME, CSR_INSTRET };

struct instruction {
    enum opcode opcode;
    uint32_t bits; /* after expansion */
    int32_t immediate;
    uint8_t length, rd, rs1, rs2, rs3; /* an unused register is 0 */
};

static inline uint32_t bit_field(uint32_t bits, unsigned low, unsigned width) {
    return bits >> low & ((1U << width) - 1);
}

static inline bool is_compressed(uint32_t bits) {
    return (bits & 3) != 3;
}

/* The 32-bit instruction that does the same, or 0 for a reserved encoding. */
uint32_t expand_compressed(uint32_t bits);
/* The upper half of a compressed instruction's bits is ignored. */
struct instruction decode(uint32_t bits);
/* Complete but for the address of an access or indirect jump, and a branch's outcome. */
struct uop instruction_uop(const struct instruction *instruction, uint64_t pc);
/* Which of varisim_marks.h's marks the instruction is, or STEP_RUN. */
enum source_step mark_step(uint32_t bits);
/* Whether it takes effect only in the thread's next call: it depends on time or on others. */
bool is_deferred(const struct instruction *instruction);
