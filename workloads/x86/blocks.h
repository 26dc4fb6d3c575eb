/* Decoded code. A block is a straight run of instructions: the operations that execute them, and
 * their micro-ops, ready to be copied into a batch. An instruction takes one operation or a few:
 * one with an operand in memory is a load into a scratch register, and then its register form. */
#pragma once
#include "decode/uops.h"
#include "workloads/x86/cpu.h"

enum {
    BLOCK_INSTRUCTIONS = 32,
    BLOCK_UOPS = 64,
    BLOCK_OPERATIONS = 255,
    UOP_CHUNK = 4, /* micro-ops are copied this many at a time, and so past a block's end */
    RECENT_BLOCKS = 1 << 15,
};

struct x86_op;
struct x86_interpreter;

/* Executes one operation and calls the next one's handler as its last act, which the compiler
 * turns into a jump. `uops` is the current block's place in the batch. The chain ends when a
 * block finds `budget`, in instructions, used up, and returns what is left of it. */
#define HANDLER_PARAMETERS                                                                         \
    const struct x86_op *op, struct x86_cpu *cpu, struct x86_interpreter *interpreter,             \
        struct uop *uops, int64_t budget
typedef int64_t x86_handler(HANDLER_PARAMETERS);

/* An integer operation computes register d from a, and from b + immediate. An access moves d to or
 * from the address a + (b << c) + immediate. A vector operation has the sources a, b and c. */
struct x86_op {
    x86_handler *run;
    uint64_t immediate;
    uint8_t d, a, b, c;
    uint8_t size;     /* of the operands in bytes, or a vector_width */
    uint8_t variant;  /* for a handler that serves several instructions */
    uint8_t uop;      /* the micro-op that it completes, or else any of its instruction's */
    uint8_t position; /* in the block */
};

/* Its operations follow it in memory, and the bytes of its code follow its micro-ops. */
struct x86_block {
    struct x86_block *next_awake;
    uint64_t exit_pc[2];       /* [0] is the way on, [1] the taken branch */
    struct x86_block *link[2]; /* the blocks there; each is NULL until first followed */
    uint64_t pc;
    const struct uop *uops;
    uint16_t last_offset; /* of the last instruction from `pc` */
    uint8_t instructions, uop_count;
    bool watched; /* nothing links to such a block */
    bool rewritable, is_awake;
    bool follows_from_code; /* neither a watch nor the end of a mapping has cut it short */
};

struct x86_block_draft {
    struct x86_block block;
    struct x86_op ops[BLOCK_OPERATIONS];
    size_t op_count;
    struct uop uops[BLOCK_UOPS];
    uint8_t code[BLOCK_INSTRUCTIONS * X86_LENGTH_LIMIT];
};

struct x86_block_cache {
    char *memory;
    size_t low, high;  /* the free part of it */
    struct map places; /* from a block's address and use to its place in it */
    struct x86_block *awake;
    struct x86_block *recent[RECENT_BLOCKS];
};

/* A process, and the working space of its interpreter. Handlers keep nothing on the stack whose
 * address they pass on, since that would stop their tail calls from being jumps. */
struct x86_interpreter {
    struct process process;
    int64_t least_budget;        /* a chain goes on while it has more; raised to stop one */
    const struct uop *uop_limit; /* and while the batch is filled no further than this */
    struct uop *uop_end;         /* of the last chain */
    struct x86_block **unlinked; /* the exit at which it stopped */
    bool has_writable_code;
    uint8_t transfer[X86_XSAVE_BYTES];
    struct uop unread[BLOCK_UOPS]; /* takes the addresses when nobody wants micro-ops */
    struct x86_block_cache cache;
};

/* A locked instruction is first given to the machine, and takes effect later, in a block of its
 * own. */
enum x86_block_use { BLOCK_RUNS, BLOCK_COMPLETES_ATOMIC };

/* Decodes at most `most` instructions from the thread's pc, and ends before a watched address.
 * False, with a fault, if the first cannot be fetched. */
bool x86_draft_block(struct x86_block_draft *draft, const struct process *process,
                     struct thread *thread, enum x86_block_use use, unsigned most);
bool x86_code_is_rewritable(const struct space *memory, uint64_t pc);

/* Each gives the block at the thread's pc, or NULL after a fault, and may drop all other blocks. A
 * short block is for one use. */
struct x86_block *x86_find_block(struct x86_interpreter *interpreter, struct thread *thread,
                                 enum x86_block_use use);
struct x86_block *x86_short_block(struct x86_interpreter *interpreter, struct thread *thread,
                                  unsigned most);
/* For when code may have changed. */
void x86_suspend_blocks(struct x86_interpreter *interpreter);
void x86_drop_blocks(struct x86_interpreter *interpreter);

static inline size_t code_bytes(const struct x86_block *block) {
    return block->exit_pc[0] - block->pc;
}

static inline const struct x86_op *first_op(const struct x86_block *block) {
    return (const struct x86_op *)(block + 1);
}

static inline struct x86_block **recent_block(struct x86_interpreter *interpreter, uint64_t pc) {
    return &interpreter->cache.recent[(pc ^ pc >> 15) % RECENT_BLOCKS];
}

static inline struct x86_block *block_of(const struct x86_op *op) {
    return (struct x86_block *)(op - op->position) - 1;
}
