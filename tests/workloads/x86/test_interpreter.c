/* What no single instruction shows: blocks, faults within them, and code that changes. These tests
 * need no x86 host. */
#include "tests/support/harness.h"
#include "tests/workloads/x86/machine.h"

#ifdef VARISIM_X86
#include "workloads/x86/cpuid.h"
#include "workloads/x86/flags.h"
#include "workloads/x86/translate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct bare_machine machine;
static struct x86_cpu *cpu;

#define START(code) start(code, sizeof code - 1)
static void start(const char *code, size_t size) {
    bare_open(&machine);
    cpu = cpu_of(machine.thread);
    ck_assert(space_write(&machine.process->memory, CODE_ADDRESS, code, size));
    cpu->r[RBX] = DATA_ADDRESS;
}

static uint64_t run_to_fault(void) {
    uint64_t count = 0;
    while (!machine.thread->fault.kind) count += bare_run(&machine, 1000);
    return count;
}

START_TEST(a_store_changes_the_very_next_instruction) {
    for (int buffered = 0; buffered < 2; buffered++) {
        /* again: inc byte [rip+1]; mov al, 0; add edx, eax; loop again; ud2 */
        START("\xfe\x05\x01\0\0\0\xb0\0\x01\xc2\xe2\xf4\x0f\x0b");
        machine.process->buffers_stores = buffered;
        cpu->r[RCX] = 10;
        ck_assert_uint_eq(run_to_fault(), 40);
        ck_assert_uint_eq(cpu->r[RDX], 55);
        ck_assert_int_eq(machine.thread->fault.kind, FAULT_ILLEGAL);
        bare_close(&machine);
    }
}
END_TEST

START_TEST(a_fault_leaves_its_instruction_undone) {
    START("\xff\xc0\xf9\x83\x03\x01\xff\xc0"); /* inc eax; stc; add dword [rbx], 1; inc eax */
    space_protect(&machine.process->memory, DATA_ADDRESS, DATA_ADDRESS + PAGE_BYTES, MAY_READ);
    ck_assert_uint_eq(bare_run(&machine, 100), 2);
    ck_assert_uint_eq(machine.uop_count, 2);
    ck_assert_int_eq(machine.thread->fault.kind, FAULT_WRITE);
    ck_assert_uint_eq(machine.thread->pc, CODE_ADDRESS + 3);
    ck_assert(cpu->r[RAX] == 1 && carry_flag(cpu));
    bare_close(&machine);
}
END_TEST

START_TEST(a_repeated_store_goes_in_chunks_and_stops_at_the_byte_that_faults) {
    START("\xf3\xaa"); /* rep stosb */
    cpu->r[RDI] = DATA_ADDRESS + DATA_BYTES - 70;
    cpu->r[RCX] = 100;
    ck_assert_uint_eq(bare_run(&machine, 100), 3);
    ck_assert(machine.uops[0].kind == UOP_STORE && machine.uops[0].size == 32);
    ck_assert_uint_eq(machine.thread->fault.address, DATA_ADDRESS + DATA_BYTES);
    ck_assert_uint_eq(cpu->r[RCX], 30);
    bare_close(&machine);
}
END_TEST

START_TEST(an_instruction_that_runs_off_its_page_faults_there) {
    START("");
    machine.thread->pc = CODE_ADDRESS + PAGE_BYTES - 3;
    space_write(&machine.process->memory, machine.thread->pc, "\x90\xb8\x01", 3); /* nop; mov */
    ck_assert_uint_eq(run_to_fault(), 1);
    ck_assert_int_eq(machine.thread->fault.kind, FAULT_FETCH);
    ck_assert_uint_eq(machine.thread->fault.address, CODE_ADDRESS + PAGE_BYTES);
    bare_close(&machine);
}
END_TEST

START_TEST(segments_add_their_bases) {
    /* mov [fs:rax+rcx*8+8], rbx; lock inc qword [gs:24]; mov rdx, [fs:rcx+23]; ud2 */
    START("\x64\x48\x89\x5c\xc8\x08\x65\xf0\x48\xff\x04\x25\x18\0\0\0\x64\x48\x8b\x51\x17\x0f\x0b");
    cpu->r[X86_FS_BASE] = cpu->r[X86_GS_BASE] = DATA_ADDRESS;
    cpu->r[RAX] = 8;
    cpu->r[RCX] = 1;
    ck_assert_uint_eq(bare_run(&machine, 100), 2);
    ck_assert(machine.uops[1].kind == UOP_ATOMIC && machine.uops[1].address == DATA_ADDRESS + 24);
    run_to_fault();
    ck_assert_uint_eq(cpu->r[RDX], DATA_ADDRESS + 1);
    bare_close(&machine);
}
END_TEST

