/* Every implemented form of every instruction, on random operands, here and on the host's
 * processor. X86_TRIALS and X86_SEED in the environment make a longer run, and X86_ONLY names one
 * mnemonic. */
#include "tests/support/harness.h"
#include "tests/workloads/x86/trial.h"

#ifdef HAVE_X86_HOST
#include "workloads/x86/translate.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define IS(name) case ZYDIS_MNEMONIC_##name

enum { TRIALS = 24, COMPARED_FLAGS = 0xcd5 };
enum { C0 = 1 << 8, C1 = 1 << 9, C2 = 1 << 10, C3 = 1 << 14 };

/* Their answers are the machine's own; test_programs.c has them. */
static bool speaks_of_the_machine(ZydisMnemonic mnemonic) {
    /* clang-format off */
    switch (mnemonic) {
    IS(SYSCALL): IS(CPUID): IS(XGETBV): IS(RDTSC): IS(RDTSCP): IS(INT): IS(INT1): IS(INT3): return true;
    default: return false;
    }
    /* clang-format on */
}

/* Processors differ on 16-bit branches and on a few odd encodings, and no trial can end within its
 * own instruction. */
static bool can_try(const struct x86_instruction *instruction) {
    const ZydisDecodedInstruction *info = &instruction->info;
    if (info->mnemonic == ZYDIS_MNEMONIC_BSWAP) return info->operand_width != 16;
    if (info->mnemonic == ZYDIS_MNEMONIC_PAUSE) return !info->raw.rex.B;
    if (info->mnemonic == ZYDIS_MNEMONIC_NOP) return info->opcode != 0x0d;
    if (!info->meta.branch_type) return true;
    return !(info->attributes & ZYDIS_ATTRIB_HAS_OPERANDSIZE) &&
           info->raw.prefixes[0].value != 0x66 && info->raw.prefixes[1].value != 0x66 &&
           !(info->raw.imm[0].is_relative && -info->raw.imm[0].value.u - 1 < info->length);
}

static int signal_of(enum fault_kind kind) {
    return !kind                                         ? 0
           : kind == FAULT_ILLEGAL                       ? SIGILL
           : kind == FAULT_DIVIDE || kind == FAULT_FLOAT ? SIGFPE
                                                         : SIGSEGV;
}

/* Returns what is wrong with the micro-ops, or NULL. */
static const char *interpret(struct bare_machine *machine, const struct trial *trial,
                             struct trial_state *after) {
    struct thread *thread = machine->thread;
    struct space *memory = &machine->process->memory;
    const char *complaint = NULL;
    space_write(memory, TRIAL_PC, trial->bytes, X86_LENGTH_LIMIT);
    space_write(memory, TRIAL_ADDRESS, trial->before.data, TRIAL_DATA);
    space_load(memory, TRIAL_ADDRESS, after->data, 1); /* opens the quick path */
    memcpy(thread->x, trial->before.r, sizeof trial->before.r);
    x86_write_flags(thread, trial->before.flags);
    x86_load_extended(thread, (const uint8_t *)&trial->before.extended);
    thread->pc = TRIAL_PC;
    thread->fault.kind = FAULT_NONE;
    while (thread->pc == TRIAL_PC && !thread->fault.kind) {
        bare_run(machine, 1);
        for (const struct uop *uop = machine->uops; uop < machine->uops + machine->uop_count;
             uop++) {
            if (uop->size && !thread->fault.kind && uop->address - DATA_ADDRESS >= DATA_BYTES)
                complaint = "the address of an access";
            if (uop->kind >= UOP_BRANCH &&
                (uop->flags & UOP_TAKEN ? uop->address : x86_next_pc(&trial->instruction)) !=
                    thread->pc)
                complaint = "the outcome of a branch";
        }
    }
    memcpy(after->r, thread->x, sizeof after->r);
    after->flags = x86_read_flags(thread);
    after->pc = thread->pc;
    after->signal = signal_of(thread->fault.kind);
    x86_save_extended(thread, (uint8_t *)&after->extended);
    space_read(memory, TRIAL_ADDRESS, after->data, TRIAL_DATA);
    return thread->stores.count ? "a store without a micro-op" : complaint;
}

