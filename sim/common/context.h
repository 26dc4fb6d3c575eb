/* What every part of one machine shares: parameters, clock, counters, noise and observer. */
#pragma once
#include "base/random.h"
#include "sim/common/counters.h"
#include "sim/common/events.h"
#include "sim/common/observer.h"

/* Each source of variation has a random stream of its own, so that one does not shift another. */
enum noise { NOISE_LATENCY, NOISE_PAGES, NOISE_SCHEDULER, NOISE_REFRESH, NOISE_START, NOISES };

struct context {
    struct event_queue events;
    struct observer observer;
    struct random noise[NOISES];
    struct config config;
    struct counters counters;
    uint32_t threads[CORE_LIMIT]; /* the one last given each core */
    bool broken;                  /* the model has met a case that it has no rule for */
    struct error fault;
};

void context_init(struct context *context, const struct config *config, uint64_t seed);
void context_seed(struct context *context, uint64_t seed);
void context_report(const struct context *context, struct observation observation);

static inline bool observed(const struct context *context, enum observation_kind kind) {
    return UNLIKELY(context->observer.kinds >> kind & 1);
}

static inline void observe(const struct context *context, enum observation_kind kind,
                           uint64_t cycle, uint32_t core, uint64_t subject) {
    if (observed(context, kind))
        context_report(context, (struct observation){.kind = kind,
                                                     .cycle = cycle,
                                                     .core = core,
                                                     .thread = context->threads[core],
                                                     .subject = subject});
}