START_TEST(x87_micro_ops_follow_the_top_of_the_stack_across_blocks) {
    START("\xd9\xe8\xeb\x00\xd9\xe8\xeb\x00\xde\xc1\x0f\x0b"); /* fld1; jmp; fld1; jmp; faddp */
    run_to_fault();
    const struct uop *uops = machine.uops;
    ck_assert_uint_ne(uops[0].writes[0], uops[2].writes[0]);
    ck_assert_uint_eq(uops[4].reads[0], uops[0].writes[0]);
    ck_assert_uint_eq(uops[4].reads[1], uops[2].writes[0]);
    bare_close(&machine);
}
END_TEST

START_TEST(an_unmasked_x87_exception_faults_at_the_next_instruction_that_waits) {
    START("\xd9\xe8\xd9\xee\xde\xf9\xdf\xe0\x9b"); /* fld1; fldz; fdivp; fnstsw ax; fwait */
    cpu->x87.control &= ~4;
    ck_assert_uint_eq(run_to_fault(), 4);
    ck_assert_int_eq(machine.thread->fault.kind, FAULT_FLOAT);
    ck_assert_uint_eq(cpu->r[RAX] & 0x80ff, 0x8084);
    bare_close(&machine);
}
END_TEST

/* Common integer instructions on rax, rcx and rdx, with memory at rbx, and short branches. */
static void put_random_instruction(struct random *random, struct buffer *code) {
    static const uint8_t opcodes[] = {0x01, 0x03, 0x09, 0x11, 0x21, 0x29, 0x2b, 0x31, 0x38, 0x39,
                                      0x3b, 0x84, 0x85, 0x88, 0x89, 0x8b, 0x8b, 0x83, 0x83, 0xc1};
    uint64_t bits = random_next(random);
    uint8_t opcode = opcodes[random_below(random, sizeof opcodes)];
    bool has_immediate = opcode == 0x83 || opcode == 0xc1, in_memory = bits % 3 == 0;
    uint8_t field = random_below(random, has_immediate ? 8 : 3);
    uint8_t bytes[] = {bits & 8 ? 0x48 : 0x40, opcode,
                       field << 3 | (in_memory ? 0x43 : 0xc0 + random_below(random, 3)),
                       bits >> 8 & 0x3f, bits >> 16};
    buffer_put(code, bytes, 3U + in_memory + has_immediate);
    if (bits >> 24 & 3) return;
    uint8_t skip[] = {0x70 + (bits >> 32 & 15), 3, 0x8d, 0x52,
                      0x01}; /* jcc over lea edx, [rdx+1] */
    buffer_put(code, skip, sizeof skip);
}

/* A hash of all that the program did, and of its micro-ops if it gives any. */
static void run_in_batches(const struct buffer *code, uint64_t most, bool timed,
                           uint64_t hashes[2]) {
    start(code->data, code->size);
    space_protect(&machine.process->memory, CODE_ADDRESS, CODE_ADDRESS + PAGE_BYTES, MAY_EXECUTE);
    machine.process->gives_uops = timed;
    cpu->r[RAX] = cpu->r[RCX] = cpu->r[RDX] = 0x0123456789abcdef;
    hashes[0] = hashes[1] = 0;
    for (uint64_t left = 2000; left;) {
        left -= bare_run(&machine, earlier(most, left));
        ck_assert(!machine.thread->fault.kind);
        for (const struct uop *uop = machine.uops; uop < machine.uops + machine.uop_count; uop++)
            hashes[1] = mix_bits(hashes[1] + uop->pc + (uop->address << 16) + uop->kind +
                                 (uop->flags & UOP_TAKEN) * 64);
    }
    uint64_t words[16] = {cpu->r[RAX], cpu->r[RCX], cpu->r[RDX], x86_read_flags(machine.thread),
                          machine.thread->pc};
    space_read(&machine.process->memory, DATA_ADDRESS, words + 6, 80);
    for (size_t i = 0; i < 16; i++) hashes[0] = mix_bits(hashes[0] + words[i]);
    bare_close(&machine);
}

