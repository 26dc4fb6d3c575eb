/* Micro-ops follow from what an instruction reads and writes, so that every instruction that Zydis
 * knows has them, whether or not workloads/x86 can execute it. */
#include "base/allocate.h"
#include "decode/instruction.h"

#include <assert.h>
#include <string.h>

enum {
    CARRY_FLAGS = ZYDIS_CPUFLAG_CF,
    OTHER_FLAGS = ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_ZF | ZYDIS_CPUFLAG_SF,
    READS = sizeof((struct uop){0}.reads),
    WRITES = sizeof((struct uop){0}.writes),
    ACCESS_LIMIT = 16,
};

struct register_set {
    uint8_t numbers[ACCESS_LIMIT + READS];
    size_t count;
};

/* What an instruction touches. The registers of addresses are not among `reads`. */
struct footprint {
    struct register_set reads, writes;
    struct register_set steps; /* pointers and counters that move on by themselves */
    const ZydisDecodedOperand *loads[2], *store;
    size_t load_count;
    bool steps_stack;
};

struct uop_list {
    const struct x86_instruction *instruction;
    struct uop *uops;
    size_t count;
};

static void include(struct register_set *set, unsigned number) {
    if (number && set->count < COUNT_OF(set->numbers) &&
        !memchr(set->numbers, (int)number, set->count))
        set->numbers[set->count++] = (uint8_t)number;
}

static struct register_set only(unsigned number) {
    return (struct register_set){{(uint8_t)number}, number != 0};
}

/* 0 for one that makes no dependence here: flags, segments, control registers. */
static unsigned register_number(ZydisRegister name) {
    int general = x86_general_number(name);
    if (general >= 0) return X86_GENERAL + (unsigned)general;
    if (name >= ZYDIS_REGISTER_XMM0 && name <= ZYDIS_REGISTER_ZMM31)
        return X86_VECTOR + (name - ZYDIS_REGISTER_XMM0) % 32;
    if (name >= ZYDIS_REGISTER_ST0 && name <= ZYDIS_REGISTER_ST7)
        return X86_X87 + name - ZYDIS_REGISTER_ST0;
    if (name >= ZYDIS_REGISTER_MM0 && name <= ZYDIS_REGISTER_MM7)
        return X86_X87 + name - ZYDIS_REGISTER_MM0;
    if (name > ZYDIS_REGISTER_K0 && name <= ZYDIS_REGISTER_K7)
        return X86_MASK + name - ZYDIS_REGISTER_K0;
    return 0;
}

static struct register_set address_registers(const ZydisDecodedOperand *memory) {
    struct register_set set = only(register_number(memory->mem.base));
    include(&set, register_number(memory->mem.index));
    return set;
}

/* Whether a write leaves some of the register as it was. */
static bool merges(const struct x86_instruction *instruction, const ZydisDecodedOperand *operand,
                   unsigned number) {
    if (operand->actions & ZYDIS_OPERAND_ACTION_CONDWRITE) return true;
    ZydisMnemonic mnemonic = instruction->info.mnemonic;
    if (mnemonic == ZYDIS_MNEMONIC_BSF || mnemonic == ZYDIS_MNEMONIC_BSR) return true; /* of zero */
    if (number < X86_FLAGS) return operand->size < 32;
    return number >= X86_VECTOR && number < X86_X87 && operand->size < 128 &&
           instruction->info.encoding == ZYDIS_INSTRUCTION_ENCODING_LEGACY;
}

static void note_register(const struct x86_instruction *instruction,
                          const ZydisDecodedOperand *operand, struct footprint *footprint) {
    unsigned number = register_number(operand->reg.value);
    bool hidden = operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN;
    if (!number) return;
    if (hidden && number == X86_STACK_POINTER) {
        footprint->steps_stack = true;
    } else if (instruction->info.meta.category == ZYDIS_CATEGORY_STRINGOP &&
               number != X86_GENERAL) {
        include(&footprint->steps, number);
    } else {
        bool written = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
        if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ ||
            (written && merges(instruction, operand, number)))
            include(&footprint->reads, number);
        if (written) include(&footprint->writes, number);
    }
}

