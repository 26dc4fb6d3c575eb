/* RV64GC with Zba, Zbb and Zbs, one row an instruction: its encoding, the unit that times it and
 * what it computes. Compressed instructions are expanded into these first. */
#pragma once

/* Each row: name, the bits that identify an instruction, the register file of rd, rs1, rs2 and
 * rs3, and the layout of the immediate. Bit 25 of a floating-point instruction picks the width. */
#define FORMATS(X)                                                                                 \
    X(R, 0xfe00707f, "xxx-", NONE)                                                                 \
    X(I, 0x0000707f, "xx--", I)                                                                    \
    X(SHIFT, 0xfc00707f, "xx--", I)                                                                \
    X(SHIFT_WORD, 0xfe00707f, "xx--", I)                                                           \
    X(ONE_SOURCE, 0xfff0707f, "xx--", NONE)                                                        \
    X(S, 0x0000707f, "-xx-", S)                                                                    \
    X(B, 0x0000707f, "-xx-", B)                                                                    \
    X(U, 0x0000007f, "x---", U)                                                                    \
    X(J, 0x0000007f, "x---", J)                                                                    \
    X(EXACT, 0xffffffff, "----", WHOLE)                                                            \
    X(GEM5, 0x01ffffff, "----", WHOLE)                                                             \
    X(FENCE, 0x0000707f, "----", WHOLE)                                                            \
    X(CSR, 0x0000407f, "xx--", WHOLE)                                                              \
    X(CSR_IMMEDIATE, 0x0000407f, "x---", WHOLE)                                                    \
    X(ATOMIC, 0xf800607f, "xxx-", WHOLE)                                                           \
    X(RESERVE, 0xf9f0607f, "xx--", WHOLE)                                                          \
    X(FLOAT_LOAD, 0x0000707f, "fx--", I)                                                           \
    X(FLOAT_STORE, 0x0000707f, "-xf-", S)                                                          \
    X(FUSED, 0x0400007f, "ffff", WHOLE)                                                            \
    X(BINARY, 0xfc00007f, "fff-", WHOLE)                                                           \
    X(UNARY, 0xfdf0007f, "ff--", WHOLE)                                                            \
    X(RESIZE, 0xfff0007f, "ff--", WHOLE)                                                           \
    X(SELECT, 0xfc00707f, "fff-", WHOLE)                                                           \
    X(COMPARE, 0xfc00707f, "xff-", WHOLE)                                                          \
    X(TO_INTEGER, 0xfdc0007f, "xf--", WHOLE)                                                       \
    X(FROM_INTEGER, 0xfdc0007f, "fx--", WHOLE)                                                     \
    X(MOVE_OUT, 0xfdf0707f, "xf--", WHOLE)                                                         \
    X(MOVE_IN, 0xfdf0707f, "fx--", WHOLE)

/* All rows below begin: name, encoding, format, unit. */

