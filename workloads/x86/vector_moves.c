/* Vector moves: whole, partial, masked and gathered; insertions, extractions and broadcasts. */
#include "workloads/x86/vectors.h"

LANE_ACTION(copy) {
    *r = *b;
}

/* The variant, in this file, is the size of an element. */
LANE_ACTION(copy_low) {
    r->u64[0] = zero_extend(b->u64[0], op->variant);
}

LANE_ACTION(merge_low) {
    *r = *a;
    r->u64[0] ^= zero_extend(a->u64[0] ^ b->u64[0], op->variant);
}

LANE_ACTION(low_to_high) {
    *r = (union x86_lane){.u64 = {a->u64[0], b->u64[0]}};
}

LANE_ACTION(high_to_low) {
    *r = (union x86_lane){.u64 = {b->u64[1], a->u64[1]}};
}

/* A load that fills its register, or a store, needs no more than the access. */
static void translate_move(struct x86_translation *translation) {
    const ZydisDecodedOperand *to = translation->operands, *from = to + 1;
    if (x86_is_memory(to) && x86_vector_number(from) >= 0)
        x86_emit_vector_store(translation, to, (unsigned)x86_vector_number(from));
    else if (x86_is_memory(from) && x86_vector_number(to) >= 0)
        x86_emit_vector_load(translation, from, (unsigned)x86_vector_number(to),
                             x86_vector_width(translation));
    else
        x86_translate_vector(translation);
}

static void translate_move_low(struct x86_translation *translation) {
    x86_emit_vector(translation, x86_is_memory(translation->operands) ? copy : merge_low);
}

static void translate_move_high(struct x86_translation *translation) {
    x86_emit_vector(translation, x86_is_memory(translation->operands) ? high_to_low : low_to_high);
}

/* With op->variant, the lower lanes go too. */
ACTION(clear_registers) {
    for (size_t i = 0; i < X86_VECTORS; i++) cpu->v[i].lane[1] = (union x86_lane){0};
    for (size_t i = 0; op->variant && i < X86_VECTORS; i++) cpu->v[i].lane[0] = (union x86_lane){0};
}

ACTION(leave_mmx) {
    cpu->x87.top = cpu->x87.full = 0;
}

HOT_INLINE unsigned chosen_place(const struct x86_op *op) {
    return (unsigned)op->immediate % (lane_bytes(op) / op->variant);
}

LANE_ACTION(insert_element) {
    *r = *a;
    set_element(r, chosen_place(op), op->variant, b->u64[0]);
}

LANE_ACTION(extract_element) {
    r->u64[0] = get_element(b, chosen_place(op), op->variant);
}

LANE_ACTION(insert_single) {
    *r = *a;
    r->u32[op->immediate >> 4 & 3] = b->u32[op->b < X86_VECTORS ? op->immediate >> 6 : 0];
    for (unsigned i = 0; i < 4; i++)
        if (op->immediate >> i & 1) r->u32[i] = 0;
}

VECTOR_ACTION(insert_lane) {
    *r = *a;
    r->lane[op->immediate & 1] = b->lane[0];
}

VECTOR_ACTION(extract_lane) {
    r->lane[0] = b->lane[op->immediate & 1];
}

LANE_ACTION(broadcast) {
    uint64_t ones = UINT64_MAX / zero_extend(UINT64_MAX, op->variant);
    r->u64[0] = r->u64[1] = zero_extend(cpu->v[op->b].u64[0], op->variant) * ones;
}

LANE_ACTION(repeat_lane) {
    *r = cpu->v[op->b].lane[0];
}

/* The multiplication gathers the top bits of 8 bytes in the top byte. */
VECTOR_ACTION(gather_byte_signs) {
    uint64_t signs = 0;
    for (unsigned i = 0; i < vector_bytes(op) / 8; i++)
        signs |= ((b->u64[i] & 0x8080808080808080) * 0x0002040810204081 >> 56) << 8 * i;
    r->u64[0] = signs;
}

VECTOR_ACTION(gather_signs) {
    for (unsigned i = 0; i < vector_bytes(op) / op->variant; i++)
        r->u64[0] |= (uint64_t)element_is_negative(b, i, op->variant) << i;
}

/* In a masked access, op->a is the mask, op->d the data, and the address is in ADDRESS_SCRATCH. An
 * element that is masked off cannot fault. */
