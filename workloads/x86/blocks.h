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
    RECENT_BLOCKS = 1 << 13,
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

struct x86_block {
    uint64_t pc;
    const struct uop *uops;
    /* [0] is the way on, [1] the taken branch. A link is NULL until first followed. */
    struct x86_block *link[2];
    uint64_t exit_pc[2];
    uint16_t instructions, uop_count;
    uint16_t last_offset; /* of the last instruction from `pc` */
    bool watched;         /* nothing links to such a block */
    struct x86_op ops[];
};

struct x86_block_cache {
    struct map places; /* from a block's key to its place in `blocks` */
    struct x86_block **blocks;
    size_t room, bytes;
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
    uint8_t transfer[X86_XSAVE_BYTES];
    struct uop unread[BLOCK_UOPS]; /* takes the addresses when nobody wants micro-ops */
    struct x86_block_cache cache;
};

/* A locked instruction is first given to the machine, and takes effect later, in a block of its
 * own. */
enum x86_block_use { BLOCK_RUNS, BLOCK_COMPLETES_ATOMIC };

/* The block at the thread's pc, or NULL after a fault if its first instruction cannot be fetched.
 * Blocks end before watched addresses. This call may drop all other blocks. */
struct x86_block *x86_find_block(struct x86_interpreter *interpreter, struct thread *thread,
                                 enum x86_block_use use);
/* The same, with at most `most` instructions. The caller frees it. */
struct x86_block *x86_decode_block(struct x86_interpreter *interpreter, struct thread *thread,
                                   enum x86_block_use use, unsigned most);
void x86_drop_blocks(struct x86_interpreter *interpreter);

static inline struct x86_block **recent_block(struct x86_interpreter *interpreter, uint64_t pc) {
    return &interpreter->cache.recent[(pc ^ pc >> 13) % RECENT_BLOCKS];
}

static inline struct x86_block *block_of(const struct x86_op *op) {
    return (struct x86_block *)((char *)(op - op->position) - offsetof(struct x86_block, ops));
}