static void note_memory(const struct x86_instruction *instruction,
                        const ZydisDecodedOperand *operand, struct footprint *footprint) {
    if (operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN) {
        footprint->reads = address_registers(operand);
        if (instruction->info.operand_width < 32)
            include(&footprint->reads, footprint->writes.numbers[0]);
        return;
    }
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) footprint->store = operand;
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ &&
        instruction->info.meta.category != ZYDIS_CATEGORY_XSAVEOPT &&
        !(footprint->store && operand->size > 8 * ACCESS_SIZE_LIMIT) &&
        footprint->load_count < COUNT_OF(footprint->loads))
        footprint->loads[footprint->load_count++] = operand;
    if (instruction->info.meta.category == ZYDIS_CATEGORY_STRINGOP)
        include(&footprint->steps, register_number(operand->mem.base));
}

static void read_flags(struct register_set *reads, unsigned holder, unsigned partial_holder) {
    include(reads, holder ? holder : X86_FLAGS);
    if (!holder) include(reads, partial_holder);
}

static void note_flags(const struct x86_instruction *instruction, struct x86_history *history,
                       struct footprint *footprint) {
    const ZydisAccessedFlags *flags = instruction->info.cpu_flags;
    if (!flags) return;
    ZydisAccessedFlagsMask tested = flags->tested;
    ZydisAccessedFlagsMask written =
        flags->modified | flags->set_0 | flags->set_1 | flags->undefined;
    /* A repeated comparison tests its own result. ADOX chains through the overflow flag. */
    if (instruction->info.meta.category == ZYDIS_CATEGORY_STRINGOP) tested = 0;
    if (tested & CARRY_FLAGS) read_flags(&footprint->reads, history->carry_holder, X86_CARRY_FLAGS);
    if (tested & (OTHER_FLAGS | ZYDIS_CPUFLAG_OF))
        read_flags(&footprint->reads, history->others_holder, X86_OTHER_FLAGS);
    bool carry = written & CARRY_FLAGS;
    bool others = written & OTHER_FLAGS || written == ZYDIS_CPUFLAG_OF;
    /* Bit tests leave the zero flag alone, and the rest undefined. */
    if (carry && !(written & ZYDIS_CPUFLAG_ZF)) others = false;
    uint8_t holder = carry && others ? X86_FLAGS : carry ? X86_CARRY_FLAGS : X86_OTHER_FLAGS;
    if (carry) history->carry_holder = holder;
    if (others) history->others_holder = holder;
    if (!carry && !others) return;
    /* The flags come with the first result, as the low half of a product does. */
    struct register_set writes = only(footprint->writes.numbers[0]);
    include(&writes, holder);
    for (size_t i = 1; i < footprint->writes.count; i++)
        include(&writes, footprint->writes.numbers[i]);
    footprint->writes = writes;
}

/* Registers are named as they were before the instruction, so a pushed value goes to st7. */
static void note_x87(const struct x86_instruction *instruction, struct footprint *footprint) {
    struct register_set *writes = &footprint->writes;
    if (x86_x87_pushes(instruction) > 0 && writes->count)
        writes->numbers[writes->count - 1] = X86_X87 + 7;
    if (instruction->info.mnemonic == ZYDIS_MNEMONIC_FNSTSW)
        include(&footprint->reads, X86_FLOAT_STATUS);
    else if (!writes->count && !footprint->store)
        include(writes, X86_FLOAT_STATUS);
}

static struct footprint find_footprint(const struct x86_instruction *instruction,
                                       struct x86_history *history) {
    struct footprint footprint = {0};
    for (size_t i = 0; i < instruction->info.operand_count; i++) {
        const ZydisDecodedOperand *operand = &instruction->operands[i];
        if (x86_is_register(operand)) note_register(instruction, operand, &footprint);
        if (x86_is_memory(operand)) note_memory(instruction, operand, &footprint);
    }
    note_flags(instruction, history, &footprint);
    if (instruction->info.meta.category == ZYDIS_CATEGORY_X87_ALU)
        note_x87(instruction, &footprint);
    if (instruction->info.mnemonic == ZYDIS_MNEMONIC_XLAT) include(&footprint.reads, X86_GENERAL);
    return footprint;
}

static struct uop *append(struct uop_list *list, enum uop_kind kind, const uint8_t *reads,
                          size_t read_count, const uint8_t *writes, size_t write_count) {
    assert(list->count < X86_UOP_LIMIT);
    struct uop *uop = &list->uops[list->count];
    *uop = (struct uop){
        .pc = list->instruction->pc, .kind = (uint8_t)kind, .flags = list->count++ ? UOP_FUSED : 0};
    for (size_t i = 0; i < read_count && i < READS; i++) uop->reads[i] = reads[i];
    for (size_t i = 0; i < write_count && i < WRITES; i++) uop->writes[i] = writes[i];
    return uop;
}

