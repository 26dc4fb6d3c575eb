/* A small TAGE (Seznec and Michaud, 2006): a bimodal base, and four tagged tables of a quarter its
 * size with histories of 5 to 64 branches. Useful counters fall when an allocation fails, in place
 * of the paper's periodic reset. */
#include "base/random.h"
#include "counter.h"

enum { TABLES = 4, COUNTER_MOST = 3, COUNTER_LEAST = -4, USEFUL_MOST = 3 };

struct tagged_entry {
    uint16_t tag;
    int8_t counter; /* taken from 0 up */
    uint8_t useful;
};

struct tage {
    /* What the last prediction found. */
    uint32_t indices[TABLES];
    uint16_t tags[TABLES];
    int provider; /* the table with the longest match, or -1 */
    bool longest, alternative, unproven;
    struct tagged_entry entries[]; /* followed by the base */
};

static size_t state_size(const struct varisim_host *host) {
    return sizeof(struct tage) + host->entries * (sizeof(struct tagged_entry) + 1);
}

static uint8_t *base_counter(struct tage *tage, const struct varisim_host *host, uint64_t pc) {
    return (uint8_t *)(tage->entries + host->entries) + (site_of(pc) & (host->entries - 1));
}

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    static const unsigned lengths[TABLES] = {5, 12, 28, 64};
    struct tage *tage = state;
    uint32_t size = host->entries / TABLES;
    uint64_t site = mix_bits(site_of(branch->pc));
    const struct tagged_entry *provider = NULL;
    tage->provider = -1;
    tage->longest = tage->alternative = counter_says_taken(*base_counter(tage, host, branch->pc));
    for (uint32_t table = 0; table < TABLES; table++) {
        uint64_t hash = mix_bits(site + (branch->history & UINT64_MAX >> (64 - lengths[table])));
        tage->indices[table] = table * size + (uint32_t)(hash & (size - 1));
        tage->tags[table] = (uint16_t)(hash >> 52 | 0x8000); /* never that of an unused entry */
        if (tage->entries[tage->indices[table]].tag != tage->tags[table]) continue;
        provider = &tage->entries[tage->indices[table]];
        tage->provider = (int)table;
        tage->alternative = tage->longest;
        tage->longest = provider->counter >= 0;
    }
    tage->unproven =
        provider && !provider->useful && (provider->counter == 0 || provider->counter == -1);
    return tage->unproven ? tage->alternative : tage->longest;
}

static void allocate_entry(struct tage *tage, bool taken) {
    for (int table = tage->provider + 1; table < TABLES; table++) {
        struct tagged_entry *entry = &tage->entries[tage->indices[table]];
        if (entry->useful) continue;
        *entry = (struct tagged_entry){tage->tags[table], taken ? 0 : -1, 0};
        return;
    }
    for (int table = tage->provider + 1; table < TABLES; table++)
        tage->entries[tage->indices[table]].useful--;
}

static void train(struct tagged_entry *entry, bool alternative, bool taken) {
    bool predicted = entry->counter >= 0;
    if (predicted != alternative && predicted == taken && entry->useful < USEFUL_MOST)
        entry->useful++;
    if (predicted != alternative && predicted != taken && entry->useful) entry->useful--;
    if (taken && entry->counter < COUNTER_MOST) entry->counter++;
    if (!taken && entry->counter > COUNTER_LEAST) entry->counter--;
}

static void update(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    struct tage *tage = state;
    bool taken = branch->taken;
    if (tage->provider >= 0)
        train(&tage->entries[tage->indices[tage->provider]], tage->alternative, taken);
    if (tage->provider < 0 || tage->unproven)
        counter_learn(base_counter(tage, host, branch->pc), taken);
    if (tage->longest != taken) allocate_entry(tage, taken);
}

VARISIM_MODULE(tage) = {VARISIM_MODULE_VERSION,   VARISIM_PREDICTOR,  .name = "tage",
                        .state_size = state_size, .predict = predict, .update = update};
