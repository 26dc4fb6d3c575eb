#include "workloads/x86/vectors.h"

int x86_vector_number(const ZydisDecodedOperand *operand) {
    bool is_vector = x86_is_register(operand) && operand->reg.value >= ZYDIS_REGISTER_XMM0 &&
                     operand->reg.value <= ZYDIS_REGISTER_YMM31;
    return is_vector ? (int)(operand->reg.value - ZYDIS_REGISTER_XMM0) % X86_VECTORS : -1;
}

static bool is_mmx(const ZydisDecodedOperand *operand) {
    return x86_is_register(operand) && operand->reg.value >= ZYDIS_REGISTER_MM0 &&
           operand->reg.value <= ZYDIS_REGISTER_MM7;
}

unsigned x86_vector_width(const struct x86_translation *translation) {
    const ZydisDecodedInstruction *info = &translation->instruction->info;
    unsigned width = info->encoding == ZYDIS_INSTRUCTION_ENCODING_VEX ? WIDTH_VEX_128 : WIDTH_MMX;
    for (size_t i = 0; i < info->operand_count_visible; i++) {
        const ZydisDecodedOperand *operand = &translation->operands[i];
        if (x86_is_register(operand)
                ? x86_vector_number(operand) >= 0 && operand->reg.value >= ZYDIS_REGISTER_YMM0
                : operand->size == 256)
            return WIDTH_VEX_256;
        if (width == WIDTH_MMX && (x86_vector_number(operand) >= 0 || operand->size == 128))
            width = WIDTH_SSE;
    }
    return width;
}

ACTION(from_integer) {
    cpu->v[op->d].lane[0] = (union x86_lane){.u64 = {zero_extend(cpu->r[op->b], op->size)}};
}

ACTION(to_integer) {
    cpu->r[op->d] = zero_extend(cpu->v[op->b].u64[0], op->size);
}

ACTION(from_mmx) {
    cpu->v[op->d].lane[0] = (union x86_lane){.u64 = {cpu->x87.registers[op->b].digits}};
}

ACTION(to_mmx) {
    cpu->x87.registers[op->d] = (struct x86_extended){cpu->v[op->b].u64[0], UINT16_MAX, {0}};
}

ACTION(enter_mmx) {
    cpu->x87.top = 0;
    cpu->x87.full = UINT8_MAX;
}

void x86_enter_mmx(struct x86_translation *translation) {
    x86_emit(translation, enter_mmx, 0, 0, 0);
}

unsigned x86_read_vector(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                         unsigned scratch) {
    if (x86_vector_number(operand) >= 0) return (unsigned)x86_vector_number(operand);
    if (x86_is_memory(operand))
        x86_emit_vector_load(translation, operand, scratch, WIDTH_VEX_128);
    else if (is_mmx(operand))
        x86_emit(translation, from_mmx, scratch, 0, operand->reg.value - ZYDIS_REGISTER_MM0);
    else
        x86_emit(translation, from_integer, scratch, 0,
                 (unsigned)x86_general_number(operand->reg.value))
            ->size = (uint8_t)operand_bytes(operand);
    return scratch;
}

static void write_from_scratch(struct x86_translation *translation,
                               const ZydisDecodedOperand *operand) {
    if (x86_is_memory(operand))
        x86_emit_vector_store(translation, operand, FIRST_VECTOR_SCRATCH);
    else if (is_mmx(operand))
        x86_emit(translation, to_mmx, operand->reg.value - ZYDIS_REGISTER_MM0, 0,
                 FIRST_VECTOR_SCRATCH);
    else
        x86_emit(translation, to_integer, (unsigned)x86_general_number(operand->reg.value), 0,
                 FIRST_VECTOR_SCRATCH);
}

struct x86_op *x86_emit_vector(struct x86_translation *translation, x86_handler *run) {
    const ZydisDecodedInstruction *info = &translation->instruction->info;
    const ZydisDecodedOperand *first = translation->operands;
    bool writes = first->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE, mmx = is_mmx(first);
    bool in_place = x86_vector_number(first) >= 0;
    unsigned sources[ZYDIS_MAX_OPERAND_COUNT_VISIBLE] = {0}, count = 0;
    uint64_t immediate = 0;
    if (!writes || (info->encoding == ZYDIS_INSTRUCTION_ENCODING_LEGACY && (in_place || mmx)))
        sources[count++] = x86_read_vector(translation, first, FIRST_VECTOR_SCRATCH);
    for (const ZydisDecodedOperand *operand = first + 1;
         operand < first + info->operand_count_visible; operand++) {
        mmx |= is_mmx(operand);
        if (x86_is_immediate(operand))
            immediate = operand->imm.value.u & 0xff;
        else
            sources[count++] = x86_read_vector(translation, operand, SECOND_VECTOR_SCRATCH);
    }
    struct x86_op *op = x86_emit(
        translation, run, in_place ? (unsigned)x86_vector_number(first) : FIRST_VECTOR_SCRATCH,
        sources[0], sources[count > 1]);
    op->c = (uint8_t)sources[2]; /* xmm0, where SSE implies it */
    op->size = (uint8_t)x86_vector_width(translation);
    op->immediate = immediate;
    if (writes && !in_place) write_from_scratch(translation, first);
    if (mmx) x86_enter_mmx(translation);
    return op;
}

void x86_translate_vector(struct x86_translation *translation) {
    x86_emit_vector(translation, translation->rule->run[0]);
}
