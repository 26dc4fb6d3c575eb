#include "workloads/x86/translate.h"

#include "base/allocate.h"

#include <pthread.h>

/* MOVSD and CMPSD each name both a string instruction and one of SSE2. */
static const struct x86_rule *rules[2][ZYDIS_MNEMONIC_MAX_VALUE + 1];

static void index_rules(void) {
    static const struct x86_rule *const families[] = {
        x86_move_rules,         x86_arithmetic_rules,     x86_shift_rules,
        x86_bit_rules,          x86_stack_rules,          x86_control_rules,
        x86_string_rules,       x86_system_rules,         x86_state_rules,
        x86_vector_move_rules,  x86_vector_integer_rules, x86_shuffle_rules,
        x86_vector_float_rules, x86_conversion_rules,     x86_text_rules,
        x86_crypto_rules,       x86_x87_move_rules,       x86_x87_arithmetic_rules,
        x86_x87_function_rules};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        const struct x86_rule **index = rules[families[i] == x86_string_rules];
        for (const struct x86_rule *rule = families[i]; rule->translate; rule++) {
            assert(!index[rule->mnemonics[0]]);
            index[rule->mnemonics[0]] = rule;
            if (rule->mnemonics[1]) index[rule->mnemonics[1]] = rule;
        }
    }
}

const struct x86_rule *x86_find_rule(const struct x86_instruction *instruction) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, index_rules);
    const ZydisDecodedInstruction *info = &instruction->info;
    if (info->encoding != ZYDIS_INSTRUCTION_ENCODING_LEGACY &&
        info->encoding != ZYDIS_INSTRUCTION_ENCODING_VEX)
        return NULL;
    if (info->meta.branch_type == ZYDIS_BRANCH_TYPE_FAR ||
        (info->meta.isa_ext >= ZYDIS_ISA_EXT_KNC && info->meta.isa_ext <= ZYDIS_ISA_EXT_KNCV))
        return NULL;
    return rules[info->meta.category == ZYDIS_CATEGORY_STRINGOP][info->mnemonic];
}

/* Gives the machine the address. The instruction itself runs when the core has the line. */
HANDLER(defer_atomic) {
    const struct x86_block *block = block_of(op);
    uops[op->uop].address = cpu->r[ADDRESS_SCRATCH] = address_of(op, cpu);
    log_access(&interpreter->process, uops[op->uop].address, LOG_STORE);
    uint64_t length = code_bytes(block) - block->last_offset;
    thread_of(cpu)->deferred = DEFERRED_ATOMIC + length * DEFERRED_DETAIL;
    return end_chain(cpu, interpreter, uops_after(op, interpreter, uops), budget,
                     block->exit_pc[0]);
}

static uint8_t first_of_kind(const struct uop *uops, size_t first, size_t end, enum uop_kind kind) {
    while (first + 1 < end && uops[first].kind != kind) first++;
    return (uint8_t)first;
}

void x86_translate(struct x86_translation *translation, const struct uop *uops, size_t first,
                   size_t end, enum x86_block_use use) {
    const struct x86_instruction *instruction = translation->instruction;
    __attribute__((unused)) size_t start = translation->count; /* for the assertion */
    translation->operands = instruction->operands;
    translation->rule = x86_find_rule(instruction);
    translation->load_uop = first_of_kind(uops, first, end, UOP_LOAD);
    translation->store_uop = first_of_kind(uops, first, end, UOP_STORE);
    translation->last_uop = (uint8_t)(end - 1);
    translation->modified = NULL;
    translation->address_is_ready = false;
    if (instruction->info.attributes & ZYDIS_ATTRIB_IS_PRIVILEGED)
        x86_emit_fault(translation, FAULT_PROTECTION);
    else if (!translation->rule)
        x86_emit_fault(translation, FAULT_UNIMPLEMENTED);
    else
        translation->rule->translate(translation);
    assert(translation->count - start <= INSTRUCTION_OPERATIONS);
    if (use == BLOCK_RUNS && translation->modified && x86_is_locked(instruction)) {
        /* What comes before the load changes only scratch registers. */
        translation->modified->run = defer_atomic;
        translation->count = translation->modified->position + 1U;
        translation->ends_block = true;
    }
}

