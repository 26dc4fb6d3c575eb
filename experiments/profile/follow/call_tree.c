#include "experiments/profile/follow/call_tree.h"

#include "base/allocate.h"
#include "workloads/linux/program.h"

#include <string.h>

enum {
    /* Past this many sites, new calls stay in their caller's context. */
    SITE_LIMIT = 1 << 21,
    DEPTH_LIMIT = 1 << 20,
    UNWOUND_LIMIT = 256,
    SEARCH_LIMIT = 1024,
    LONGEST_CALL = 16, /* bytes */
};

static uint32_t add_instruction(struct call_tree *tree, const struct code_place *place) {
    RESERVE(tree->instructions, tree->instruction_room, tree->instruction_count + 1);
    tree->instructions[tree->instruction_count] = (struct traced_instruction){place, SITE_UNKNOWN};
    return (uint32_t)tree->instruction_count++;
}

static uint32_t add_site(struct call_tree *tree, uint32_t context, uint32_t instruction,
                         uint64_t pc) {
    RESERVE(tree->sites, tree->site_room, tree->site_count + 1);
    RESERVE(tree->costs, tree->cost_room, tree->site_count + 1);
    tree->sites[tree->site_count] =
        (struct site){.pc = pc, .context = context, .instruction = instruction};
    tree->costs[tree->site_count] = (struct costs){0};
    return (uint32_t)tree->site_count++;
}

static uint32_t add_context(struct call_tree *tree, struct call_context context) {
    RESERVE(tree->contexts, tree->context_room, tree->context_count + 1);
    tree->contexts[tree->context_count] = context;
    return (uint32_t)tree->context_count++;
}

void call_tree_init(struct call_tree *tree, struct code_map *code, struct traced_process *processes,
                    size_t count) {
    *tree = (struct call_tree){.code = code, .processes = processes};
    add_context(tree, (struct call_context){0});
    add_site(tree, NO_CONTEXT, add_instruction(tree, code_place_named(code, "[unattributed]")), 0);
    add_site(tree, NO_CONTEXT, add_instruction(tree, code_place_named(code, "[os]")), 0);
    for (size_t i = 0; i < count; i++) {
        processes[i].is_program = source_is_program(processes[i].source);
        processes[i].root = add_context(tree, (struct call_context){0});
    }
}

void call_tree_free(struct call_tree *tree) {
    free(tree->processes);
    free(tree->contexts);
    free(tree->sites);
    free(tree->costs);
    free(tree->instructions);
    map_free(&tree->site_ids);
    map_free(&tree->context_ids);
    map_free(&tree->instruction_ids);
    map_free(&tree->short_pcs);
}

static uint32_t instruction_at(struct call_tree *tree, uint32_t process, uint64_t pc) {
    uint64_t *slot = map_insert(&tree->instruction_ids, in_process(process, pc));
    if (*slot) return (uint32_t)*slot;
    const struct traced_process *of = &tree->processes[process];
    *slot = add_instruction(tree, code_place_at(tree->code, of->source, of->prefix, pc));
    *map_insert(&tree->short_pcs, in_process(process, (uint32_t)pc)) = *slot;
    return (uint32_t)*slot;
}

static uint32_t site_at(struct call_tree *tree, uint32_t context, uint32_t instruction,
                        uint64_t pc) {
    uint64_t *slot = map_insert(&tree->site_ids, (uint64_t)context << 32 | instruction);
    if (!*slot) *slot = add_site(tree, context, instruction, pc);
    return (uint32_t)*slot;
}

/* A recursive call goes back to the context in which its caller last called that function, so the
 * tree does not grow with the depth of the recursion. */
static uint32_t context_for(struct call_tree *tree, uint32_t call, uint32_t callee,
                            uint64_t entry) {
    uint32_t parent = tree->sites[call].context;
    uint64_t *slot = map_insert(&tree->context_ids, (uint64_t)call << 32 | callee);
    if (*slot) return (uint32_t)*slot;
    for (uint32_t at = parent; tree->contexts[at].call != SITE_UNKNOWN;
         at = tree->contexts[at].parent) {
        const struct call_context *above = &tree->contexts[at];
        if (above->entry == entry &&
            tree->contexts[above->parent].entry == tree->contexts[parent].entry)
            return (uint32_t)(*slot = at);
    }
    if (tree->site_count >= SITE_LIMIT) return (uint32_t)(*slot = parent);
    *slot = add_context(
        tree, (struct call_context){call, parent, tree->instructions[callee].place, entry, 0});
    return (uint32_t)*slot;
}

static void enter(struct call_tree *tree, struct call_stack *stack, uint32_t call, uint64_t entry) {
    if (stack->depth == DEPTH_LIMIT) {
        memmove(stack->calls, stack->calls + DEPTH_LIMIT / 2,
                DEPTH_LIMIT / 2 * sizeof *stack->calls);
        stack->depth /= 2;
    }
    /* The site that followed this call last time tells its context without a search. */
    const struct site *first = &tree->sites[tree->sites[call].next[1]];
    stack->context =
        first->pc == entry && tree->contexts[first->context].call == call
            ? first->context
            : context_for(tree, call, instruction_at(tree, stack->process, entry), entry);
    RESERVE(stack->calls, stack->room, stack->depth + 1);
    stack->calls[stack->depth++] = call;
}

static void unwind_to(const struct call_tree *tree, struct call_stack *stack, size_t depth) {
    stack->context = tree->sites[stack->calls[depth]].context;
    stack->depth = depth;
}