static unsigned shift_count(const struct trial *trial) {
    const struct x86_instruction *instruction = &trial->instruction;
    const ZydisDecodedOperand *count =
        &instruction->operands[instruction->info.operand_count_visible - 1];
    return (x86_is_immediate(count) ? count->imm.value.u : trial->before.r[RCX]) &
           (instruction->info.operand_width == 64 ? 63 : 31);
}

static uint64_t undefined_flags(const struct trial *trial) {
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    bool shifts = info->meta.category == ZYDIS_CATEGORY_SHIFT;
    if (!shifts && info->meta.category != ZYDIS_CATEGORY_ROTATE) return info->cpu_flags->undefined;
    unsigned count = shift_count(trial);
    return (count > 1 ? OVERFLOW_FLAG : 0) | (shifts && count ? ADJUST_FLAG : 0) |
           (shifts && count >= info->operand_width ? CARRY_FLAG : 0);
}

/* Where an element of ours is within the architected error of the host's, it becomes the host's. */
static void accept_estimates(union x86_lane *ours, const union x86_lane *hosts) {
    for (size_t i = 0; i < 4; i++) {
        float our_value, host_value;
        memcpy(&our_value, &ours->u32[i], sizeof our_value);
        memcpy(&host_value, &hosts->u32[i], sizeof host_value);
        /* Near underflow a processor may give zero. */
        if (fabsf(our_value - host_value) <= 1.5F / 4096 * fabsf(our_value) ||
            (fabsf(our_value) < 0x1.01p-126F && fabsf(host_value) < 0x1.01p-126F))
            ours->u32[i] = hosts->u32[i];
    }
}

static void accept_within_ulps(struct x86_extended *ours, const struct x86_extended *hosts) {
    long double our_value = 0, host_value = 0;
    memcpy(&our_value, ours, 10);
    memcpy(&host_value, hosts, 10);
    long double ulp = fmaxl(
        ldexpl(1, ilogbl(isfinite(our_value) && our_value != 0 ? our_value : 0x1p-16445L) - 63),
        0x1p-16445L);
    if (isfinite(our_value) && fabsl(our_value - host_value) <= 2 * ulp) *ours = *hosts;
}

/* Which of several NaNs a sum of products keeps is the processor's choice. */
static void accept_other_nans(union x86_lane *ours, const union x86_lane *hosts, bool doubles) {
    for (size_t i = 0; i < 4; i++)
        if (doubles ? ours->u64[i / 2] << 1 > 0xffe0000000000000 &&
                          hosts->u64[i / 2] << 1 > 0xffe0000000000000
                    : ours->u32[i] << 1 > 0xff000000 && hosts->u32[i] << 1 > 0xff000000)
            ours->u32[i] = hosts->u32[i];
}

static long double stack_value(const struct trial *trial, size_t place) {
    long double value = 0;
    memcpy(&value, &trial->before.extended.stack[place], 10);
    return value;
}

/* Bytes of a saved state that tell of the processor, or of the last x87 instruction. */
static void accept_saved_pointers(const struct bare_machine *machine, bool extended, size_t field,
                                  struct trial_state *ours, const struct trial_state *hosts) {
    const struct uop *store = machine->uops;
    while (store->kind != UOP_STORE) store++;
    size_t area = store->address - TRIAL_ADDRESS;
    if (!extended) {
        memcpy(ours->data + area + 3 * field, hosts->data + area + 3 * field, 4 * field);
        return;
    }
    memcpy(ours->data + area + 6, hosts->data + area + 6, 18);
    memcpy(ours->data + area + 28, hosts->data + area + 28, 4);
    ours->data[area + 512] = hosts->data[area + 512]; /* parts in their first state may be absent */
}