static unsigned first_operand_bytes(const struct x86_translation *translation) {
    const ZydisDecodedInstruction *info = &translation->instruction->info;
    return info->operand_count_visible ? operand_bytes(translation->operands)
                                       : info->operand_width / 8U;
}

struct x86_op *x86_emit(struct x86_translation *translation, x86_handler *run, unsigned d,
                        unsigned a, unsigned b) {
    assert(translation->count < BLOCK_OPERATIONS && run);
    struct x86_op *op = &translation->ops[translation->count];
    *op = (struct x86_op){.run = run,
                          .d = (uint8_t)d,
                          .a = (uint8_t)a,
                          .b = (uint8_t)b,
                          .uop = translation->last_uop,
                          .position = (uint8_t)translation->count++};
    if (!translation->rule) return op;
    op->size = (uint8_t)first_operand_bytes(translation);
    op->variant = translation->rule->variant;
    return op;
}

x86_handler *x86_rule_handler(const struct x86_translation *translation) {
    x86_handler *const *run = translation->rule->run;
    return run[run[1] ? lowest_bit(first_operand_bytes(translation)) : 0];
}

struct x86_op *x86_emit_exit(struct x86_translation *translation, x86_handler *run) {
    translation->ends_block = true;
    return x86_emit(translation, run, 0, ZERO_REGISTER, ZERO_REGISTER);
}

HANDLER(fault) {
    raise_fault_at(op, cpu, (enum fault_kind)op->immediate);
    PASS_TO(x86_stop_before);
}

void x86_emit_fault(struct x86_translation *translation, enum fault_kind kind) {
    x86_emit_exit(translation, fault)->immediate = kind;
}

void x86_emit_deferral(struct x86_translation *translation, unsigned deferred) {
    x86_emit_exit(translation, x86_defer)->immediate = deferred;
}

ACTION(compute_address) {
    cpu->r[op->d] = zero_extend(address_of(op, cpu), op->size);
}

static uint8_t address_register(ZydisRegister name) {
    int number = x86_general_number(name);
    return number < 0 ? ZERO_REGISTER : (uint8_t)number;
}

/* The address without its segment. A gather's vector of indices is left to its handler. */
static struct x86_op offset_of(const struct x86_instruction *instruction,
                               const ZydisDecodedOperand *memory) {
    bool relative =
        memory->mem.base == ZYDIS_REGISTER_RIP || memory->mem.base == ZYDIS_REGISTER_EIP;
    return (struct x86_op){.a = address_register(memory->mem.base),
                           .b = address_register(memory->mem.index),
                           .c = memory->mem.scale ? (uint8_t)lowest_bit(memory->mem.scale) : 0,
                           .immediate = (uint64_t)memory->mem.disp.value +
                                        (relative ? x86_next_pc(instruction) : 0)};
}

static struct x86_op *emit_at(struct x86_translation *translation, x86_handler *run, unsigned d,
                              struct x86_op address) {
    struct x86_op *op = x86_emit(translation, run, d, address.a, address.b);
    op->c = address.c;
    op->immediate = address.immediate;
    return op;
}

struct x86_op *x86_emit_access(struct x86_translation *translation, x86_handler *run,
                               const ZydisDecodedOperand *memory, unsigned d, bool stores) {
    const struct x86_op computed = {.a = ADDRESS_SCRATCH, .b = ZERO_REGISTER};
    struct x86_op address = offset_of(translation->instruction, memory);
    unsigned bytes = translation->instruction->info.address_width / 8U;
    ZydisRegister segment = memory->mem.segment;
    bool segmented = memory->mem.type != ZYDIS_MEMOP_TYPE_AGEN &&
                     (segment == ZYDIS_REGISTER_FS || segment == ZYDIS_REGISTER_GS);
    if (translation->address_is_ready) {
        address = computed;
        segmented = false;
    } else if (bytes < 8 || (segmented && address.b != ZERO_REGISTER)) {
        emit_at(translation, compute_address, ADDRESS_SCRATCH, address)->size = (uint8_t)bytes;
        address = computed;
    }
    if (segmented) {
        address.b = segment == ZYDIS_REGISTER_FS ? X86_FS_BASE : X86_GS_BASE;
        address.c = 0;
    }
    struct x86_op *op = emit_at(translation, run, d, address);
    op->uop = stores ? translation->store_uop : translation->load_uop;
    return op;
}

