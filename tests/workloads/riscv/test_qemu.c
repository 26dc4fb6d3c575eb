/* Seeded random programs give the same registers, flags and memory here as under qemu-user. Each
 * round loads every register, runs a few random instructions, and logs every register.
 * VARISIM_SEEDS=N tries more programs. */
#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"
#include "tests/workloads/riscv/operands.h"
#include "workloads/riscv/decode.h"
#include "workloads/riscv/floating.h"

enum { ROUNDS = 3000, ROUND_LENGTH = 8, SCRATCH_BYTES = 8192, RECORD_BYTES = 64 * 8 };
/* Random instructions write none of these. Compressed accesses need the two scratch pointers. */
enum { LINK = 1, STACK = 2, RECORD = 3, TEMPORARY = 4, SCRATCH = 8 };

#define MATCH_ROW(name, match, ...) match,
#define FORMAT_ROW(name, match, format, ...) FORMAT_##format,
#define MASK_ROW(name, mask, ...) mask,
static const uint32_t matches[] = {INSTRUCTIONS(MATCH_ROW)}, masks[] = {FORMATS(MASK_ROW)};
static const enum format formats[] = {INSTRUCTIONS(FORMAT_ROW)};

static void emit(struct buffer *code, uint32_t bits) {
    buffer_put(code, &bits, is_compressed(bits) ? 2 : 4);
}

static void emit_i(struct buffer *code, enum opcode opcode, uint32_t rd, uint32_t rs1, int value) {
    emit(code, matches[opcode] | rd << 7 | rs1 << 15 | (uint32_t)value << 20);
}

static void emit_store(struct buffer *code, enum opcode opcode, uint32_t rs2, uint32_t offset) {
    emit(code, matches[opcode] | RECORD << 15 | rs2 << 20 | (offset & 31) << 7 | offset >> 5 << 25);
}

static void emit_constant(struct buffer *code, uint32_t rd, uint32_t value) {
    emit(code, matches[OP_lui] | rd << 7 | ((value + 0x800) & 0xfffff000));
    emit_i(code, OP_addi, rd, rd, (int)(value & 0xfff));
}

static bool is_reserved(unsigned index) {
    return (index >= LINK && index <= TEMPORARY) || index == SCRATCH;
}

/* Logs the registers over the record they came from, and loads the next. Word 0 is fcsr. */
static void emit_exchange(struct buffer *code) {
    enum { SET_CSR = 2 << 12, WRITE_CSR = 1 << 12 };
    emit(code, matches[OP_csr] | SET_CSR | TEMPORARY << 7 | CSR_FCSR << 20);
    emit_store(code, OP_sd, TEMPORARY, 0);
    for (uint32_t i = 1; i < 64; i++)
        if (!is_reserved(i)) emit_store(code, i < 32 ? OP_sd : OP_fsd, i % 32, 8 * i);
    emit_i(code, OP_addi, RECORD, RECORD, RECORD_BYTES);
    emit_i(code, OP_ld, TEMPORARY, RECORD, 0);
    emit(code, matches[OP_csr] | WRITE_CSR | TEMPORARY << 15 | CSR_FCSR << 20);
    for (uint32_t i = 1; i < 64; i++)
        if (!is_reserved(i)) emit_i(code, i < 32 ? OP_ld : OP_fld, i % 32, RECORD, 8 * (int)i);
    emit_i(code, OP_jalr, 0, LINK, 0);
}

static uint32_t with_field(uint32_t bits, unsigned low, unsigned width, uint32_t value) {
    return bits ^ (bit_field(bits, low, width) ^ value) << low;
}

static uint32_t candidate(struct random *random) {
    uint32_t bits = (uint32_t)random_next(random);
    if (is_compressed(bits) && random_below(random, 2)) return bits & 0xffff;
    enum opcode opcode = random_below(random, OP_illegal);
    if (random_below(random, 2)) opcode = OP_fmadd + random_below(random, OP_fmv_in - OP_fmadd + 1);
    bits = (bits & ~masks[formats[opcode]]) | matches[opcode];
    if (opcode <= OP_fsd) bits = with_field(bits, 15, 5, SCRATCH);
    if (formats[opcode] == FORMAT_B) bits = with_field(with_field(bits, 25, 7, 0), 7, 5, 8);
    /* Of the CSRs, only the flags: a reserved rounding mode would end the program. */
    if (opcode >= OP_csr) bits = with_field(bits, 20, 12, CSR_FFLAGS);
    return bits;
}

