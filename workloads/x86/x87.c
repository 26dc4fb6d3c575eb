#include "workloads/x86/x87.h"

static const struct x86_extended default_nan = {UINT64_C(3) << 62, UINT16_MAX, {0}};

struct x87_work x87_begin(struct x86_cpu *cpu) {
    enum { ROUNDING_SHIFT = 10 };
    struct x86_x87 *x87 = &cpu->x87;
    return (struct x87_work){.x87 = x87,
                             .unit = {.rounding = x87->control >> ROUNDING_SHIFT & 3,
                                      .masked = x87->control & ALL_EXCEPTIONS,
                                      .is_x87 = true}};
}

void x87_end(struct x87_work *work) {
    unsigned conditions = work->conditions | (work->unit.rounded_up ? CONDITION_1 : 0);
    work->x87->status = (uint16_t)((work->x87->status & ~(work->defined_conditions | CONDITION_1)) |
                                   conditions | work->unit.raised);
}

int x87_precision(const struct x86_x87 *x87) {
    static const int precisions[] = {24, FULL_PRECISION, 53, FULL_PRECISION};
    return precisions[x87->control >> 8 & 3];
}

struct x86_extended x87_get_bits(struct x87_work *work, unsigned place) {
    if (!x87_is_empty(work->x87, place))
        return work->x87->registers[x87_register(work->x87, place)];
    work->unit.raised |= INVALID_OPERATION | STACK_FAULT;
    return default_nan;
}

struct soft_number x87_get(struct x87_work *work, unsigned place) {
    struct soft_number number = soft_unpack_extended(x87_get_bits(work, place));
    if (x87_is_empty(work->x87, place)) number.category = IS_UNSUPPORTED;
    return number;
}

void x87_set_bits(struct x87_work *work, unsigned place, struct x86_extended bits) {
    work->x87->registers[x87_register(work->x87, place)] = bits;
    work->x87->full |= (uint8_t)(1 << x87_register(work->x87, place));
}

void x87_set(struct x87_work *work, unsigned place, struct soft_number number, int precision) {
    x87_set_bits(work, place, soft_pack_extended(&work->unit, number, precision));
}

void x87_push(struct x87_work *work, struct x86_extended bits) {
    work->x87->top = (uint8_t)x87_register(work->x87, 7);
    if (!x87_is_empty(work->x87, 0)) {
        work->unit.rounded_up =
            !(work->unit.raised & STACK_FAULT); /* tells overflow from underflow */
        work->unit.raised = INVALID_OPERATION | STACK_FAULT;
        bits = default_nan;
    }
    x87_set_bits(work, 0, bits);
}

struct soft_number x87_source(X87_PARAMETERS) {
    uint64_t loaded = cpu->v[FIRST_VECTOR_SCRATCH].u64[0];
    if (op->b != IN_MEMORY) return x87_get(work, op->b);
    return op->c ? soft_from_integer(sign_extend(loaded, op->size))
                 : soft_unpack(&work->unit, loaded, op->size);
}

struct soft_number x87_constant(enum x87_constant which) {
    static const struct {
        uint64_t high, low;
        int exponent; /* of the leading digit */
    } constants[] = {[X87_ONE] = {UINT64_C(1) << 63, 0, 0},
                     [X87_PI] = {0xc90fdaa22168c234, 0xc4c6628b80dc1cd1, 1},
                     [X87_LOG2_E] = {0xb8aa3b295c17f0bb, 0xbe87fed0691d3e88, 0},
                     [X87_LOG2_10] = {0xd49a784bcd1b8afe, 0x492bf6ff4dafdb4c, 1},
                     [X87_LOG10_2] = {0x9a209a84fbcff798, 0x8f8959ac0b7c9178, -2},
                     [X87_LN_2] = {0xb17217f7d1cf79ab, 0xc9e3b39803f2f6af, -1}};
    return (struct soft_number){.digits =
                                    (__uint128_t)constants[which].high << 64 | constants[which].low,
                                .exponent = constants[which].exponent - 127,
                                .category = which == X87_ZERO ? IS_ZERO : IS_FINITE};
}

/* Which registers the micro-ops name depends on the top of the stack, which only now is known. With
 * op->variant, the instruction waits for an earlier one's exception. */
HANDLER(start) {
    if (op->variant && x87_status(&cpu->x87) & EXCEPTION_PENDING) {
        raise_fault_at(op, cpu, FAULT_FLOAT);
        PASS_TO(x86_stop_before);
    }
    for (size_t i = op->uop; interpreter->process.gives_uops; i--) {
        x86_rotate_x87(&uops[i], cpu->x87.top);
        if (!(uops[i].flags & UOP_FUSED)) break;
    }
    NEXT();
}

void x86_emit_x87_start(struct x86_translation *translation) {
    const char *name = ZydisMnemonicGetString(translation->instruction->info.mnemonic);
    x86_emit(translation, start, 0, 0, 0)->variant = name[1] != 'n' || !strcmp(name, "fnop");
}

ACTION(pop) {
    cpu->x87.full &= (uint8_t) ~(1 << cpu->x87.top);
    cpu->x87.top = (uint8_t)x87_register(&cpu->x87, 1);
}

/* The i of an operand st(i), or else `otherwise`. */
static unsigned place_of(const ZydisDecodedOperand *operand, unsigned otherwise) {
    if (x86_is_memory(operand)) return IN_MEMORY;
    bool on_stack = x86_is_register(operand) && operand->reg.value >= ZYDIS_REGISTER_ST0 &&
                    operand->reg.value <= ZYDIS_REGISTER_ST7;
    return on_stack ? operand->reg.value - ZYDIS_REGISTER_ST0 : otherwise;
}

void x86_translate_x87(struct x86_translation *translation) {
    const struct x86_instruction *instruction = translation->instruction;
    const ZydisDecodedOperand *first = translation->operands;
    size_t count = instruction->info.operand_count_visible;
    bool in_memory = count && x86_is_memory(first);
    bool stores = in_memory && first->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    x86_emit_x87_start(translation);
    if (in_memory && !stores)
        x86_emit_vector_load(translation, first, FIRST_VECTOR_SCRATCH, WIDTH_SSE);
    if (translation->rule->run[0]) {
        struct x86_op *op =
            x86_emit(translation, translation->rule->run[0], count == 2 ? place_of(first, 0) : 0, 0,
                     count ? place_of(first + count - 1, 0) : 1);
        op->c = in_memory && first->element_type == ZYDIS_ELEMENT_TYPE_INT;
    }
    if (stores) x86_emit_vector_store(translation, first, FIRST_VECTOR_SCRATCH);
    /* FINCSTP moves the top without emptying a register. */
    for (int pushes = x86_x87_pushes(instruction);
         pushes < 0 && instruction->info.mnemonic != ZYDIS_MNEMONIC_FINCSTP; pushes++)
        x86_emit(translation, pop, 0, 0, 0);
}
