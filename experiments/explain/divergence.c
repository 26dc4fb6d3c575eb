#include "experiments/explain/divergence.h"

#include "base/allocate.h"
#include "base/map.h"
#include "base/random.h"

/* A decision that one run lacks this late in its window may only have missed the window's end. */
static const double LATE_SHARE = 0.9;

static uint64_t contested_thing(const struct decision *decision) {
    return decision->of_lock ? mix_bits(mix_bits(decision->lock) + decision->process + 1)
                             : decision->core;
}

/* Lists a run's decisions on each thing: `first` and `next` hold places plus 1, and 0 ends one. */
static size_t *link_decisions(const struct history *history, struct map *first) {
    size_t *next = allocate(history->decision_count, sizeof *next);
    for (size_t i = history->decision_count; i--;) {
        uint64_t *head = map_insert(first, contested_thing(&history->decisions[i]));
        next[i] = *head;
        *head = i + 1;
    }
    return next;
}

static bool is_missed(const struct history *history, const struct decision *decision) {
    return history->ended || (double)decision->cycle < LATE_SHARE * (double)history->cycles;
}

/* Takes each decision of one run to its counterpart in the other, and keeps the earliest misfit. */
static void search(const struct history histories[2], int side, struct divergence *found) {
    const struct history *own = &histories[side], *other = &histories[!side];
    struct map upcoming = {0}, turns = {0};
    size_t *next = link_decisions(other, &upcoming);
    for (size_t i = 0; i < own->decision_count; i++) {
        const struct decision *decision = &own->decisions[i];
        uint64_t *place = map_insert(&upcoming, contested_thing(decision));
        size_t turn = ++*map_insert(&turns, contested_thing(decision));
        const struct decision *counterpart = *place ? &other->decisions[*place - 1] : NULL;
        if (counterpart) *place = next[*place - 1];
        bool differs =
            counterpart ? counterpart->thread != decision->thread : is_missed(other, decision);
        if (!differs || (found->earlier && found->earlier->cycle <= decision->cycle)) continue;
        *found = (struct divergence){.earlier = decision, .turn = turn, .agreed = i};
        found->decisions[side] = decision;
        found->decisions[!side] = counterpart;
    }
    free(next);
    map_free(&upcoming);
    map_free(&turns);
}

struct divergence divergence_find(const struct history histories[2]) {
    size_t counts[] = {histories[0].decision_count, histories[1].decision_count};
    struct divergence found = {.agreed = counts[0] < counts[1] ? counts[0] : counts[1]};
    search(histories, 0, &found);
    search(histories, 1, &found);
    return found;
}
