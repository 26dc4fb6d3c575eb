/* The parts of a text trace that stand for many instructions: repeats, counts, and lines shared by
 * several threads. They are kept as written and expanded only as a run goes. */
#pragma once
#include "traces/store.h"

enum statement_kind {
    STATEMENT_UOP,
    STATEMENT_EVENT,
    STATEMENT_REPEAT,
    STATEMENT_END,
    STATEMENT_STOP
};

/* How a micro-op changes from thread to thread and from one iteration to the next. */
struct pattern {
    uint64_t per_thread, stride;
    uint64_t span;   /* strided and random offsets stay below it; 0 for no bound */
    uint64_t seed;   /* random choices depend on it, the thread and the iteration alone */
    uint64_t every;  /* a branch is taken in every such iteration; or 0 */
    uint32_t chance; /* or with this chance in CHANCE_ONE; or 0 */
    bool random;
};
enum { CHANCE_ONE = 1000000, RANDOM_ALIGNMENT = 8 };

struct statement {
    enum statement_kind kind;
    uint32_t body; /* of an end: the first statement of its repeat */
    size_t line;
    uint64_t count; /* of micro-ops or iterations; at least 1 */
    struct uop uop;
    struct pattern pattern;
    struct trace_event event;
};

struct script {
    struct statement *statements;
    size_t count, room;
};

struct script_position {
    uint64_t statement, done;
    uint64_t iteration; /* how often the thread has been through the innermost repeat before */
};

struct uop statement_uop(const struct statement *statement, uint32_t thread, uint64_t iteration);
/* Fills the batch. False on reaching a stop. */
bool script_read(const struct script *script, uint32_t thread, struct script_position *position,
                 struct batch *batch);
