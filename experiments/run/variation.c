#include "experiments/run/variation.h"

#include "base/allocate.h"

unsigned case_variation(const struct run_case *of) {
    struct config config = case_config(of);
    unsigned flags = 0;
    if (config_placement(&config) == PAGES_RANDOM) flags |= VARIES_PAGES;
    if (config.perturb.max) flags |= VARIES_LATENCY;
    if (config.perturb.scheduler) flags |= VARIES_SLICES;
    if (config.perturb.refresh && config.memory.model == MEMORY_DRAM) flags |= VARIES_REFRESH;
    if (config.perturb.start_skew) flags |= VARIES_STARTS;
    if (flags && window_has_warmup(&of->window))
        flags |= case_shares_warmup(of) ? SHARES_WARMUP : VARIES_WARMUP;
    return flags;
}

char *variation_sentence(unsigned some, unsigned all) {
    static const char *const names[] = {"page placement",           "memory latency",
                                        "the phase of time slices", "the phase of DRAM refresh",
                                        "when threads start",       "the warm-up"};
    if (!some) return copy_text("Nothing varied between runs: every source of variation is off.");
    struct buffer text = {0};
    buffer_print(&text, "Varied between runs:");
    for (unsigned i = 0, listed = 0; i < COUNT_OF(names); i++)
        if (some >> i & 1)
            buffer_print(&text, "%s %s%s", listed++ ? "," : "", names[i],
                         all >> i & 1 ? "" : " (on some machines)");
    bool pages = !(some & VARIES_PAGES), warmup = (some & SHARES_WARMUP) != 0;
    if (pages || warmup)
        buffer_print(&text, "; a machine's runs shared %s%s%s", warmup ? "one warm-up" : "",
                     pages && warmup ? " and " : "", pages ? "one page placement" : "");
    buffer_print(&text, ".");
    return text.data;
}
