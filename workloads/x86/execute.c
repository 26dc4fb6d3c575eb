/* Runs a thread's instructions, block after block, into a batch. Where a batch ends depends only on
 * the program, never on which blocks happen to be decoded or linked. */
#include "decode/instruction.h"
#include "workloads/include/varisim_marks.h"
#include "workloads/x86/handlers.h"

enum {
    LOGGED_SKIP = ACCESS_LOG / 4 - BLOCK_INSTRUCTIONS,
    CHAIN_LIMIT = 1 << 9, /* bounds the stack in a build whose tail calls are real calls */
};

static struct x86_interpreter *interpreter_of(struct process *process) {
    return (struct x86_interpreter *)process;
}

static void notice_mappings(struct process *process) {
    const struct space *memory = &process->memory;
    bool found = false;
    for (size_t i = 0; i < memory->region_count; i++)
        found |= memory->regions[i].protection & MAY_EXECUTE &&
                 x86_code_is_rewritable(memory, memory->regions[i].start);
    interpreter_of(process)->has_writable_code = found;
    process->memory.code_added = false;
}

static void forget_stale_code(struct process *process) {
    if (process->memory.code_added || process->memory.code_changed) notice_mappings(process);
    if (!process->memory.code_changed) return;
    x86_suspend_blocks(interpreter_of(process));
    space_forget_code(&process->memory);
}

/* The block at the thread's pc, or NULL if the batch must end first. */
static struct x86_block *next_block(struct process *process, struct thread *thread, bool first) {
    struct x86_interpreter *interpreter = interpreter_of(process);
    forget_stale_code(process);
    struct x86_block *block = x86_find_block(interpreter, thread, BLOCK_RUNS);
    if (block && !block->watched && interpreter->unlinked) *interpreter->unlinked = block;
    interpreter->unlinked = NULL;
    if (!block || !block->watched || first) return block;
    return batch_passes_watch(process, thread) ? next_block(process, thread, true) : NULL;
}

/* Executes from the block on: at least one instruction, faults aside, at most `most`, and whole
 * blocks up to `wanted` where that allows. Returns how many. */
static uint64_t run_chain(struct x86_interpreter *interpreter, struct thread *thread,
                          struct x86_block *block, uint64_t wanted, uint64_t most) {
    struct x86_cpu *cpu = cpu_of(thread);
    interpreter->least_budget = 0;
    if (block->instructions > most) {
        block = x86_short_block(interpreter, thread, (unsigned)most);
        int64_t left = block ? enter_block(block, cpu, interpreter, interpreter->uop_end, 0) : 0;
        interpreter->unlinked = NULL;

        return (uint64_t)-left;
    }
    wanted = earlier(earlier(wanted, CHAIN_LIMIT), most - earlier(most, BLOCK_INSTRUCTIONS));
    return wanted -
           (uint64_t)enter_block(block, cpu, interpreter, interpreter->uop_end, (int64_t)wanted);
}

static uint32_t word_at(struct process *process, uint64_t address) {
    uint32_t word = 0;
    space_load(&process->memory, address, &word, sizeof word);
    return word;
}

/* Runs the locked instruction before the pc, straight on memory. */
static void complete_atomic(struct process *process, struct thread *thread,
                            struct source_call *call, unsigned length) {
    struct x86_interpreter *interpreter = interpreter_of(process);
    struct x86_cpu *cpu = cpu_of(thread);
    thread->pc -= length;
    forget_stale_code(process);
    interpreter->unlinked = NULL;
    const struct x86_block *block = x86_find_block(interpreter, thread, BLOCK_COMPLETES_ATOMIC);
    if (!block) return;
    bool buffers_stores = process->buffers_stores;
    process->buffers_stores = false;
    interpreter->least_budget = INT64_MAX;
    uint64_t address = cpu->r[ADDRESS_SCRATCH];
    bool was_zero = block->uops->size == sizeof(uint32_t) && !word_at(process, address);
    first_op(block)->run(first_op(block), cpu, interpreter, interpreter->unread, 0);
    interpreter->unlinked = NULL;
    process->buffers_stores = buffers_stores;
    /* Mutexes and spin locks are taken by exchanging a word of zero for something else. */
    if (was_zero && word_at(process, address)) call_note_lock(call, address);
}

/* Cycles of the simulated clock. The machine's own count starts again after a checkpoint, and so
 * only refines the nanoseconds while it agrees with them. */
static uint64_t time_stamp(struct process *process, const struct source_call *call) {
    uint64_t rate = process->host.clock_hz;
    uint64_t cycles = (uint64_t)((__uint128_t)process_time(process, call) * rate / BILLION);
    return call->cycle - cycles <= rate / BILLION + 1 ? call->cycle : cycles;
}

static enum source_step complete(struct process *process, struct thread *thread,
                                 struct source_call *call, uint32_t deferred) {
    struct x86_cpu *cpu = cpu_of(thread);
    unsigned detail = deferred / DEFERRED_DETAIL;
    switch (deferred % DEFERRED_DETAIL) {
    case DEFERRED_ATOMIC: complete_atomic(process, thread, call, detail); return STEP_RUN;
    case DEFERRED_TIME_STAMP: {
        uint64_t stamp = time_stamp(process, call);
        cpu->r[RAX] = (uint32_t)stamp;
        cpu->r[RDX] = stamp >> 32;
        if (detail) cpu->r[RCX] = call->core;
        return STEP_RUN;
    }
    case DEFERRED_MARK:
        return detail >= STEP_TRANSACTION && detail <= STEP_REGION_END ? detail : STEP_RUN;
    case DEFERRED_GEM5: return gem5_operation(process, detail);
    default: return STEP_RUN;
    }
}

