/* The calling contexts of one run (Ammons, Ball and Larus, 1997), built from the calls and returns
 * among its micro-ops. A site is one instruction in one context. Each micro-op is tagged with its
 * site, so that whatever the core charges to it later needs no search. */
#pragma once
#include "base/map.h"
#include "experiments/profile/follow/costs.h"
#include "experiments/profile/symbols/code_map.h"

enum { SITE_UNKNOWN, SITE_OS, NO_CONTEXT = 0 };

struct call_context {
    uint32_t call; /* the site that called; a root, which has none, has SITE_UNKNOWN */
    uint32_t parent;
    const struct code_place *callee;
    uint64_t entry, calls;
};

/* What is read for each micro-op. */
struct site {
    uint64_t pc, executions;
    uint32_t context, instruction;
    uint32_t next[2]; /* the site that followed it last: in order, and after a taken branch */
};

struct traced_instruction {
    const struct code_place *place;
    uint32_t latest_site;
};

struct call_stack {
    uint32_t *calls; /* their sites, the outermost first */
    size_t depth, room;
    uint32_t process, number; /* `number` counts within the process */
    uint32_t context, last_site;
    bool lost;      /* it has returned from its outermost known call */
    bool jumped;    /* in a way that may have left some calls, as longjmp and exceptions do */
    bool was_taken; /* the last micro-op */
};

struct traced_process {
    const struct source *source;
    const char *prefix; /* see code_place_at */
    bool is_program;
    uint32_t root;
};

struct call_tree {
    struct code_map *code;
    struct traced_process *processes;
    struct call_context *contexts; /* each after its parent */
    struct site *sites;
    struct costs *costs; /* of each site */
    struct traced_instruction *instructions;
    size_t context_count, context_room, site_count, site_room, cost_room, instruction_count,
        instruction_room;
    struct map site_ids, context_ids, instruction_ids;
    struct map short_pcs; /* instructions by process and the low 32 bits of their address */
};

/* Takes the processes over; each needs only its source and prefix. */
void call_tree_init(struct call_tree *tree, struct code_map *code, struct traced_process *processes,
                    size_t count);
void call_tree_free(struct call_tree *tree);

/* For a thread that is already running: finds its calls on its stack. */
void call_tree_unwind(struct call_tree *tree, struct call_stack *stack);
/* Tags a thread's next micro-ops, and counts their instructions. If they are `past`, the stack is
 * as they left it already. */
void call_tree_follow(struct call_tree *tree, struct call_stack *stack, struct uop *uops,
                      size_t count, bool past);
/* The site at which an instruction with those low bits in its address last ran, or SITE_UNKNOWN. */
uint32_t call_tree_latest_site(const struct call_tree *tree, uint32_t process, uint32_t pc);
void call_tree_forget_costs(struct call_tree *tree);

static inline const struct code_place *place_of_site(const struct call_tree *tree, uint32_t site) {
    return tree->instructions[tree->sites[site].instruction].place;
}

/* Tells the addresses of different processes apart, as the machine's page table does. */
static inline uint64_t in_process(uint32_t process, uint64_t address) {
    return address ^ (uint64_t)process << 52;
}
