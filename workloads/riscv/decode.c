#include "workloads/riscv/decode.h"

#include "workloads/include/varisim_marks.h"

enum layout { LAYOUT_NONE, LAYOUT_I, LAYOUT_S, LAYOUT_B, LAYOUT_U, LAYOUT_J, LAYOUT_WHOLE };

#define FORMAT_ROW(name, mask, files, layout) {mask, files, LAYOUT_##layout},
static const struct {
    uint32_t mask;
    char files[5];
    enum layout layout;
} formats[] = {FORMATS(FORMAT_ROW)};

#define ENCODING_ROW(name, match, format, unit, ...) {match, FORMAT_##format, UOP_##unit},
static const struct {
    uint32_t match;
    enum format format;
    enum uop_kind unit;
} encodings[] = {INSTRUCTIONS(ENCODING_ROW)};

static int32_t immediate_of(uint32_t bits, enum layout layout) {
    uint32_t sign = 0 - (bits >> 31);
    switch (layout) {
    case LAYOUT_I: return (int32_t)bits >> 20;
    case LAYOUT_S:
        return (int32_t)(sign << 12 | bit_field(bits, 25, 7) << 5 | bit_field(bits, 7, 5));
    case LAYOUT_B:
        return (int32_t)(sign << 12 | bit_field(bits, 7, 1) << 11 | bit_field(bits, 25, 6) << 5 |
                         bit_field(bits, 8, 4) << 1);
    case LAYOUT_U: return (int32_t)(bits & 0xfffff000);
    case LAYOUT_J:
        return (int32_t)(sign << 20 | (bits & 0xff000) | bit_field(bits, 20, 1) << 11 |
                         bit_field(bits, 21, 10) << 1);
    case LAYOUT_WHOLE: return (int32_t)bits;
    default: return 0;
    }
}

static uint8_t register_of(uint32_t bits, unsigned low, char file) {
    if (file == '-') return 0;
    return (uint8_t)(bit_field(bits, low, 5) + (file == 'f' ? FLOAT_REGISTERS : 0));
}

static bool is_csr_access(enum opcode opcode) {
    return opcode == OP_csr || opcode == OP_csr_immediate;
}

/* User code may change the floating-point registers and read the three counters. */
static bool csr_allowed(uint32_t bits) {
    uint32_t csr = bits >> 20, action = bit_field(bits, 12, 2);
    bool writes = action == 1 || bit_field(bits, 15, 5);
    return action && ((csr >= CSR_FFLAGS && csr <= CSR_FCSR) ||
                      (csr >= CSR_CYCLE && csr <= CSR_INSTRET && !writes));
}

struct instruction decode(uint32_t bits) {
    uint8_t length = is_compressed(bits) ? 2 : 4;
    if (length == 2) bits = expand_compressed(bits & 0xffff);
    enum opcode opcode = 0;
    while (opcode < OP_illegal &&
           (bits & formats[encodings[opcode].format].mask) != encodings[opcode].match)
        opcode++;
    if (is_csr_access(opcode) && !csr_allowed(bits)) opcode = OP_illegal;
    enum format format = encodings[opcode].format;
    const char *files = formats[format].files;
    return (struct instruction){.opcode = opcode,
                                .bits = bits,
                                .immediate = immediate_of(bits, formats[format].layout),
                                .length = length,
                                .rd = register_of(bits, 7, files[0]),
                                .rs1 = register_of(bits, 15, files[1]),
                                .rs2 = register_of(bits, 20, files[2]),
                                .rs3 = register_of(bits, 27, files[3])};
}

/* The specification's hint for return-address prediction. */
static bool is_link(uint8_t index) {
    return index == 1 || index == 5;
}

/* The cores keep total store order, which gives every other ordering for nothing. */
static bool orders_stores_before_loads(uint32_t bits) {
    enum { MODE_TSO = 8, EARLIER_WRITES = 1 << 24, LATER_READS = 1 << 21 };
    return bits >> 28 != MODE_TSO && bits & EARLIER_WRITES && bits & LATER_READS;
}

static enum uop_kind kind_of(const struct instruction *instruction) {
    switch (instruction->opcode) {
    case OP_jal: return is_link(instruction->rd) ? UOP_CALL : UOP_JUMP;
    case OP_jalr:
        if (is_link(instruction->rd)) return UOP_INDIRECT_CALL;
        return is_link(instruction->rs1) ? UOP_RETURN : UOP_INDIRECT_JUMP;
    case OP_fence: return orders_stores_before_loads(instruction->bits) ? UOP_FENCE : UOP_ALU;
    default: return encodings[instruction->opcode].unit;
    }
}

/* Loads, stores and atomics all give the logarithm of their width in the same two bits. */
static uint64_t access_size(const struct instruction *instruction, enum uop_kind kind) {
    if (kind < UOP_LOAD || kind > UOP_ATOMIC) return 0;
    return UINT64_C(1) << bit_field(instruction->bits, 12, 2);
}

struct uop instruction_uop(const struct instruction *instruction, uint64_t pc) {
    enum uop_kind kind = kind_of(instruction);
    struct uop uop = {.pc = pc,
                      .kind = (uint8_t)kind,
                      .flags = kind > UOP_BRANCH ? UOP_TAKEN : 0,
                      .reads = {instruction->rs1, instruction->rs2, instruction->rs3},
                      .writes = {instruction->rd},
                      .size = (uint32_t)access_size(instruction, kind)};
    if (instruction->opcode == OP_lr) uop.flags |= IDIOM_RESERVE;
    if (kind == UOP_BRANCH || instruction->opcode == OP_jal)
        uop.address = pc + (uint64_t)instruction->immediate;
    return uop;
}

enum source_step mark_step(uint32_t bits) {
    if ((bits & 0xfffff) != encodings[OP_slti].match) return STEP_RUN;
    switch (bits >> 20) {
    case VARISIM_MARK_REGION_BEGIN: return STEP_REGION_BEGIN;
    case VARISIM_MARK_REGION_END: return STEP_REGION_END;
    case VARISIM_MARK_TRANSACTION: return STEP_TRANSACTION;
    default: return STEP_RUN;
    }
}

bool is_deferred(const struct instruction *instruction) {
    return encodings[instruction->opcode].unit == UOP_ATOMIC || instruction->opcode == OP_ecall ||
           instruction->opcode == OP_gem5 ||
           (is_csr_access(instruction->opcode) && instruction->bits >> 20 >= CSR_CYCLE) ||
           mark_step(instruction->bits) != STEP_RUN || instruction->opcode == OP_fence_i ||
           (instruction->opcode == OP_fence && orders_stores_before_loads(instruction->bits));
}
