/* Sorts instructions by the unit that they need and by what the renamer can do with them. Like the
 * machine's own operations, each class has one latency. */
#include "base/allocate.h"
#include "decode/instruction.h"

#include <string.h>

#define IS(name) case ZYDIS_MNEMONIC_##name

struct name_class {
    const char *start;
    enum uop_kind kind;
};

/* By the start of the mnemonic, without AVX's "v". The first match counts. */
/* clang-format off */
static const struct name_class vector_classes[] = {
    {"add", UOP_FP_ADD}, {"sub", UOP_FP_ADD}, {"hadd", UOP_FP_ADD}, {"hsub", UOP_FP_ADD},
    {"min", UOP_FP_ADD}, {"max", UOP_FP_ADD}, {"cmp", UOP_FP_ADD}, {"comi", UOP_FP_ADD},
    {"ucomi", UOP_FP_ADD}, {"cvt", UOP_FP_ADD}, {"round", UOP_FP_ADD}, {"rndscale", UOP_FP_ADD},
    {"mul", UOP_FP_MULTIPLY}, {"fm", UOP_FP_MULTIPLY}, {"fnm", UOP_FP_MULTIPLY},
    {"dpp", UOP_FP_MULTIPLY}, {"rcp", UOP_FP_MULTIPLY}, {"rsqrt", UOP_FP_MULTIPLY},
    {"div", UOP_FP_DIVIDE}, {"sqrt", UOP_FP_SQRT},
    {"pmul", UOP_VECTOR_MULTIPLY}, {"pmadd", UOP_VECTOR_MULTIPLY}, {"pdp", UOP_VECTOR_MULTIPLY},
    {"psad", UOP_VECTOR_MULTIPLY}, {"mpsad", UOP_VECTOR_MULTIPLY}, {"phmin", UOP_VECTOR_MULTIPLY},
    {"pclmul", UOP_VECTOR_MULTIPLY}, {"aes", UOP_VECTOR_MULTIPLY}, {"sha", UOP_VECTOR_MULTIPLY},
    {"pcmpestr", UOP_VECTOR_MULTIPLY}, {"pcmpistr", UOP_VECTOR_MULTIPLY},
    {"pshuf", UOP_VECTOR_SHUFFLE}, {"shuf", UOP_VECTOR_SHUFFLE}, {"perm", UOP_VECTOR_SHUFFLE},
    {"punpck", UOP_VECTOR_SHUFFLE}, {"unpck", UOP_VECTOR_SHUFFLE}, {"pack", UOP_VECTOR_SHUFFLE},
    {"palign", UOP_VECTOR_SHUFFLE}, {"pslldq", UOP_VECTOR_SHUFFLE}, {"psrldq", UOP_VECTOR_SHUFFLE},
    {"pins", UOP_VECTOR_SHUFFLE}, {"pext", UOP_VECTOR_SHUFFLE}, {"insert", UOP_VECTOR_SHUFFLE},
    {"extract", UOP_VECTOR_SHUFFLE}, {"broad", UOP_VECTOR_SHUFFLE}, {"pbroad", UOP_VECTOR_SHUFFLE},
    {"pmov", UOP_VECTOR_SHUFFLE}, {"movmsk", UOP_VECTOR_SHUFFLE}, {"ph", UOP_VECTOR_SHUFFLE},
    {"movh", UOP_VECTOR_SHUFFLE}, {"movl", UOP_VECTOR_SHUFFLE}, {"movddup", UOP_VECTOR_SHUFFLE},
    {"movsh", UOP_VECTOR_SHUFFLE}, {"movsl", UOP_VECTOR_SHUFFLE},
};