static void leave(const struct call_tree *tree, struct call_stack *stack, uint64_t target) {
    for (size_t depth = stack->depth; depth-- && stack->depth - depth < SEARCH_LIMIT;) {
        if (target - tree->sites[stack->calls[depth]].pc - 1 >= LONGEST_CALL) continue;
        unwind_to(tree, stack, depth);
        return;
    }
    stack->lost = !stack->depth;
    stack->jumped = true;
}

/* longjmp and an exception land in the middle of a function that is still waiting for its call. */
static void notice_landing(const struct call_tree *tree, struct call_stack *stack,
                           const struct code_place *place) {
    if (!place->function || place->is_entry ||
        place->function == place_of_site(tree, stack->last_site)->function)
        return;
    for (size_t depth = stack->depth; depth-- && stack->depth - depth < SEARCH_LIMIT;) {
        if (place_of_site(tree, stack->calls[depth])->function != place->function) continue;
        unwind_to(tree, stack, depth);
        return;
    }
}

void call_tree_unwind(struct call_tree *tree, struct call_stack *stack) {
    uint64_t callers[UNWOUND_LIMIT];
    const struct traced_process *process = &tree->processes[stack->process];
    size_t count = !process->is_program
                       ? 0
                       : program_callers(process->source, stack->number, callers, UNWOUND_LIMIT);
    stack->depth = 0;
    stack->context = process->root;
    stack->lost = false;
    stack->last_site = SITE_UNKNOWN;
    /* What lies above a thread's first function is no address of code. */
    size_t valid = 0;
    while (
        valid < count &&
        code_place_at(tree->code, process->source, process->prefix, callers[valid] - 1)->function)
        valid++;
    while (valid--) {
        uint64_t call = callers[valid] - 1;
        uint32_t site =
            site_at(tree, stack->context, instruction_at(tree, stack->process, call), call);
        enter(tree, stack, site, valid ? callers[valid - 1] - 1 : call);
    }
}

static uint32_t find_site(struct call_tree *tree, struct call_stack *stack, uint64_t pc) {
    uint32_t instruction = instruction_at(tree, stack->process, pc);
    if (stack->jumped) notice_landing(tree, stack, tree->instructions[instruction].place);
    stack->jumped = false;
    uint32_t site = site_at(tree, stack->context, instruction, pc);
    tree->sites[stack->last_site].next[stack->was_taken] = site;
    return site;
}

static void follow_transfer(struct call_tree *tree, struct call_stack *stack,
                            const struct uop *uop) {
    if (uop->kind == UOP_CALL || uop->kind == UOP_INDIRECT_CALL) {
        enter(tree, stack, uop->tag, uop->address);
        tree->contexts[stack->context].calls++;
    } else if (uop->kind == UOP_RETURN) {
        leave(tree, stack, uop->address);
    } else {
        stack->jumped = true;
    }
}

/* The common case, with its state in registers: micro-ops that follow each other as they did last
 * time, and do not change the context. Returns the first that is not one. */
static struct uop *follow_known_path(struct call_tree *tree, struct call_stack *stack,
                                     struct uop *uop, const struct uop *end) {
    struct site *sites = tree->sites;
    struct traced_instruction *instructions = tree->instructions;
    const struct uop *first = uop;
    uint32_t id = stack->last_site, context = stack->context;
    bool taken = stack->was_taken;
    for (; uop < end && uop->kind < UOP_INDIRECT_JUMP; uop++) {
        bool fused = uop->flags & UOP_FUSED;
        uint32_t next = fused ? id : sites[id].next[taken];
        if (sites[next].pc != uop->pc || sites[next].context != context) break;
        sites[next].executions += !fused;
        uop->tag = id = instructions[sites[next].instruction].latest_site = next;
        taken = uop->flags & UOP_TAKEN;
    }
    stack->last_site = id;
    stack->was_taken = taken;
    stack->jumped &= uop == first;
    return uop;
}

void call_tree_follow(struct call_tree *tree, struct call_stack *stack, struct uop *uops,
                      size_t count, bool past) {
    bool follows_calls = tree->processes[stack->process].is_program && !past;
    for (struct uop *uop = uops, *end = uops + count; uop < end;) {
        uop = follow_known_path(tree, stack, uop, end);
        if (uop == end) break;
        if (!(uop->flags & UOP_FUSED)) {
            uint32_t id = tree->sites[stack->last_site].next[stack->was_taken];
            if (tree->sites[id].pc != uop->pc || tree->sites[id].context != stack->context)
                id = find_site(tree, stack, uop->pc);
            tree->sites[id].executions++;
            tree->instructions[tree->sites[id].instruction].latest_site = id;
            stack->last_site = id;
            stack->jumped = false;
        }
        uop->tag = stack->last_site;
        stack->was_taken = uop->flags & UOP_TAKEN;
        if (uop->kind >= UOP_INDIRECT_JUMP && follows_calls) follow_transfer(tree, stack, uop);
        uop++;
    }
    if (stack->lost) call_tree_unwind(tree, stack);
}

uint32_t call_tree_latest_site(const struct call_tree *tree, uint32_t process, uint32_t pc) {
    const uint64_t *instruction = map_find(&tree->short_pcs, in_process(process, pc));
    return instruction ? tree->instructions[*instruction].latest_site : SITE_UNKNOWN;
}

void call_tree_forget_costs(struct call_tree *tree) {
    memset(tree->costs, 0, tree->site_count * sizeof *tree->costs);
    for (size_t i = 0; i < tree->site_count; i++) tree->sites[i].executions = 0;
    for (size_t i = 0; i < tree->context_count; i++) tree->contexts[i].calls = 0;
}
