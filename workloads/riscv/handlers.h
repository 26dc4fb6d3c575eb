/* What the handlers of operations share. */
#pragma once
#include "workloads/riscv/execute.h"

#define HANDLER(name) static int64_t name(HANDLER_PARAMETERS)
#define INLINE_HANDLER(name) static inline int64_t name(HANDLER_PARAMETERS)
/* Kept out of line, so that the fast path before it needs no stack frame. */
#define SLOW_HANDLER(name) __attribute__((noinline)) HANDLER(name)
#define PASS_TO(name) return name(op, thread, process, uops, budget)
#define NEXT() return op[1].run(op + 1, thread, process, uops, budget)
#define LIKELY(condition) __builtin_expect(!!(condition), 1)

/* fcsr holds the flags, and above them the rounding mode. */
enum { ROUNDING_SHIFT = 5 };

handler *handler_for(const struct instruction *instruction);
handler *handler_for_pair(enum opcode leader, enum opcode follower); /* or NULL */
handler *float_handler_for(const struct instruction *instruction);

handler fall_through; /* ends a block that no instruction ends */
handler illegal_instruction;
