/* The decoded form of a trace: one stream of micro-ops and events for each thread.
 *
 * Programs repeat themselves, so a stream holds only a 16-bit code for each micro-op, and the
 * addresses of the data. A code stands for a template, which is a micro-op without that address.
 * When the dictionary of templates is full a new one is started. Streams are cut into chunks. */
#pragma once
#include "sim/common/source.h"
#include "traces/arena.h"
#include "traces/dictionary.h"
#include "traces/event.h"

/* Checkpoints hold places in chunks, and where a chunk ends depends on the limit. So the formats
 * of the first release keep the limit that they had. */
enum { INSTRUCTION_UOP_LIMIT = 32, VERSION_1_UOP_LIMIT = 16, CHUNK_UOPS = 1 << 14 };

static inline bool uop_accesses_data(unsigned kind) {
    return kind - UOP_LOAD <= UOP_ATOMIC - UOP_LOAD;
}

/* Whether the core can make sense of the micro-op's idiom. */
static inline bool idiom_fits(const struct uop *uop) {
    switch (uop->flags & UOP_IDIOM) {
    case 0:
    case IDIOM_READS_PC: return true;
    case IDIOM_MOVE:
    case IDIOM_ZERO: return uop->kind < UOP_LOAD;
    case IDIOM_STACK: return uop->kind == UOP_ALU && uop->flags & UOP_FUSED;
    case IDIOM_COMPARE_BRANCH: return uop->kind == UOP_BRANCH;
    case IDIOM_LOAD_USE: return !uop_accesses_data(uop->kind) && uop->flags & UOP_FUSED;
    case IDIOM_RESERVE: return uop->kind == UOP_ATOMIC;
    default: return false;
    }
}

/* An event that comes before micro-op `at` of its chunk. */
struct chunk_mark {
    uint64_t at;
    struct trace_event event;
};

/* Its block holds the marks, the addresses and the codes, in that order. */
struct chunk {
    uint32_t block, dictionary;
    uint32_t marks, addresses, codes, instructions;
};

struct uop_stream {
    struct chunk *chunks;
    size_t count, room;
    uint64_t instructions;
    /* The chunk being written. */
    struct chunk open;
    struct chunk_mark *marks;
    uint64_t *addresses;
    uint16_t *codes;
    size_t mark_room, address_room, code_room;
};

/* A zeroed struct with a limit, and a budget for its arena, is an empty store. */
struct store {
    size_t uop_limit; /* of one instruction */
    struct arena arena;
    struct uop_stream *streams;
    size_t threads, thread_room;
    uint32_t *dictionaries; /* the block of each finished one */
    size_t dictionary_count, dictionary_room;
    struct dictionary dictionary;
    uint64_t instructions;
};

/* Makes sure that threads 0 to `threads` - 1 exist. */
void store_reach(struct store *store, size_t threads);
/* A fused micro-op must follow another, up to the limit for one instruction. */
void store_add(struct store *store, uint32_t thread, const struct uop *uop);
void store_add_event(struct store *store, uint32_t thread, struct trace_event event);
/* Frees what writing to a thread takes, when little or nothing more will come for it. */
void store_close_thread(struct store *store, uint32_t thread);
bool store_seal(struct store *store, struct error *error);
void store_free(struct store *store);

/* For a reader that remembers codes, which hold for as long as dictionary_count stays the same.
 * After store_begin_instruction it may append to the open chunk. That gives the place for the
 * instruction's addresses. */
void store_make_room(struct store *store, struct uop_stream *stream);
static inline uint64_t *store_begin_instruction(struct store *store, struct uop_stream *stream) {
    if (stream->open.codes + store->uop_limit > stream->code_room ||
        stream->open.addresses + store->uop_limit > stream->address_room ||
        store->dictionary.count + store->uop_limit > DICTIONARY_LIMIT)
        store_make_room(store, stream);
    stream->open.instructions++;
    stream->instructions++;
    store->instructions++;
    return stream->addresses + stream->open.addresses;
}

struct stream_position {
    uint32_t chunk, mark, address, code;
};

/* Whole instructions, or else one event. */
struct batch {
    struct uop *uops;          /* given: room for SOURCE_BATCH, or NULL to count only */
    uint64_t limit;            /* given: the most instructions */
    struct arena_cache *cache; /* given */
    uint32_t uop_count;
    uint64_t instructions; /* 0 for an event */
    uint64_t last_pc;      /* only set along with instructions */
    struct trace_event event;
};

/* Fills the batch from a sealed store. False at the end of the thread, or if the cache fails. */
bool store_read(struct store *store, uint32_t thread, struct stream_position *position,
                struct batch *batch);
bool store_position_valid(const struct store *store, uint32_t thread,
                          const struct stream_position *position);
