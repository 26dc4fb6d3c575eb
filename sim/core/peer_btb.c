/* branch.peer_rules: where other simulators' branch units differ from ours. In both, all code in an
 * aligned four bytes shares a BTB entry, and every kind of branch enters the history. */
#include "sim/core/branch.h"

enum { GRANULE_SHIFT = 2, FIRST_CALL_LENGTH = 4, LONGEST_CALL = 10 };

static bool is_indirect(unsigned kind) {
    return kind == UOP_INDIRECT_JUMP || kind == UOP_INDIRECT_CALL;
}

static uint64_t *indirect_target(const struct branch_unit *unit, uint64_t key) {
    return &unit->indirect_targets[(key ^ unit->history) & (unit->indirect_entries - 1)];
}

/* It holds the length less FIRST_CALL_LENGTH. */
static int8_t *call_length(struct branch_unit *unit) {
    return &unit->call_lengths[unit->return_stack[unit->stack_top] % CALL_LENGTHS];
}

static uint64_t predicted_target(struct branch_unit *unit, uint32_t slot, uint64_t key) {
    if (unit->btb_kinds[slot] == UOP_RETURN)
        return unit->return_stack[unit->stack_top] +
               (uint64_t)(FIRST_CALL_LENGTH + *call_length(unit));
    return is_indirect(unit->btb_kinds[slot]) && unit->indirect_entries
               ? *indirect_target(unit, key)
               : unit->btb_targets[slot];
}

static void set_target(struct branch_unit *unit, uint32_t slot, uint64_t key,
                       const struct uop *branch) {
    if (slot == NO_SLOT)
        tags_insert(&unit->btb, slot = tags_victim(&unit->btb, key), key, TAG_VALID);
    unit->btb_targets[slot] = branch->address;
    unit->btb_kinds[slot] = branch->kind;
}

static void learn(struct branch_unit *unit, uint32_t slot, uint64_t key, const struct uop *branch) {
    bool taken = branch->flags & UOP_TAKEN;
    if (branch->kind == UOP_BRANCH) unit->history = unit->history << 1 | taken;
    if (branch->kind == UOP_CALL || branch->kind == UOP_INDIRECT_CALL) push_call(unit, branch->pc);
    if (is_indirect(branch->kind) && unit->indirect_entries)
        *indirect_target(unit, key) = branch->address;
    if (branch->kind == UOP_RETURN) {
        int8_t *length = call_length(unit);
        uint64_t distance = branch->address - pop_call(unit);
        if (distance <= LONGEST_CALL) *length = (int8_t)((int)distance - FIRST_CALL_LENGTH);
    }
    if (slot != NO_SLOT) tags_touch_lru(&unit->btb, slot);
    if (taken) set_target(unit, slot, key, branch);
}

/* Nothing is known of a branch but what the BTB says, its kind included. Every kind trains the
 * direction predictor. A call's length is learnt from its return. */
static enum prediction predict_as_champsim(struct branch_unit *unit, const struct uop *branch) {
    uint64_t key = branch->pc >> GRANULE_SHIFT;
    uint32_t slot = tags_find(&unit->btb, key);
    bool taken = branch->flags & UOP_TAKEN, known = slot != NO_SLOT;
    bool predicted = predict_direction(unit, branch, unit->all_history, taken);
    unit->all_history = unit->all_history << 1 | taken;
    predicted |= known && unit->btb_kinds[slot] != UOP_BRANCH;
    bool right = predicted == taken &&
                 (!taken || (known && predicted_target(unit, slot, key) == branch->address));
    learn(unit, slot, key, branch);
    if (right) return PREDICTED_RIGHT;
    bool direct = branch->kind == UOP_JUMP || branch->kind == UOP_CALL ||
                  (branch->kind == UOP_BRANCH && predicted == taken);
    return direct ? TARGET_MISSED : PREDICTED_WRONG;
}

/* A conditional branch with no BTB entry is taken to fall through, so decode does not see the
 * fault. The BTB learns only from mispredictions. */
static enum prediction predict_as_gem5(struct branch_unit *unit, const struct uop *branch) {
    uint64_t key = branch->pc >> GRANULE_SHIFT, history = unit->all_history;
    bool taken = branch->flags & UOP_TAKEN;
    unit->all_history = history << 1 | taken;
    if (branch->kind == UOP_RETURN || is_indirect(branch->kind))
        return predict_jump(unit, branch, history);
    if (branch->kind == UOP_CALL) push_call(unit, branch->pc);
    uint32_t slot = tags_find(&unit->btb, key);
    struct uop site = {
        .pc = key, .address = branch->address, .kind = branch->kind, .flags = branch->flags};
    bool conditional = branch->kind == UOP_BRANCH;
    bool predicted =
        !conditional || (predict_direction(unit, &site, history, taken) && slot != NO_SLOT);
    if (predicted == taken &&
        (!taken || (slot != NO_SLOT && unit->btb_targets[slot] == branch->address)))
        return PREDICTED_RIGHT;
    if (taken) set_target(unit, slot, key, branch);
    return predicted == taken ? TARGET_MISSED : PREDICTED_WRONG;
}

enum prediction predict_as_peer(struct branch_unit *unit, const struct uop *branch) {
    return unit->peer == PEER_CHAMPSIM ? predict_as_champsim(unit, branch)
                                       : predict_as_gem5(unit, branch);
}
