/* Decoded code. A block is a straight run of instructions: the operations that execute them, and
 * their micro-ops, ready to be copied into a batch. */
#pragma once
#include "workloads/linux/space.h"
#include "workloads/riscv/decode.h"

/* Micro-ops are copied UOP_CHUNK at a time, so a copy may run that far past a block's end. */
enum { BLOCK_LIMIT = 32, UOP_CHUNK = 4 };

struct op;
struct process;
struct thread;

/* Executes one operation and calls the next one's handler as its last act, which the compiler
 * turns into a jump. `uops` is the current block's place in the batch. The chain ends when a
 * block finds `budget`, in instructions, used up, and returns what is left of it. */
#define HANDLER_PARAMETERS                                                                         \
    const struct op *op, struct thread *thread, struct process *process, struct uop *uops,         \
        int64_t budget
typedef int64_t handler(HANDLER_PARAMETERS);

struct op {
    handler *run;
    int32_t immediate;
    uint8_t rd, rs1, rs2;
    uint8_t index; /* in the block */
};

/* Lies right after a block's last operation. [0] is the way on, [1] the taken branch. */
struct exits {
    struct block *_Atomic link[2]; /* NULL until first followed */
    uint64_t pc[2];
};

struct block {
    uint64_t pc;
    const struct uop *uops;
    uint32_t count;       /* of instructions, each with one micro-op */
    uint16_t last_offset; /* of the last instruction from `pc` */
    bool watched;         /* nothing links to such a block */
    struct op ops[];
};

/* All blocks decoded from one state of the executable memory. Host threads may share it. */
struct code;

struct code *code_create(void);
struct code *code_share(struct code *code);
void code_release(struct code *code);
/* Both give NULL if the first instruction cannot be fetched. Blocks end before `watches`. */
struct block *code_block(struct code *code, struct space *memory, const struct map *watches,
                         uint64_t pc);
/* A block of at most `most` instructions, which the caller frees. */
struct block *block_decode(struct space *memory, const struct map *watches, uint64_t pc,
                           uint32_t most);