/* Microcoded functions count as a square root, the slowest class there is. */
static const struct name_class x87_classes[] = {
    {"fadd", UOP_FP_ADD}, {"fsub", UOP_FP_ADD}, {"fiadd", UOP_FP_ADD}, {"fisub", UOP_FP_ADD},
    {"fcom", UOP_FP_ADD}, {"fucom", UOP_FP_ADD}, {"ficom", UOP_FP_ADD}, {"ftst", UOP_FP_ADD},
    {"fild", UOP_FP_ADD}, {"fist", UOP_FP_ADD}, {"frndint", UOP_FP_ADD},
    {"fmul", UOP_FP_MULTIPLY}, {"fimul", UOP_FP_MULTIPLY},
    {"fdiv", UOP_FP_DIVIDE}, {"fidiv", UOP_FP_DIVIDE}, {"fprem", UOP_FP_DIVIDE},
    {"fscale", UOP_FP_DIVIDE}, {"fxtract", UOP_FP_DIVIDE},
    {"fsqrt", UOP_FP_SQRT}, {"fsin", UOP_FP_SQRT}, {"fcos", UOP_FP_SQRT}, {"fptan", UOP_FP_SQRT},
    {"fpatan", UOP_FP_SQRT}, {"f2xm1", UOP_FP_SQRT}, {"fyl2x", UOP_FP_SQRT}, {"fb", UOP_FP_SQRT},
};
/* clang-format on */

static enum uop_kind kind_by_name(const char *name, const struct name_class *classes,
                                  size_t count) {
    for (size_t i = 0; i < count; i++)
        if (*name == *classes[i].start &&
            !strncmp(name, classes[i].start, strlen(classes[i].start)))
            return classes[i].kind;
    return UOP_VECTOR_ALU;
}

static bool uses_vectors(const struct x86_instruction *instruction) {
    for (size_t i = 0; i < instruction->info.operand_count_visible; i++) {
        const ZydisDecodedOperand *operand = &instruction->operands[i];
        if (x86_is_register(operand) && operand->reg.value >= ZYDIS_REGISTER_MM0 &&
            operand->reg.value <= ZYDIS_REGISTER_ZMM31)
            return true;
    }
    return false;
}

enum uop_kind x86_operation_kind(const struct x86_instruction *instruction) {
    const ZydisDecodedInstruction *info = &instruction->info;
    bool direct = info->operand_count && x86_is_immediate(&instruction->operands[0]);
    /* clang-format off */
    switch (info->mnemonic) {
    IS(JMP): return direct ? UOP_JUMP : UOP_INDIRECT_JUMP;
    IS(CALL): return direct ? UOP_CALL : UOP_INDIRECT_CALL;
    IS(RET): return UOP_RETURN;
    IS(DIV): IS(IDIV): return UOP_DIVIDE;
    /* Intel's cores count and scatter bits on the multiplier's port, at its latency. */
    IS(MUL): IS(IMUL): IS(MULX): IS(CRC32): IS(PDEP): IS(PEXT): IS(POPCNT): IS(LZCNT): IS(TZCNT):
    IS(BSF): IS(BSR): IS(SHLD): IS(SHRD): return UOP_MULTIPLY;
    IS(MFENCE): IS(LFENCE): IS(CPUID): IS(SERIALIZE): IS(PAUSE): return UOP_FENCE;
    IS(XBEGIN): IS(XEND): IS(XABORT): return UOP_ALU;
    default: break;
    }
    /* clang-format on */
    if (info->meta.category == ZYDIS_CATEGORY_COND_BR) return UOP_BRANCH;
    const char *name = ZydisMnemonicGetString(info->mnemonic);
    if (info->meta.category == ZYDIS_CATEGORY_X87_ALU)
        return kind_by_name(name, x87_classes, COUNT_OF(x87_classes));
    if (!uses_vectors(instruction)) return UOP_ALU;
    return kind_by_name(name + (*name == 'v'), vector_classes, COUNT_OF(vector_classes));
}

bool x86_is_locked(const struct x86_instruction *instruction) {
    return instruction->info.attributes & ZYDIS_ATTRIB_HAS_LOCK ||
           (instruction->info.mnemonic == ZYDIS_MNEMONIC_XCHG &&
            x86_is_memory(&instruction->operands[0]));
}