/* Copies from the host what the architecture leaves open. False if that is the whole result. */
static bool accept_open_parts(const struct bare_machine *machine, const struct trial *trial,
                              struct trial_state *ours, const struct trial_state *hosts) {
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    struct extended_state *our = &ours->extended;
    const struct extended_state *host = &hosts->extended;
    ZydisAccessedFlagsMask open = info->fpu_flags->undefined;
    unsigned status = (open & 7) << 8 | (open & ZYDIS_FPUFLAG_C3 ? C3 : 0);
    long double x = fabsl(stack_value(trial, 0));
    /* clang-format off */
    switch (info->mnemonic) {
    IS(MASKMOVQ): IS(MASKMOVDQU): IS(VMASKMOVDQU): return !hosts->signal; /* even if masked off */
    IS(VCVTPS2PH): return !hosts->signal || !ours->signal; /* which of two faults comes first */
    IS(SHLD): IS(SHRD): return shift_count(trial) <= info->operand_width;
    IS(RCPPS): IS(RCPSS): IS(RSQRTPS): IS(RSQRTSS): IS(VRCPPS): IS(VRCPSS): IS(VRSQRTPS): IS(VRSQRTSS):
        for (size_t i = 0; i < 16; i++) {
            accept_estimates(&our->low[i], &host->low[i]);
            accept_estimates(&our->high[i], &host->high[i]);
        }
        break;
    IS(DPPS): IS(VDPPS): IS(DPPD): IS(VDPPD):
        for (size_t i = 0; i < 16; i++) {
            accept_other_nans(&our->low[i], &host->low[i], info->opcode & 1);
            accept_other_nans(&our->high[i], &host->high[i], info->opcode & 1);
        }
        break;
    IS(F2XM1): IS(FYL2XP1): IS(FYL2X): IS(FPATAN): IS(FSIN): IS(FCOS): IS(FSINCOS): IS(FPTAN):
        if ((info->mnemonic == ZYDIS_MNEMONIC_F2XM1 && x > 1) ||
            (info->mnemonic == ZYDIS_MNEMONIC_FYL2XP1 && x > 0.29))
            return false;
        for (size_t i = 0; i < 2; i++) accept_within_ulps(&our->stack[i], &host->stack[i]);
        status |= C1 | 0x30; /* the way of rounding, and so underflow and inexactness */
        break;
    IS(FCOMI): IS(FCOMIP): IS(FUCOMI): IS(FUCOMIP): IS(FCMOVB): IS(FCMOVE): IS(FCMOVBE): IS(FCMOVU):
    IS(FCMOVNB): IS(FCMOVNE): IS(FCMOVNBE): IS(FCMOVNU):
        status |= C1; /* Intel's manual clears it, and AMD's processors keep it */
        break;
    IS(FXSAVE): IS(FXSAVE64): IS(XSAVE): IS(XSAVE64): IS(FNSTENV): IS(FNSAVE):
        if (!ours->signal)
            accept_saved_pointers(machine, info->opcode_map, info->operand_width == 16 ? 2 : 4, ours, hosts);
        break;
    default: break;
    }
    /* clang-format on */
    our->status = (our->status & ~status) | (host->status & status);
    return true;
}

static void note_difference(struct buffer *text, const char *name, size_t index, const void *before,
                            const void *ours, const void *hosts, size_t size) {
    const uint8_t *values[] = {before, ours, hosts};
    if (!memcmp(ours, hosts, size)) return;
    buffer_print(text, "\n  %s %zu:", name, index);
    for (size_t i = 0; i < 3; i++) {
        buffer_print(text, " %s ", (const char *[]){"was", "ours", "host"}[i]);
        for (size_t byte = size; byte--;) buffer_print(text, "%02x", values[i][byte]);
    }
}

#define COMPARE(name, index, member, size)                                                         \
    note_difference(text, name, index, &before->member, &ours->member, &hosts->member, size)

