/* The executor on programs of a few words, which need no RISC-V compiler. */
#include "base/allocate.h"
#include "base/random.h"
#include "tests/workloads/linux/guests.h"

#include <elf.h>
#include <string.h>

static const uint32_t loop[] = {
    0x040002b7, /*  0: lui t0, 0x4000 */
    0x06400313, /*  4: li t1, 100 */
    0x0082b383, /*  8: ld t2, 8(t0) */
    0x026383b3, /* 12: mul t2, t2, t1 */
    0x0072b823, /* 16: sd t2, 16(t0) */
    0xfff30313, /* 20: addi t1, t1, -1 */
    0xfe0318e3, /* 24: bnez t1, 8 */
    0x02a00513, /* 28: li a0, 42 */
    0x05d00893, /* 32: li a7, 93 */
    0x00000073, /* 36: ecall */
};
enum { LOOP_INSTRUCTIONS = 505 };

static struct uop uops[SOURCE_BATCH];
static struct error error;

static struct source *open_words(const uint32_t *words, size_t size) {
    write_executable("tiny", words, size, NULL, 0);
    struct source *source = program_open(&(struct program_options){.path = "tiny"}, &error);
    ck_assert_msg(source, "%s", error.text);
    return source;
}

static struct source_call call_with(struct source *source, struct source_call call,
                                    enum source_step expected) {
    call.error = &error;
    ck_assert_int_eq(source->type->next(source, &call), expected);
    return call;
}

static uint32_t next_batch(struct source *source, enum source_step expected) {
    return call_with(source, (struct source_call){.limit = 1000, .uops = uops}, expected).uop_count;
}

static uint64_t cycles_of_loop(enum core_model model, uint64_t system_call) {
    struct source *source = open_words(loop, sizeof loop);
    struct config config = config_default();
    config.core.model = model;
    config.os.system_call = system_call;
    return finish_guest(machine_create(&config, &source, 1, 1), MODE_TIMED).cycles;
}

START_TEST(a_system_call_takes_its_set_time) {
    ck_assert_uint_eq(cycles_of_loop(CORE_OUT_OF_ORDER, 700),
                      cycles_of_loop(CORE_OUT_OF_ORDER, 0) + 700);
    ck_assert_uint_eq(cycles_of_loop(CORE_BLOCKING, 700), cycles_of_loop(CORE_BLOCKING, 0) + 700);
}
END_TEST

START_TEST(micro_ops_carry_registers_addresses_and_outcomes) {
    struct source *source = open_words(loop, sizeof loop);
    next_batch(source, STEP_RUN);
    ck_assert(uops[2].kind == UOP_LOAD && uops[2].pc == TINY_CODE + 8);
    ck_assert(uops[2].address == TINY_DATA + 8 && uops[2].reads[0] == 5 && uops[2].writes[0] == 7);
    ck_assert_int_eq(uops[3].kind, UOP_MULTIPLY);
    ck_assert(uops[4].kind == UOP_STORE && uops[4].address == TINY_DATA + 16);
    ck_assert(uops[4].reads[0] == 5 && uops[4].reads[1] == 7 && !uops[4].writes[0]);
    ck_assert(uops[6].kind == UOP_BRANCH && uops[6].flags == UOP_TAKEN);
    ck_assert(uops[6].address == TINY_CODE + 8 && uops[7].pc == TINY_CODE + 8);
    next_batch(source, STEP_RUN);
    uint32_t count = next_batch(source, STEP_RUN_AND_DRAIN);
    ck_assert(uops[count - 4].kind == UOP_BRANCH && !uops[count - 4].flags);
    next_batch(source, STEP_EXIT_PROCESS);
    ck_assert_int_eq(source->type->outcome(source).exit_code, 42);
    source->type->destroy(source);
}
END_TEST

START_TEST(jumps_and_fences_get_their_kinds) {
    static const uint32_t words[] = {
        0x0ff0000f, /* fence iorw, iorw */
        0x0230000f, /* fence r, rw */
        0x0310000f, /* fence rw, w */
        0x8330000f, /* fence.tso */
        0x008000ef, /* jal ra, +8 */
        0x0080006f, /* j +8 */
        0x00008067, /* ret */
        0x00c080e7, /* jalr ra, 12(ra) */
        0x00000073,
    };
    static const uint8_t kinds[] = {UOP_FENCE, UOP_ALU,    UOP_ALU,  UOP_ALU,
                                    UOP_CALL,  UOP_RETURN, UOP_JUMP, UOP_INDIRECT_CALL};
    struct source *source = open_words(words, sizeof words);
    ck_assert_uint_eq(next_batch(source, STEP_RUN_AND_DRAIN), COUNT_OF(words));
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        ck_assert_int_eq(uops[i].kind, kinds[i]);
        if (kinds[i] > UOP_BRANCH) ck_assert(uops[i].flags && uops[i].address == uops[i + 1].pc);
    }
    source->type->destroy(source);
}
END_TEST

