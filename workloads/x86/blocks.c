#include "base/allocate.h"
#include "workloads/x86/translate.h"

/* Past this, all blocks are dropped and decoded again as needed. Nothing simulated depends on it.
 */
enum { CACHE_BYTES = 40 << 20 };

/* gem5's pseudo-instructions are 0f 04 and a 16-bit function, which is no valid instruction. */
enum { GEM5_BYTES = 4 };

struct x86_block_draft {
    struct x86_translation translation;
    struct x86_history history;
    struct x86_op ops[BLOCK_OPERATIONS];
    struct uop uops[BLOCK_UOPS];
    size_t instructions, uop_count;
    uint64_t last_pc, end_pc;
};

HANDLER(fall_through) {
    return leave_block(op, cpu, interpreter, uops, budget, false);
}

int64_t x86_defer(HANDLER_PARAMETERS) {
    thread_of(cpu)->deferred = op->immediate;
    thread_of(cpu)->drains = op->immediate % DEFERRED_DETAIL == DEFERRED_TIME_STAMP;
    return end_chain(cpu, interpreter, uops_after(op, interpreter, uops), budget,
                     block_of(op)->exit_pc[0]);
}

int64_t x86_stop_before(HANDLER_PARAMETERS) {
    const struct x86_block *block = block_of(op);
    size_t first = op->uop;
    while (block->uops[first].flags & UOP_FUSED) first--;
    for (size_t i = first; i < block->uop_count; i++) budget += !(block->uops[i].flags & UOP_FUSED);
    return end_chain(cpu, interpreter, interpreter->process.gives_uops ? uops + first : uops,
                     budget, block->uops[first].pc);
}

/* Returns its length. */
static size_t add_undecodable(struct x86_block_draft *draft, const uint8_t *bytes, size_t size) {
    struct x86_translation *translation = &draft->translation;
    translation->rule = NULL;
    translation->last_uop = (uint8_t)draft->uop_count;
    draft->uops[draft->uop_count++] = (struct uop){.pc = draft->end_pc, .kind = UOP_ALU};
    if (size >= GEM5_BYTES && bytes[0] == 0x0f && bytes[1] == 0x04 && !bytes[3]) {
        x86_emit_deferral(translation, DEFERRED_GEM5 + bytes[2] * (unsigned)DEFERRED_DETAIL);
        return GEM5_BYTES;
    }
    x86_emit_fault(translation, FAULT_ILLEGAL);
    return size;
}

/* False if it cannot be fetched, or does not fit. */
static bool add_instruction(struct x86_block_draft *draft, const struct space *memory,
                            enum x86_block_use use) {
    uint8_t bytes[X86_LENGTH_LIMIT];
    struct x86_instruction instruction;
    struct uop uops[X86_UOP_LIMIT];
    size_t size = space_fetch(memory, draft->end_pc, bytes, sizeof bytes), length = 0;
    enum x86_decoding decoding = x86_decode(bytes, size, draft->end_pc, true, &instruction);
    if (decoding == X86_TRUNCATED && size < sizeof bytes) return false;
    if (decoding == X86_DECODED) {
        draft->history.x87_top = 0; /* x87 handlers add the true one */
        size_t first = draft->uop_count, count = x86_uops(&instruction, &draft->history, uops);
        if (first + count >= BLOCK_UOPS) return false;
        memcpy(draft->uops + first, uops, count * sizeof *uops);
        draft->uop_count += count;
        draft->translation.instruction = &instruction;
        x86_translate(&draft->translation, draft->uops, first, draft->uop_count, use);
        length = instruction.info.length;
    } else {
        length = add_undecodable(draft, bytes, size);
    }
    draft->instructions++;
    draft->last_pc = draft->end_pc;
    draft->end_pc += length;
    return true;
}

static size_t block_bytes(size_t op_count, size_t uop_count) {
    return sizeof(struct x86_block) + op_count * sizeof(struct x86_op) +
           (uop_count + UOP_CHUNK - 1) / UOP_CHUNK * UOP_CHUNK * sizeof(struct uop);
}

