/* varisim's own trace file: a native_header, then frames, each a frame_header and zlib data. The
 * headers are little-endian. Within a frame numbers are LEB128, and the first is its kind:
 *
 *     start    threads; whether it is a recording; whether it has a region; since version 2, lacks
 *     objects  for each, the length of its name, and the name or else the step from the last
 * address thread   the thread; the size of its tokens; the tokens; the data addresses end nothing;
 * a file without it is truncated
 *
 * Writer and reader keep the same model of what comes next, and the file holds only where that
 * model was wrong. */
#pragma once
#include "traces/dictionary.h"

#define NATIVE_MAGIC "\x89VST\r\n\x1a\n"
enum { NATIVE_VERSION = 2, FRAME_SIZE_LIMIT = 32 << 20, FRAME_UOP_LIMIT = 1 << 20 };

struct native_header {
    char magic[sizeof NATIVE_MAGIC - 1];
    uint32_t version;
};

/* The checksum is the CRC-32 of the sizes and packed bytes of all frames so far. */
struct frame_header {
    uint32_t size, packed_size, checksum;
};

enum frame_kind { FRAME_START, FRAME_OBJECTS, FRAME_THREAD, FRAME_END };

/* Each follows a count of micro-ops that were foreseen. A known template is TOKEN_CODES + code. */
enum token { TOKEN_STOP, TOKEN_EVENT, TOKEN_FORGET, TOKEN_TEMPLATE, TOKEN_CODES };

struct habit {
    uint32_t successor; /* plus one: the template that first followed this one */
    uint64_t address, stride, offset;
};

/* A zeroed struct knows nothing. */
struct native_model {
    struct dictionary dictionary;
    struct habit habits[DICTIONARY_LIMIT + 1]; /* by code plus one */
    uint32_t previous;                         /* code plus one */
    uint64_t by_register[UINT8_MAX + 1];       /* the last address reached through each */
};

/* The code expected next, plus one; or 0. */
static inline uint32_t model_expects(const struct native_model *model) {
    return model->habits[model->previous].successor;
}

void model_see(struct native_model *model, uint32_t code);
/* The data address of the micro-op just seen, as numbers that are mostly 0. */
void model_encode(struct native_model *model, uint64_t address, struct buffer *numbers);
uint64_t model_decode(struct native_model *model, struct cursor *numbers);
void model_forget(struct native_model *model);

uint32_t frame_checksum(uint32_t before, const struct frame_header *header, const uint8_t *packed);

/* In a file the vector kinds have the last numbers, so that the others keep theirs. */
enum { VECTOR_KINDS = UOP_LOAD - UOP_VECTOR_ALU, STORED_VECTOR_ALU = UOP_KINDS - VECTOR_KINDS };

static inline unsigned stored_kind(unsigned kind) {
    if (kind >= UOP_LOAD) return kind - VECTOR_KINDS;
    return kind < UOP_VECTOR_ALU ? kind : kind - UOP_VECTOR_ALU + STORED_VECTOR_ALU;
}

static inline uint8_t kind_of_stored(uint64_t stored) {
    if (stored >= STORED_VECTOR_ALU) return (uint8_t)(stored - STORED_VECTOR_ALU + UOP_VECTOR_ALU);
    return (uint8_t)(stored < UOP_VECTOR_ALU ? stored : stored + VECTOR_KINDS);
}

/* Small differences of either sign become small numbers. */
static inline uint64_t fold_sign(uint64_t difference) {
    return difference << 1 ^ -(difference >> 63);
}

static inline uint64_t unfold_sign(uint64_t folded) {
    return folded >> 1 ^ -(folded & 1);
}