static void compare(const struct trial *trial, struct trial_state *ours, struct trial_state *hosts,
                    struct buffer *text) {
    const struct trial_state *before = &trial->before;
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    COMPARE("signal", 0, signal, sizeof(int));
    /* These may fault with part of their work done. */
    if (ours->signal && (info->meta.category == ZYDIS_CATEGORY_AVX2GATHER ||
                         info->mnemonic == ZYDIS_MNEMONIC_ENTER))
        return;
    uint64_t compared = COMPARED_FLAGS & ~undefined_flags(trial);
    ours->flags &= compared;
    hosts->flags &= compared;
    COMPARE("flags", 0, flags, 4);
    COMPARE("pc", 0, pc, 8);
    for (size_t i = 0; i < 16; i++) {
        COMPARE("register", i, r[i], 8);
        COMPARE("xmm", i, extended.low[i], 16);
        COMPARE("upper ymm", i, extended.high[i], 16);
    }
    for (size_t i = 0; i < TRIAL_DATA; i += 16) COMPARE("memory", i, data[i], 16);
    if (ours->signal) return; /* here, what faults may still have noted its exceptions */
    COMPARE("mxcsr", 0, extended.mxcsr, 4);
    COMPARE("x87 control, status and tags", 0, extended.control, 5);
    for (size_t i = 0; i < 8; i++) COMPARE("st", i, extended.stack[i], 10);
}

static void put_sources(const struct trial *trial, struct buffer *text) {
    const struct extended_state *state = &trial->before.extended;
    for (size_t i = 0; i < trial->instruction.info.operand_count; i++) {
        const ZydisDecodedOperand *operand = &trial->instruction.operands[i];
        ZydisRegister name = x86_is_register(operand) ? operand->reg.value : ZYDIS_REGISTER_NONE;
        if (x86_general_number(name) >= 0)
            buffer_print(text, " %lx", trial->before.r[x86_general_number(name)]);
        if (name >= ZYDIS_REGISTER_ST0 && name <= ZYDIS_REGISTER_ST7)
            buffer_print(text, " %04x.%016lx",
                         state->stack[name - ZYDIS_REGISTER_ST0].sign_and_exponent,
                         state->stack[name - ZYDIS_REGISTER_ST0].digits);
        if (name >= ZYDIS_REGISTER_XMM0 && name <= ZYDIS_REGISTER_YMM31)
            buffer_print(text, " %016lx%016lx",
                         state->low[(name - ZYDIS_REGISTER_XMM0) % 16].u64[1],
                         state->low[(name - ZYDIS_REGISTER_XMM0) % 16].u64[0]);
    }
    buffer_print(text, " mxcsr %x x87 %x %x %x", state->mxcsr, state->control, state->status,
                 state->full);
}

/* The general and vector registers that the instruction's micro-ops name, a bit for each. */
static void find_named(const struct trial *trial, uint64_t *reads, uint64_t *writes) {
    struct uop uops[X86_UOP_LIMIT];
    size_t count = x86_uops(&trial->instruction, &(struct x86_history){0}, uops);
    for (const struct uop *uop = uops; uop < uops + count; uop++) {
        for (size_t i = 0; i < sizeof uop->reads; i++)
            if (uop->reads[i] < 64) *reads |= UINT64_C(1) << uop->reads[i];
        for (size_t i = 0; i < sizeof uop->writes; i++)
            if (uop->writes[i] < 64) *writes |= UINT64_C(1) << uop->writes[i];
    }
}

/* No register changes that no micro-op writes, and none matters that none reads. Atomics wait for
 * everything anyway, and saves and restores of all registers name none. */
static bool dependences_are_true(struct bare_machine *machine, const struct trial *trial,
                                 const struct trial_state *after) {
    static struct trial other;
    static struct trial_state again;
    const ZydisDecodedInstruction *info = &trial->instruction.info;
    if (after->signal || x86_is_locked(&trial->instruction) || x86_is_nop(&trial->instruction) ||
        info->mnemonic == ZYDIS_MNEMONIC_VZEROALL ||
        (info->operand_count && trial->instruction.operands->size > 1024))
        return true;
    uint64_t reads = 0, writes = 0;
    find_named(trial, &reads, &writes);
    other = *trial;
    for (size_t i = 0; i < 16; i++) {
        if (!(reads >> (X86_GENERAL + i) & 1)) other.before.r[i] ^= UINT64_MAX;
        for (size_t half = 0; half < 2 && !(reads >> (X86_VECTOR + i) & 1); half++)
            other.before.extended.low[i].u64[half] ^= UINT64_MAX;
    }
    interpret(machine, &other, &again);
    for (size_t i = 0; i < 16; i++) {
        const struct trial_state *general =
            writes >> (X86_GENERAL + i) & 1 ? &again : &trial->before;
        const struct trial_state *vector = writes >> (X86_VECTOR + i) & 1 ? &again : &trial->before;
        if (after->r[i] != general->r[i] ||
            memcmp(after->extended.low[i].u8, vector->extended.low[i].u8, 16) != 0)
            return false;
    }
    return after->flags == again.flags && after->pc == again.pc &&
           !memcmp(after->data, again.data, TRIAL_DATA);
}