START_TEST(whole_blocks_do_what_single_steps_do) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct random random = random_seeded(seed, 0);
        struct buffer code = {0};
        while (code.size < 600) put_random_instruction(&random, &code);
        int32_t back = -(int32_t)code.size - 5;
        buffer_put(&code, "\xe9", 1);
        buffer_put(&code, &back, sizeof back);
        uint64_t stepped[2], batched[2], skipped[2];
        run_in_batches(&code, 1, true, stepped);
        run_in_batches(&code, 30 + 10 * seed, true, batched);
        run_in_batches(&code, 1000, false, skipped);
        ck_assert(batched[0] == stepped[0] && batched[1] == stepped[1] && skipped[0] == stepped[0]);
        buffer_free(&code);
    }
}
END_TEST

static bool is_well_formed(uint64_t instructions) {
    for (const struct uop *uop = machine.uops; uop < machine.uops + machine.uop_count; uop++) {
        bool access = uop->kind >= UOP_LOAD && uop->kind <= UOP_ATOMIC;
        instructions -= !(uop->flags & UOP_FUSED);
        if (access != (uop->size > 0) || uop->size > ACCESS_SIZE_LIMIT ||
            (uop->flags & UOP_BUFFERED && uop->kind != UOP_STORE))
            return false;
    }
    return !instructions && !machine.thread->stores.count && x86_isa.is_valid(machine.thread);
}

/* It runs from each byte of a page in turn. X86_TRIALS in the environment asks for more pages. */
START_TEST(random_bytes_give_whole_instructions_or_faults) {
    static const uint8_t escapes[] = {0x0f, 0x0f, 0x66, 0xf3, 0xf0, 0xc4, 0xc5, 0x67};
    uint64_t pages = getenv("X86_TRIALS") ? strtoull(getenv("X86_TRIALS"), NULL, 10) : 4,
             executed = 0;
    for (uint64_t page = 0; page < pages; page++) {
        struct random random = random_seeded(page, 1);
        uint8_t code[PAGE_BYTES];
        for (size_t i = 0; i < sizeof code; i++) {
            uint64_t bits = random_next(&random);
            code[i] = bits % 4 ? bits >> 8 : bits & 4 ? escapes[(bits >> 8) % sizeof escapes] : 0;
        }
        start((const char *)code, sizeof code);
        machine.process->buffers_stores = page % 2;
        for (uint64_t pc = CODE_ADDRESS; pc < CODE_ADDRESS + PAGE_BYTES; pc++) {
            for (size_t i = 0; i < 16; i++)
                cpu->r[i] = (i % 8 == 1 ? 0
                             : i == 2   ? CODE_ADDRESS
                                        : DATA_ADDRESS) +
                            random_below(&random, 70) * 64;
            machine.thread->pc = pc;
            machine.thread->fault.kind = FAULT_NONE;
            uint64_t instructions = bare_run(&machine, 100);
            executed += instructions;
            if (!is_well_formed(instructions) || !(instructions || machine.thread->fault.kind))
                ck_abort_msg("page %lu, pc %lx", page, pc);
        }
        bare_close(&machine);
    }
    ck_assert_uint_gt(executed, pages * PAGE_BYTES);
}
END_TEST

/* By the extensions that Zydis files instructions under: none that is advertised has a gap. */
START_TEST(every_instruction_that_cpuid_advertises_has_a_rule) {
    static const char advertised[] =
        " X87 MMX SSE SSE2 SSE3 SSSE3 SSE4 AVX AVX2 AVX2GATHER FMA F16C BMI1 "
        "BMI2 LZCNT MOVBE AES AVXAES PCLMULQDQ ADOX_ADCX XSAVE CLFSH RDTSCP ";
    size_t checked = 0;
    for (unsigned code = 0; code < 1U << 19; code++) {
        unsigned map = code >> 8 & 3, prefix = code >> 10 & 3, vex = code >> 12 & 1;
        uint8_t bytes[X86_LENGTH_LIMIT] = {0}, *at = bytes;
        if (vex) {
            at = mempcpy(at,
                         (uint8_t[]){0xc4, 0xe0 | map,
                                     (code >> 6 & 0x80) | 0x78 | (code >> 12 & 4) | prefix},
                         3);
        } else {
            if (prefix) *at++ = (uint8_t[]){0, 0x66, 0xf3, 0xf2}[prefix];
            if (code >> 13 & 1) *at++ = 0x48;
            at = (uint8_t *)stpcpy((char *)at,
                                   (const char *[]){"", "\x0f", "\x0f\x38", "\x0f\x3a"}[map]);
        }
        memcpy(at, (uint8_t[]){code, (code >> 15 & 7) << 3 | (code >> 18 ? 0xc1 : 4), 0x18}, 3);
        struct x86_instruction instruction;
        if (x86_decode(bytes, sizeof bytes, 0, true, &instruction) != X86_DECODED) continue;
        char extension[32];
        snprintf(extension, sizeof extension, " %s ",
                 ZydisISAExtGetString(instruction.info.meta.isa_ext));
        if (!strstr(advertised, extension) ||
            instruction.info.attributes & ZYDIS_ATTRIB_IS_PRIVILEGED)
            continue;
        checked++;
        if (!x86_find_rule(&instruction))
            ck_abort_msg("no rule for %s", ZydisMnemonicGetString(instruction.info.mnemonic));
    }
    ck_assert_uint_gt(checked, 10000);
    ck_assert_uint_eq(x86_cpuid(7, 0).ebx, 1 << 3 | 1 << 5 | 1 << 8 | 1 << 19); /* and no more */
}
END_TEST