static struct uop *append_sets(struct uop_list *list, enum uop_kind kind, struct register_set reads,
                               struct register_set writes) {
    return append(list, kind, reads.numbers, reads.count, writes.numbers, writes.count);
}

/* Operands past what a micro-op holds are gathered by one before it, or given by one after it. */
static struct uop *append_operation(struct uop_list *list, enum uop_kind kind,
                                    struct register_set reads, struct register_set writes) {
    while (reads.count > READS) {
        const uint8_t gathered = X86_TEMPORARY + 1;
        reads.count -= READS;
        append(list, UOP_ALU, reads.numbers + reads.count, READS, &gathered, 1);
        reads.numbers[reads.count++] = gathered;
    }
    struct uop *operation = append_sets(list, kind, reads, writes);
    if (writes.count > WRITES)
        append(list, UOP_ALU, writes.numbers, 1, writes.numbers + WRITES, writes.count - WRITES);
    return operation;
}

/* One micro-op for each element of a gather, or for each ACCESS_SIZE_LIMIT bytes of a saved state.
 */
static void append_accesses(struct uop_list *list, enum uop_kind kind,
                            const ZydisDecodedOperand *memory, struct register_set data,
                            struct register_set results) {
    struct register_set reads = address_registers(memory);
    for (size_t i = 0; i < data.count; i++) include(&reads, data.numbers[i]);
    size_t size = memory->size >= 8 ? memory->size / 8U : 1;
    bool gathers = memory->mem.type == ZYDIS_MEMOP_TYPE_VSIB;
    size_t count = gathers ? x86_gathered_elements(list->instruction, memory)
                           : (size + ACCESS_SIZE_LIMIT - 1) / ACCESS_SIZE_LIMIT;
    for (size_t i = 0; i < count && i < ACCESS_LIMIT; i++) {
        size_t left = gathers ? size : size - i * ACCESS_SIZE_LIMIT;
        if (gathers && kind == UOP_LOAD) results = only(X86_ELEMENTS + (unsigned)i);
        append_sets(list, kind, reads, results)->size =
            (uint8_t)(left < ACCESS_SIZE_LIMIT ? left : ACCESS_SIZE_LIMIT);
    }
}

/* A uop_idiom, or 0. */
static uint8_t idiom_of(const struct x86_instruction *instruction,
                        const struct footprint *footprint) {
    const ZydisDecodedOperand *operands = instruction->operands;
    if (footprint->load_count) return IDIOM_LOAD_USE;
    if (x86_is_zeroing(instruction)) return IDIOM_ZERO;
    if (!x86_is_copy(instruction) || instruction->info.operand_count_visible != 2 ||
        footprint->reads.count != 1 || !x86_is_register(operands) || !x86_is_register(operands + 1))
        return 0;
    /* A whole register to another of its sort. `mov eax, eax` has work to do. */
    bool whole = operands[0].size == operands[1].size && operands[0].size >= 32 &&
                 operands[0].reg.value != operands[1].reg.value &&
                 ZydisRegisterGetClass(operands[0].reg.value) ==
                     ZydisRegisterGetClass(operands[1].reg.value);
    return whole && x86_operation_kind(instruction) != UOP_VECTOR_SHUFFLE ? IDIOM_MOVE : 0;
}

static void append_work(struct uop_list *list, enum uop_kind kind, struct footprint *footprint) {
    const struct x86_instruction *instruction = list->instruction;
    const struct register_set none = {0};
    bool copies = x86_is_copy(instruction), loads = footprint->load_count;
    /* A plain load or store needs no operation. */
    if (copies && loads && !footprint->store && !footprint->reads.count) {
        append_accesses(list, UOP_LOAD, footprint->loads[0], none, footprint->writes);
        return;
    }
    struct register_set values = footprint->reads;
    for (unsigned i = 0; i < footprint->load_count; i++) {
        size_t first = list->count;
        append_accesses(list, UOP_LOAD, footprint->loads[i], none, only(X86_TEMPORARY + i));
        while (first < list->count) include(&values, list->uops[first++].writes[0]);
    }
    if (!footprint->store || !copies || footprint->writes.count) {
        struct register_set results = only(footprint->store ? X86_TEMPORARY : 0);
        for (size_t i = 0; i < footprint->writes.count; i++)
            include(&results, footprint->writes.numbers[i]);
        append_operation(list, kind, values, results)->flags |= idiom_of(instruction, footprint);
        values = only(X86_TEMPORARY);
    }
    if (footprint->store) append_accesses(list, UOP_STORE, footprint->store, values, none);
}

