/* The micro-ops of a drmemtrace instruction. Its record gives the kind of branch and its accesses;
 * registers and operations are only in its encoding, which is x86 code or the REGDEPS form. */
#include "base/allocate.h"
#include "traces/drmemtrace.h"

_Static_assert((int)X86_UOP_LIMIT <= (int)INSTRUCTION_UOP_LIMIT, "any instruction can be stored");

bool dr_note_encoding(struct dr_reader *reader, uint64_t pc, const struct dr_encoding *encoding) {
    uint64_t *place = map_insert(&reader->encoding_places, pc);
    size_t count = reader->encoding_places.count;
    if (!*place) {
        if (count > DR_CODE_LIMIT) return false;
        RESERVE(reader->encodings, reader->encoding_room, count);
        *place = count;
    } else if (memcmp(&reader->encodings[*place - 1], encoding, 1U + encoding->length) != 0) {
        reader->memos->forgettings++; /* the code was rewritten */
    }
    reader->encodings[*place - 1] = *encoding;
    return true;
}

void dr_forget_encodings(struct dr_reader *reader) {
    map_free(&reader->encoding_places);
    free(reader->encodings);
    reader->encodings = NULL;
    reader->encoding_room = 0;
    reader->memos->forgettings++;
}

/* DynamoRIO's core/ir/isa_regdeps/encoding_common.h: a word of counts, flags and categories, a byte
 * of size, then the destinations and the sources. They are numbered from 2, so 1 is free. */
enum { REGDEPS_WRITES_FLAGS = 1 << 8, REGDEPS_READS_FLAGS = 1 << 9, REGDEPS_CATEGORY_SHIFT = 10 };
enum { REGDEPS_FLOAT = 1, REGDEPS_SIMD = 0x10, REGDEPS_CONVERT = 0x80, REGDEPS_MATH = 0x100 };
enum { REGDEPS_FIRST_OPERAND = 5, REGDEPS_FLAGS_REGISTER = 1 };

static bool outline_regdeps(const struct dr_encoding *encoding, struct outline *outline) {
    uint32_t header = 0;
    memcpy(&header, encoding->bytes, sizeof header);
    size_t destinations = header & 15, operands = destinations + (header >> 4 & 15);
    if (encoding->length < (operands ? REGDEPS_FIRST_OPERAND + operands : sizeof header))
        return false;
    for (size_t i = 0; i < operands; i++)
        outline_register(i < destinations ? outline->writes : outline->reads,
                         encoding->bytes[REGDEPS_FIRST_OPERAND + i]);
    if (header & REGDEPS_WRITES_FLAGS) outline_register(outline->writes, REGDEPS_FLAGS_REGISTER);
    if (header & REGDEPS_READS_FLAGS) outline_register(outline->reads, REGDEPS_FLAGS_REGISTER);
    uint32_t category = header >> REGDEPS_CATEGORY_SHIFT;
    outline->computes = category & (REGDEPS_MATH | REGDEPS_CONVERT);
    if (category & REGDEPS_FLOAT && outline->computes)
        outline->operation = UOP_FP_ADD;
    else if (category & (REGDEPS_FLOAT | REGDEPS_SIMD))
        outline->operation = UOP_VECTOR_ALU;
    return true;
}

/* Gives the decoded micro-ops the recorded sizes and outcome. False if they do not have the
 * recorded accesses, as with masks, saved states and string instructions. */
static bool fit_to_record(const struct outline *record, struct uop *uops, size_t count) {
    size_t loads = 0, stores = 0;
    uint8_t transfer = 0;
    for (struct uop *uop = uops; uop < uops + count; uop++) {
        if (uop->kind == UOP_ATOMIC) {
            /* It is recorded as a load and a store. */
            if (record->loads + record->stores == 0) return false;
            loads = record->loads;
            stores = record->stores;
        } else if (uop_accesses_data(uop->kind)) {
            size_t index = uop->kind == UOP_LOAD ? loads++ : record->loads + stores++;
            if (loads > record->loads || stores > record->stores) return false;
            uop->size = record->sizes[index];
        } else if (uop->kind >= UOP_BRANCH) {
            bool taken = record->taken || uop->kind != UOP_BRANCH;
            uop->flags = (uint8_t)((uop->flags & ~UOP_TAKEN) | (taken ? UOP_TAKEN : 0));
            uop->address = taken ? record->target : 0;
            transfer = uop->kind;
        }
    }
    return loads == record->loads && stores == record->stores && !transfer == !record->transfer;
}

static bool is_temporary(uint8_t number) {
    return (number >= X86_TEMPORARY && number < X86_FLOAT_STATUS) || number >= X86_ELEMENTS;
}