static void note_masked_access(STEP_PARAMETERS, enum logged_kind kind) {
    for (unsigned i = 0; i < vector_bytes(op) / op->variant; i++) {
        if (!element_is_negative(&cpu->v[op->a], i, op->variant)) continue;
        uops[op->uop].address = cpu->r[ADDRESS_SCRATCH];
        log_access(&interpreter->process, cpu->r[ADDRESS_SCRATCH], kind);
        return;
    }
    cancel_access(&uops[op->uop]);
}

EXACT_STEP(load_masked) {
    union x86_vector r = {0};
    for (unsigned i = 0, bytes = op->variant; i < vector_bytes(op) / bytes; i++) {
        if (!element_is_negative(&cpu->v[op->a], i, bytes)) continue;
        if (!x86_load_exactly(cpu, interpreter, cpu->r[ADDRESS_SCRATCH] + i * bytes, bytes))
            return false;
        memcpy(r.u8 + i * bytes, interpreter->transfer, bytes);
    }
    note_masked_access(STEP_ARGUMENTS, LOG_LOAD);
    cpu->v[op->d] = r;
    return true;
}

EXACT_STEP(store_masked) {
    unsigned bytes = op->variant, count = vector_bytes(op) / bytes;
    uint64_t address = cpu->r[ADDRESS_SCRATCH];
    for (unsigned i = 0; i < count; i++)
        if (element_is_negative(&cpu->v[op->a], i, bytes) &&
            !x86_check_store(cpu, interpreter, address + i * bytes, bytes))
            return false;
    for (unsigned i = 0; i < count; i++) {
        memcpy(interpreter->transfer, cpu->v[op->d].u8 + i * bytes, bytes);
        if (element_is_negative(&cpu->v[op->a], i, bytes))
            x86_store_exactly(cpu, interpreter, address + i * bytes, bytes, &uops[op->uop]);
    }
    note_masked_access(STEP_ARGUMENTS, LOG_STORE);
    return true;
}

/* The mask is always the second operand. MASKMOVDQU's memory operand is implied, and last. */
static void translate_masked(struct x86_translation *translation) {
    const ZydisDecodedOperand *operands = translation->operands;
    size_t memory = x86_is_memory(operands) ? 0 : 2;
    bool stores = operands[memory].actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    x86_emit_address(translation, operands + memory);
    unsigned data = x86_read_vector(translation, operands + 2 - memory, FIRST_VECTOR_SCRATCH);
    unsigned mask = x86_read_vector(translation, operands + 1, SECOND_VECTOR_SCRATCH);
    struct x86_op *op = x86_emit(translation, stores ? store_masked : load_masked, data, mask, 0);
    op->size = (uint8_t)operand_bytes(operands + memory);
    op->uop = stores ? translation->store_uop : translation->load_uop;
    if (op->size == WIDTH_MMX) x86_enter_mmx(translation);
}

/* Op->a is the mask and op->b the indices, of op->size bytes each, which op->c scales. The
 * immediate is the number of elements. After a fault, all are loaded again. */
EXACT_STEP(gather) {
    union x86_vector r = {0};
    for (unsigned i = 0, bytes = op->variant; i < op->immediate; i++) {
        struct x86_op access = {.uop = (uint8_t)(op->uop + i)};
        uint64_t index = (uint64_t)sign_extend(get_element(&cpu->v[op->b], i, op->size), op->size);
        uint64_t value = get_element(&cpu->v[op->d], i, bytes);
        if (!element_is_negative(&cpu->v[op->a], i, bytes))
            cancel_access(&uops[access.uop]);
        else if (!load_bytes(&access, cpu, interpreter, uops, exact,
                             cpu->r[ADDRESS_SCRATCH] + index * op->c, &value, bytes))
            return false;
        set_element(&r, i, bytes, value);
    }
    cpu->v[op->d] = r;
    cpu->v[op->a] = (union x86_vector){0};
    return true;
}

static void translate_gather(struct x86_translation *translation) {
    const ZydisDecodedInstruction *info = &translation->instruction->info;
    const ZydisDecodedOperand *operands = translation->operands, *memory = operands + 1;
    if (info->address_width != 64) {
        x86_emit_fault(translation, FAULT_UNIMPLEMENTED);
        return;
    }
    x86_emit_address(translation, memory);
    struct x86_op *op = x86_emit(translation, gather, (unsigned)x86_vector_number(operands),
                                 (unsigned)x86_vector_number(operands + 2),
                                 (memory->mem.index - ZYDIS_REGISTER_XMM0) % X86_VECTORS);
    op->c = memory->mem.scale;
    op->size = info->opcode & 1 ? 8 : 4;
    op->immediate = x86_gathered_elements(translation->instruction, memory);
    op->uop = translation->load_uop;
}

