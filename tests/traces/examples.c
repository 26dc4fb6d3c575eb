#include "tests/traces/examples.h"

#include "base/random.h"

#include <string.h>

struct trace *open_trace(const char *path) {
    struct error error = {""};
    struct trace *trace = trace_open(path, 0, &error);
    ck_assert_msg(trace, "%s", error.text);
    return trace;
}

struct trace *open_text(const char *text) {
    write_file("typed.txt", text);
    return open_trace("typed.txt");
}

void assert_refused(const char *path, const char *part) {
    struct error error = {""};
    ck_assert_msg(!trace_open(path, 0, &error), "%s was accepted, despite: %s", path, part);
    assert_contains(error.text, path);
    assert_contains(error.text, part);
}

void save_trace(struct trace *trace, struct trace_target target, const char *path) {
    struct error error = {""};
    FILE *stream = fopen(path, "wb");
    ck_assert_msg(trace_write(trace, target, stream, &error), "%s", error.text);
    ck_assert_int_eq(fclose(stream), 0);
}

const char *text_of(struct trace *trace) {
    save_trace(trace, (struct trace_target){.format = TRACE_TEXT}, "dumped.txt");
    return read_file("dumped.txt");
}

size_t uops_of(struct trace *trace, uint32_t thread, struct uop *uops, size_t room) {
    struct uop some[SOURCE_BATCH];
    struct trace_walk walk = {0};
    struct arena_cache cache = {0};
    size_t count = 0;
    for (struct batch batch = {.uops = some, .limit = UINT64_MAX, .cache = &cache};
         walk_next(trace, thread, &walk, &batch);)
        for (size_t i = 0; i < batch.uop_count; i++, count++)
            if (count < room) uops[count] = some[i];
    arena_cache_free(&cache);
    return count;
}

static uint64_t digest_words(uint64_t digest, const void *three_words) {
    uint64_t words[3];
    memcpy(words, three_words, sizeof words);
    for (size_t i = 0; i < 3; i++) digest = mix_bits(digest + words[i] + 1);
    return digest;
}

uint64_t digest_of(struct trace *trace) {
    struct uop uops[SOURCE_BATCH];
    struct arena_cache cache = {0};
    uint64_t digest = 0;
    for (uint32_t thread = 0; thread < trace->facts.threads; thread++) {
        struct trace_walk walk = {0};
        for (struct batch batch = {.uops = uops, .limit = UINT64_MAX, .cache = &cache};
             walk_next(trace, thread, &walk, &batch);) {
            for (size_t i = 0; i < batch.uop_count; i++) digest = digest_words(digest, &uops[i]);
            if (batch.instructions) continue;
            struct trace_event event = batch.event;
            uint64_t at = event_has_object(event.kind) ? trace->objects[event.object].address : 0;
            digest = digest_words(digest, (uint64_t[]){event.kind, at, event.value});
        }
        digest = mix_bits(digest + 1);
    }
    arena_cache_free(&cache);
    return digest;
}

static struct uop random_uop(struct random *random, size_t places, bool may_fuse) {
    uint64_t place = random_below(random, places), bits = mix_bits(place);
    struct uop uop = {.pc = 0x10000 + 4 * place,
                      .kind = bits % UOP_KINDS,
                      .reads = {bits >> 8 & 63},
                      .writes = {bits >> 16 & 63}};
    if (may_fuse && bits >> 24 & 1) uop.flags = UOP_FUSED;
    if (uop_accesses_data(uop.kind)) uop.address = random_next(random) >> random_below(random, 64);
    if (uop.kind > UOP_BRANCH || (uop.kind == UOP_BRANCH && random_below(random, 2))) {
        uop.flags |= UOP_TAKEN;
        uop.address = bits >> 40;
    }
    return uop;
}

static void add_every_event(struct trace *trace, uint32_t thread, struct random *random) {
    for (uint32_t kind = EVENT_READ_LOCK; kind < EVENT_KINDS; kind++) {
        struct trace_event event = {kind, event_has_object(kind) ? use_of(kind) : 0,
                                    event_has_value(kind) ? 1 + random_below(random, 999) : 0};
        trace_add_event(trace, thread, event);
    }
    trace_add_event(trace, thread, (struct trace_event){EVENT_LOCK, USE_LOCK, 0});
    trace_add_event(trace, thread, (struct trace_event){EVENT_UNLOCK, USE_LOCK, 0});
}

struct trace *random_trace(uint64_t seed, uint32_t threads, size_t length, size_t places) {
    struct random random = random_seeded(seed, 0);
    struct trace *trace = trace_create("random", TRACE_NATIVE);
    trace->store.arena.budget = seed % 2 ? 0 : ARENA_BUDGET; /* odd seeds spill to a file */
    store_reach(&trace->store, threads);
    trace_add_object(trace, "table", 0);
    trace_add_object(trace, NULL, 0x8000);
    trace_add_object(trace, NULL, 0x40);
    for (size_t done = 0; done < length;) {
        uint32_t thread = random_below(&random, threads);
        for (size_t i = 0, run = 1 + random_below(&random, 300); i < run; i++, done++) {
            struct uop uop = random_uop(&random, places, i % INSTRUCTION_UOP_LIMIT);
            store_add(&trace->store, thread, &uop);
        }
        add_every_event(trace, thread, &random);
    }
    struct error error = {""};
    ck_assert_msg(trace_seal(trace, &error), "%s", error.text);
    return trace;
}
