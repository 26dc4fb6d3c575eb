/* ChampSim has no threads, synchronisation or kinds of operation. An atomic becomes a load and a
 * store, and registers whose numbers mean something to ChampSim get others. */
#include "base/allocate.h"
#include "traces/champsim.h"
#include "traces/formats.h"

#include <string.h>

enum { SPARE_FOR_SP = 252, SPARE_FOR_FLAGS, SPARE_FOR_IP, NEVER_WRITTEN };

struct writer {
    struct packer *packer;
    bool from_champsim;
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

/* `loads` is how many the instruction has. */
static uint8_t renamed(const struct writer *writer, uint8_t number, size_t loads) {
    if (writer->from_champsim) {
        for (size_t load = 0; load < loads; load++)
            if (number == champsim_link(load)) return 0;
        return number;
    }
    return number == CHAMPSIM_SP      ? SPARE_FOR_SP
           : number == CHAMPSIM_FLAGS ? SPARE_FOR_FLAGS
           : number == CHAMPSIM_IP    ? SPARE_FOR_IP
                                      : number;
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
    record->writes[1] = signature->stack ? CHAMPSIM_SP : plain.writes[0];
    size_t used = 0;
    if (signature->ip) record->reads[used++] = CHAMPSIM_IP;
    if (signature->stack) record->reads[used++] = CHAMPSIM_SP;
    if (branch->kind == UOP_JUMP || branch->kind == UOP_CALL) return;
    for (size_t i = 0; i < sizeof plain.reads; i++)
        add_register(record->reads, sizeof record->reads, plain.reads[i]);
    if (!record->reads[used]) record->reads[used] = signature->operand;
}

static size_t count_loads(const struct uop *instruction, const struct uop *end) {
    size_t loads = instruction->kind == UOP_LOAD;
    while (++instruction < end && instruction->flags & UOP_FUSED)
        loads += instruction->kind == UOP_LOAD;
    return loads;
}

static void put_instructions(void *opaque, const struct uop *uops, size_t count) {
    const struct writer *writer = opaque;
    for (const struct uop *uop = uops; uop < uops + count;) {
        struct champsim_record record = {.ip = uop->pc};
        const struct uop *branch = NULL;
        size_t loads = count_loads(uop, uops + count);
        do {
            for (size_t i = 0; i < sizeof uop->reads; i++)
                add_register(record.reads, sizeof record.reads,
                             renamed(writer, uop->reads[i], loads));
            for (size_t i = 0; i < sizeof uop->writes; i++)
                add_register(record.writes, sizeof record.writes,
                             renamed(writer, uop->writes[i], loads));
            if (uop->kind == UOP_LOAD || uop->kind == UOP_ATOMIC)
                add_address(record.loads, COUNT_OF(record.loads), uop->address);
            if (uop->kind == UOP_STORE || uop->kind == UOP_ATOMIC)
                add_address(record.stores, COUNT_OF(record.stores), uop->address);
            if (uop->kind >= UOP_BRANCH) branch = uop;
        } while (++uop < uops + count && uop->flags & UOP_FUSED);
        if (branch) mark_branch(&record, branch);
        packer_put(writer->packer, &record, sizeof record);
    }
}

static void *begin(const struct trace *trace, uint32_t threads, struct packer *packer) {
    (void)threads;
    struct writer writer = {packer, trace->facts.format <= TRACE_CLOUDSUITE};
    return duplicate(&writer, 1, sizeof writer);
}

static void put_thread(void *writer, uint32_t thread) {
    (void)writer;
    (void)thread;
}

static void put_event(void *writer, struct event event, const struct uop *atomic) {
    (void)event;
    if (atomic) put_instructions(writer, atomic, 1);
}

const struct writer_type champsim_writer = {begin, put_thread, put_instructions, put_event, free};
