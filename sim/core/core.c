#include "sim/core/parts.h"

enum { NO_LINE = 1 }; /* no line starts here */

static void connect(struct core *core, struct hierarchy *hierarchy, struct pages *pages) {
    core->context = hierarchy->context;
    core->hierarchy = hierarchy;
    core->pages = pages;
    core->l1d = &hierarchy->l1s[2 * core->index];
    core->l1i = core->l1d + 1;
    core->counts = core->context->counters.core[core->index];
}

void core_init(struct core *core, uint32_t index, struct hierarchy *hierarchy,
               struct pages *pages) {
    const struct config *config = &hierarchy->context->config;
    uint64_t width = config_width(config);
    *core =
        (struct core){.index = index,
                      .width = width,
                      .line_shift = lowest_bit(config->line_size),
                      .line_mask = -config->line_size,
                      .page_shift = lowest_bit(config->os.page_size),
                      .lookahead = (uint32_t)(config->l2.latency + config->crossbar.latency - 1),
                      .fetch_lead = config->core.fetch_queue - width,
                      .line_gap = (uint32_t)config->core.fetch_line_gap,
                      .blocking = config->core.model == CORE_BLOCKING,
                      .late_history = !config->branch.speculative_update,
                      .width_reciprocal = (UINT64_C(1) << 63) / width + 1,
                      .fetch_line = NO_LINE};
    connect(core, hierarchy, pages);
    tlb_init(&core->itlb, &config->itlb);
    tlb_init(&core->dtlb, &config->dtlb);
    tlb_init(&core->stlb, &config->stlb);
    branch_unit_init(&core->branches, config);
    window_init(&core->window, config);
    core->plain = !core->line_gap && !core->late_history && !core->window.order;
}

void core_unshare(struct core *core, struct hierarchy *hierarchy, struct pages *pages) {
    connect(core, hierarchy, pages);
    tlb_unshare(&core->itlb);
    tlb_unshare(&core->dtlb);
    tlb_unshare(&core->stlb);
    branch_unit_unshare(&core->branches);
    window_unshare(&core->window, &core->context->config);
}

void core_free(struct core *core) {
    tlb_free(&core->itlb);
    tlb_free(&core->dtlb);
    tlb_free(&core->stlb);
    branch_unit_free(&core->branches);
    window_free(&core->window);
}

void core_enter_process(struct core *core, uint32_t process) {
    core->space = (uint64_t)process << SPACE_SHIFT;
    core->fetch_line = NO_LINE;
}

enum core_status core_run(struct core *core) {
    return core->blocking ? blocking_run(core) : out_of_order_run(core);
}

bool core_drain(struct core *core) {
    if (!core->blocking && !out_of_order_drain(core)) return false;
    if (core->drain_cost)
        core_stall_until(core, core_cycle(core) + core->drain_cost, COUNT_STALL_OS);
    core->drain_cost = 0;
    return true;
}

bool core_release(struct core *core, struct release release) {
    static const enum counter causes[] = {[FROM_L2] = COUNT_STALL_L2,
                                          [FROM_PEER] = COUNT_STALL_COHERENCE,
                                          [FROM_MEMORY] = COUNT_STALL_MEMORY};
    bool fetch = release.node == core->l1i->node;
    if (!fetch && !core->blocking) resume_deferred(core, release.mshr);
    if (core->stall != (fetch ? STALL_FETCH : STALL_DATA)) return false;
    if (!fetch && !core->blocking && core->window.times[core->awaited] & PENDING) return false;
    core->stall = STALL_NONE;
    core_stall_until(core, core->context->events.now,
                     fetch ? COUNT_STALL_FETCH : causes[release.origin]);
    return true;
}

struct located translate_miss(struct core *core, struct tlb *tlb, uint64_t address,
                              uint64_t cycle) {
    bool fetch = tlb == &core->itlb, has_second_level = core->stlb.translations;
    uint64_t page = address >> core->page_shift, key = page ^ core->space;
    uint32_t delay = tlb->miss_latency;
    core->counts[fetch ? COUNT_ITLB_MISSES : COUNT_DTLB_MISSES]++;

    const struct translation *known = has_second_level ? tlb_find(&core->stlb, key) : NULL;
    struct translation translation = known ? *known : (struct translation){0};
    if (!known) {
        bool first_touch = false;
        uint64_t frame = pages_frame(core->pages, core->context, key, &first_touch);
        translation.line_offset = (frame - page) << (core->page_shift - core->line_shift);
        if (first_touch) delay += (uint32_t)core->context->config.os.page_fault;
        if (has_second_level) {
            delay += core->stlb.miss_latency;
            tlb_insert(&core->stlb, key, translation);
        }
    }
    translation.ready = cycle + delay;
    tlb_insert(tlb, key, translation);
    enum observation_kind kind = fetch ? OBSERVE_ITLB_MISS : OBSERVE_DTLB_MISS;
    if (observed(core->context, kind))
        context_report(core->context,
                       (struct observation){.kind = kind,
                                            .cycle = cycle,
                                            .core = core->index,
                                            .thread = core->context->threads[core->index],
                                            .subject = address,
                                            .detail = delay});
    return (struct located){(address >> core->line_shift) + translation.line_offset, 0, delay};
}

bool fetch_slowly(struct core *core, uint64_t pc) {
    /* Fetch cannot have run ahead into the machine's past: it could send no request there. */
    uint64_t slot = core->blocking ? core->dispatch_slot
                                   : fetch_slot_now(core, core->fetch_slot, core->dispatch_slot);
    uint64_t cycle = later(cycle_of_slot(core, slot), core->context->events.now);
    struct located where = translate(core, &core->itlb, pc, cycle);
    if (where.delay) core_stall_until(core, cycle += where.delay, COUNT_STALL_FETCH);
    /* The out-of-order core's fetch slots are those in which the L1I answers. */
    if (!core->blocking) cycle -= earlier(cycle, core->l1i->latency);
    struct access access = {.line = where.line, .cycle = cycle, .repeated = core->access_repeats};
    core->access_repeats = l1_access(core->hierarchy, core->l1i, &access) != ACCESS_HIT;
    if (core->l1i->prefetch.state && !access.repeated)
        l1_prefetch(core->hierarchy, core->l1i, &access);
    if (core->access_repeats)
        core->stall = STALL_FETCH;
    else
        core->fetch_line = pc & core->line_mask;
    return !core->access_repeats;
}
