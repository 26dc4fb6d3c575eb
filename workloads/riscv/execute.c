#include "workloads/riscv/execute.h"

#include "base/allocate.h"
#include "workloads/include/varisim_marks.h"
#include "workloads/linux/reservations.h"
#include "workloads/riscv/abi.h"

/* A call gives whole blocks until it has this many instructions. */
enum {
    LONE_BATCH = SOURCE_BATCH - BLOCK_LIMIT - UOP_CHUNK,
    LOGGED_SKIP = ACCESS_LOG / 4 - BLOCK_LIMIT, /* an instruction logs two fetches and two tries */
    CHAIN_LIMIT = 1 << 10, /* bounds the stack in a build whose tail calls are real calls */
};

enum { ATOMIC_MAJOR_OPCODE = 0x2f, FENCE_MAJOR_OPCODE = 0x0f, SYSTEM_MAJOR_OPCODE = 0x73 };
/* One of gem5's operations has its function number in the top seven bits. */
enum { GEM5_MAJOR_OPCODE = 0x7b, GEM5_FUNCTION_SHIFT = 25 };

_Static_assert((int)ECALL == (int)DEFERRED_SYSTEM_CALL, "a deferred instruction is its own bits");

static void create(struct process *process) {
    interpreter_of(process)->code = code_create();
}

static void copy(struct process *process, const struct process *original) {
    const struct riscv_interpreter *from = (const struct riscv_interpreter *)original;
    struct riscv_interpreter *to = interpreter_of(process);
    bool shares = !original->watches.count && space_code_is_fixed(&original->memory);
    to->code = shares ? code_share(from->code) : code_create();
    if (shares) memcpy(to->recent, from->recent, sizeof to->recent);
}

static void destroy(struct process *process) {
    code_release(interpreter_of(process)->code);
}

static void discard_code(struct process *process) {
    destroy(process);
    create(process);
    memset(interpreter_of(process)->recent, 0, sizeof interpreter_of(process)->recent);
    space_forget_code(&process->memory);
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
        writes = holds_reservation(process, thread, address) && thread->reservation.value == old;
        result = !writes;
        drop_reservation(process, thread);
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
                            struct source_call *call, uint32_t bits) {
    thread->deferred = 0;
    enum fault_kind kind = perform_atomic(process, thread, call, bits);
    if (kind == FAULT_NONE) return;
    thread->fault = (struct fault){kind, thread->x[bit_field(bits, 15, 5)]};
    thread->pc -= 4;
}

static enum source_step complete(struct process *process, struct thread *thread,
                                 struct source_call *call, uint32_t bits) {
    uint32_t csr = bits >> 20, rd = bit_field(bits, 7, 5);
    if (is_atomic(bits)) complete_atomic(process, thread, call, bits);
    if (is_atomic(bits) || is_fence(bits)) return STEP_RUN;
    if ((bits & 0x7f) == GEM5_MAJOR_OPCODE)
        return gem5_operation(process, bits >> GEM5_FUNCTION_SHIFT);
    if (rd)
        thread->x[rd] = csr == CSR_CYCLE  ? call->cycle
                        : csr == CSR_TIME ? process_time(process, call)
                                          : thread->instructions - 1;
    return mark_step(bits);
}

static struct block *find_block(struct process *process, uint64_t pc) {
    struct block **recent = recent_block(process, pc);
    if (*recent && (*recent)->pc == pc) return *recent;
    struct block *block =
        code_block(interpreter_of(process)->code, &process->memory, &process->watches, pc);
    if (block && !block->watched) *recent = block;
    return block;
}

/* The block at the thread's pc, or NULL if the batch must end first. */
static struct block *next_block(struct process *process, struct thread *thread, bool first) {
    if (process->memory.code_changed || process->memory.code_added) discard_code(process);
    struct block *block = find_block(process, thread->pc);
    if (block && block->watched && !first)
        return batch_passes_watch(process, thread) ? next_block(process, thread, true) : NULL;
    if (!block) thread->fault = (struct fault){FAULT_FETCH, thread->pc};
    return block;
}

static void link_exit(struct process *process, uint64_t pc) {
    struct block *block = find_block(process, pc);
    if (block && !block->watched)
        atomic_store_explicit(interpreter_of(process)->unlinked, block, memory_order_release);
    interpreter_of(process)->unlinked = NULL;
}

/* Executes from the block on: at least one instruction, faults aside, at most `most`, and whole
 * blocks up to `wanted` where that allows. Returns how many. */
