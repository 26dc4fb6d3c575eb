#include "workloads/riscv/execute.h"

#include "base/allocate.h"
#include "workloads/linux/reservations.h"
#include "workloads/linux/system_calls.h"

/* A call gives whole blocks until it has this many instructions. While others run, loads
 * should take effect close to their time. Fast-forwarding only has to take turns. */
enum {
    CONCURRENT_BATCH = 16,
    LONE_BATCH = SOURCE_BATCH - BLOCK_LIMIT - UOP_CHUNK,
    CONCURRENT_SKIP = 1 << 12,
    LONE_SKIP = 1 << 16,
    LOGGED_SKIP = ACCESS_LOG / 4 - BLOCK_LIMIT, /* an instruction logs two fetches and two tries */
    CHAIN_LIMIT = 1 << 10, /* bounds the stack in a build whose tail calls are real calls */
};

enum { ATOMIC_MAJOR_OPCODE = 0x2f, FENCE_MAJOR_OPCODE = 0x0f };

void discard_code(struct process *process) {
    code_release(process->code);
    process->code = code_create();
    memset(process->recent, 0, sizeof process->recent);
    map_free(&process->memory.decoded);
    process->memory.code_changed = false;
}

static bool is_atomic(uint32_t bits) {
    return (bits & 0x7f) == ATOMIC_MAJOR_OPCODE;
}

static bool is_fence(uint32_t bits) {
    return (bits & 0x7f) == FENCE_MAJOR_OPCODE;
}

#define ATOMIC_CASE(name, match, format, unit, stored)                                             \
    case (uint32_t)match >> 27: *result = stored; return OP_##name;

static enum opcode combine(uint32_t bits, uint64_t a, uint64_t b, uint64_t *result) {
    switch (bits >> 27) {
        ATOMIC_INSTRUCTIONS(ATOMIC_CASE)
    default: return OP_illegal;
    }
}

/* The kernel breaks no reservation, so a store-conditional also checks the value. */
static enum fault_kind perform_atomic(struct process *process, struct thread *thread,
                                      struct source_call *call, uint32_t bits) {
    uint64_t address = thread->x[bit_field(bits, 15, 5)], old = 0, stored = 0;
    uint64_t operand = thread->x[bit_field(bits, 20, 5)];
    size_t size = bit_field(bits, 12, 1) ? 8 : 4;
    if (address & (size - 1)) return FAULT_MISALIGNED;
    if (!space_load(&process->memory, address, &old, size)) return FAULT_READ;
    if (size == 4) old = (uint64_t)(int32_t)old, operand = (uint64_t)(int32_t)operand;
    enum opcode opcode = combine(bits, old, operand, &stored);
    uint64_t result = old;
    bool writes = opcode != OP_lr;
    if (opcode == OP_lr) reserve_line(process, thread, address, old);
    if (opcode == OP_sc) {
        writes = holds_reservation(process, thread) && thread->reservation.address == address &&
                 thread->reservation.value == old;
        result = !writes;
        thread->reservation.address = 0;
    }
    if (writes) {
        if (!space_write(&process->memory, address, &stored, size)) return FAULT_WRITE;
        break_reservations(process, thread, address, size);
        /* Mutexes and spin locks are taken by exchanging a word of zero for something else. */
        if (size == 4 && !old && stored && (opcode == OP_sc || opcode == OP_amoswap))
            call_note_lock(call, address);
    }
    if (bit_field(bits, 7, 5)) thread->x[bit_field(bits, 7, 5)] = result;
    return FAULT_NONE;
}

static void complete_atomic(struct process *process, struct thread *thread,
                            struct source_call *call) {
    uint32_t bits = (uint32_t)thread->deferred;
    thread->deferred = 0;
    enum fault_kind kind = perform_atomic(process, thread, call, bits);
    if (kind == FAULT_NONE) return;
    thread->fault = (struct fault){kind, thread->x[bit_field(bits, 15, 5)]};
    thread->pc -= 4;
}

enum source_step complete_deferred(struct process *process, struct thread *thread,
                                   struct source_call *call) {
    uint32_t bits = (uint32_t)thread->deferred, csr = bits >> 20, rd = bit_field(bits, 7, 5);
    if (is_atomic(bits)) {
        complete_atomic(process, thread, call);
        return STEP_RUN;
    }
    thread->deferred = 0;
    if (is_fence(bits)) return STEP_RUN;
    if (bits == ECALL) return system_call(process, thread, call);
    if (rd)
        thread->x[rd] = csr == CSR_CYCLE  ? call->cycle
                        : csr == CSR_TIME ? process_time(process, call)
                                          : thread->instructions - 1;
    return mark_step(bits);
}

