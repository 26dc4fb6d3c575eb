/* Random operands that favour the edges: of integers' ranges, of floating-point formats, of pages.
 */
#include "tests/workloads/x86/trial.h"

#ifdef HAVE_X86_HOST
#include "workloads/x86/flags.h"

#include <string.h>

#define IS(name) case ZYDIS_MNEMONIC_##name

static uint64_t draw_integer(struct random *random) {
    uint64_t bits = random_next(random), small = (bits >> 8) % 5 - 2;
    switch (bits % 8) {
    case 0: return small;
    case 1: return (bits >> 8) % 70;
    case 2: return (UINT64_C(1) << ((8 << (bits >> 16 & 3)) - (bits >> 18 & 1)) % 64) + small;
    case 3: return (uint64_t)((int64_t)random_next(random) >> (bits >> 8 & 63));
    default: return random_next(random);
    }
}

/* Digits that begin at bit 63, and often end in a run of zeros or of ones. */
static uint64_t draw_digits(struct random *random) {
    uint64_t bits = random_next(random), run = UINT64_MAX >> (bits >> 8 & 63);
    switch (bits % 8) {
    case 0: return 0;
    case 1: return random_next(random) | run;
    case 2:
    case 3: return random_next(random) & ~run;
    case 4: return random_next(random) & run;
    default: return random_next(random);
    }
}

static unsigned draw_exponent(struct random *random, unsigned bias) {
    uint64_t bits = random_next(random);
    unsigned any = (unsigned)(bits >> 32), near = any % 3;
    switch (bits % 16) {
    case 0:
    case 1: return 0;
    case 2: return 2 * bias + 1;
    case 3: return 1 + near;
    case 4: return 2 * bias - near;
    case 5: return any % (2 * bias);
    case 6: return bias / 2 + near;
    case 7:
        return (bias + (uint16_t[]){15, 31, 63, 127, -126, -14, 1023, -1022}[any / 3 % 8] + near -
                1) %
               65536 % (2 * bias);
    case 8:
    case 9: return (bias + any % 70) % (2 * bias);
    default: return bias - 3 + any % 7;
    }
}

static uint64_t draw_float(struct random *random, unsigned bytes) {
    unsigned fraction = bytes == 8 ? 52 : bytes == 4 ? 23 : 10, bits = 8 * bytes - 1 - fraction;
    return (random_next(random) & 1) << (8 * bytes - 1) |
           (uint64_t)draw_exponent(random, (1U << (bits - 1)) - 1) << fraction |
           draw_digits(random) >> (64 - fraction);
}

static struct x86_extended draw_extended(struct random *random) {
    unsigned exponent = draw_exponent(random, 16383);
    bool obsolete = !random_below(random, 32);
    return (struct x86_extended){draw_digits(random) >> 1 | (uint64_t)((exponent != 0) != obsolete)
                                                                << 63,
                                 exponent | (random_next(random) & 0x8000),
                                 {0}};
}

/* With elements of the operand's type, mostly. */
static void fill(struct random *random, const ZydisDecodedOperand *operand, void *bytes,
                 size_t size) {
    ZydisElementType type = operand->element_type;
    size_t step = type == ZYDIS_ELEMENT_TYPE_FLOAT80 ? 16 : operand->element_size / 8;
    if (step != 16 && step != 1 && step != 2 && step != 4) step = 8;
    bool floats = type >= ZYDIS_ELEMENT_TYPE_FLOAT16 && type <= ZYDIS_ELEMENT_TYPE_FLOAT64;
    for (uint8_t *at = bytes; at + step <= (uint8_t *)bytes + size; at += step) {
        struct x86_extended value = {
            floats ? draw_float(random, step) : draw_integer(random), 0, {0}};
        if (type == ZYDIS_ELEMENT_TYPE_FLOAT80) value = draw_extended(random);
        memcpy(at, &value, step);
    }
}

static void draw_extended_state(struct random *random, struct extended_state *state) {
    enum { MASKS = 0x1f80 };
    uint64_t bits = random_next(random);
    *state = (struct extended_state){.present = 7};
    /* Half the time as programs have it, which is when the interpreter takes its quick paths. */
    state->mxcsr = bits & 1 ? MASKS | 0x20 : MASKS | (bits >> 8 & (bits & 2 ? 0xe07f : 0x6000));
    if (!random_below(random, 16)) state->mxcsr &= ~(random_next(random) & MASKS);
    state->control = bits & 4 ? 0x37f : 0x7f | (bits >> 24 & 0xf00);
    if ((state->control & 0x300) == 0x100) state->control |= 0x200; /* a reserved precision */
    state->status = bits >> 40 & (bits & 8 ? 0x7f7f : 0x7f00);
    unsigned top = state->status >> 11 & 7;
    state->full =
        random_below(random, 8) ? (uint8_t) ~(1 << (top + 7) % 8) : (uint8_t)random_next(random);
    for (size_t i = 0; i < 8; i++) state->stack[i] = draw_extended(random);
    for (size_t i = 0; i < 16; i++) {
        state->low[i] = (union x86_lane){.u64 = {random_next(random), random_next(random)}};
        state->high[i] = (union x86_lane){.u64 = {random_next(random), random_next(random)}};
    }
}

