/* What the built-in predictors share. */
#pragma once
#include "varisim_module.h"

/* Spreads branches over the tables whether instructions are aligned to 1, 2 or 4 bytes. */
static inline uint64_t site_of(uint64_t pc) {
    return pc ^ pc >> 2;
}

static inline uint64_t recent_history(const struct varisim_host *host, uint64_t history) {
    return history & ((UINT64_C(1) << host->history_bits) - 1);
}

/* A saturating counter of 0 to 3. */
static inline bool counter_says_taken(uint8_t counter) {
    return counter > 1;
}

static inline void counter_learn(uint8_t *counter, bool taken) {
    static const uint8_t next[2][4] = {{0, 0, 1, 2}, {1, 2, 3, 3}};
    *counter = next[taken][*counter];
}

/* The state and two of the hooks of a predictor that is one table of counters. */
struct counter_table {
    uint32_t chosen; /* by the last prediction */
    uint8_t counters[];
};

static inline size_t counter_table_size(const struct varisim_host *host) {
    return sizeof(struct counter_table) + host->entries;
}

static inline bool counter_table_predict(struct counter_table *table,
                                         const struct varisim_host *host, uint64_t index) {
    table->chosen = (uint32_t)index & (host->entries - 1);
    return counter_says_taken(table->counters[table->chosen]);
}

static inline void counter_table_update(void *state, struct varisim_host *host,
                                        const struct varisim_branch *branch) {
    (void)host;
    struct counter_table *table = state;
    counter_learn(&table->counters[table->chosen], branch->taken);
}

static inline uint64_t gshare_index(const struct varisim_host *host, uint64_t pc,
                                    uint64_t history) {
    return site_of(pc) ^ recent_history(host, history);
}
