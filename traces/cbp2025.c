/* The traces of the 2025 Championship Branch Prediction: AArch64, one thread, no header, and
 * records of varying length. Its kit's lib/trace_reader.h gives the layout. CVP-1's traces, from
 * which it grew, lack two flags of a load or store. */
#include "base/allocate.h"
#include "traces/formats.h"
#include "traces/memo.h"
#include "traces/outline.h"

enum cbp_class {
    CBP_ALU,
    CBP_LOAD,
    CBP_STORE,
    CBP_CONDITIONAL,
    CBP_JUMP,
    CBP_INDIRECT_JUMP,
    CBP_FLOAT,
    CBP_SLOW_ALU,
    CBP_UNDEFINED,
    CBP_CALL,
    CBP_INDIRECT_CALL,
    CBP_RETURN,
    CBP_CLASSES
};

static const uint8_t kinds[CBP_CLASSES] = {
    [CBP_ALU] = UOP_ALU,       [CBP_LOAD] = UOP_LOAD,
    [CBP_STORE] = UOP_STORE,   [CBP_CONDITIONAL] = UOP_BRANCH,
    [CBP_JUMP] = UOP_JUMP,     [CBP_INDIRECT_JUMP] = UOP_INDIRECT_JUMP,
    [CBP_FLOAT] = UOP_FP_ADD,  [CBP_SLOW_ALU] = UOP_MULTIPLY,
    [CBP_CALL] = UOP_CALL,     [CBP_INDIRECT_CALL] = UOP_INDIRECT_CALL,
    [CBP_RETURN] = UOP_RETURN,
};

enum { FIRST_VECTOR = 32, FLAGS_REGISTER = 64, ZERO_REGISTER = 65, INSTRUCTION_BYTES = 4 };
enum { OPERAND_LIMIT = 32, RECORD_LIMIT = 22 + OPERAND_LIMIT * 18, KEY_REGISTER_BYTES = 12 };
/* Exceptions break the flow of control, but not this often in a row. */
enum { BREAK_LIMIT = 1000, RECORDS_TO_RECOGNISE = 64, LEAST_RECOGNISED = 8 };

struct cbp_record {
    uint64_t pc, next_pc, address;
    uint8_t class, size, updates_base, taken;
    const uint8_t *sources, *destinations; /* each a count, and then that many registers */
};

