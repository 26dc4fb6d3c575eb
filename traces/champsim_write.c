/* ChampSim has no threads, synchronisation or kinds of operation. An instruction's micro-ops become
 * one record, as its Pin tracer would write it, and an atomic becomes a load and a store. */
#include "base/allocate.h"
#include "decode/uops.h"
#include "traces/champsim.h"
#include "traces/formats.h"

#include <string.h>

enum {
    SPARE_FOR_SP = 248,
    SPARE_FOR_FLAGS,
    SPARE_FOR_IP,
    NEVER_WRITTEN,
    REGISTERS = UINT8_MAX + 1
};

struct champsim_output {
    struct packer *packer;
    bool from_champsim;
    uint8_t numbers[REGISTERS]; /* ChampSim's for ours */
    bool outlives[REGISTERS];   /* it has carried a value from one instruction to another */
    uint64_t target;            /* of the last record, if that was a taken branch; else 0 */
};

/* Into the first free slot, unless it is there already or none is free. */
static void add_register(uint8_t *slots, size_t count, uint8_t number) {
    uint8_t *slot = memchr(slots, 0, count);
    if (slot && !memchr(slots, number, count)) *slot = number;
}

static void add_address(uint64_t *slots, size_t count, uint64_t address) {
    size_t used = 0;
    while (used < count && slots[used]) used++;
    if (used < count) slots[used] = address ? address : 1;
}

/* The registers that tell ChampSim the kind of a branch, and the one to read if it must read more.
 */
static const struct signature {
    bool ip, stack;
    uint8_t operand;
} signatures[UOP_KINDS] = {
    [UOP_BRANCH] = {true, false, CHAMPSIM_FLAGS},        [UOP_JUMP] = {true, false, 0},
    [UOP_INDIRECT_JUMP] = {false, false, NEVER_WRITTEN}, [UOP_CALL] = {true, true, 0},
    [UOP_INDIRECT_CALL] = {true, true, NEVER_WRITTEN},   [UOP_RETURN] = {false, true, 0},
};

static void mark_branch(struct champsim_record *record, const struct uop *branch) {
    const struct signature *signature = &signatures[branch->kind];
    struct champsim_record plain = *record;
    memset(record->reads, 0, sizeof record->reads);
    memset(record->writes, 0, sizeof record->writes);
    record->is_branch = 1;
    record->taken = branch->flags & UOP_TAKEN;
    record->writes[0] = CHAMPSIM_IP;
    record->writes[1] = signature->stack                 ? CHAMPSIM_SP
                        : plain.writes[0] == CHAMPSIM_SP ? 0
                                                         : plain.writes[0];
    size_t used = 0;
    if (signature->ip) record->reads[used++] = CHAMPSIM_IP;
    if (signature->stack) record->reads[used++] = CHAMPSIM_SP;
    if (branch->kind == UOP_JUMP || branch->kind == UOP_CALL) return;
    for (size_t i = 0; i < sizeof plain.reads; i++)
        if (plain.reads[i] != CHAMPSIM_SP && plain.reads[i] != CHAMPSIM_IP &&
            (plain.reads[i] != CHAMPSIM_FLAGS || branch->kind == UOP_BRANCH))
            add_register(record->reads, sizeof record->reads, plain.reads[i]);
    if (!record->reads[used]) record->reads[used] = signature->operand;
}

static bool is_written(const struct uop *uop, const struct uop *end, uint8_t number) {
    for (; uop < end; uop++)
        if (memchr(uop->writes, number, sizeof uop->writes)) return true;
    return false;
}

static bool is_read(const struct uop *uop, const struct uop *end, uint8_t number) {
    for (; uop < end; uop++)
        if (memchr(uop->reads, number, sizeof uop->reads)) return true;
    return false;
}

