/* Saving and restoring the x87's and the vector registers, in the layouts of Intel's volume 1,
 * chapters 8, 10 and 13. The pointers to the last x87 instruction and its operand are zero. */
#include "workloads/x86/cpuid.h"
#include "workloads/x86/x87.h"

/* FXSAVE's area is the first 512 bytes of XSAVE's. */
struct x86_saved_state {
    uint16_t control, status, full, opcode;
    uint64_t pointers[2];
    uint32_t mxcsr, mxcsr_mask;
    struct x86_extended stack[8];
    union x86_lane low_lanes[X86_VECTORS];
    uint8_t unused[96];
    uint64_t present, reserved[7];
    union x86_lane high_lanes[X86_VECTORS];
};
_Static_assert(sizeof(struct x86_saved_state) == X86_XSAVE_BYTES, "as the architecture has it");

static void save(const struct x86_cpu *cpu, struct x86_saved_state *saved, unsigned parts) {
    const struct x86_x87 *x87 = &cpu->x87;
    if (parts & X87_STATE) {
        memset(saved, 0, offsetof(struct x86_saved_state, mxcsr));
        saved->control = x87->control;
        saved->status = x87_status(x87);
        saved->full = x87->full;
        for (unsigned i = 0; i < 8; i++) saved->stack[i] = x87->registers[x87_register(x87, i)];
    }
    if (parts & (SSE_STATE | AVX_STATE)) {
        saved->mxcsr = cpu->mxcsr;
        saved->mxcsr_mask = MXCSR_WRITABLE;
    }
    for (size_t i = 0; i < X86_VECTORS; i++) {
        if (parts & SSE_STATE) saved->low_lanes[i] = cpu->v[i].lane[0];
        if (parts & AVX_STATE) saved->high_lanes[i] = cpu->v[i].lane[1];
    }
    saved->present |= parts;
}

/* A part that is not present takes its first state. */
static void restore(struct x86_cpu *cpu, const struct x86_saved_state *saved, unsigned parts) {
    const union x86_lane zero = {0};
    struct x86_x87 *x87 = &cpu->x87;
    if (parts & X87_STATE) *x87 = (struct x86_x87){.control = X87_CONTROL_AT_START};
    if (parts & saved->present & X87_STATE) {
        x87_set_control(x87, saved->control);
        x87_set_status(x87, saved->status);
        x87->full = (uint8_t)saved->full;
        for (unsigned i = 0; i < 8; i++)
            memcpy(&x87->registers[x87_register(x87, i)], &saved->stack[i], EXTENDED_BYTES);
    }
    if (parts & (SSE_STATE | AVX_STATE)) cpu->mxcsr = saved->mxcsr & MXCSR_WRITABLE;
    for (size_t i = 0; i < X86_VECTORS; i++) {
        if (parts & SSE_STATE)
            cpu->v[i].lane[0] = saved->present & SSE_STATE ? saved->low_lanes[i] : zero;
        if (parts & AVX_STATE)
            cpu->v[i].lane[1] = saved->present & AVX_STATE ? saved->high_lanes[i] : zero;
    }
}

void x86_save_extended(const struct thread *thread, uint8_t area[X86_XSAVE_BYTES]) {
    struct x86_saved_state saved = {0};
    save(cpu_of(thread), &saved, X86_ENABLED_STATE);
    memcpy(area, &saved, sizeof saved);
}

void x86_load_extended(struct thread *thread, const uint8_t *area) {
    struct x86_saved_state saved = {.mxcsr = MXCSR_AT_START};
    if (area) memcpy(&saved, area, sizeof saved);
    restore(cpu_of(thread), &saved, X86_ENABLED_STATE);
}

/* The instruction has a micro-op for each ACCESS_SIZE_LIMIT bytes, or nearly. */
static void spread_accesses(STEP_PARAMETERS, uint64_t address) {
    const struct x86_block *block = block_of(op);
    for (size_t i = op->uop + 1U; i < block->uop_count && block->uops[i].flags & UOP_FUSED &&
                                  block->uops[i].kind == block->uops[op->uop].kind;
         i++)
        uops[i].address = address += ACCESS_SIZE_LIMIT;
}

enum { BY_FXSAVE, BY_XSAVE };

static unsigned requested_parts(ACTION_PARAMETERS) {
    return op->variant == BY_XSAVE ? cpu->r[RAX] & X86_ENABLED_STATE : X87_STATE | SSE_STATE;
}

/* Reads as much of the area as the instruction uses. Returns how much, or 0 after a fault. */
static size_t read_area(STEP_PARAMETERS, struct x86_saved_state *saved) {
    uint64_t address = address_of(op, cpu);
    size_t size = op->variant == BY_FXSAVE ? offsetof(struct x86_saved_state, unused)
                  : requested_parts(op, cpu) & AVX_STATE
                      ? sizeof *saved
                      : offsetof(struct x86_saved_state, high_lanes);
    if (address % (op->variant == BY_XSAVE ? 64 : 16))
        return raise_fault_at(op, cpu, FAULT_PROTECTION);
    spread_accesses(STEP_ARGUMENTS, address);
    return load_bytes(STEP_ARGUMENTS, address, saved, size) ? size : 0;
}

EXACT_STEP(save_state) {
    struct x86_saved_state saved = {0};
    size_t size = read_area(STEP_ARGUMENTS, &saved);
    save(cpu, &saved, requested_parts(op, cpu));
    return size && store_bytes(STEP_ARGUMENTS, address_of(op, cpu), &saved, size);
}