/* Then the result, from a (rs1) and b (rs2 or the immediate). */
#define INTEGER_INSTRUCTIONS(X)                                                                    \
    X(addi, 0x00000013, I, ALU, a + b)                                                             \
    X(slti, 0x00002013, I, ALU, (int64_t)a < (int64_t)b)                                           \
    X(sltiu, 0x00003013, I, ALU, a < b)                                                            \
    X(xori, 0x00004013, I, ALU, a ^ b)                                                             \
    X(ori, 0x00006013, I, ALU, a | b)                                                              \
    X(andi, 0x00007013, I, ALU, (a & b))                                                           \
    X(slli, 0x00001013, SHIFT, ALU, a << (b & 63))                                                 \
    X(srli, 0x00005013, SHIFT, ALU, a >> (b & 63))                                                 \
    X(srai, 0x40005013, SHIFT, ALU, (int64_t)a >> (b & 63))                                        \
    X(addiw, 0x0000001b, I, ALU, (int32_t)(a + b))                                                 \
    X(slliw, 0x0000101b, SHIFT_WORD, ALU, (int32_t)(a << (b & 31)))                                \
    X(srliw, 0x0000501b, SHIFT_WORD, ALU, (int32_t)((uint32_t)a >> (b & 31)))                      \
    X(sraiw, 0x4000501b, SHIFT_WORD, ALU, (int32_t)a >> (b & 31))                                  \
    X(lui, 0x00000037, U, ALU, b)                                                                  \
    X(add, 0x00000033, R, ALU, a + b)                                                              \
    X(sub, 0x40000033, R, ALU, a - b)                                                              \
    X(sll, 0x00001033, R, ALU, a << (b & 63))                                                      \
    X(slt, 0x00002033, R, ALU, (int64_t)a < (int64_t)b)                                            \
    X(sltu, 0x00003033, R, ALU, a < b)                                                             \
    X(xor, 0x00004033, R, ALU, a ^ b)                                                              \
    X(srl, 0x00005033, R, ALU, a >> (b & 63))                                                      \
    X(sra, 0x40005033, R, ALU, (int64_t)a >> (b & 63))                                             \
    X(or, 0x00006033, R, ALU, a | b)                                                               \
    X(and, 0x00007033, R, ALU, (a & b))                                                            \
    X(addw, 0x0000003b, R, ALU, (int32_t)(a + b))                                                  \
    X(subw, 0x4000003b, R, ALU, (int32_t)(a - b))                                                  \
    X(sllw, 0x0000103b, R, ALU, (int32_t)(a << (b & 31)))                                          \
    X(srlw, 0x0000503b, R, ALU, (int32_t)((uint32_t)a >> (b & 31)))                                \
    X(sraw, 0x4000503b, R, ALU, (int32_t)a >> (b & 31))                                            \
    X(mul, 0x02000033, R, MULTIPLY, (a * b))                                                       \
    X(mulh, 0x02001033, R, MULTIPLY, (__int128_t)(int64_t)a *(int64_t)b >> 64)                     \
    X(mulhsu, 0x02002033, R, MULTIPLY, (__int128_t)(int64_t)a *(__int128_t)b >> 64)                \
    X(mulhu, 0x02003033, R, MULTIPLY, ((__uint128_t)a * b) >> 64)                                  \
    X(mulw, 0x0200003b, R, MULTIPLY, (int32_t)(a * b))                                             \
    X(div, 0x02004033, R, DIVIDE, signed_quotient((int64_t)a, (int64_t)b))                         \
    X(divu, 0x02005033, R, DIVIDE, b ? a / b : UINT64_MAX)                                         \
    X(rem, 0x02006033, R, DIVIDE, signed_remainder((int64_t)a, (int64_t)b))                        \
    X(remu, 0x02007033, R, DIVIDE, b ? a % b : a)                                                  \
    X(divw, 0x0200403b, R, DIVIDE, (int32_t)signed_quotient((int32_t)a, (int32_t)b))               \
    X(divuw, 0x0200503b, R, DIVIDE, (uint32_t)b ? (int32_t)((uint32_t)a / (uint32_t)b) : -1)       \
    X(remw, 0x0200603b, R, DIVIDE, (int32_t)signed_remainder((int32_t)a, (int32_t)b))              \
    X(remuw, 0x0200703b, R, DIVIDE, (int32_t)((uint32_t)b ? (uint32_t)a % (uint32_t)b : a))        \
    BIT_INSTRUCTIONS(X)

