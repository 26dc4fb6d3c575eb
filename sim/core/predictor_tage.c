/* A small TAGE (Seznec and Michaud, 2006): a bimodal base, and four tagged tables of a quarter its
 * size with histories of 5 to 64 branches. Useful counters fall when an allocation fails, in place
 * of the paper's periodic reset. */
#include "base/random.h"
#include "sim/core/predictor.h"

enum { TABLES = 4, COUNTER_MOST = 3, COUNTER_LEAST = -4, USEFUL_MOST = 3 };

struct entry {
    uint16_t tag;
    int8_t counter; /* taken from 0 up */
    uint8_t useful;
};

static void allocate_entry(struct entry *const *entries, const uint16_t *tags, int first,
                           bool taken) {
    for (int table = first; table < TABLES; table++) {
        if (entries[table]->useful) continue;
        *entries[table] = (struct entry){tags[table], taken ? 0 : -1, 0};
        return;
    }
    for (int table = first; table < TABLES; table++) entries[table]->useful--;
}

static void train(struct entry *entry, bool alternative, bool taken) {
    bool predicted = entry->counter >= 0;
    if (predicted != alternative && predicted == taken && entry->useful < USEFUL_MOST)
        entry->useful++;
    if (predicted != alternative && predicted != taken && entry->useful) entry->useful--;
    if (taken && entry->counter < COUNTER_MOST) entry->counter++;
    if (!taken && entry->counter > COUNTER_LEAST) entry->counter--;
}

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    static const unsigned lengths[TABLES] = {5, 12, 28, 64};
    size_t size = ((size_t)state->entry_mask + 1) / TABLES;
    struct entry *tagged = state->tables, *entries[TABLES];
    uint8_t *base = (uint8_t *)(tagged + TABLES * size) + (site & state->entry_mask);
    uint16_t tags[TABLES];
    int provider = -1;
    bool longest = *base > 1, alternative = longest;
    for (int table = 0; table < TABLES; table++) {
        uint64_t hash = mix_bits(mix_bits(site) + (history & UINT64_MAX >> (64 - lengths[table])));
        entries[table] = &tagged[(size_t)table * size + (hash & (size - 1))];
        tags[table] = (uint16_t)(hash >> 52 | 0x8000); /* never that of an unused entry */
        if (entries[table]->tag != tags[table]) continue;
        provider = table;
        alternative = longest;
        longest = entries[table]->counter >= 0;
    }
    bool unproven = provider >= 0 && !entries[provider]->useful &&
                    (entries[provider]->counter == 0 || entries[provider]->counter == -1);
    if (provider >= 0) train(entries[provider], alternative, taken);
    if (provider < 0 || unproven) counter_predict(base, taken);
    if (longest != taken) allocate_entry(entries, tags, provider + 1, taken);
    return unproven ? alternative : longest;
}

const struct predictor predictor_tage = {"tage", sizeof(struct entry) + 1, predict};
