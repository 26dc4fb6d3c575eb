#include "traces/census.h"

#include "base/allocate.h"
#include "base/map.h"
#include "traces/contents.h"

/* One bit for each line. */
struct touched_lines {
    struct map groups;
    uint64_t bytes, last_line;
};

static void touch(struct touched_lines *footprint, uint64_t address) {
    enum { GROUP = 64 };
    uint64_t line = address / CENSUS_LINE, bit = UINT64_C(1) << line % GROUP;
    if (footprint->bytes && line == footprint->last_line) return;
    uint64_t *lines = map_insert(&footprint->groups, line / GROUP);
    if (!(*lines & bit)) footprint->bytes += CENSUS_LINE;
    *lines |= bit;
    footprint->last_line = line;
}

static void count_uop(struct trace_tally *tally, const struct uop *uop, uint64_t times) {
    tally->uops[uop->kind] += times;
    if (uop->kind == UOP_BRANCH && uop->flags & UOP_TAKEN) tally->taken_conditionals += times;
    if (!(uop->flags & UOP_FUSED)) tally->instructions += times;
}

static void count_event(struct trace_tally *tally, struct trace_event event, uint64_t times) {
    tally->events[event.kind] += times;
    if (event_has_object(event.kind)) tally->instructions += times;
}

static void count_script(struct trace_tally *tally, const struct statement *statement) {
    for (uint64_t times = 1; statement->kind != STATEMENT_STOP; statement++) {
        switch (statement->kind) {
        case STATEMENT_UOP: count_uop(tally, &statement->uop, times * statement->count); break;
        case STATEMENT_EVENT: count_event(tally, statement->event, times); break;
        case STATEMENT_REPEAT: times *= statement->count; break;
        default: times /= statement->count; break;
        }
    }
}

static struct trace_tally count_thread(struct trace *trace, uint32_t thread,
                                       struct arena_cache *cache, struct touched_lines *code,
                                       struct touched_lines *data) {
    struct trace_tally tally = {0};
    struct uop uops[SOURCE_BATCH];
    struct stream_position position = {0};
    struct batch batch = {.uops = uops, .limit = UINT64_MAX, .cache = cache};
    while (store_read(&trace->store, thread, &position, &batch)) {
        for (const struct uop *uop = uops; uop < uops + batch.uop_count; uop++) {
            count_uop(&tally, uop, 1);
            touch(code, uop->pc);
            if (uop_accesses_data(uop->kind)) touch(data, uop->address);
        }
        if (batch.instructions || !trace_resolve_event(trace, &batch.event)) continue;
        if (batch.event.kind == EVENT_SCRIPT)
            count_script(&tally, &trace->script.statements[batch.event.value]);
        else
            count_event(&tally, batch.event, 1);
    }
    struct file_counts counts = {0, tally.instructions, 0, tally.uops[UOP_LOAD],
                                 tally.uops[UOP_STORE]};
    if (trace->file_counts) counts = trace->file_counts[thread];
    tally.id = counts.id;
    tally.instructions = counts.instructions;
    tally.repeats = counts.repeats;
    tally.loads = counts.loads;
    tally.stores = counts.stores;
    return tally;
}

static void add_tally(struct trace_tally *total, const struct trace_tally *part) {
    total->instructions += part->instructions;
    total->repeats += part->repeats;
    total->loads += part->loads;
    total->stores += part->stores;
    total->taken_conditionals += part->taken_conditionals;
    for (size_t i = 0; i < UOP_KINDS; i++) total->uops[i] += part->uops[i];
    for (size_t i = 0; i < EVENT_KINDS; i++) total->events[i] += part->events[i];
}

bool trace_census(struct trace *trace, struct census *census, struct error *error) {
    *census = (struct census){.facts = trace->facts,
                              .threads = allocate(trace->facts.threads, sizeof *census->threads),
                              .objects = trace->object_count,
                              .expanded = !trace->script.count};
    census->facts.name = copy_text(trace->name);
    struct touched_lines code = {0}, data = {0};
    struct arena_cache cache = {0};
    for (uint32_t thread = 0; thread < trace->facts.threads; thread++) {
        census->threads[thread] = count_thread(trace, thread, &cache, &code, &data);
        add_tally(&census->total, &census->threads[thread]);
    }
    census->code_bytes = code.bytes;
    census->data_bytes = data.bytes;
    map_free(&code.groups);
    map_free(&data.groups);
    bool counted = arena_cache_check(&cache, error);
    arena_cache_free(&cache);
    return counted;
}

void census_free(struct census *census) {
    free((char *)census->facts.name);
    free(census->threads);
}
