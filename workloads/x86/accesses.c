/* The operations that move an operand between memory and a register. */
#include "workloads/x86/translate.h"

bool x86_load_exactly(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                      size_t size) {
    return load_slowly(&interpreter->process, thread_of(cpu), address, interpreter->transfer,
                       size) ||
           raise_fault(cpu, FAULT_READ, address);
}

/* Shared memory may also be mapped as code. */
static bool may_hold_code(const struct region *region) {
    return region->protection & MAY_EXECUTE || region->shared;
}

bool x86_store_exactly(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                       size_t size, struct uop *uop) {
    struct process *process = &interpreter->process;
    if (!store_slowly(process, thread_of(cpu), address, interpreter->transfer, size, uop))
        return raise_fault(cpu, FAULT_WRITE, address);
    /* x86 needs no fence between writing code and running it, and code is fetched from memory. */
    if (process->buffers_stores && interpreter->has_writable_code &&
        may_hold_code(space_region(&process->memory, address)))
        publish_all_stores(process, thread_of(cpu));
    if (process->memory.code_changed) interpreter->least_budget = INT64_MAX;
    return true;
}

bool x86_check_store(struct x86_cpu *cpu, struct x86_interpreter *interpreter, uint64_t address,
                     size_t size) {
    return space_may_write(&interpreter->process.memory, address, size) ||
           raise_fault(cpu, FAULT_WRITE, address);
}

/* An instruction that changes memory in place faults at its load, before it has set any flag. */
HOT_INLINE bool may_store(STEP_PARAMETERS, uint64_t address, size_t size) {
    return exact ? x86_check_store(cpu, interpreter, address, size)
                 : quick_store(&interpreter->process, address, size) != NULL;
}

#define LOAD(name, type, then_stores)                                                              \
    QUICK_STEP(name) {                                                                             \
        uint64_t address = address_of(op, cpu);                                                    \
        type value;                                                                                \
        if (then_stores && !may_store(STEP_ARGUMENTS, address, sizeof value)) return false;        \
        if (!load_bytes(STEP_ARGUMENTS, address, &value, sizeof value)) return false;              \
        cpu->r[op->d] = (uint64_t)value;                                                           \
        return true;                                                                               \
    }