enum outcome { UNTRIED, SAME, DIFFERENT };

static enum outcome try_form(struct bare_machine *machine, const struct form *form,
                             struct random *random) {
    static struct trial trial;
    static struct trial_state ours, hosts;
    if (!draw_encoding(form, random, &trial) || !can_try(&trial.instruction) ||
        !draw_operands(random, &trial))
        return UNTRIED;
    machine->process->buffers_stores = random_next(random) & 1;
    const char *complaint = interpret(machine, &trial, &ours);
    if (machine->thread->fault.kind == FAULT_UNIMPLEMENTED) return UNTRIED;
    if (!complaint && !dependences_are_true(machine, &trial, &ours)) complaint = "a dependence";
    host_run(&trial, &hosts);
    if (!accept_open_parts(machine, &trial, &ours, &hosts)) return UNTRIED;
    struct buffer differences = {0}, text = {0};
    if (complaint) buffer_print(&differences, "\n  wrong: %s", complaint);
    compare(&trial, &ours, &hosts, &differences);
    if (!differences.size) return SAME;
    x86_describe(trial.bytes, sizeof trial.bytes, TRIAL_PC, &text);
    put_sources(&trial, &text);
    printf("%s%.600s\n", text.data, differences.data);
    buffer_free(&text);
    buffer_free(&differences);
    return DIFFERENT;
}

static uint64_t setting(const char *name, uint64_t otherwise) {
    return getenv(name) ? strtoull(getenv(name), NULL, 10) : otherwise;
}

START_TEST(every_form_does_what_the_host_does) {
    static bool tried[ZYDIS_MNEMONIC_MAX_VALUE + 1], failed[ZYDIS_MNEMONIC_MAX_VALUE + 1];
    const char *only = getenv("X86_ONLY");
    size_t count = 0, failures = 0, trials = 0, mnemonics = 0;
    struct form *forms = find_forms(&count);
    struct bare_machine machine;
    bare_open(&machine);
    for (const struct form *form = forms; form < forms + count; form++) {
        struct random random = random_seeded(setting("X86_SEED", 1), form->key);
        if (speaks_of_the_machine(form->mnemonic) ||
            (only && strcmp(only, ZydisMnemonicGetString(form->mnemonic)) != 0))
            continue;
        for (uint64_t left = setting("X86_TRIALS", TRIALS); left && !failed[form->mnemonic];
             left--) {
            enum outcome outcome = try_form(&machine, form, &random);
            trials += outcome != UNTRIED;
            tried[form->mnemonic] |= outcome != UNTRIED;
            failures += failed[form->mnemonic] = outcome == DIFFERENT;
        }
    }
    for (ZydisMnemonic mnemonic = 1; !only && mnemonic <= ZYDIS_MNEMONIC_MAX_VALUE; mnemonic++) {
        struct x86_instruction any = {.info.mnemonic = mnemonic};
        bool implemented = x86_find_rule(&any);
        any.info.meta.category = ZYDIS_CATEGORY_STRINGOP;
        mnemonics += tried[mnemonic];
        if ((implemented || x86_find_rule(&any)) && !tried[mnemonic] &&
            !speaks_of_the_machine(mnemonic)) {
            printf("%s was never tried\n", ZydisMnemonicGetString(mnemonic));
            failures++;
        }
    }
    printf("%zu trials of %zu forms of %zu mnemonics\n", trials, count, mnemonics);
    fflush(stdout);
    bare_close(&machine);
    free(forms);
    ck_assert_uint_eq(failures, 0);
}
END_TEST

TEST_MAIN_IF(host_is_x86_64_v3(), "the host lacks x86-64-v3, AES or ADX",
             every_form_does_what_the_host_does)
#else
int main(void) {
    return skip_tests("it needs an x86-64 host, and Zydis 4");
}
#endif