#define MOVE(name, handler, bytes)                                                                 \
    { WITH_AVX(name), translate_move, {handler}, bytes }
#define PAIR(first, second)                                                                        \
    { ZYDIS_MNEMONIC_##first, ZYDIS_MNEMONIC_##second }

const struct x86_rule x86_vector_move_rules[] = {
    MOVE(MOVAPS, copy, 0),
    MOVE(MOVAPD, copy, 0),
    MOVE(MOVUPS, copy, 0),
    MOVE(MOVUPD, copy, 0),
    MOVE(MOVDQA, copy, 0),
    MOVE(MOVDQU, copy, 0),
    MOVE(LDDQU, copy, 0),
    MOVE(MOVNTDQ, copy, 0),
    MOVE(MOVNTDQA, copy, 0),
    MOVE(MOVNTPS, copy, 0),
    MOVE(MOVNTPD, copy, 0),
    MOVE(MOVD, copy_low, 4),
    MOVE(MOVQ, copy_low, 8),
    MOVE(MOVSS, merge_low, 4),
    MOVE(MOVSD, merge_low, 8),
    {NAMED(MOVNTQ), x86_translate_vector, {copy_low}, 8},
    {PAIR(MOVQ2DQ, MOVDQ2Q), x86_translate_vector, {copy_low}, 8},
    {WITH_AVX(MOVLPS), translate_move_low, {NULL}, 8},
    {WITH_AVX(MOVLPD), translate_move_low, {NULL}, 8},
    {WITH_AVX(MOVHPS), translate_move_high, {NULL}, 0},
    {WITH_AVX(MOVHPD), translate_move_high, {NULL}, 0},
    VECTOR_RULE(MOVLHPS, low_to_high, 0),
    VECTOR_RULE(MOVHLPS, high_to_low, 0),
    {NAMED(VZEROUPPER), x86_translate_implied, {clear_registers}, false},
    {NAMED(VZEROALL), x86_translate_implied, {clear_registers}, true},
    {NAMED(EMMS), x86_translate_implied, {leave_mmx}, 0},
    VECTOR_RULE(PINSRB, insert_element, 1),
    VECTOR_RULE(PINSRW, insert_element, 2),
    VECTOR_RULE(PINSRD, insert_element, 4),
    VECTOR_RULE(PINSRQ, insert_element, 8),
    VECTOR_RULE(PEXTRB, extract_element, 1),
    VECTOR_RULE(PEXTRW, extract_element, 2),
    VECTOR_RULE(PEXTRD, extract_element, 4),
    VECTOR_RULE(PEXTRQ, extract_element, 8),
    VECTOR_RULE(EXTRACTPS, extract_element, 4),
    VECTOR_RULE(INSERTPS, insert_single, 0),
    AVX_RULE(INSERTF128, insert_lane, 0),
    AVX_RULE(INSERTI128, insert_lane, 0),
    AVX_RULE(EXTRACTF128, extract_lane, 0),
    AVX_RULE(EXTRACTI128, extract_lane, 0),
    AVX_RULE(PBROADCASTB, broadcast, 1),
    AVX_RULE(PBROADCASTW, broadcast, 2),
    AVX_RULE(PBROADCASTD, broadcast, 4),
    AVX_RULE(PBROADCASTQ, broadcast, 8),
    AVX_RULE(BROADCASTSS, broadcast, 4),
    AVX_RULE(BROADCASTSD, broadcast, 8),
    AVX_RULE(BROADCASTF128, repeat_lane, 0),
    AVX_RULE(BROADCASTI128, repeat_lane, 0),
    VECTOR_RULE(PMOVMSKB, gather_byte_signs, 1),
    VECTOR_RULE(MOVMSKPS, gather_signs, 4),
    VECTOR_RULE(MOVMSKPD, gather_signs, 8),
    {NAMED(MASKMOVQ), translate_masked, {NULL}, 1},
    {WITH_AVX(MASKMOVDQU), translate_masked, {NULL}, 1},
    {PAIR(VMASKMOVPS, VPMASKMOVD), translate_masked, {NULL}, 4},
    {PAIR(VMASKMOVPD, VPMASKMOVQ), translate_masked, {NULL}, 8},
    {PAIR(VGATHERDPS, VPGATHERDD), translate_gather, {NULL}, 4},
    {PAIR(VGATHERQPS, VPGATHERQD), translate_gather, {NULL}, 4},
    {PAIR(VGATHERDPD, VPGATHERDQ), translate_gather, {NULL}, 8},
    {PAIR(VGATHERQPD, VPGATHERQQ), translate_gather, {NULL}, 8},
    END_OF_RULES,
};