START_TEST(an_atomic_ends_its_batch_and_takes_effect_in_the_next_call) {
    static const uint32_t words[] = {0x040002b7, 0x0052b32f /* amoadd.d t1, t0, (t0) */, 0x73};
    struct source *source = open_words(words, sizeof words);
    uint64_t value = 1;
    ck_assert_uint_eq(next_batch(source, STEP_RUN), 2);
    ck_assert(uops[1].kind == UOP_ATOMIC && uops[1].address == TINY_DATA);
    ck_assert(program_read(source, TINY_DATA, &value, sizeof value) && value == 0);
    next_batch(source, STEP_RUN_AND_DRAIN);
    ck_assert(program_read(source, TINY_DATA, &value, sizeof value) && value == TINY_DATA);
    source->type->destroy(source);
}
END_TEST

START_TEST(the_limit_of_a_call_is_exact) {
    for (uint64_t limit = 1; limit < 120; limit++) {
        struct source *source = open_words(loop, sizeof loop);
        struct source_call call = {.limit = limit, .uops = limit % 2 ? uops : NULL};
        for (uint64_t done = 0; done + limit < LOOP_INSTRUCTIONS; done += limit)
            ck_assert_uint_eq(call_with(source, call, STEP_RUN).instructions, limit);
        ck_assert_uint_eq(call_with(source, call, STEP_RUN_AND_DRAIN).instructions,
                          (LOOP_INSTRUCTIONS - 1) % limit + 1);
        source->type->destroy(source);
    }
}
END_TEST

START_TEST(batches_are_short_while_other_threads_run) {
    struct source *source = open_words(loop, sizeof loop);
    struct source_call call = {.limit = 1000, .uops = uops, .concurrent = true};
    ck_assert_uint_eq(call_with(source, call, STEP_RUN).uop_count, 17);
    ck_assert_uint_eq(call_with(source, call, STEP_RUN).uop_count, 20);
    source->type->destroy(source);
}
END_TEST

static int visits[101]; /* by the value of the loop's counter */

static void note_visit(void *context, uint32_t thread, uint64_t address) {
    ck_assert_uint_eq(address, TINY_CODE + 16);
    struct source **source = context;
    visits[program_register(*source, thread, 6)]++;
}

START_TEST(a_watched_address_is_reported_each_time_before_it_runs) {
    struct source *source = open_words(loop, sizeof loop);
    program_set_hooks(source, (struct program_hooks){.context = &source, .reach = note_visit});
    program_watch(source, TINY_CODE + 16);
    ck_assert_uint_eq(next_batch(source, STEP_RUN), 4);
    for (int i = 100; i > 0; i--) {
        ck_assert_int_eq(visits[i], 0);
        next_batch(source, i > 1 ? STEP_RUN : STEP_RUN_AND_DRAIN);
        ck_assert(visits[i] == 1 && uops[0].pc == TINY_CODE + 16);
    }
    source->type->destroy(source);
}
END_TEST

START_TEST(an_unknown_instruction_fails_after_those_before_it) {
    static const uint32_t words[] = {0x06400313, 0x0ab51533 /* clmul, of Zbc */};
    struct source *source = open_words(words, sizeof words);
    ck_assert_uint_eq(next_batch(source, STEP_RUN), 1);
    next_batch(source, STEP_FAIL);
    assert_contains(error.text, "SIGILL: 0x0ab51533");
    assert_contains(error.text, "at 0x101004");
    source->type->destroy(source);
}
END_TEST

START_TEST(an_atomic_has_its_own_width) {
    static const uint32_t words[] = {0x0001202f /* amoadd.w zero, zero, (sp) */,
                                     0x0001302f /* amoadd.d */};
    struct source *source = open_words(words, sizeof words);
    for (uint64_t size = 4; size <= 8; size *= 2) {
        next_batch(source, STEP_RUN);
        ck_assert_uint_eq(uops[0].size, size);
    }
    source->type->destroy(source);
}
END_TEST

START_TEST(ctzw_looks_only_at_the_lower_half) {
    static const uint32_t words[] = {0x28a01313 /* bseti t1, zero, 10 */,
                                     0x01e31313 /* slli t1, t1, 30 */, 0x6013131b /* ctzw t1, t1 */,
                                     ECALL};
    struct source *source = open_words(words, sizeof words);
    ck_assert_uint_eq(next_batch(source, STEP_RUN_AND_DRAIN), 4);
    ck_assert_uint_eq(program_register(source, 0, 6), 32);
    source->type->destroy(source);
}
END_TEST

START_TEST(gem5s_operations_mark_a_region) {
    static const uint32_t words[] = {0x8000007b /* reset_stats */, 0x0e00007b /* rpns */,
                                     0x8200007b /* dump_stats */};
    struct source *source = open_words(words, sizeof words);
    ck_assert(source->has_region);
    next_batch(source, STEP_RUN);
    next_batch(source, STEP_REGION_BEGIN);
    next_batch(source, STEP_RUN);
    next_batch(source, STEP_RUN);
    next_batch(source, STEP_REGION_END);
    assert_contains(source->type->outcome(source).warnings, "gem5's operation 0x07 has no effect");
    source->type->destroy(source);
}
END_TEST

