#include "workloads/riscv/blocks.h"

#include "base/allocate.h"
#include "workloads/riscv/handlers.h"

#include <pthread.h>
#include <string.h>

struct code {
    atomic_uint users;
    pthread_mutex_t lock;
    struct map places; /* from a block's address to its place in `blocks` */
    struct block **blocks;
    size_t room;
};

struct code *code_create(void) {
    struct code *code = allocate(1, sizeof *code);
    atomic_init(&code->users, 1);
    pthread_mutex_init(&code->lock, NULL);
    return code;
}

struct code *code_share(struct code *code) {
    atomic_fetch_add(&code->users, 1);
    return code;
}

void code_release(struct code *code) {
    if (atomic_fetch_sub(&code->users, 1) > 1) return;
    for (size_t i = 0; i < code->places.count; i++) free(code->blocks[i]);
    free(code->blocks);
    map_free(&code->places);
    pthread_mutex_destroy(&code->lock);
    free(code);
}

static bool fetch(struct space *memory, uint64_t pc, struct instruction *instruction) {
    uint32_t bits = 0;
    size_t size = pc % 2 ? 0 : space_fetch(memory, pc, &bits, sizeof bits);
    *instruction = decode(bits);
    if (size < instruction->length) return false;
    space_note_decoded(memory, pc, instruction->length);
    return true;
}

static struct op make_op(const struct instruction *instruction, uint32_t index, uint64_t offset) {
    struct op op = {.run = handler_for(instruction),
                    .immediate = instruction->immediate,
                    .rd = instruction->rd ? instruction->rd : DISCARD_REGISTER,
                    .rs1 = instruction->rs1,
                    .rs2 = instruction->rs2,
                    .index = (uint8_t)index};
    if (instruction->opcode == OP_auipc) op.immediate += (int32_t)offset; /* from the block's pc */
    if (is_deferred(instruction)) op.immediate = (int32_t)instruction->bits;
    return op;
}

struct block *block_decode(struct space *memory, const struct map *watches, uint64_t pc,
                           uint32_t most) {
    struct op ops[BLOCK_LIMIT + 1];
    struct uop uops[BLOCK_LIMIT];
    struct instruction instruction;
    uint32_t count = 0;
    uint64_t end = pc;
    enum opcode unpaired = OP_illegal;
    bool ended = false;
    while (!ended && count < most && !(count && map_find(watches, end)) &&
           fetch(memory, end, &instruction)) {
        ops[count] = make_op(&instruction, count, end - pc);
        uops[count] = instruction_uop(&instruction, end);
        handler *pair = handler_for_pair(unpaired, instruction.opcode);
        if (pair) ops[count - 1].run = pair;
        unpaired = pair ? OP_illegal : instruction.opcode;
        ended = uops[count].kind >= UOP_BRANCH || is_deferred(&instruction) ||
                instruction.opcode == OP_illegal;
        end += instruction.length;
        count++;
    }
    if (!count) return NULL;
    ops[count] = (struct op){.run = fall_through, .index = (uint8_t)count};
    size_t op_count = count + !ended, padded = (count + UOP_CHUNK - 1) / UOP_CHUNK * UOP_CHUNK;
    struct block *block = allocate(1, sizeof *block + op_count * sizeof *ops +
                                          sizeof(struct exits) + padded * sizeof *uops);
    struct exits *exits = (struct exits *)(block->ops + op_count);
    *block = (struct block){.pc = pc,
                            .count = count,
                            .last_offset = (uint16_t)(uops[count - 1].pc - pc),
                            .watched = map_find(watches, pc) != NULL};
    memcpy(block->ops, ops, op_count * sizeof *ops);
    exits->pc[0] = end;
    exits->pc[1] = uops[count - 1].address;
    block->uops = memcpy(exits + 1, uops, count * sizeof *uops);
    return block;
}

struct block *code_block(struct code *code, struct space *memory, const struct map *watches,
                         uint64_t pc) {
    pthread_mutex_lock(&code->lock);
    const uint64_t *place = map_find(&code->places, pc);
    struct block *block =
        place ? code->blocks[*place] : block_decode(memory, watches, pc, BLOCK_LIMIT);
    if (block && !place) {
        size_t count = code->places.count;
        RESERVE(code->blocks, code->room, count + 1);
        code->blocks[count] = block;
        *map_insert(&code->places, pc) = count;
    }
    pthread_mutex_unlock(&code->lock);
    return block;
}