/* clang-format off */
bool x86_is_nop(const struct x86_instruction *instruction) {
    switch (instruction->info.mnemonic) {
    /* Stores are in order already, and there is nothing to flush a line for. */
    IS(SFENCE): IS(CLFLUSH): IS(CLFLUSHOPT): IS(CLWB):
    IS(NOP): IS(FNOP): IS(PREFETCHWT1): return true;
    default: return instruction->info.meta.category == ZYDIS_CATEGORY_PREFETCH;
    }
}

bool x86_is_copy(const struct x86_instruction *instruction) {
    switch (instruction->info.mnemonic) {
    IS(XCHG): return false;
    IS(LDDQU): IS(VLDDQU): IS(MOVNTDQA): IS(VMOVNTDQA): IS(LEAVE): IS(XLAT):
    IS(FLD): IS(FST): IS(FSTP): IS(MOVSB): IS(MOVSW): IS(MOVSD): IS(MOVSQ):
    IS(LODSB): IS(LODSW): IS(LODSD): IS(LODSQ): IS(STOSB): IS(STOSW): IS(STOSD): IS(STOSQ):
        return true;
    default: break;
    }
    ZydisInstructionCategory category = instruction->info.meta.category;
    return category == ZYDIS_CATEGORY_DATAXFER || category == ZYDIS_CATEGORY_BROADCAST ||
           category == ZYDIS_CATEGORY_PUSH || category == ZYDIS_CATEGORY_POP;
}

bool x86_is_zeroing(const struct x86_instruction *instruction) {
    switch (instruction->info.mnemonic) {
    IS(VZEROUPPER): return true;
    IS(XOR): IS(SUB): IS(PXOR): IS(XORPS): IS(XORPD): IS(VPXOR): IS(VXORPS): IS(VXORPD):
    IS(VPXORD): IS(VPXORQ): IS(PSUBB): IS(PSUBW): IS(PSUBD): IS(PSUBQ):
    IS(VPSUBB): IS(VPSUBW): IS(VPSUBD): IS(VPSUBQ): break;
    default: return false;
    }
    const ZydisDecodedOperand *last =
        &instruction->operands[instruction->info.operand_count_visible - 1];
    return x86_is_register(last) && x86_is_register(last - 1) &&
           last->reg.value == last[-1].reg.value && last->size >= 32;
}

/* Intel's rule, without its exceptions for particular conditions. */
bool x86_fuses_with_branch(const struct x86_instruction *instruction) {
    const ZydisDecodedOperand *operands = instruction->operands;
    switch (instruction->info.mnemonic) {
    IS(CMP): IS(TEST): return !x86_is_memory(operands) || !x86_is_immediate(operands + 1);
    IS(ADD): IS(SUB): IS(AND): IS(INC): IS(DEC): return x86_is_register(operands);
    default: return false;
    }
}

int x86_x87_pushes(const struct x86_instruction *instruction) {
    switch (instruction->info.mnemonic) {
    IS(FLD): IS(FILD): IS(FBLD): IS(FLD1): IS(FLDZ): IS(FLDPI): IS(FLDL2E): IS(FLDL2T): IS(FLDLG2):
    IS(FLDLN2): IS(FPTAN): IS(FSINCOS): IS(FXTRACT): IS(FDECSTP): return 1;
    IS(FSTP): IS(FSTPNCE): IS(FISTP): IS(FISTTP): IS(FBSTP): IS(FADDP): IS(FSUBP): IS(FSUBRP):
    IS(FMULP): IS(FDIVP): IS(FDIVRP): IS(FCOMP): IS(FUCOMP): IS(FICOMP): IS(FCOMIP): IS(FUCOMIP):
    IS(FPATAN): IS(FYL2X): IS(FYL2XP1): IS(FFREEP): IS(FINCSTP): return -1;
    IS(FCOMPP): IS(FUCOMPP): return -2;
    default: return 0;
    }
}
/* clang-format on */