static const char *refusal_of(const char *path) {
    ck_assert_ptr_null(program_open(&(struct program_options){.path = path}, &error));
    assert_contains(error.text, path);
    return error.text;
}

static const char *refusal_with_byte(size_t offset, char byte) {
    write_executable("tiny", loop, sizeof loop, NULL, 0);
    char *bytes = (char *)read_file("tiny");
    bytes[offset] = byte;
    write_bytes("changed", bytes, 8192);
    return refusal_of("changed");
}

START_TEST(the_wrong_kind_of_file_is_named) {
    assert_contains(refusal_with_byte(offsetof(Elf64_Ehdr, e_machine), (char)EM_AARCH64),
                    "for 64-bit Arm");
    assert_contains(refusal_with_byte(offsetof(Elf64_Ehdr, e_machine), EM_386), "for 32-bit x86");
    assert_contains(refusal_with_byte(EI_CLASS, ELFCLASS32), "for 32-bit RISC-V");
    assert_contains(refusal_with_byte(EI_DATA, ELFDATA2MSB), "big-endian");
    assert_contains(refusal_with_byte(offsetof(Elf64_Ehdr, e_type), ET_REL), "an object file");
    write_file("text", "echo\n");
    assert_contains(refusal_of("text"), "not an ELF");
    shell("mkfifo fifo");
    ck_assert(contains(refusal_of("fifo"), "not a regular file"));
    ck_assert(contains(refusal_of("absent"), "No such file"));
}
END_TEST

START_TEST(a_truncated_program_is_refused) {
    write_executable("tiny", loop, sizeof loop, NULL, 0);
    const char *bytes = read_file("tiny");
    for (size_t size = 4; size < 8192; size += size / 4) {
        write_bytes("short", bytes, size);
        ck_assert(contains(refusal_of("short"), "is corrupt"));
    }
}
END_TEST

START_TEST(a_damaged_program_is_refused_or_runs_within_its_limits) {
    struct random random = random_seeded(1, 0);
    write_executable("tiny", loop, sizeof loop, NULL, 0);
    const char *original = read_file("tiny");
    int refused = 0;
    for (int i = 0; i < 300; i++) {
        char bytes[8192];
        memcpy(bytes, original, sizeof bytes);
        for (int j = 0; j < 3; j++)
            bytes[i % 2 ? random_below(&random, 176) : 4096 + random_below(&random, 32)] =
                (char)random_next(&random);
        write_bytes("damaged", bytes, sizeof bytes);
        struct source *source = program_open(
            &(struct program_options){.path = "damaged", .instruction_limit = 2000}, &error);
        refused += !source;
        uint64_t done = 0;
        for (enum source_step step = STEP_RUN; source && step == STEP_RUN;) {
            struct source_call call = {.limit = 1000, .uops = uops, .error = &error};
            step = source->type->next(source, &call);
            ck_assert_uint_le(done += call.instructions, 2000);
        }
        if (source) source->type->destroy(source);
    }
    ck_assert(refused > 30 && refused < 150);
}
END_TEST

/* The fixture was saved by `loop`, as "tiny", after 100 instructions. */
START_TEST(a_checkpoint_of_version_1_still_loads) {
    const char *path = SOURCE_DIR "/tests/workloads/riscv/version1.checkpoint.gz";
    size_t size = strtoul(shell("gzip -dc %s | tee state | wc -c", path).out, NULL, 10);
    uint8_t *bytes = (uint8_t *)read_file("state");
    struct source *source = open_words(loop, sizeof loop), *other = source->type->copy(source);
    struct cursor cursor = {bytes, bytes + size, false};
    ck_assert_msg(source->type->load(source, &cursor, &error), "%s", error.text);
    struct source_call call = {.limit = 1000};
    ck_assert_uint_eq(call_with(source, call, STEP_RUN_AND_DRAIN).instructions,
                      LOOP_INSTRUCTIONS - 100);
    bytes[0] = 100;
    ck_assert(!other->type->load(other, &(struct cursor){bytes, bytes + size, false}, &error));
    assert_contains(error.text, "newer version");
    source->type->destroy(source);
    other->type->destroy(other);
}
END_TEST

TEST_MAIN(a_system_call_takes_its_set_time, micro_ops_carry_registers_addresses_and_outcomes,
          jumps_and_fences_get_their_kinds,
          an_atomic_ends_its_batch_and_takes_effect_in_the_next_call, the_limit_of_a_call_is_exact,
          batches_are_short_while_other_threads_run,
          a_watched_address_is_reported_each_time_before_it_runs,
          an_unknown_instruction_fails_after_those_before_it, an_atomic_has_its_own_width,
          ctzw_looks_only_at_the_lower_half, gem5s_operations_mark_a_region,
          the_wrong_kind_of_file_is_named, a_truncated_program_is_refused,
          a_damaged_program_is_refused_or_runs_within_its_limits,
          a_checkpoint_of_version_1_still_loads)