static uint64_t word_at(const uint8_t *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* RECORD_LIMIT bytes must be readable. Gives the record's length, or 0 if it is none. */
static inline size_t parse(const uint8_t *bytes, bool cvp1, struct cbp_record *record) {
    const uint8_t *at = bytes + sizeof record->pc + 1;
    *record = (struct cbp_record){.pc = word_at(bytes), .class = at[-1]};
    record->next_pc = record->pc + INSTRUCTION_BYTES;
    if (record->class >= (cvp1 ? CBP_UNDEFINED : CBP_CLASSES) || record->class == CBP_UNDEFINED ||
        !record->pc)
        return 0;
    if (record->class == CBP_LOAD || record->class == CBP_STORE) {
        record->address = word_at(at);
        at += sizeof record->address;
        record->size = *at++;
        if (!cvp1) record->updates_base = *at++;
        if (!cvp1 && record->class == CBP_STORE && *at++ > 1) return 0; /* has an offset register */
    } else if (kinds[record->class] >= UOP_BRANCH) {
        record->taken = *at++;
        if (record->taken) record->next_pc = word_at(at), at += sizeof record->next_pc;
    }
    record->sources = at;
    if (*at > OPERAND_LIMIT || (record->taken | record->updates_base) > 1) return 0;
    record->destinations = at += 1 + *at;
    if (*at > OPERAND_LIMIT) return 0;
    size_t value_bytes = 0;
    for (size_t left = *at++; left; left--, at++)
        value_bytes += *at >= FIRST_VECTOR && *at < FLAGS_REGISTER ? 16 : 8;
    return (size_t)(at - bytes) + value_bytes;
}

/* The same near the end of the bytes, where a record may be cut short. */
static size_t parse_last(const uint8_t *bytes, size_t size, bool cvp1, uint8_t *padded,
                         struct cbp_record *record) {
    memset(padded, 0, RECORD_LIMIT);
    memcpy(padded, bytes, size < RECORD_LIMIT ? size : RECORD_LIMIT);
    return parse(padded, cvp1, record);
}

static bool has_real_registers(const struct cbp_record *record) {
    for (size_t i = 1; i <= *record->sources; i++)
        if (record->sources[i] > ZERO_REGISTER) return false;
    for (size_t i = 1; i <= *record->destinations; i++)
        if (record->destinations[i] > ZERO_REGISTER) return false;
    return true;
}

/* How many of the first records start where the one before led; 0 if that is too few to tell. */
static size_t connected_records(const struct trace_start *start, bool cvp1) {
    size_t at = 0, records = 0, connected = 0;
    for (uint64_t next_pc = 0; at < start->size && records < RECORDS_TO_RECOGNISE; records++) {
        uint8_t padded[RECORD_LIMIT];
        struct cbp_record record;
        size_t length = parse_last(start->bytes + at, start->size - at, cvp1, padded, &record);
        if (!length || length > start->size - at || record.pc % INSTRUCTION_BYTES ||
            !has_real_registers(&record))
            break;
        connected += !records || record.pc == next_pc;
        next_pc = record.next_pc;
        at += length;
    }
    bool whole_file = at == start->size && connected == records && records > 1;
    return whole_file || (connected >= LEAST_RECOGNISED && 2 * connected > records) ? connected : 0;
}

static bool recognise(const struct trace_start *start) {
    return connected_records(start, false) && !cvp1_recognise(start);
}

bool cvp1_recognise(const struct trace_start *start) {
    return connected_records(start, true) > connected_records(start, false);
}

/* The zero register makes no dependence. */
static unsigned register_number(uint8_t number) {
    return number == ZERO_REGISTER ? 0 : number + 1U;
}

/* An updated base is the integer register that an access both reads and writes. */
static bool is_updated_base(const struct cbp_record *record, uint8_t destination) {
    return record->updates_base && destination < FIRST_VECTOR &&
           (record->class == CBP_STORE || *record->destinations > 1) &&
           memchr(record->sources + 1, destination, *record->sources);
}

static struct outline outline_of(const struct cbp_record *record, struct store *store) {
    struct outline outline = {.pc = record->pc, .target = record->next_pc, .taken = record->taken};
    uint8_t kind = kinds[record->class];
    for (size_t i = 1; i <= *record->sources; i++)
        outline_register(outline.reads, register_number(record->sources[i]));
    for (size_t i = 1; i <= *record->destinations; i++) {
        uint8_t destination = record->destinations[i];
        if (!outline.updated_base && is_updated_base(record, destination))
            outline.updated_base = (uint8_t)register_number(destination);
        else
            outline_register(outline.writes, register_number(destination));
    }
    if (uop_accesses_data(kind))
        outline_access(&outline, store, 0, kind == UOP_STORE, record->address, record->size);
    else
        *(kind >= UOP_BRANCH ? &outline.transfer : &outline.operation) = kind;
    return outline;
}

static uint64_t first_bytes(const uint8_t *bytes, size_t count) {
    return word_at(bytes) & (count >= 8 ? UINT64_MAX : (UINT64_C(1) << 8 * count) - 1);
}

static inline bool add_record(struct store *store, struct memo_table *memos,
                              const struct cbp_record *record) {
    size_t register_bytes = 2U + *record->sources + *record->destinations;
    if (register_bytes > KEY_REGISTER_BYTES || record->size > ACCESS_SIZE_LIMIT) {
        struct outline outline = outline_of(record, store);
        outline_store(&outline, store, 0);
        return has_real_registers(record);
    }
    uint64_t rest = register_bytes > 8 ? first_bytes(record->sources + 8, register_bytes - 8) : 0;
    rest = rest << 32 | (uint64_t)record->class << 24 | (uint64_t)record->size << 16 |
           (uint64_t)record->updates_base << 8 | record->taken;
    *store_begin_instruction(store, store->streams) = record->address;
    struct memo *memo = memo_find(
        memos, store,
        (struct memo_key){
            record->pc, record->next_pc, {first_bytes(record->sources, register_bytes), rest}});
    if (memo->uops) {
        memo_append(memo, store->streams);
        return true;
    }
    struct outline outline = outline_of(record, store);
    struct uop uops[INSTRUCTION_UOP_LIMIT];
    memo_learn(memo, store, store->streams, uops, outline_uops(&outline, outline_links, uops));
    return has_real_registers(record);
}

static bool refuse(const struct input *input, size_t ahead, const char *cause,
                   struct error *error) {
    fail(error, "%s", cause);
    return input_fail_at(input, ahead, error);
}

static bool read_records(struct trace *trace, struct input *input, uint64_t needed,
                         struct memo_table *memos, struct error *error) {
    struct store *store = &trace->store;
    uint8_t padded[RECORD_LIMIT];
    for (uint64_t next_pc = 0, breaks = 0;;) {
        const uint8_t *bytes = NULL;
        size_t size = 0, at = 0;
        if (!input_peek(input, RECORD_LIMIT, &bytes, &size, error)) return false;
        if (!size) return true;
        if (store->instructions >= needed) return trace->facts.partial = true;
        do {
            struct cbp_record record;
            size_t length = size < RECORD_LIMIT ? parse_last(bytes, size, false, padded, &record)
                                                : parse(bytes + at, false, &record);
            if (length > size || size <= sizeof record.pc)
                return refuse(input, at, "the trace is truncated in the middle of this record",
                              error);
            breaks = record.pc == next_pc ? 0 : breaks + 1;
            next_pc = record.next_pc;
            if (!length || breaks > BREAK_LIMIT || !add_record(store, memos, &record))
                return refuse(input, at, "not a CBP2025 record: the trace is corrupt", error);
            at += length;
        } while (size - at >= RECORD_LIMIT && store->instructions < needed);
        input_consume(input, at);
        if (!trace_check_reading(trace, input, error)) return false;
    }
}

static bool read_cbp(struct trace *trace, struct input *input, uint64_t needed,
                     struct error *error) {
    struct memo_table *memos = memo_table_create();
    store_reach(&trace->store, 1);
    bool read = read_records(trace, input, needed, memos, error);
    free(memos);
    return read;
}

const struct trace_reader cbp2025_reader = {
    recognise, read_cbp, .lacks = LACKING(FINE_OPERATIONS) | LACKING(THREADS) | LACKING(ATOMICS)};