static bool is_safe(uint32_t bits) {
    struct instruction instruction = decode(bits);
    enum uop_kind kind = instruction_uop(&instruction, 0).kind;
    enum opcode opcode = instruction.opcode;
    uint32_t rounding = bit_field(instruction.bits, 12, 3);
    if (opcode == OP_illegal || formats[opcode] == FORMAT_EXACT ||
        formats[opcode] == FORMAT_FENCE || is_reserved(instruction.rd) ||
        (is_deferred(&instruction) && kind != UOP_ATOMIC))
        return false;
    if (opcode == OP_ctzw) return false; /* qemu 7.2 counts into the upper half */
    if (kind >= UOP_FP_ADD && kind <= UOP_FP_SQRT) return rounding <= ROUND_AWAY || rounding == 7;
    /* Whether a store-conditional succeeds after other stores is each machine's own choice. */
    if (kind >= UOP_LOAD && kind <= UOP_ATOMIC)
        return opcode != OP_lr && (instruction.rs1 == SCRATCH || instruction.rs1 == STACK);
    return kind < UOP_BRANCH || (kind == UOP_BRANCH && instruction.length == 4);
}

static void emit_random(struct buffer *code, struct random *random) {
    uint32_t bits = candidate(random);
    while (!is_safe(bits)) bits = candidate(random);
    emit(code, bits);
    if (formats[decode(bits).opcode] == FORMAT_B)
        emit_i(code, OP_xori, 9, 9, 1); /* it skips this */
}

static void put_data(struct buffer *data, struct random *random) {
    for (size_t i = 0; i < (SCRATCH_BYTES + (ROUNDS + 2) * RECORD_BYTES) / 8; i++) {
        bool wide = (i / 64 % 2) != (random_below(random, 16) == 0);
        uint64_t word = edgy_float(random, wide) | (wide ? 0 : NAN_BOX);
        if (i % 64 < 32) word = edgy_bits(random, 64);
        /* Half of the rounds begin in the state that lets the host's arithmetic be used. */
        if (i % 64 == 0)
            word = random_below(random, 2) ? FLAG_INEXACT : random_below(random, 5) << 5;
        buffer_put(data, &word, sizeof word);
    }
}

static void write_random_program(uint64_t seed) {
    enum { WRITE = 64, EXIT = 93 };
    struct random random = random_seeded(seed, 0);
    struct buffer code = {0}, exchange = {0}, data = {0};
    put_data(&data, &random);
    emit_exchange(&exchange);
    emit_constant(&code, LINK, TINY_CODE + 12 + exchange.size);
    emit_i(&code, OP_jalr, 0, LINK, 0);
    buffer_put(&code, exchange.data, exchange.size);
    emit_constant(&code, RECORD, TINY_DATA + SCRATCH_BYTES);
    emit_constant(&code, SCRATCH, TINY_DATA + SCRATCH_BYTES / 2);
    emit_constant(&code, STACK, TINY_DATA + SCRATCH_BYTES / 2 - 64);
    for (int round = 0; round <= ROUNDS; round++) {
        for (int i = 0; round && i < ROUND_LENGTH; i++) emit_random(&code, &random);
        emit_constant(&code, LINK, TINY_CODE + 12);
        emit_i(&code, OP_jalr, LINK, LINK, 0);
    }
    emit_constant(&code, RISCV_A0, 1);
    emit_constant(&code, RISCV_A0 + 1, TINY_DATA);
    emit_constant(&code, RISCV_A0 + 2, data.size);
    for (uint32_t call = WRITE; call <= EXIT; call += EXIT - WRITE) {
        emit_constant(&code, RISCV_A7, call);
        emit(&code, matches[OP_ecall]);
    }
    write_executable("random", code.data, code.size, data.data, data.size);
    buffer_free(&code);
    buffer_free(&exchange);
    buffer_free(&data);
}

START_TEST(random_programs_agree_with_qemu) {
    const char *wanted = getenv("VARISIM_SEEDS");
    for (uint64_t seed = 1; seed <= (wanted ? strtoull(wanted, NULL, 10) : 4); seed++) {
        write_random_program(seed);
        shell("qemu-riscv64 random > expected");
        struct guest_result result = run_guest((struct guest){
            .options.path = "random", .cores = 1, .mode = seed % 2 ? MODE_SKIP : MODE_TIMED});
        ck_assert_msg(result.stop == STOP_FINISHED, "seed %lu: %s", seed, result.error);
        ck_assert_uint_gt(result.output_size, ROUNDS * RECORD_BYTES);
        write_bytes("found", result.output, result.output_size);
        struct shell_result compared = shell("cmp expected found");
        ck_assert_msg(!compared.status, "seed %lu: %s%s", seed, compared.out, compared.err);
    }
}
END_TEST

TEST_MAIN_IF(have_program("qemu-riscv64"), "needs qemu-user", random_programs_agree_with_qemu)