static struct block *find_block(struct process *process, uint64_t pc) {
    struct block **recent = recent_block(process, pc);
    if (*recent && (*recent)->pc == pc) return *recent;
    struct block *block = code_block(process->code, &process->memory, &process->watches, pc);
    if (block && !block->watched) *recent = block;
    return block;
}

/* The block at the thread's pc, or NULL if the batch must end first. */
static struct block *next_block(struct process *process, struct thread *thread, bool first) {
    if (process->memory.code_changed) discard_code(process);
    struct block *block = find_block(process, thread->pc);
    if (block && block->watched) {
        if (!first) return NULL;
        if (process->hooks.reach)
            process->hooks.reach(process->hooks.context, thread->number, thread->pc);
        if (process->memory.code_changed) discard_code(process);
        block = find_block(process, thread->pc);
    }
    if (!block) thread->fault = (struct fault){FAULT_FETCH, thread->pc};
    return block;
}

static void link_exit(struct process *process, uint64_t pc) {
    struct block *block = find_block(process, pc);
    if (block && !block->watched)
        atomic_store_explicit(process->unlinked, block, memory_order_release);
    process->unlinked = NULL;
}

/* Executes from the block on: at least one instruction, faults aside, at most `most`, and whole
 * blocks up to `wanted` where that allows. Returns how many. */
static uint64_t run_chain(struct process *process, struct thread *thread, struct block *block,
                          struct uop *uops, uint64_t wanted, uint64_t most) {
    if (block->count > most) {
        block = block_decode(&process->memory, &process->watches, block->pc, (uint32_t)most);
        int64_t left = enter_block(block, thread, process, uops, 0, 0);
        process->unlinked = NULL;
        free(block);
        return (uint64_t)-left;
    }
    if (wanted > CHAIN_LIMIT) wanted = CHAIN_LIMIT;
    if (wanted + BLOCK_LIMIT > most) wanted = most > BLOCK_LIMIT ? most - BLOCK_LIMIT : 0;
    int64_t left = enter_block(block, thread, process, uops, 0, (int64_t)wanted);
    if (process->unlinked) link_exit(process, thread->pc);
    return wanted - (uint64_t)left;
}

static void note_direct_stores(struct process *process, struct thread *thread,
                               const struct uop *uops, uint64_t count) {
    for (const struct uop *uop = uops; uop < uops + count; uop++)
        if (uop->kind == UOP_STORE) break_reservations(process, thread, uop->address, uop->size);
}

/* Without micro-ops nobody sees where a thread stores, so its turn ends all reservations. */
static void note_writer(struct process *process, const struct thread *thread, bool unseen) {
    uint32_t writer = unseen ? thread->number + 1 : 0;
    if (writer && writer != process->unseen_writer)
        for (size_t slot = 0; slot < RESERVED_LINES; slot++) process->line_versions[slot]++;
    process->unseen_writer = writer;
}

void execute(struct process *process, struct thread *thread, struct source_call *call) {
    struct uop *uops = call->takes_log ? NULL : call->uops;
    uint64_t wanted = uops ? (call->concurrent ? CONCURRENT_BATCH : LONE_BATCH)
                           : (call->concurrent ? CONCURRENT_SKIP : LONE_SKIP);
    if (call->takes_log) wanted = LOGGED_SKIP;
    process->access_count = 0;
    uint64_t done = 0, most = process->instruction_limit - process->instructions;
    if (call->limit < most) most = call->limit;
    if (most < wanted) wanted = most;
    process->gives_uops = uops != NULL;
    process->gives_log = call->takes_log;
    process->buffers_stores = uops && call->concurrent;
    note_writer(process, thread, !uops);
    while (done < wanted && !thread->deferred && !thread->fault.kind) {
        struct block *block = next_block(process, thread, !done);
        if (!block) break;
        done += run_chain(process, thread, block, uops ? uops + done : process->unread,
                          wanted - done, most - done);
        if (!uops && is_atomic((uint32_t)thread->deferred)) complete_atomic(process, thread, call);
        if (!call->concurrent && is_fence((uint32_t)thread->deferred)) thread->deferred = 0;
    }
    if (uops && !call->concurrent && process->thread_count > 1)
        note_direct_stores(process, thread, uops, done);
    /* What came before a fault is timed first; the next call meets the fault again. */
    if (done) thread->fault.kind = FAULT_NONE;
    process->instructions += done;
    thread->instructions += done;
    call->instructions = done;
    call->uop_count = uops ? (uint32_t)done : 0;
    call->accesses = process->accesses;
    call->access_count = call->takes_log ? process->access_count : 0;
}