/* Leaves out the registers that only carry values between the instruction's own micro-ops. */
static void add_registers(struct champsim_output *writer, struct champsim_record *record,
                          const struct uop *first, const struct uop *end) {
    for (const struct uop *uop = first; uop < end; uop++) {
        if (writer->from_champsim && (uop->flags & UOP_IDIOM) == IDIOM_READS_PC)
            add_register(record->reads, sizeof record->reads, CHAMPSIM_IP);
        for (size_t i = 0; i < sizeof uop->reads; i++) {
            if (is_written(first, uop, uop->reads[i])) continue;
            writer->outlives[uop->reads[i]] = true;
            add_register(record->reads, sizeof record->reads, writer->numbers[uop->reads[i]]);
        }
    }
    for (const struct uop *uop = first; uop < end; uop++)
        for (size_t i = 0; i < sizeof uop->writes; i++) {
            uint8_t number = uop->writes[i];
            if (writer->outlives[number] || !is_read(uop + 1, end, number))
                add_register(record->writes, sizeof record->writes, writer->numbers[number]);
        }
}

/* Only x86 code steps its stack pointer as an idiom. ChampSim gives that register, and the flags,
 * a treatment of their own. */
static void number_as_x86(struct champsim_output *writer) {
    writer->numbers[X86_STACK_POINTER] = CHAMPSIM_SP;
    writer->numbers[X86_FLAGS] = CHAMPSIM_FLAGS;
    writer->numbers[X86_CARRY_FLAGS] = writer->numbers[X86_OTHER_FLAGS] = CHAMPSIM_FLAGS;
}

static void put_record(struct champsim_output *writer, const struct uop *first,
                       const struct uop *end) {
    struct champsim_record record = {.ip = first->pc};
    const struct uop *branch = NULL;
    for (const struct uop *uop = first; uop < end; uop++) {
        if (uop->kind == UOP_LOAD || uop->kind == UOP_ATOMIC)
            add_address(record.loads, COUNT_OF(record.loads), uop->address);
        if (uop->kind == UOP_STORE || uop->kind == UOP_ATOMIC)
            add_address(record.stores, COUNT_OF(record.stores), uop->address);
        if (uop->kind >= UOP_BRANCH) branch = uop;
        if ((uop->flags & UOP_IDIOM) == IDIOM_STACK) number_as_x86(writer);
    }
    add_registers(writer, &record, first, end);
    if (branch) mark_branch(&record, branch);
    writer->target = branch ? branch->address : 0;
    packer_put(writer->packer, &record, sizeof record);
}

static void put_instructions(void *writer, const struct uop *uops, size_t count) {
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && uops[end].flags & UOP_FUSED) end++;
        put_record(writer, uops + first, uops + end);
    }
}

static void *begin(const struct trace *trace, uint32_t threads, struct packer *packer) {
    (void)threads;
    struct champsim_output *writer = allocate(1, sizeof *writer);
    writer->packer = packer;
    writer->from_champsim =
        trace->facts.format == TRACE_CHAMPSIM || trace->facts.format == TRACE_CLOUDSUITE;
    for (size_t i = 0; i < REGISTERS; i++) writer->numbers[i] = (uint8_t)i;
    if (writer->from_champsim) return writer;
    /* These numbers mean something to ChampSim. */
    writer->numbers[CHAMPSIM_SP] = SPARE_FOR_SP;
    writer->numbers[CHAMPSIM_FLAGS] = SPARE_FOR_FLAGS;
    writer->numbers[CHAMPSIM_IP] = SPARE_FOR_IP;
    return writer;
}

static void put_thread(void *writer, uint32_t thread) {
    (void)writer;
    (void)thread;
}

/* ChampSim takes a branch's target from the record after it. */
static void put_event(void *opaque, struct trace_event event, const struct uop *atomic) {
    struct champsim_output *writer = opaque;
    (void)event;
    if (!atomic) return;
    struct uop placed = *atomic;
    if (writer->target) placed.pc = writer->target;
    put_instructions(writer, &placed, 1);
}

const struct writer_type champsim_writer = {begin, put_thread, put_instructions, put_event, free};