static struct x86_block *finish_block(struct x86_block_draft *draft, uint64_t pc, bool watched) {
    struct x86_translation *translation = &draft->translation;
    translation->rule = NULL;
    if (!translation->ends_block) x86_emit_exit(translation, fall_through);
    struct x86_block *block = allocate(1, block_bytes(translation->count, draft->uop_count));
    *block = (struct x86_block){.pc = pc,
                                .exit_pc = {draft->end_pc, translation->taken_pc},
                                .instructions = (uint16_t)draft->instructions,
                                .uop_count = (uint16_t)draft->uop_count,
                                .last_offset = (uint16_t)(draft->last_pc - pc),
                                .watched = watched};
    memcpy(block->ops, draft->ops, translation->count * sizeof *draft->ops);
    block->uops = memcpy(block->ops + translation->count, draft->uops,
                         draft->uop_count * sizeof *draft->uops);
    return block;
}

static bool may_be_rewritten(const struct space *memory, uint64_t pc) {
    const struct region *region = space_region(memory, pc);
    return region && (region->protection & MAY_WRITE || region->shared);
}

struct x86_block *x86_decode_block(struct x86_interpreter *interpreter, struct thread *thread,
                                   enum x86_block_use use, unsigned most) {
    struct process *process = &interpreter->process;
    struct x86_block_draft draft;
    draft.translation = (struct x86_translation){.ops = draft.ops};
    draft.history = (struct x86_history){0};
    draft.instructions = draft.uop_count = 0;
    draft.last_pc = draft.end_pc = thread->pc;
    /* x86 needs no fence between writing code and running it, even if it is the next instruction.
     */
    bool rewritable = may_be_rewritten(&process->memory, thread->pc);
    if (rewritable) publish_all_stores(process, thread);
    while (add_instruction(&draft, &process->memory, use)) {
        if (draft.translation.ends_block || draft.instructions == most ||
            draft.translation.count + INSTRUCTION_OPERATIONS >= BLOCK_OPERATIONS ||
            map_find(&process->watches, draft.end_pc) ||
            (rewritable && draft.uops[draft.translation.store_uop].kind == UOP_STORE))
            break;
    }
    if (!draft.instructions) {
        uint8_t bytes[X86_LENGTH_LIMIT];
        raise_fault(cpu_of(thread), FAULT_FETCH,
                    thread->pc + space_fetch(&process->memory, thread->pc, bytes, sizeof bytes));
        return NULL;
    }
    space_note_decoded(&process->memory, thread->pc, draft.end_pc - thread->pc);
    return finish_block(&draft, thread->pc, map_find(&process->watches, thread->pc) != NULL);
}

void x86_drop_blocks(struct x86_interpreter *interpreter) {
    struct x86_block_cache *cache = &interpreter->cache;
    for (size_t i = 0; i < cache->places.count; i++) free(cache->blocks[i]);
    free(cache->blocks);
    map_free(&cache->places);
    memset(cache, 0, sizeof *cache);
    interpreter->unlinked = NULL;
}

struct x86_block *x86_find_block(struct x86_interpreter *interpreter, struct thread *thread,
                                 enum x86_block_use use) {
    struct x86_block_cache *cache = &interpreter->cache;
    struct x86_block **recent = recent_block(interpreter, thread->pc);
    if (use == BLOCK_RUNS && *recent && (*recent)->pc == thread->pc) return *recent;
    /* No code lies at an address with its top bit set. */
    uint64_t key = thread->pc | (uint64_t)use << 63;
    const uint64_t *place = thread->pc >> 63 ? NULL : map_find(&cache->places, key);
    struct x86_block *block = place ? cache->blocks[*place] : NULL;
    if (!block) {
        if (cache->bytes > CACHE_BYTES) x86_drop_blocks(interpreter);
        block =
            x86_decode_block(interpreter, thread, use, use == BLOCK_RUNS ? BLOCK_INSTRUCTIONS : 1);
        if (!block) return NULL;
        size_t count = cache->places.count;
        RESERVE(cache->blocks, cache->room, count + 1);
        cache->blocks[count] = block;
        *map_insert(&cache->places, key) = count;
        cache->bytes += block_bytes((size_t)((const struct x86_op *)block->uops - block->ops),
                                    block->uop_count);
    }
    if (use == BLOCK_RUNS && !block->watched) *recent = block;
    return block;
}