#if __HAVE_FLOAT128
static _Float128 value_of(struct x86_extended bits) {
    return ldexpf128(bits.digits, (bits.sign_and_exponent & 0x7fff) - 16383 - 63) *
           (bits.sign_and_exponent >> 15 ? -1 : 1);
}

static _Float128 true_result(uint8_t opcode, _Float128 x, _Float128 y) {
    switch (opcode) {
    case 0xf0: return expm1f128(x * logf128(2));
    case 0xf1: return y * log2f128(x);
    case 0xf3: return atan2f128(y, x);
    case 0xf9: return y * log1pf128(x) / logf128(2);
    case 0xfe: return sinf128(x);
    case 0xff: return cosf128(x);
    default: return tanf128(x);
    }
}

/* The architecture allows a whole ulp. */
START_TEST(x87_functions_are_within_half_an_ulp_of_the_truth) {
    static const uint8_t opcodes[] = {0xf0, 0xf1, 0xf2, 0xf3, 0xf9, 0xfe, 0xff};
    struct random random = random_seeded(1, 0);
    for (size_t i = 0; i < sizeof opcodes; i++) {
        uint8_t opcode = opcodes[i];
        start((const char *)(uint8_t[]){0xd9, opcode}, 2);
        for (int trial = 0; trial < 300; trial++) {
            /* Within each range; angles are small enough not to be reduced by a 66-bit pi. */
            int highest = opcode == 0xf1 || opcode == 0xf3 ? 4
                          : opcode == 0xf0                 ? -1
                          : opcode == 0xf9                 ? -3
                                                           : -2;
            struct x86_extended *stack = cpu->x87.registers;
            for (size_t k = 0; k < 2; k++)
                stack[k] = (struct x86_extended){
                    random_next(&random) | UINT64_C(1) << 63,
                    16383 + highest - random_below(&random, trial % 4 ? 8 : 300) +
                        (opcode == 0xf1 ? 0 : random_next(&random) & 0x8000),
                    {0}};
            _Float128 truth = true_result(opcode, value_of(stack[0]), value_of(stack[1]));
            cpu->x87.top = 0;
            cpu->x87.full = 3;
            machine.thread->pc = CODE_ADDRESS;
            bare_run(&machine, 1);
            _Float128 error = fabsf128(value_of(stack[cpu->x87.top == 1]) - truth);
            ck_assert_msg(error <= ldexpf128(0.501, ilogbf128(truth) - 63), "d9 %x, trial %d",
                          opcode, trial);
        }
        bare_close(&machine);
    }
}
END_TEST
#define AGAINST_THE_TRUTH x87_functions_are_within_half_an_ulp_of_the_truth
#else
#define AGAINST_THE_TRUTH
#endif

TEST_MAIN(a_store_changes_the_very_next_instruction, a_fault_leaves_its_instruction_undone,
          a_repeated_store_goes_in_chunks_and_stops_at_the_byte_that_faults,
          an_instruction_that_runs_off_its_page_faults_there, segments_add_their_bases,
          x87_micro_ops_follow_the_top_of_the_stack_across_blocks,
          an_unmasked_x87_exception_faults_at_the_next_instruction_that_waits,
          whole_blocks_do_what_single_steps_do, random_bytes_give_whole_instructions_or_faults,
          every_instruction_that_cpuid_advertises_has_a_rule, AGAINST_THE_TRUTH)
#else
int main(void) {
    return skip_tests("built without Zydis 4");
}
#endif
