/* A history as a detail of its run's record, which is all that comes back from a run in a process
 * of its own. It may have millions of events, so the numbers are packed, and written in hex. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "experiments/explain/history.h"

#include <string.h>

static const char DIGITS[] = "0123456789abcdef";

/* Packs if it has no cursor, and else unpacks. */
struct history_packer {
    struct buffer bytes;
    struct cursor *cursor;
};

static uint64_t pack(struct history_packer *packer, uint64_t number) {
    if (packer->cursor) return cursor_number(packer->cursor, UINT64_MAX);
    buffer_put_number(&packer->bytes, number);
    return number;
}

/* Returns the list, which is a new one while unpacking. */
static void *pack_length(struct history_packer *packer, void *list, size_t *count, size_t size) {
    *count = pack(packer, *count);
    return packer->cursor ? allocate(*count + 1, size) : list;
}

static void pack_core(struct history_packer *packer, struct core_history *core) {
    core->tenures = pack_length(packer, core->tenures, &core->count, sizeof *core->tenures);
    for (size_t i = 0; i < core->count; i++) {
        struct tenure *tenure = &core->tenures[i];
        tenure->from = pack(packer, tenure->from);
        tenure->to = pack(packer, tenure->to);
        tenure->thread = (uint32_t)pack(packer, tenure->thread);
    }
}

static void pack_decision(struct history_packer *packer, struct decision *decision) {
    decision->cycle = pack(packer, decision->cycle);
    decision->lock = pack(packer, decision->lock);
    decision->thread = (uint32_t)pack(packer, decision->thread);
    decision->core = (uint32_t)pack(packer, decision->core);
    decision->process = (uint32_t)pack(packer, decision->process);
    decision->of_lock = pack(packer, decision->of_lock);
}

static void pack_history(struct history_packer *packer, struct history *history) {
    history->seed = pack(packer, history->seed);
    history->cycles = pack(packer, history->cycles);
    history->cut_short = pack(packer, history->cut_short);
    history->ended = pack(packer, history->ended);
    history->cores = pack(packer, history->cores);
    for (size_t i = 0; i < history->cores; i++) pack_core(packer, &history->on_core[i]);
    history->decisions =
        pack_length(packer, history->decisions, &history->decision_count, sizeof(struct decision));
    for (size_t i = 0; i < history->decision_count; i++)
        pack_decision(packer, &history->decisions[i]);
    history->transactions =
        pack_length(packer, history->transactions, &history->transaction_count, sizeof(uint64_t));
    for (size_t i = 0; i < history->transaction_count; i++)
        history->transactions[i] = pack(packer, history->transactions[i]);
    history->milestones = pack_length(packer, history->milestones, &history->milestone_count,
                                      sizeof(struct milestone));
    for (size_t i = 0; i < history->milestone_count; i++) {
        history->milestones[i].cycle = pack(packer, history->milestones[i].cycle);
        history->milestones[i].instructions = pack(packer, history->milestones[i].instructions);
    }
}

void history_add_to_record(struct history *history, struct run_record *record) {
    struct history_packer packer = {.cursor = NULL};
    pack_history(&packer, history);
    char *hex = allocate(packer.bytes.size, 2);
    for (size_t i = 0; i < packer.bytes.size; i++) {
        hex[2 * i] = DIGITS[(uint8_t)packer.bytes.data[i] / 16];
        hex[2 * i + 1] = DIGITS[(uint8_t)packer.bytes.data[i] % 16];
    }
    record_add_detail(
        record, HISTORY_DETAIL,
        json_pack("{ss% sO}", "packed", hex, 2 * packer.bytes.size, "locks", history->lock_names));
    free(hex);
    buffer_free(&packer.bytes);
}

void history_from_record(struct history *history, const struct run_record *record) {
    const json_t *detail = json_object_get(record->details, HISTORY_DETAIL),
                 *packed = json_object_get(detail, "packed");
    const char *hex = json_string_value(packed);
    size_t size = json_string_length(packed) / 2;
    uint8_t *bytes = allocate(size + 1, 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(16 * (strchr(DIGITS, hex[2 * i]) - DIGITS) +
                             (strchr(DIGITS, hex[2 * i + 1]) - DIGITS));
    pack_history(&(struct history_packer){.cursor = &(struct cursor){bytes, bytes + size, false}},
                 history);
    history->lock_names = json_incref(json_object_get(detail, "locks"));
    free(bytes);
}
