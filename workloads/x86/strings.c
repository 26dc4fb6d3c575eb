/* String instructions. A repeated one runs again and again, and counts as an instruction each
 * time. MOVS and STOS then take up to STRING_CHUNK bytes at once, as processors do. */
#include "workloads/x86/translate.h"

enum { STRING_CHUNK = 32 };
enum { MOVE, STORE, LOAD, SCAN, COMPARE };
enum { ONCE, WHILE_EQUAL, WHILE_UNEQUAL };

/* An operation here has op->a for the base of the source's segment, op->b for its repetition,
 * op->c for the size of addresses, and op->d for its first access micro-op. */

static uint64_t pointer(const struct x86_op *op, const struct x86_cpu *cpu, unsigned number) {
    return zero_extend(cpu->r[number], op->c);
}

/* How many elements this turn takes. It stays in its pages, so that a fault comes where it should.
 */
static size_t elements(const struct x86_op *op, const struct x86_cpu *cpu, uint64_t source,
                       uint64_t destination) {
    if (op->b == ONCE || op->variant > STORE || cpu->other_flags & DIRECTION_FLAG) return 1;
    size_t bytes = page_part(destination, STRING_CHUNK);
    if (op->variant == MOVE) bytes = page_part(source, earlier(bytes, destination - source));
    return later(1, earlier(bytes / op->size, pointer(op, cpu, RCX)));
}

static bool take_turn(STEP_PARAMETERS) {
    uint64_t source = cpu->r[op->a] + pointer(op, cpu, RSI), destination = pointer(op, cpu, RDI);
    size_t count = elements(op, cpu, source, destination), bytes = count * op->size;
    bool reads_source = op->variant != STORE && op->variant != SCAN;
    uint64_t data[STRING_CHUNK / 8] = {0}, compared = 0;
    struct x86_op access = {.uop = op->d};
    if (reads_source) {
        if (!load_bytes(&access, cpu, interpreter, uops, exact, source, data, bytes)) return false;
        uops[access.uop++].size = (uint32_t)bytes;
    } else {
        /* The accumulator, over and over. */
        uint64_t ones = UINT64_MAX / zero_extend(UINT64_MAX, op->size);
        for (size_t i = 0; i < STRING_CHUNK / 8; i++)
            data[i] = zero_extend(cpu->r[RAX], op->size) * ones;
    }
    if (op->variant <= STORE) {
        if (!store_bytes(&access, cpu, interpreter, uops, exact, destination, data, bytes))
            return false;
        uops[access.uop].size = (uint32_t)bytes;
    } else if (op->variant == LOAD) {
        write_register(cpu, RAX, data[0], op->size);
    } else {
        if (!load_bytes(&access, cpu, interpreter, uops, exact, destination, &compared, bytes))
            return false;
        subtract_with_flags(cpu, data[0], compared, false, op->size);
    }
    uint64_t step = cpu->other_flags & DIRECTION_FLAG ? -bytes : bytes;
    if (reads_source) write_register(cpu, RSI, cpu->r[RSI] + step, op->c);
    if (op->variant != LOAD) write_register(cpu, RDI, cpu->r[RDI] + step, op->c);
    if (op->b != ONCE) write_register(cpu, RCX, cpu->r[RCX] - count, op->c);
    return true;
}

EXACT_STEP(run_once) {
    return take_turn(STEP_ARGUMENTS);
}

HANDLER(repeat) {
    if (!pointer(op, cpu, RCX)) {
        for (size_t i = op->d; i <= op->uop; i++)
            if (block_of(op)->uops[i].size) cancel_access(&uops[i]);
    } else if (!take_turn(op, cpu, interpreter, uops, true)) {
        PASS_TO(x86_stop_before);
    }
    bool again =
        pointer(op, cpu, RCX) && (op->variant < SCAN || !cpu->result == (op->b == WHILE_EQUAL));
    return leave_block(op, cpu, interpreter, uops, budget, again);
}

static void translate_string(struct x86_translation *translation) {
    const ZydisDecodedInstruction *info = &translation->instruction->info;
    unsigned repetition = info->attributes & ZYDIS_ATTRIB_HAS_REPNE ? WHILE_UNEQUAL
                          : info->attributes & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE)
                              ? WHILE_EQUAL
                              : ONCE;
    struct x86_op *op = repetition == ONCE ? x86_emit(translation, run_once, 0, 0, 0)
                                           : x86_emit_exit(translation, repeat);
    op->a = info->attributes & ZYDIS_ATTRIB_HAS_SEGMENT_FS   ? X86_FS_BASE
            : info->attributes & ZYDIS_ATTRIB_HAS_SEGMENT_GS ? X86_GS_BASE
                                                             : ZERO_REGISTER;
    op->b = (uint8_t)repetition;
    op->c = info->address_width / 8U;
    op->d = op->variant == STORE ? translation->store_uop : translation->load_uop;
    translation->taken_pc = translation->instruction->pc;
}

#define STRING_RULES(name, kind)                                                                   \
    {{ZYDIS_MNEMONIC_##name##B, ZYDIS_MNEMONIC_##name##W}, translate_string, {NULL}, kind}, {      \
        {ZYDIS_MNEMONIC_##name##D, ZYDIS_MNEMONIC_##name##Q}, translate_string, {NULL}, kind       \
    }

const struct x86_rule x86_string_rules[] = {
    STRING_RULES(MOVS, MOVE), STRING_RULES(STOS, STORE),   STRING_RULES(LODS, LOAD),
    STRING_RULES(SCAS, SCAN), STRING_RULES(CMPS, COMPARE), END_OF_RULES,
};