/* Keeps the registers and the operation of micro-ops that did not fit. */
static void outline_uops_of_x86(const struct uop *uops, size_t count, struct outline *outline) {
    for (const struct uop *uop = uops; uop < uops + count; uop++) {
        for (size_t i = 0; i < COUNT_OF(uop->reads); i++)
            if (!is_temporary(uop->reads[i])) outline_register(outline->reads, uop->reads[i]);
        for (size_t i = 0; i < COUNT_OF(uop->writes); i++)
            if (!is_temporary(uop->writes[i])) outline_register(outline->writes, uop->writes[i]);
        if (uop->kind > UOP_ALU && uop->kind < UOP_LOAD) {
            outline->operation = uop->kind;
            outline->computes = true;
        }
    }
}

static uint8_t transfer_of(unsigned type) {
    static const uint8_t kinds[DR_TYPES] = {
        [DR_JUMP] = UOP_JUMP,          [DR_INDIRECT_JUMP] = UOP_INDIRECT_JUMP,
        [DR_CALL] = UOP_CALL,          [DR_INDIRECT_CALL] = UOP_INDIRECT_CALL,
        [DR_RETURN] = UOP_RETURN,      [DR_TAKEN] = UOP_BRANCH,
        [DR_CONDITIONAL] = UOP_BRANCH, [DR_NOT_TAKEN] = UOP_BRANCH};
    return kinds[type];
}

static size_t translate(struct dr_reader *reader, struct dr_thread *thread, uint64_t next_pc,
                        struct uop *uops) {
    struct outline outline = thread->instruction;
    outline.target = next_pc;
    outline.transfer = transfer_of(thread->type);
    outline.taken = thread->type == DR_TAKEN ||
                    (thread->type == DR_CONDITIONAL && next_pc != outline.pc + thread->length);
    const uint64_t *place = map_find(&reader->encoding_places, outline.pc);
    const struct dr_encoding *encoding = place ? &reader->encodings[*place - 1] : NULL;
    uint64_t architecture = thread->file_type & (DR_AARCH64 | DR_ARM32 | DR_X86_32 | DR_X86_64);
    const uint32_t undecoded = LACKING(REGISTERS) | LACKING(OPERATIONS) | LACKING(ATOMICS);
    uint32_t *lacks = &reader->trace->facts.lacks;

    if (!encoding) {
        *lacks |= undecoded;
    } else if (thread->file_type & DR_REGDEPS) {
        *lacks |= outline_regdeps(encoding, &outline) ? LACKING(FINE_OPERATIONS) | LACKING(ATOMICS)
                                                      : undecoded;
    } else if (!x86_is_supported() || architecture & (DR_AARCH64 | DR_ARM32)) {
        *lacks |= undecoded | LACKING(DECODER);
    } else {
        size_t count = x86_bytes_to_uops(encoding->bytes, encoding->length, outline.pc,
                                         architecture != DR_X86_32, &thread->history, uops, NULL);
        if (count && fit_to_record(&outline, uops, count)) return count;
        outline_uops_of_x86(uops, count, &outline);
        reader->undecoded += !count;
    }
    return outline_uops(&outline, outline_links, uops);
}

void dr_store_instruction(struct dr_reader *reader, struct dr_thread *thread, uint64_t next_pc) {
    const struct outline *instruction = &thread->instruction;
    struct store *store = &reader->trace->store;
    struct uop_stream *stream = &store->streams[thread->number];
    thread->waiting = false;
    if (thread->has_target) next_pc = instruction->target;
    size_t accesses = instruction->loads + instruction->stores;
    uint64_t *addresses = store_begin_instruction(store, stream);
    for (size_t i = 0; i < accesses; i++) addresses[i] = instruction->addresses[i];

    /* What the decoder makes of an instruction depends on those before it, too. */
    uint64_t sizes = 0;
    uint32_t history = 0;
    _Static_assert(sizeof history == sizeof thread->history, "the history is a memo's note");
    memcpy(&sizes, instruction->sizes, sizeof sizes);
    memcpy(&history, &thread->history, sizeof history);
    uint64_t rest = (uint64_t)history << 32 | (uint64_t)thread->type << 24 |
                    (uint64_t)thread->length << 16 | (uint64_t)instruction->loads << 8 |
                    instruction->stores;
    struct memo_key key = {instruction->pc, next_pc, {sizes, rest}};
    struct memo forgotten, *memo = &forgotten; /* for more accesses than a key has sizes */
    forgotten.uops = 0;
    if (accesses <= sizeof sizes) memo = memo_find(reader->memos, store, key);
    if (memo->uops) {
        memcpy(&thread->history, &memo->note, sizeof memo->note);
        memo_append(memo, stream);
        return;
    }
    struct uop uops[INSTRUCTION_UOP_LIMIT];
    memo_learn(memo, store, stream, uops, translate(reader, thread, next_pc, uops));
    memcpy(&memo->note, &thread->history, sizeof memo->note);
}