#define BIT_INSTRUCTIONS(X)                                                                        \
    X(add_uw, 0x0800003b, R, ALU, (uint32_t)a + b)                                                 \
    X(sh1add, 0x20002033, R, ALU, (a << 1) + b)                                                    \
    X(sh2add, 0x20004033, R, ALU, (a << 2) + b)                                                    \
    X(sh3add, 0x20006033, R, ALU, (a << 3) + b)                                                    \
    X(sh1add_uw, 0x2000203b, R, ALU, ((a & UINT32_MAX) << 1) + b)                                  \
    X(sh2add_uw, 0x2000403b, R, ALU, ((a & UINT32_MAX) << 2) + b)                                  \
    X(sh3add_uw, 0x2000603b, R, ALU, ((a & UINT32_MAX) << 3) + b)                                  \
    X(slli_uw, 0x0800101b, SHIFT, ALU, (a & UINT32_MAX) << (b & 63))                               \
    X(andn, 0x40007033, R, ALU, (a & ~b))                                                          \
    X(orn, 0x40006033, R, ALU, a | ~b)                                                             \
    X(xnor, 0x40004033, R, ALU, ~(a ^ b))                                                          \
    X(clz, 0x60001013, ONE_SOURCE, ALU, a ? __builtin_clzll(a) : 64)                               \
    X(ctz, 0x60101013, ONE_SOURCE, ALU, a ? __builtin_ctzll(a) : 64)                               \
    X(cpop, 0x60201013, ONE_SOURCE, ALU, __builtin_popcountll(a))                                  \
    X(clzw, 0x6000101b, ONE_SOURCE, ALU, (uint32_t)a ? __builtin_clz((uint32_t)a) : 32)            \
    X(ctzw, 0x6010101b, ONE_SOURCE, ALU, (uint32_t)a ? __builtin_ctz((uint32_t)a) : 32)            \
    X(cpopw, 0x6020101b, ONE_SOURCE, ALU, __builtin_popcount((uint32_t)a))                         \
    X(max, 0x0a006033, R, ALU, (int64_t)a > (int64_t)b ? a : b)                                    \
    X(maxu, 0x0a007033, R, ALU, a > b ? a : b)                                                     \
    X(min, 0x0a004033, R, ALU, (int64_t)a < (int64_t)b ? a : b)                                    \
    X(minu, 0x0a005033, R, ALU, a < b ? a : b)                                                     \
    X(sext_b, 0x60401013, ONE_SOURCE, ALU, (int8_t)a)                                              \
    X(sext_h, 0x60501013, ONE_SOURCE, ALU, (int16_t)a)                                             \
    X(zext_h, 0x0800403b, ONE_SOURCE, ALU, (uint16_t)a)                                            \
    X(rol, 0x60001033, R, ALU, rotate_right(a, 0 - b))                                             \
    X(ror, 0x60005033, R, ALU, rotate_right(a, b))                                                 \
    X(rori, 0x60005013, SHIFT, ALU, rotate_right(a, b))                                            \
    X(rolw, 0x6000103b, R, ALU, rotate_word_right(a, 0 - b))                                       \
    X(rorw, 0x6000503b, R, ALU, rotate_word_right(a, b))                                           \
    X(roriw, 0x6000501b, SHIFT_WORD, ALU, rotate_word_right(a, b))                                 \
    X(orc_b, 0x28705013, ONE_SOURCE, ALU, fill_nonzero_bytes(a))                                   \
    X(rev8, 0x6b805013, ONE_SOURCE, ALU, __builtin_bswap64(a))                                     \
    X(bclr, 0x48001033, R, ALU, (a & ~single_bit(b)))                                              \
    X(bclri, 0x48001013, SHIFT, ALU, (a & ~single_bit(b)))                                         \
    X(bext, 0x48005033, R, ALU, (a >> (b & 63) & 1))                                               \
    X(bexti, 0x48005013, SHIFT, ALU, (a >> (b & 63) & 1))                                          \
    X(binv, 0x68001033, R, ALU, a ^ single_bit(b))                                                 \
    X(binvi, 0x68001013, SHIFT, ALU, a ^ single_bit(b))                                            \
    X(bset, 0x28001033, R, ALU, a | single_bit(b))                                                 \
    X(bseti, 0x28001013, SHIFT, ALU, a | single_bit(b))