/* Without timing, or alone, there is nothing for an atomic or a fence to wait for. */
static void complete_at_once(struct process *process, struct thread *thread,
                             struct source_call *call) {
    uint32_t deferred = (uint32_t)thread->deferred, kind = deferred % DEFERRED_DETAIL;
    if (kind == DEFERRED_FENCE && !call->concurrent) thread->deferred = 0;
    if (kind != DEFERRED_ATOMIC || process->gives_uops) return;
    thread->deferred = 0;
    complete(process, thread, call, deferred);
}

static uint64_t wanted_instructions(const struct process *process, const struct source_call *call) {
    if (process->gives_uops) return call->concurrent ? CONCURRENT_BATCH : SOURCE_BATCH;
    if (process->gives_log) return LOGGED_SKIP;
    return call->concurrent ? CONCURRENT_SKIP : LONE_SKIP;
}

static void execute(struct process *process, struct thread *thread, struct source_call *call,
                    uint64_t most) {
    struct x86_interpreter *interpreter = interpreter_of(process);
    struct uop *first = process->gives_uops ? call->uops : interpreter->unread;
    uint64_t done = 0, wanted = earlier(wanted_instructions(process, call), most);
    interpreter->uop_end = first;
    interpreter->uop_limit =
        process->gives_uops ? first + SOURCE_BATCH - BLOCK_UOPS - UOP_CHUNK : first;
    interpreter->unlinked = NULL;
    while (done < wanted && interpreter->uop_end <= interpreter->uop_limit && !thread->deferred &&
           !thread->fault.kind) {
        struct x86_block *block = next_block(process, thread, !done);
        if (!block) break;
        done += run_chain(interpreter, thread, block, wanted - done, most - done);
        if (thread->deferred) complete_at_once(process, thread, call);
    }
    /* An exit at which a batch ends must be linked too, or a short batch would never link it. */
    if (interpreter->unlinked) {
        struct x86_block *next = *recent_block(interpreter, thread->pc);
        if (next && next->pc == thread->pc) *interpreter->unlinked = next;
    }
    /* Only a long run of gathers can overfill the log, which then loses its oldest entries. */
    process->access_count = earlier(process->access_count, ACCESS_LOG);
    call->instructions = done;
    call->uop_count = (uint32_t)(interpreter->uop_end - first);
}

/* A copy decodes for itself, so host threads share nothing. */
static void copy(struct process *process, const struct process *original) {
    interpreter_of(process)->has_writable_code =
        ((const struct x86_interpreter *)original)->has_writable_code;
}

static void destroy(struct process *process) {
    x86_drop_blocks(interpreter_of(process));
}

static void reset(struct thread *thread) {
    x86_write_flags(thread, 0);
    x86_load_extended(thread, NULL);
}

static bool is_valid(const struct thread *thread) {
    const struct x86_cpu *cpu = cpu_of(thread);
    return !cpu->r[ZERO_REGISTER] && cpu->x87.top < 8 && cpu->mxcsr <= MXCSR_WRITABLE &&
           !cpu->raised;
}

/* Four bytes also turn up inside other instructions. Decoding that starts a little earlier falls
 * into step with the real instructions, and so tells. */
static bool begins_instruction(const uint8_t *code, size_t size, size_t place) {
    enum { LEAD = 64, GEM5_BYTES = 4 };
    size_t at = place > LEAD ? place - LEAD : 0;
    for (size_t length = 0; at < place; at += length) {
        struct x86_history history = {0};
        struct uop uops[X86_UOP_LIMIT];
        if (!x86_bytes_to_uops(code + at, size - at, 0, true, &history, uops, &length))
            length = code[at] == 0x0f && code[at + 1] == 0x04 ? GEM5_BYTES : 1;
    }
    return at == place;
}

static bool has_gem5_operation(const uint8_t *code, size_t size, uint8_t function) {
    const uint8_t wanted[] = {0x0f, 0x04, function, 0};
    for (const uint8_t *at = code;
         (at = memmem(at, size - (size_t)(at - code), wanted, sizeof wanted)); at++)
        if (begins_instruction(code, size, (size_t)(at - code))) return true;
    return false;
}

static bool has_region_mark(const uint8_t *code, size_t size) {
    /* The displacement of one no-op, and all of the next. */
    uint8_t marks[] = {0, 0, 0, 0, 0x0f, 0x1f, 0x80, 0, 0, 0, 0};
    const uint32_t signature = VARISIM_MARK_X86_BASE + VARISIM_MARK_SIGNATURE;
    const uint32_t begin = VARISIM_MARK_X86_BASE + VARISIM_MARK_REGION_BEGIN;
    memcpy(marks, &signature, sizeof signature);
    memcpy(marks + sizeof marks - sizeof begin, &begin, sizeof begin);
    return memmem(code, size, marks, sizeof marks) ||
           has_gem5_operation(code, size, M5_RESET_STATS) ||
           has_gem5_operation(code, size, M5_WORK_BEGIN);
}

static void describe_illegal(const struct process *process, uint64_t pc, struct buffer *text) {
    uint8_t bytes[X86_LENGTH_LIMIT];
    size_t size = space_fetch(&process->memory, pc, bytes, sizeof bytes);
    x86_describe(bytes, size, pc, text);
}

const struct isa x86_isa = {.abi = &x86_abi,
                            .register_words = sizeof(struct x86_cpu) / sizeof(uint64_t),
                            .process_bytes = sizeof(struct x86_interpreter),
                            .create = notice_mappings,
                            .copy = copy,
                            .destroy = destroy,
                            .reset = reset,
                            .execute = execute,
                            .complete = complete,
                            .is_valid = is_valid,
                            .has_region_mark = has_region_mark,
                            .describe_illegal = describe_illegal};