void x86_emit_address(struct x86_translation *translation, const ZydisDecodedOperand *memory) {
    x86_emit_access(translation, compute_address, memory, ADDRESS_SCRATCH, false)->size = 8;
    translation->address_is_ready = true;
}

ACTION(read_high_byte) {
    cpu->r[op->d] = cpu->r[op->b] >> 8;
}

ACTION(write_high_byte) {
    cpu->r[op->d] = (cpu->r[op->d] & ~UINT64_C(0xff00)) | (cpu->r[op->b] & 0xff) << 8;
}

static bool is_high_byte(const ZydisDecodedOperand *operand) {
    return x86_is_register(operand) && operand->reg.value >= ZYDIS_REGISTER_AH &&
           operand->reg.value <= ZYDIS_REGISTER_BH;
}

/* What Linux leaves in a segment register. */
static uint64_t selector(ZydisRegister name) {
    return name == ZYDIS_REGISTER_CS ? 0x33 : name == ZYDIS_REGISTER_SS ? 0x2b : 0;
}

unsigned x86_read_operand(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                          unsigned scratch) {
    if (x86_is_memory(operand)) {
        bool modified = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
        struct x86_op *load =
            x86_emit_access(translation, x86_integer_load(operand_bytes(operand), modified),
                            operand, scratch, false);
        if (modified) translation->modified = load;
        return scratch;
    }
    int number = x86_is_register(operand) ? x86_general_number(operand->reg.value) : -1;
    if (number >= 0 && !is_high_byte(operand)) return (unsigned)number;
    if (number >= 0) {
        x86_emit(translation, read_high_byte, scratch, 0, (unsigned)number);
        return scratch;
    }
    uint64_t value =
        x86_is_immediate(operand) ? operand->imm.value.u : selector(operand->reg.value);
    if (!value) return ZERO_REGISTER;
    x86_emit_constant(translation, scratch, value);
    return scratch;
}

void x86_write_operand(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                       unsigned source) {
    if (x86_is_memory(operand)) {
        x86_emit_access(translation, x86_integer_store(operand_bytes(operand)), operand, source,
                        true);
        return;
    }
    int number = x86_general_number(operand->reg.value);
    assert(number >= 0);
    if (is_high_byte(operand))
        x86_emit(translation, write_high_byte, (unsigned)number, 0, source);
    else
        x86_emit_move(translation, (unsigned)number, source, operand_bytes(operand));
}

struct x86_op *x86_emit_with_source(struct x86_translation *translation, unsigned d, unsigned a,
                                    const ZydisDecodedOperand *operand) {
    bool immediate = x86_is_immediate(operand);
    unsigned b = immediate ? ZERO_REGISTER : x86_read_operand(translation, operand, SECOND_SCRATCH);
    struct x86_op *op = x86_emit(translation, x86_rule_handler(translation), d, a, b);
    op->immediate = immediate ? operand->imm.value.u : 0;
    op->c = (uint8_t)operand_bytes(operand);
    return op;
}

void x86_translate_integer(struct x86_translation *translation) {
    const ZydisDecodedOperand *operands = translation->operands;
    size_t count = translation->instruction->info.operand_count_visible;
    bool in_place = x86_is_register(operands) && !is_high_byte(operands);
    unsigned d = in_place || operands->actions & ZYDIS_OPERAND_ACTION_MASK_READ
                     ? x86_read_operand(translation, operands, FIRST_SCRATCH)
                     : FIRST_SCRATCH;
    unsigned a = count == 3 ? x86_read_operand(translation, operands + 1, FIRST_SCRATCH) : d;
    if (count == 1)
        x86_emit(translation, x86_rule_handler(translation), d, a, ZERO_REGISTER);
    else
        x86_emit_with_source(translation, d, a, operands + count - 1);
    if (!in_place && operands->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        x86_write_operand(translation, operands, d);
}

void x86_translate_implied(struct x86_translation *translation) {
    x86_emit(translation, x86_rule_handler(translation), RAX, RAX, ZERO_REGISTER);
}
