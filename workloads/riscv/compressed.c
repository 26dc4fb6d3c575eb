/* The C extension: each 16-bit instruction is shorthand for a 32-bit one. */
#include "workloads/riscv/decode.h"

#define MATCH_CONSTANT(name, match, ...) MATCH_##name = (int32_t)match,
enum { INSTRUCTIONS(MATCH_CONSTANT) };

enum { RA = 1, SP = 2, RESERVED = 0 };

static uint32_t r_type(uint32_t match, uint32_t rd, uint32_t rs1, uint32_t rs2) {
    return match | rd << 7 | rs1 << 15 | rs2 << 20;
}

static uint32_t i_type(uint32_t match, uint32_t rd, uint32_t rs1, uint32_t immediate) {
    return match | rd << 7 | rs1 << 15 | immediate << 20;
}

static uint32_t s_type(uint32_t match, uint32_t rs1, uint32_t rs2, uint32_t offset) {
    return r_type(match, offset & 31, rs1, rs2) | offset >> 5 << 25;
}

/* Bit 12 is the sign of every signed immediate; this copies it to bit `from` and all above. */
static uint32_t sign_from(uint32_t bits, unsigned from) {
    return (0 - bit_field(bits, 12, 1)) << from;
}

/* Three-bit fields name x8 to x15. */
static uint32_t short_register(uint32_t bits, unsigned low) {
    return 8 + bit_field(bits, low, 3);
}

static uint32_t branch(uint32_t match, uint32_t bits) {
    uint32_t offset = sign_from(bits, 8) | bit_field(bits, 5, 2) << 6 | bit_field(bits, 2, 1) << 5 |
                      bit_field(bits, 10, 2) << 3 | bit_field(bits, 3, 2) << 1;
    /* Bits 11 and 12 are both the sign, so this is a store's layout with the sign in bit 0. */
    return s_type(match, short_register(bits, 7), 0, offset | bit_field(bits, 12, 1));
}

static uint32_t jump(uint32_t bits) {
    uint32_t offset = sign_from(bits, 11) | bit_field(bits, 8, 1) << 10 |
                      bit_field(bits, 9, 2) << 8 | bit_field(bits, 6, 1) << 7 |
                      bit_field(bits, 7, 1) << 6 | bit_field(bits, 2, 1) << 5 |
                      bit_field(bits, 11, 1) << 4 | bit_field(bits, 3, 3) << 1;
    return MATCH_jal | (offset & 0xff000) | (offset | bit_field(bits, 12, 1)) << 20;
}

static uint32_t quadrant_0(uint32_t bits) {
    uint32_t data = short_register(bits, 2), base = short_register(bits, 7);
    uint32_t middle = bit_field(bits, 10, 3) << 3;
    uint32_t word = middle | bit_field(bits, 6, 1) << 2 | bit_field(bits, 5, 1) << 6;
    uint32_t wide = middle | bit_field(bits, 5, 2) << 6;
    uint32_t frame = bit_field(bits, 7, 4) << 6 | bit_field(bits, 11, 2) << 4 |
                     bit_field(bits, 5, 1) << 3 | bit_field(bits, 6, 1) << 2;
    switch (bits >> 13) {
    case 0: return frame ? i_type(MATCH_addi, data, SP, frame) : RESERVED;
    case 1: return i_type(MATCH_fld, data, base, wide);
    case 2: return i_type(MATCH_lw, data, base, word);
    case 3: return i_type(MATCH_ld, data, base, wide);
    case 5: return s_type(MATCH_fsd, base, data, wide);
    case 6: return s_type(MATCH_sw, base, data, word);
    case 7: return s_type(MATCH_sd, base, data, wide);
    default: return RESERVED;
    }
}

static uint32_t arithmetic(uint32_t bits, uint32_t immediate) {
    static const uint32_t matches[8] = {MATCH_sub, MATCH_xor,  MATCH_or,
                                        MATCH_and, MATCH_subw, MATCH_addw};
    uint32_t rd = short_register(bits, 7);
    uint32_t match = matches[bit_field(bits, 12, 1) << 2 | bit_field(bits, 5, 2)];
    switch (bit_field(bits, 10, 2)) {
    case 0: return i_type(MATCH_srli, rd, rd, immediate & 63);
    case 1: return i_type(MATCH_srai, rd, rd, immediate & 63);
    case 2: return i_type(MATCH_andi, rd, rd, immediate);
    default: return match ? r_type(match, rd, rd, short_register(bits, 2)) : RESERVED;
    }
}

static uint32_t quadrant_1(uint32_t bits) {
    uint32_t rd = bit_field(bits, 7, 5), immediate = sign_from(bits, 5) | bit_field(bits, 2, 5);
    uint32_t frame = sign_from(bits, 9) | bit_field(bits, 3, 2) << 7 | bit_field(bits, 5, 1) << 6 |
                     bit_field(bits, 2, 1) << 5 | bit_field(bits, 6, 1) << 4;
    switch (bits >> 13) {
    case 0: return i_type(MATCH_addi, rd, rd, immediate);
    case 1: return rd ? i_type(MATCH_addiw, rd, rd, immediate) : RESERVED;
    case 2: return i_type(MATCH_addi, rd, 0, immediate);
    case 3:
        if (!immediate) return RESERVED;
        return rd == SP ? i_type(MATCH_addi, SP, SP, frame) : MATCH_lui | rd << 7 | immediate << 12;
    case 4: return arithmetic(bits, immediate);
    case 5: return jump(bits);
    case 6: return branch(MATCH_beq, bits);
    default: return branch(MATCH_bne, bits);
    }
}

static uint32_t quadrant_2(uint32_t bits) {
    uint32_t rd = bit_field(bits, 7, 5), rs2 = bit_field(bits, 2, 5);
    uint32_t top = bit_field(bits, 12, 1) << 5;
    uint32_t load_word = top | bit_field(bits, 4, 3) << 2 | bit_field(bits, 2, 2) << 6;
    uint32_t load_wide = top | bit_field(bits, 5, 2) << 3 | bit_field(bits, 2, 3) << 6;
    uint32_t store_word = bit_field(bits, 9, 4) << 2 | bit_field(bits, 7, 2) << 6;
    uint32_t store_wide = bit_field(bits, 10, 3) << 3 | bit_field(bits, 7, 3) << 6;
    switch (bits >> 13) {
    case 0: return i_type(MATCH_slli, rd, rd, top | rs2);
    case 1: return i_type(MATCH_fld, rd, SP, load_wide);
    case 2: return rd ? i_type(MATCH_lw, rd, SP, load_word) : RESERVED;
    case 3: return rd ? i_type(MATCH_ld, rd, SP, load_wide) : RESERVED;
    case 4:
        if (rs2) return r_type(MATCH_add, rd, top ? rd : 0, rs2);
        if (rd) return i_type(MATCH_jalr, top ? RA : 0, rd, 0);
        return top ? MATCH_ebreak : RESERVED;
    case 5: return s_type(MATCH_fsd, SP, rs2, store_wide);
    case 6: return s_type(MATCH_sw, SP, rs2, store_word);
    default: return s_type(MATCH_sd, SP, rs2, store_wide);
    }
}

uint32_t expand_compressed(uint32_t bits) {
    switch (bits & 3) {
    case 0: return quadrant_0(bits);
    case 1: return quadrant_1(bits);
    default: return quadrant_2(bits);
    }
}
