/* Decodes a block. */
#include "workloads/x86/translate.h"

/* gem5's pseudo-instructions are 0f 04 and a 16-bit function, which is no valid instruction. */
enum { GEM5_BYTES = 4 };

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
static size_t add_undecodable(struct x86_block_draft *draft, struct x86_translation *translation,
                              const uint8_t *bytes, size_t size) {
    struct x86_block *block = &draft->block;
    translation->rule = NULL;
    translation->last_uop = block->uop_count;
    draft->uops[block->uop_count++] = (struct uop){.pc = block->exit_pc[0], .kind = UOP_ALU};
    if (size >= GEM5_BYTES && bytes[0] == 0x0f && bytes[1] == 0x04 && !bytes[3]) {
        x86_emit_deferral(translation, DEFERRED_GEM5 + bytes[2] * (unsigned)DEFERRED_DETAIL);
        return GEM5_BYTES;
    }
    x86_emit_fault(translation, FAULT_ILLEGAL);
    return size;
}

/* `fetched` bytes of the draft's code may be executed. False if the next instruction lies beyond.
 */
static bool add_instruction(struct x86_block_draft *draft, struct x86_translation *translation,
                            struct x86_history *history, size_t fetched, enum x86_block_use use) {
    struct x86_block *block = &draft->block;
    struct x86_instruction instruction;
    size_t offset = code_bytes(block), size = earlier(fetched - offset, X86_LENGTH_LIMIT),
           length = 0;
    const uint8_t *bytes = draft->code + offset;
    enum x86_decoding decoding = x86_decode(bytes, size, block->exit_pc[0], true, &instruction);
    if (decoding == X86_TRUNCATED && size < X86_LENGTH_LIMIT) return false;
    if (decoding == X86_DECODED) {
        size_t first = block->uop_count;
        history->x87_top = 0; /* x87 handlers add the true one */
        block->uop_count = (uint8_t)(first + x86_uops(&instruction, history, draft->uops + first));
        translation->instruction = &instruction;
        x86_translate(translation, draft->uops, first, block->uop_count, use);
        length = instruction.info.length;
    } else {
        length = add_undecodable(draft, translation, bytes, size);
    }
    block->instructions++;
    block->last_offset = (uint16_t)offset;
    block->exit_pc[0] += length;
    return true;
}

/* Where code can be written, a store may change even the next instruction. */
static bool must_end(const struct x86_block_draft *draft,
                     const struct x86_translation *translation) {
    const struct x86_block *block = &draft->block;
    return translation->ends_block || block->uop_count + X86_UOP_LIMIT > BLOCK_UOPS ||
           translation->count + INSTRUCTION_OPERATIONS >= BLOCK_OPERATIONS ||
           (block->rewritable && draft->uops[translation->store_uop].kind == UOP_STORE);
}

bool x86_code_is_rewritable(const struct space *memory, uint64_t pc) {
    const struct region *region = space_region(memory, pc);
    return region && (region->protection & MAY_WRITE || region->shared);
}

bool x86_draft_block(struct x86_block_draft *draft, const struct process *process,
                     struct thread *thread, enum x86_block_use use, unsigned most) {
    struct x86_translation translation = {.ops = draft->ops};
    struct x86_history history = {0};
    struct x86_block *block = &draft->block;
    uint64_t pc = thread->pc;
    size_t fetched = space_fetch(&process->memory, pc, draft->code, most * X86_LENGTH_LIMIT);
    *block = (struct x86_block){.pc = pc,
                                .exit_pc = {pc},
                                .watched = map_find(&process->watches, pc) != NULL,
                                .rewritable = x86_code_is_rewritable(&process->memory, pc)};
    bool ended = false;
    while (!ended && add_instruction(draft, &translation, &history, fetched, use))
        ended = must_end(draft, &translation) || block->instructions == most ||
                map_find(&process->watches, block->exit_pc[0]);
    if (!block->instructions) return raise_fault(cpu_of(thread), FAULT_FETCH, pc + fetched);
    translation.rule = NULL;
    if (!translation.ends_block) x86_emit_exit(&translation, fall_through);
    block->exit_pc[1] = translation.taken_pc;
    block->follows_from_code = ended && !process->watches.count;
    draft->op_count = translation.count;
    return true;
}