/* Then the type in memory, and the bits to set above it. */
#define LOAD_INSTRUCTIONS(X)                                                                       \
    X(lb, 0x00000003, I, LOAD, int8_t, 0)                                                          \
    X(lh, 0x00001003, I, LOAD, int16_t, 0)                                                         \
    X(lw, 0x00002003, I, LOAD, int32_t, 0)                                                         \
    X(ld, 0x00003003, I, LOAD, uint64_t, 0)                                                        \
    X(lbu, 0x00004003, I, LOAD, uint8_t, 0)                                                        \
    X(lhu, 0x00005003, I, LOAD, uint16_t, 0)                                                       \
    X(lwu, 0x00006003, I, LOAD, uint32_t, 0)                                                       \
    X(flw, 0x00002007, FLOAT_LOAD, LOAD, uint32_t, NAN_BOX)                                        \
    X(fld, 0x00003007, FLOAT_LOAD, LOAD, uint64_t, 0)

/* Then the type in memory. */
#define STORE_INSTRUCTIONS(X)                                                                      \
    X(sb, 0x00000023, S, STORE, uint8_t)                                                           \
    X(sh, 0x00001023, S, STORE, uint16_t)                                                          \
    X(sw, 0x00002023, S, STORE, uint32_t)                                                          \
    X(sd, 0x00003023, S, STORE, uint64_t)                                                          \
    X(fsw, 0x00002027, FLOAT_STORE, STORE, uint32_t)                                               \
    X(fsd, 0x00003027, FLOAT_STORE, STORE, uint64_t)

/* Then whether it is taken. */
#define BRANCH_INSTRUCTIONS(X)                                                                     \
    X(beq, 0x00000063, B, BRANCH, a == b)                                                          \
    X(bne, 0x00001063, B, BRANCH, a != b)                                                          \
    X(blt, 0x00004063, B, BRANCH, (int64_t)a < (int64_t)b)                                         \
    X(bge, 0x00005063, B, BRANCH, (int64_t)a >= (int64_t)b)                                        \
    X(bltu, 0x00006063, B, BRANCH, a < b)                                                          \
    X(bgeu, 0x00007063, B, BRANCH, a >= b)

/* Then the value stored, from a (in memory) and b (rs2); words are sign-extended first. */
#define ATOMIC_INSTRUCTIONS(X)                                                                     \
    X(lr, 0x1000202f, RESERVE, ATOMIC, a)                                                          \
    X(sc, 0x1800202f, ATOMIC, ATOMIC, b)                                                           \
    X(amoswap, 0x0800202f, ATOMIC, ATOMIC, b)                                                      \
    X(amoadd, 0x0000202f, ATOMIC, ATOMIC, a + b)                                                   \
    X(amoxor, 0x2000202f, ATOMIC, ATOMIC, a ^ b)                                                   \
    X(amoand, 0x6000202f, ATOMIC, ATOMIC, (a & b))                                                 \
    X(amoor, 0x4000202f, ATOMIC, ATOMIC, a | b)                                                    \
    X(amomin, 0x8000202f, ATOMIC, ATOMIC, (int64_t)a < (int64_t)b ? a : b)                         \
    X(amomax, 0xa000202f, ATOMIC, ATOMIC, (int64_t)a > (int64_t)b ? a : b)                         \
    X(amominu, 0xc000202f, ATOMIC, ATOMIC, a < b ? a : b)                                          \
    X(amomaxu, 0xe000202f, ATOMIC, ATOMIC, a > b ? a : b)

/* Then the result, from the unit u, the unboxed operands a, b and c, the bits `raw` of rs1, and
 * the sign bit s. */