static void set_vector(struct extended_state *state, ZydisRegister name,
                       const union x86_vector *value) {
    size_t number = (name - ZYDIS_REGISTER_XMM0) % 16;
    state->low[number] = value->lane[0];
    state->high[number] = value->lane[1];
}

/* Sets registers, or the displacement, so that the operand lies at the address. */
static bool aim(struct random *random, struct trial *trial, const ZydisDecodedOperand *memory,
                uint64_t address) {
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    uint64_t *r = trial->before.r;
    int base = x86_general_number(memory->mem.base), index = x86_general_number(memory->mem.index);
    if (memory->mem.type == ZYDIS_MEMOP_TYPE_VSIB) {
        union x86_vector indices;
        for (size_t i = 0; i < 8; i++) indices.i32[i] = (int32_t)random_below(random, 9) - 4;
        for (size_t i = 0; info->opcode & 1 && i < 4; i++) indices.i64[i] = indices.i32[2 * i];
        set_vector(&trial->before.extended, memory->mem.index, &indices);
    }
    if (index >= 0 && base == index) return false;
    if (index >= 0 && base < 0) r[index] = random_below(random, 1000);
    if (index >= 0) address -= r[index] * memory->mem.scale;
    if (base >= 0) {
        r[base] = address - memory->mem.disp.value;
        if (info->address_width == 32 && memory->mem.base < ZYDIS_REGISTER_RAX)
            r[base] += random_next(random) << 32;
        return true;
    }
    if (memory->mem.base) address -= x86_next_pc(&trial->instruction);
    memcpy(trial->bytes + info->raw.disp.offset, &address, info->raw.disp.size / 8);
    return true;
}

/* Puts in memory what the instruction can use without leaving the test's control. */
static void prepare_memory(struct random *random, struct trial *trial,
                           const ZydisDecodedOperand *memory, uint8_t *bytes) {
    struct extended_state state;
    uint64_t word = TRIAL_PC + 100;
    fill(random, memory, bytes, 32);
    /* clang-format off */
    switch (trial->instruction.info.mnemonic) {
    IS(FXRSTOR): IS(FXRSTOR64): IS(XRSTOR): IS(XRSTOR64):
        draw_extended_state(random, &state);
        state.present = random_below(random, 8);
        memcpy(bytes, &state, sizeof state);
        return;
    IS(FBLD):
        for (size_t i = 0; i < 9; i++) bytes[i] = random_below(random, 10) * 16 + random_below(random, 10);
        return;
    IS(CMPXCHG8B): IS(CMPXCHG16B):
        memcpy(bytes, &trial->before.r[RAX], 8);
        if (random_next(random) & 1) memcpy(bytes + memory->size / 16, &trial->before.r[RDX], 8);
        return;
    IS(LDMXCSR): IS(VLDMXCSR): word = random_next(random) & 0x1ffff; break;
    IS(POPF): IS(POPFQ): word = random_next(random) & 0x200ed7; break;
    IS(JMP): IS(CALL): IS(RET): break;
    default: return;
    }
    /* clang-format on */
    memcpy(bytes, &word, sizeof word);
}

static bool draw_memory(struct random *random, struct trial *trial,
                        const ZydisDecodedOperand *memory) {
    if (memory->mem.type == ZYDIS_MEMOP_TYPE_AGEN) return true;
    /* Near the pages' boundary, and mostly aligned. Now and then, where nothing is mapped. */
    uint64_t offset = 64 + random_below(random, 96), choice = random_below(random, 32);
    if (choice > 8) offset &= memory->size > 256 ? ~63U : ~31U;
    if (memory->actions & ZYDIS_OPERAND_ACTION_MASK_READ)
        prepare_memory(random, trial, memory, trial->before.data + offset);
    return aim(random, trial, memory, TRIAL_ADDRESS + offset + (choice ? 0 : 4 * PAGE_BYTES));
}