EXACT_STEP(restore_state) {
    struct x86_saved_state saved = {.present = X86_ENABLED_STATE};
    unsigned parts = requested_parts(op, cpu);
    if (!read_area(STEP_ARGUMENTS, &saved)) return false;
    if (saved.present > X86_ENABLED_STATE || saved.reserved[0] || saved.reserved[1] ||
        (parts > X87_STATE && saved.mxcsr > MXCSR_WRITABLE))
        return raise_fault_at(op, cpu, FAULT_PROTECTION);
    restore(cpu, &saved, parts);
    return true;
}

EXACT_STEP(load_mxcsr) {
    uint32_t value = 0;
    if (!load_bytes(STEP_ARGUMENTS, address_of(op, cpu), &value, sizeof value)) return false;
    if (value > MXCSR_WRITABLE) return raise_fault_at(op, cpu, FAULT_PROTECTION);
    cpu->mxcsr = value;
    return true;
}

EXACT_STEP(store_mxcsr) {
    return store_bytes(STEP_ARGUMENTS, address_of(op, cpu), &cpu->mxcsr, sizeof cpu->mxcsr);
}

/* The x87's own layout: an environment of 7 fields, each of op->size bytes, and with op->variant
 * the stack. The fields begin with the control word, the status word and the tags. */
enum { ENVIRONMENT_FIELDS = 7, STACK_BYTES_OF_X87 = 8 * EXTENDED_BYTES };
enum { TAG_NORMAL, TAG_ZERO, TAG_SPECIAL, TAG_EMPTY };

static size_t environment_bytes(const struct x86_op *op) {
    return ENVIRONMENT_FIELDS * op->size + (op->variant ? STACK_BYTES_OF_X87 : 0U);
}

static unsigned tag_of(const struct x86_x87 *x87, unsigned number) {
    struct soft_number value = soft_unpack_extended(x87->registers[number]);
    if (!(x87->full >> number & 1)) return TAG_EMPTY;
    if (value.category == IS_ZERO) return TAG_ZERO;
    return value.category == IS_FINITE && !value.denormal ? TAG_NORMAL : TAG_SPECIAL;
}

EXACT_STEP(save_environment) {
    const uint32_t reserved = 0xffff0000;
    struct x86_x87 *x87 = &cpu->x87;
    uint32_t fields[ENVIRONMENT_FIELDS] = {reserved | x87->control, reserved | x87_status(x87),
                                           reserved, [6] = reserved};
    uint8_t area[sizeof fields + STACK_BYTES_OF_X87], *at = area;
    for (unsigned i = 0; i < 8; i++) fields[2] |= tag_of(x87, i) << 2 * i;
    for (size_t i = 0; i < ENVIRONMENT_FIELDS; i++) at = mempcpy(at, &fields[i], op->size);
    for (unsigned i = 0; i < 8; i++)
        at = mempcpy(at, &x87->registers[x87_register(x87, i)], EXTENDED_BYTES);
    spread_accesses(STEP_ARGUMENTS, address_of(op, cpu));
    if (!store_bytes(STEP_ARGUMENTS, address_of(op, cpu), area, environment_bytes(op)))
        return false;
    x87->control |= ALL_EXCEPTIONS;
    if (op->variant) x87_initialise(x87);
    return true;
}

EXACT_STEP(restore_environment) {
    struct x86_x87 *x87 = &cpu->x87;
    uint16_t words[ENVIRONMENT_FIELDS * 2 + STACK_BYTES_OF_X87 / 2];
    size_t field = op->size / sizeof *words;
    spread_accesses(STEP_ARGUMENTS, address_of(op, cpu));
    if (!load_bytes(STEP_ARGUMENTS, address_of(op, cpu), words, environment_bytes(op)))
        return false;
    x87_set_control(x87, words[0]);
    x87_set_status(x87, words[field]);
    x87->full = 0;
    for (unsigned i = 0; i < 8; i++) {
        x87->full |= (uint8_t)(((words[2 * field] >> 2 * i & 3) != TAG_EMPTY) << i);
        if (op->variant)
            memcpy(&x87->registers[x87_register(x87, i)],
                   words + ENVIRONMENT_FIELDS * field + i * EXTENDED_BYTES / 2, EXTENDED_BYTES);
    }
    return true;
}

static void translate_access(struct x86_translation *translation) {
    const ZydisDecodedOperand *memory = translation->operands;
    x86_emit_access(translation, translation->rule->run[0], memory, 0,
                    memory->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        ->size = translation->instruction->info.operand_width == 16 ? 2 : 4;
}

static void translate_environment(struct x86_translation *translation) {
    x86_emit_x87_start(translation);
    translate_access(translation);
}

#define STATE_RULE(name, handler, variant)                                                         \
    { {ZYDIS_MNEMONIC_##name, ZYDIS_MNEMONIC_##name##64}, translate_access, {handler}, variant }

const struct x86_rule x86_state_rules[] = {
    STATE_RULE(FXSAVE, save_state, BY_FXSAVE),
    STATE_RULE(FXRSTOR, restore_state, BY_FXSAVE),
    STATE_RULE(XSAVE, save_state, BY_XSAVE),
    STATE_RULE(XRSTOR, restore_state, BY_XSAVE),
    {WITH_AVX(LDMXCSR), translate_access, {load_mxcsr}, 0},
    {WITH_AVX(STMXCSR), translate_access, {store_mxcsr}, 0},
    {NAMED(FNSTENV), translate_environment, {save_environment}, false},
    {NAMED(FNSAVE), translate_environment, {save_environment}, true},
    {NAMED(FLDENV), translate_environment, {restore_environment}, false},
    {NAMED(FRSTOR), translate_environment, {restore_environment}, true},
    END_OF_RULES,
};