static uint64_t run_chain(struct process *process, struct thread *thread, struct block *block,
                          struct uop *uops, uint64_t wanted, uint64_t most) {
    if (block->count > most) {
        block = block_decode(&process->memory, &process->watches, block->pc, (uint32_t)most);
        int64_t left = enter_block(block, thread, process, uops, 0, 0);
        interpreter_of(process)->unlinked = NULL;
        free(block);
        return (uint64_t)-left;
    }
    if (wanted > CHAIN_LIMIT) wanted = CHAIN_LIMIT;
    if (wanted + BLOCK_LIMIT > most) wanted = most > BLOCK_LIMIT ? most - BLOCK_LIMIT : 0;
    int64_t left = enter_block(block, thread, process, uops, 0, (int64_t)wanted);
    if (interpreter_of(process)->unlinked) link_exit(process, thread->pc);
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
    process->unseen_turns += writer && writer != process->unseen_writer;
    process->unseen_writer = writer;
}

static void execute(struct process *process, struct thread *thread, struct source_call *call,
                    uint64_t most) {
    struct uop *uops = process->gives_uops ? call->uops : NULL;
    uint64_t done = 0, wanted = call->concurrent ? CONCURRENT_SKIP : LONE_SKIP;
    if (uops) wanted = call->concurrent ? CONCURRENT_BATCH : LONE_BATCH;
    if (process->gives_log) wanted = LOGGED_SKIP;
    if (most < wanted) wanted = most;
    note_writer(process, thread, !uops);
    while (done < wanted && !thread->deferred && !thread->fault.kind) {
        struct block *block = next_block(process, thread, !done);
        if (!block) break;
        done +=
            run_chain(process, thread, block, uops ? uops + done : interpreter_of(process)->unread,
                      wanted - done, most - done);
        uint32_t deferred = (uint32_t)thread->deferred;
        if (!uops && is_atomic(deferred)) complete_atomic(process, thread, call, deferred);
        if (!call->concurrent && is_fence(deferred)) thread->deferred = 0;
    }
    if (uops && !call->concurrent && process->thread_count > 1)
        note_direct_stores(process, thread, uops, done);
    thread->drains = (thread->deferred & 0x7f) == SYSTEM_MAJOR_OPCODE;
    call->instructions = done;
    call->uop_count = uops ? (uint32_t)done : 0;
}

static bool is_valid(const struct thread *thread) {
    struct instruction deferred = decode((uint32_t)thread->deferred);
    return !thread->x[0] && thread->x[FCSR] <= 0xff &&
           (!thread->deferred || is_deferred(&deferred));
}

static bool has_code(const uint8_t *code, size_t size, const uint32_t *wanted, size_t length) {
    for (const uint8_t *at = code; (at = memmem(at, size - (size_t)(at - code), wanted, length));
         at++)
        if ((at - code) % 2 == 0) return true;
    return false;
}

static bool has_region_mark(const uint8_t *code, size_t size) {
    enum { SLTI = 0x2013 };
    const uint32_t pair[] = {VARISIM_MARK_SIGNATURE << 20 | SLTI,
                             VARISIM_MARK_REGION_BEGIN << 20 | SLTI};
    const uint32_t gem5[] = {(uint32_t)M5_RESET_STATS << GEM5_FUNCTION_SHIFT | GEM5_MAJOR_OPCODE,
                             (uint32_t)M5_WORK_BEGIN << GEM5_FUNCTION_SHIFT | GEM5_MAJOR_OPCODE};
    return has_code(code, size, pair, sizeof pair) || has_code(code, size, gem5, sizeof *gem5) ||
           has_code(code, size, gem5 + 1, sizeof *gem5);
}

static void describe_illegal(const struct process *process, uint64_t pc, struct buffer *text) {
    uint32_t bits = 0;
    space_fetch(&process->memory, pc, &bits, sizeof bits);
    buffer_print(text,
                 "0x%08x is not a valid instruction here; varisim runs -march=rv64gc_zba_zbb_zbs",
                 is_compressed(bits) ? bits & 0xffff : bits);
}

const struct isa riscv_isa = {
    .abi = &riscv_abi,
    .register_words = REGISTERS,
    .process_bytes = sizeof(struct riscv_interpreter),
    .create = create,
    .copy = copy,
    .destroy = destroy,
    .execute = execute,
    .complete = complete,
    .is_valid = is_valid,
    .has_region_mark = has_region_mark,
    .describe_illegal = describe_illegal,
};