/* Registers that count, or that lead to more memory or code, must stay within the test's. */
static void restrain_registers(struct random *random, struct trial *trial) {
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    const ZydisDecodedOperand *operands = trial->instruction.operands;
    uint64_t *r = trial->before.r;
    if (info->meta.category == ZYDIS_CATEGORY_STRINGOP)
        r[RCX] = random_below(random, 400 / info->operand_width);
    if (info->meta.category == ZYDIS_CATEGORY_XSAVE) r[RAX] &= 7, r[RDX] = 0;
    /* clang-format off */
    switch (info->mnemonic) {
    IS(BT): IS(BTS): IS(BTR): IS(BTC):
        if (x86_is_register(operands + 1))
            r[x86_general_number(operands[1].reg.value)] = random_below(random, 800) - 400;
        break;
    IS(JMP): IS(CALL):
        if (x86_is_register(operands)) r[x86_general_number(operands->reg.value)] = TRIAL_PC + 100;
        break;
    IS(ENTER):
        r[RBP] = TRIAL_ADDRESS + 600;
        trial->bytes[info->raw.imm[0].offset + 1] %= 20;
        trial->bytes[info->raw.imm[1].offset] %= 8;
        break;
    IS(DIV): IS(IDIV): if (random_next(random) & 1) r[RDX] = (uint64_t)((int64_t)r[RAX] >> 63); break;
    default: break;
    }
    /* clang-format on */
}

static bool is_used_twice(const struct x86_instruction *instruction) {
    uint32_t used = 0;
    const ZydisDecodedOperand *operands = instruction->operands;
    bool moves_address = instruction->info.meta.category == ZYDIS_CATEGORY_BITBYTE ||
                         instruction->info.meta.category == ZYDIS_CATEGORY_XSAVE ||
                         instruction->info.meta.category == ZYDIS_CATEGORY_CALL;
    for (size_t i = 0; i < instruction->info.operand_count; i++) {
        int numbers[] = {-1, -1};
        if (x86_is_memory(operands + i)) {
            numbers[0] = x86_general_number(operands[i].mem.base);
            numbers[1] = x86_general_number(operands[i].mem.index);
        } else if (moves_address && x86_is_register(operands + i) &&
                   operands[i].reg.value != ZYDIS_REGISTER_RSP) {
            numbers[0] = x86_general_number(operands[i].reg.value);
        } else if (moves_address && x86_is_register(operands + i) &&
                   i < instruction->info.operand_count_visible) {
            numbers[0] = RSP;
        }
        for (size_t k = 0; k < 2; k++) {
            if (numbers[k] >= 0 && used >> numbers[k] & 1) return true;
            if (numbers[k] >= 0) used |= 1U << numbers[k];
        }
    }
    return false;
}

bool draw_operands(struct random *random, struct trial *trial) {
    struct trial_state *state = &trial->before;
    const struct x86_instruction *instruction = &trial->instruction;
    if (is_used_twice(instruction)) return false;
    state->pc = TRIAL_PC;
    state->signal = 0;
    state->flags = (random_next(random) & 0xcd5) | FLAGS_ALWAYS_SET;
    for (size_t i = 0; i < 16; i++) state->r[i] = draw_integer(random);
    for (size_t i = 0; i < TRIAL_DATA; i += 8) {
        uint64_t word = random_next(random);
        memcpy(state->data + i, &word, sizeof word);
    }
    draw_extended_state(random, &state->extended);
    restrain_registers(random, trial);
    union x86_vector previous = {0};
    for (size_t i = 0; i < instruction->info.operand_count; i++) {
        const ZydisDecodedOperand *operand = &instruction->operands[i];
        if (!x86_is_register(operand) || operand->reg.value < ZYDIS_REGISTER_XMM0 ||
            operand->reg.value > ZYDIS_REGISTER_YMM31)
            continue;
        union x86_vector value;
        fill(random, operand, &value, sizeof value);
        /* Sources often share a part, for the sake of comparisons and cancellations. */
        if (!random_below(random, 4)) memcpy(&value, &previous, random_below(random, sizeof value));
        set_vector(&state->extended, operand->reg.value, &value);
        previous = value;
    }
    for (size_t i = 0; i < instruction->info.operand_count; i++)
        if (x86_is_memory(&instruction->operands[i]) &&
            !draw_memory(random, trial, &instruction->operands[i]))
            return false;
    /* Immediates are mostly counts. */
    if (instruction->info.raw.imm[0].size == 8 && !instruction->info.raw.imm[0].is_relative &&
        random_next(random) & 1)
        trial->bytes[instruction->info.raw.imm[0].offset] %= 34;
    return x86_decode(trial->bytes, sizeof trial->bytes, TRIAL_PC, true, &trial->instruction) ==
           X86_DECODED;
}
#endif