#define FLOAT_INSTRUCTIONS(X)                                                                      \
    X(fmadd, 0x00000043, FUSED, FP_MULTIPLY, float_fused(u, a, b, c))                              \
    X(fmsub, 0x00000047, FUSED, FP_MULTIPLY, float_fused(u, a, b, c ^ s))                          \
    X(fnmsub, 0x0000004b, FUSED, FP_MULTIPLY, float_fused(u, a ^ s, b, c))                         \
    X(fnmadd, 0x0000004f, FUSED, FP_MULTIPLY, float_fused(u, a ^ s, b, c ^ s))                     \
    X(fadd, 0x00000053, BINARY, FP_ADD, float_add(u, a, b))                                        \
    X(fsub, 0x08000053, BINARY, FP_ADD, float_add(u, a, b ^ s))                                    \
    X(fmul, 0x10000053, BINARY, FP_MULTIPLY, float_multiply(u, a, b))                              \
    X(fdiv, 0x18000053, BINARY, FP_DIVIDE, float_divide(u, a, b))                                  \
    X(fsqrt, 0x58000053, UNARY, FP_SQRT, float_root(u, a))                                         \
    X(fsgnj, 0x20000053, SELECT, FP_ADD, (a & ~s) | (b & s))                                       \
    X(fsgnjn, 0x20001053, SELECT, FP_ADD, (a & ~s) | (~b & s))                                     \
    X(fsgnjx, 0x20002053, SELECT, FP_ADD, a ^ (b & s))                                             \
    X(fmin, 0x28000053, SELECT, FP_ADD, float_extreme(u, a, b, false))                             \
    X(fmax, 0x28001053, SELECT, FP_ADD, float_extreme(u, a, b, true))                              \
    X(fle, 0xa0000053, COMPARE, FP_ADD, float_compare(u, a, b, true) <= FLOAT_EQUAL)               \
    X(flt, 0xa0001053, COMPARE, FP_ADD, float_compare(u, a, b, true) == FLOAT_LESS)                \
    X(feq, 0xa0002053, COMPARE, FP_ADD, float_compare(u, a, b, false) == FLOAT_EQUAL)              \
    X(fcvt_narrow, 0x40100053, RESIZE, FP_ADD, float_resize(u, raw))                               \
    X(fcvt_widen, 0x42000053, RESIZE, FP_ADD, float_resize(u, unbox(raw, false)))                  \
    X(fcvt_out, 0xc0000053, TO_INTEGER, FP_ADD, float_to_integer(u, a, integer_type(op)))          \
    X(fcvt_in, 0xd0000053, FROM_INTEGER, FP_ADD, float_from_integer(u, raw, integer_type(op)))     \
    X(fclass, 0xe0001053, MOVE_OUT, FP_ADD, float_classify(u, a))                                  \
    X(fmv_out, 0xe0000053, MOVE_OUT, FP_ADD, u->wide ? raw : (uint64_t)(int32_t)raw)               \
    X(fmv_in, 0xf0000053, MOVE_IN, FP_ADD, raw)

/* Then the handler. The last row matches whatever is left. */
#define OTHER_INSTRUCTIONS(X)                                                                      \
    X(auipc, 0x00000017, U, ALU, add_to_pc)                                                        \
    X(jal, 0x0000006f, J, JUMP, run_jal)                                                           \
    X(jalr, 0x00000067, I, INDIRECT_JUMP, run_jalr)                                                \
    X(fence, 0x0000000f, FENCE, FENCE, do_nothing)                                                 \
    X(fence_i, 0x0000100f, FENCE, FENCE, do_nothing)                                               \
    X(ecall, 0x00000073, EXACT, ALU, defer)                                                        \
    X(gem5, 0x0000007b, GEM5, ALU, defer)                                                          \
    X(ebreak, 0x00100073, EXACT, ALU, breakpoint)                                                  \
    X(csr, 0x00000073, CSR, FENCE, access_csr)                                                     \
    X(csr_immediate, 0x00004073, CSR_IMMEDIATE, FENCE, access_csr)                                 \
    X(illegal, 0x00000000, EXACT, ALU, illegal_instruction)

#define INSTRUCTIONS(X)                                                                            \
    ATOMIC_INSTRUCTIONS(X)                                                                         \
    LOAD_INSTRUCTIONS(X)                                                                           \
    STORE_INSTRUCTIONS(X)                                                                          \
    BRANCH_INSTRUCTIONS(X)                                                                         \
    INTEGER_INSTRUCTIONS(X)                                                                        \
    FLOAT_INSTRUCTIONS(X)                                                                          \
    OTHER_INSTRUCTIONS(X)