#define INTEGER_ACCESSES(bytes, type)                                                              \
    LOAD(load_##bytes, type, false)                                                                \
    LOAD(load_to_modify_##bytes, type, true)                                                       \
    QUICK_STEP(store_##bytes) {                                                                    \
        return store_bytes(STEP_ARGUMENTS, address_of(op, cpu), &cpu->r[op->d], bytes);            \
    }
INTEGER_ACCESSES(1, uint8_t)
INTEGER_ACCESSES(2, uint16_t)
INTEGER_ACCESSES(4, uint32_t)
INTEGER_ACCESSES(8, uint64_t)
LOAD(load_signed_1, int8_t, false) /* NOLINT(bugprone-signed-char-misuse) */
LOAD(load_signed_2, int16_t, false)
LOAD(load_signed_4, int32_t, false)

x86_handler *x86_integer_load(unsigned bytes, bool then_stores) {
    static x86_handler *const loads[2][4] = {SIZES(load), SIZES(load_to_modify)};
    return loads[then_stores][lowest_bit(bytes)];
}

x86_handler *x86_signed_load(unsigned bytes) {
    return bytes == 1 ? load_signed_1 : bytes == 2 ? load_signed_2 : load_signed_4;
}

x86_handler *x86_integer_store(unsigned bytes) {
    static x86_handler *const stores[] = SIZES(store);
    return stores[lowest_bit(bytes)];
}

/* In a vector access, the variant has the low bits of the address that must be zero. */
HOT_INLINE bool is_aligned(STEP_PARAMETERS, uint64_t address) {
    return !(address & op->variant) || (exact && raise_fault_at(op, cpu, FAULT_PROTECTION));
}

HOT_INLINE bool load_vector(STEP_PARAMETERS, size_t bytes) {
    uint64_t address = address_of(op, cpu);
    union x86_vector *vector = &cpu->v[op->d];
    if (!is_aligned(STEP_ARGUMENTS, address) || !load_bytes(STEP_ARGUMENTS, address, vector, bytes))
        return false;
    if (bytes < 16) memset(vector->u8 + bytes, 0, 16 - bytes);
    if (bytes <= 16 && op->size == WIDTH_VEX_128) vector->lane[1] = (union x86_lane){0};
    return true;
}

HOT_INLINE bool store_vector(STEP_PARAMETERS, size_t bytes) {
    uint64_t address = address_of(op, cpu);
    return is_aligned(STEP_ARGUMENTS, address) &&
           store_bytes(STEP_ARGUMENTS, address, &cpu->v[op->d], bytes);
}

#define VECTOR_SIZES(X) X(1) X(2) X(4) X(8) X(10) X(16) X(32)
#define VECTOR_ACCESSES(bytes)                                                                     \
    QUICK_STEP(load_vector_##bytes) {                                                              \
        return load_vector(STEP_ARGUMENTS, bytes);                                                 \
    }                                                                                              \
    QUICK_STEP(store_vector_##bytes) {                                                             \
        return store_vector(STEP_ARGUMENTS, bytes);                                                \
    }
VECTOR_SIZES(VECTOR_ACCESSES)

EXACT_STEP(load_vector_to_modify) {
    uint64_t address = address_of(op, cpu);
    return is_aligned(STEP_ARGUMENTS, address) && may_store(STEP_ARGUMENTS, address, 16) &&
           load_vector(STEP_ARGUMENTS, 16);
}

/* SSE wants whole vectors aligned, but for a few instructions; AVX only for its aligned moves. */
static bool must_be_aligned(const ZydisDecodedInstruction *info, unsigned bytes) {
    if (info->encoding == ZYDIS_INSTRUCTION_ENCODING_VEX)
        return info->meta.exception_class == ZYDIS_EXCEPTION_CLASS_AVX1;
    switch (info->mnemonic) {
    case ZYDIS_MNEMONIC_MOVUPS:
    case ZYDIS_MNEMONIC_MOVUPD:
    case ZYDIS_MNEMONIC_MOVDQU:
    case ZYDIS_MNEMONIC_LDDQU:
    case ZYDIS_MNEMONIC_PCMPESTRI:
    case ZYDIS_MNEMONIC_PCMPESTRM:
    case ZYDIS_MNEMONIC_PCMPISTRI:
    case ZYDIS_MNEMONIC_PCMPISTRM: return false;
    default: return bytes == 16;
    }
}

static struct x86_op *emit_vector_access(struct x86_translation *translation,
                                         const ZydisDecodedOperand *memory, unsigned d,
                                         bool stores) {
#define VECTOR_ROW(bytes) [bytes] = {load_vector_##bytes, store_vector_##bytes},
    static x86_handler *const handlers[][2] = {VECTOR_SIZES(VECTOR_ROW)};
    unsigned bytes = operand_bytes(memory);
    assert(bytes <= sizeof(union x86_vector));
    struct x86_op *op = x86_emit_access(translation, handlers[bytes][stores], memory, d, stores);
    op->variant =
        must_be_aligned(&translation->instruction->info, bytes) ? (uint8_t)(bytes - 1) : 0;
    return op;
}

struct x86_op *x86_emit_vector_load(struct x86_translation *translation,
                                    const ZydisDecodedOperand *memory, unsigned d, unsigned width) {
    struct x86_op *op = emit_vector_access(translation, memory, d, false);
    op->size = (uint8_t)width;
    if (memory->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) {
        op->run = load_vector_to_modify;
        translation->modified = op;
    }
    return op;
}

struct x86_op *x86_emit_vector_store(struct x86_translation *translation,
                                     const ZydisDecodedOperand *memory, unsigned source) {
    return emit_vector_access(translation, memory, source, true);
}