static void append_steps(struct uop_list *list, const struct footprint *footprint) {
    for (size_t i = 0; i < footprint->steps.count; i++)
        append(list, UOP_ALU, footprint->steps.numbers + i, 1, footprint->steps.numbers + i, 1);
    if (footprint->steps_stack)
        append_sets(list, UOP_ALU, only(X86_STACK_POINTER), only(X86_STACK_POINTER))->flags |=
            IDIOM_STACK;
}

static void append_transfer(struct uop_list *list, enum uop_kind kind, struct footprint *footprint,
                            bool fused) {
    const struct x86_instruction *instruction = list->instruction;
    const struct register_set none = {0};
    if (footprint->load_count) {
        append_accesses(list, UOP_LOAD, footprint->loads[0], none, only(X86_TEMPORARY));
        include(&footprint->reads, X86_TEMPORARY);
    }
    if (footprint->store) append_accesses(list, UOP_STORE, footprint->store, none, none);
    append_steps(list, footprint);
    struct uop *transfer = append_sets(list, kind, footprint->reads, footprint->writes);
    if (kind != UOP_BRANCH) transfer->flags |= UOP_TAKEN;
    if (kind == UOP_BRANCH || kind == UOP_JUMP || kind == UOP_CALL)
        transfer->address = x86_next_pc(instruction) + instruction->operands[0].imm.value.u;
    if (kind == UOP_BRANCH && fused && instruction->info.cpu_flags->tested &&
        !footprint->writes.count)
        transfer->flags |= IDIOM_COMPARE_BRANCH;
    if (kind != UOP_RETURN && footprint->load_count) transfer->flags |= IDIOM_LOAD_USE;
}

/* An atomic waits for all older work and holds up all younger, so it need not name every operand.
 */
static void append_atomic(struct uop_list *list, const struct footprint *footprint) {
    append_accesses(list, UOP_ATOMIC, &list->instruction->operands[0], footprint->reads,
                    footprint->writes);
}

size_t x86_uops(const struct x86_instruction *instruction, struct x86_history *history,
                struct uop uops[X86_UOP_LIMIT]) {
    enum { FRAME_POINTER = X86_GENERAL + 5 };
    struct uop_list list = {instruction, uops, 0};
    bool fused = history->fuses_with_branch;
    history->fuses_with_branch = x86_fuses_with_branch(instruction);
    if (x86_is_nop(instruction)) {
        append(&list, UOP_ALU, NULL, 0, NULL, 0)->flags |= IDIOM_ZERO;
        return list.count;
    }
    struct footprint footprint = find_footprint(instruction, history);
    enum uop_kind kind = x86_operation_kind(instruction);
    if (x86_is_locked(instruction) && x86_is_memory(instruction->operands)) {
        append_atomic(&list, &footprint);
    } else if (kind >= UOP_BRANCH) {
        append_transfer(&list, kind, &footprint, fused);
    } else if (kind == UOP_FENCE) {
        append_sets(&list, kind, footprint.reads, footprint.writes);
    } else if (instruction->info.mnemonic == ZYDIS_MNEMONIC_LEAVE) {
        append_sets(&list, UOP_ALU, only(FRAME_POINTER), only(X86_STACK_POINTER));
        append_accesses(&list, UOP_LOAD, footprint.loads[0], only(0), only(FRAME_POINTER));
    } else {
        append_work(&list, kind, &footprint);
        append_steps(&list, &footprint);
    }
    if (instruction->info.opcode_map == ZYDIS_OPCODE_MAP_DEFAULT &&
        instruction->info.opcode / 8 == 0xd8 / 8) {
        for (size_t i = 0; i < list.count; i++) x86_rotate_x87(&uops[i], history->x87_top);
        history->x87_top = (uint8_t)((history->x87_top - x86_x87_pushes(instruction)) & 7);
    }
    return list.count;
}
