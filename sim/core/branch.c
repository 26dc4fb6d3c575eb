#include "sim/core/branch.h"

#include "base/allocate.h"

/* Traces have no instruction lengths: a return is right if it lands this near after its call. */
enum { LONGEST_CALL = 15 };

static size_t table_bytes(const struct branch_unit *unit) {
    return unit->predictor->bytes_per_entry * ((size_t)unit->state.entry_mask + 1) +
           PREDICTOR_SPARE_BYTES;
}

void branch_unit_init(struct branch_unit *unit, const struct config *config) {
    *unit = (struct branch_unit){
        .predictor = predictor_at(config->branch.predictor),
        .state = {NULL, (uint32_t)config->branch.entries - 1, (1U << config->branch.history) - 1},
        .btb_targets = allocate(config->branch.btb_entries, sizeof(uint64_t)),
        .indirect_targets = allocate(config->branch.indirect_entries, sizeof(uint64_t)),
        .return_stack = allocate(config->branch.return_stack, sizeof(uint64_t)),
        .indirect_entries = (uint32_t)config->branch.indirect_entries,
        .stack_size = (uint32_t)config->branch.return_stack};
    unit->state.tables = allocate(table_bytes(unit), 1);
    tags_init(&unit->btb, config->branch.btb_entries, config->branch.btb_ways, &replacement_lru,
              config->engine.shortcuts);
}

void branch_unit_unshare(struct branch_unit *unit) {
    unit->state.tables = duplicate(unit->state.tables, table_bytes(unit), 1);
    tags_unshare(&unit->btb);
    UNSHARE(unit->btb_targets, tags_size(&unit->btb));
    UNSHARE(unit->indirect_targets, unit->indirect_entries);
    UNSHARE(unit->return_stack, unit->stack_size);
}

void branch_unit_free(struct branch_unit *unit) {
    free(unit->state.tables);
    tags_free(&unit->btb);
    free(unit->btb_targets);
    free(unit->indirect_targets);
    free(unit->return_stack);
}

void btb_insert(struct branch_unit *unit, const struct uop *branch) {
    uint64_t site = site_of(branch->pc);
    uint32_t slot = tags_victim(&unit->btb, site);
    tags_insert(&unit->btb, slot, site, TAG_VALID);
    unit->btb_targets[slot] = branch->address;
}

static bool return_is_wrong(struct branch_unit *unit, const struct uop *branch) {
    uint64_t call = unit->return_stack[unit->stack_top];
    unit->stack_top = (unit->stack_top ? unit->stack_top : unit->stack_size) - 1;
    return branch->address - call - 1 >= LONGEST_CALL;
}

enum prediction predict_jump(struct branch_unit *unit, const struct uop *branch, uint64_t history) {
    if (branch->kind == UOP_RETURN)
        return return_is_wrong(unit, branch) ? PREDICTED_WRONG : PREDICTED_RIGHT;
    if (branch->kind >= UOP_CALL) {
        unit->stack_top = unit->stack_top + 1 == unit->stack_size ? 0 : unit->stack_top + 1;
        unit->return_stack[unit->stack_top] = branch->pc;
    }
    if (branch->kind == UOP_JUMP || branch->kind == UOP_CALL)
        return btb_is_wrong(unit, branch) ? TARGET_MISSED : PREDICTED_RIGHT;
    uint64_t index = (site_of(branch->pc) ^ history) & (unit->indirect_entries - 1);
    bool wrong = unit->indirect_entries
                     ? target_is_wrong(&unit->indirect_targets[index], branch->address)
                     : btb_is_wrong(unit, branch);
    return wrong ? PREDICTED_WRONG : PREDICTED_RIGHT;
}
