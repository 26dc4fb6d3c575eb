/* Instructions that speak to the kernel, the clock or the simulator; fences, hints and traps. */
#include "workloads/include/varisim_marks.h"
#include "workloads/x86/cpuid.h"
#include "workloads/x86/translate.h"

static enum source_step mark_step(const struct x86_instruction *instruction) {
    enum { MARK_LENGTH = 7 };
    const ZydisDecodedOperand *operand = instruction->operands;
    if (instruction->info.length != MARK_LENGTH || !instruction->info.operand_count ||
        !x86_is_memory(operand))
        return STEP_RUN;
    switch (operand->mem.disp.value - VARISIM_MARK_X86_BASE) {
    case VARISIM_MARK_REGION_BEGIN: return STEP_REGION_BEGIN;
    case VARISIM_MARK_REGION_END: return STEP_REGION_END;
    case VARISIM_MARK_TRANSACTION: return STEP_TRANSACTION;
    default: return STEP_RUN;
    }
}

static void translate_no_operation(struct x86_translation *translation) {
    enum source_step step = mark_step(translation->instruction);
    if (step != STEP_RUN) x86_emit_deferral(translation, DEFERRED_MARK + step * DEFERRED_DETAIL);
}

/* It has a micro-op, but changes no register and no memory. */
static void translate_hint(struct x86_translation *translation) {
    (void)translation;
}

/* CLFLUSH leaves the caches alone, but faults as a load would. */
EXACT_STEP(check_address) {
    return x86_load_exactly(cpu, interpreter, address_of(op, cpu), 1);
}

static void translate_flush(struct x86_translation *translation) {
    x86_emit_access(translation, check_address, translation->operands, 0, false);
}

static void translate_fence(struct x86_translation *translation) {
    x86_emit_deferral(translation, DEFERRED_FENCE);
}

static void translate_time_stamp(struct x86_translation *translation) {
    x86_emit_deferral(translation,
                      DEFERRED_TIME_STAMP + translation->rule->variant * (unsigned)DEFERRED_DETAIL);
}

static void translate_fault(struct x86_translation *translation) {
    x86_emit_fault(translation, (enum fault_kind)translation->rule->variant);
}

/* Linux lets programs use only the breakpoint, and 0x80 for the 32-bit system calls. */
static void translate_interrupt(struct x86_translation *translation) {
    uint64_t number = translation->operands->imm.value.u;
    x86_emit_fault(translation, number == 3      ? FAULT_BREAKPOINT
                                : number == 0x80 ? FAULT_UNIMPLEMENTED
                                                 : FAULT_PROTECTION);
}

ACTION(save_for_kernel) {
    cpu->r[RCX] = block_of(op)->exit_pc[0];
    cpu->r[R11] = x86_read_flags(thread_of(cpu));
}

static void translate_system_call(struct x86_translation *translation) {
    x86_emit(translation, save_for_kernel, 0, 0, 0);
    x86_emit_deferral(translation, DEFERRED_SYSTEM_CALL);
}

ACTION(identify) {
    struct x86_identity answer = x86_cpuid((uint32_t)cpu->r[RAX], (uint32_t)cpu->r[RCX]);
    cpu->r[RAX] = answer.eax;
    cpu->r[RBX] = answer.ebx;
    cpu->r[RCX] = answer.ecx;
    cpu->r[RDX] = answer.edx;
}

static void translate_identify(struct x86_translation *translation) {
    x86_emit(translation, identify, 0, 0, 0);
    translate_fence(translation);
}

EXACT_STEP(read_enabled_state) {
    if ((uint32_t)cpu->r[RCX]) return raise_fault_at(op, cpu, FAULT_PROTECTION);
    cpu->r[RAX] = X86_ENABLED_STATE;
    cpu->r[RDX] = 0;
    return true;
}

#define HINT(name)                                                                                 \
    { NAMED(name), translate_hint, {NULL}, 0 }
#define FAULT(name, kind)                                                                          \
    { NAMED(name), translate_fault, {NULL}, kind }

const struct x86_rule x86_system_rules[] = {
    {NAMED(NOP), translate_no_operation, {NULL}, 0},
    {NAMED(SYSCALL), translate_system_call, {NULL}, 0},
    {NAMED(CPUID), translate_identify, {NULL}, 0},
    {NAMED(XGETBV), x86_translate_implied, {read_enabled_state}, 0},
    {NAMED(RDTSC), translate_time_stamp, {NULL}, 0},
    {NAMED(RDTSCP), translate_time_stamp, {NULL}, 1},
    {NAMED(MFENCE), translate_fence, {NULL}, 0},
    {NAMED(INT), translate_interrupt, {NULL}, 0},
    HINT(LFENCE),
    HINT(SFENCE),
    HINT(PAUSE),
    {NAMED(CLFLUSH), translate_flush, {NULL}, 0},
    HINT(PREFETCH),
    HINT(PREFETCHW),
    HINT(PREFETCHWT1),
    HINT(PREFETCHNTA),
    HINT(PREFETCHT0),
    HINT(PREFETCHT1),
    HINT(PREFETCHT2),
    FAULT(UD0, FAULT_ILLEGAL),
    FAULT(UD1, FAULT_ILLEGAL),
    FAULT(UD2, FAULT_ILLEGAL),
    FAULT(INT1, FAULT_BREAKPOINT),
    FAULT(INT3, FAULT_BREAKPOINT),
    FAULT(CLI, FAULT_PROTECTION),
    FAULT(STI, FAULT_PROTECTION),
    FAULT(IN, FAULT_PROTECTION),
    FAULT(OUT, FAULT_PROTECTION),
    END_OF_RULES,
};
