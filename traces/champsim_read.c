#include "base/allocate.h"
#include "base/random.h"
#include "traces/champsim.h"
#include "traces/formats.h"

#include <inttypes.h>
#include <string.h>

enum { SLOTS = 4, MOST_UOPS = 2 * SLOTS + 2, PLAUSIBLE_PERCENT = 90, INDEX_BITS = 17 };

/* All of a record but its data addresses, in either layout. */
struct shape {
    uint64_t ip, target; /* the target is the next record's address, branch or not */
    uint8_t writes[SLOTS], reads[SLOTS];
    uint8_t is_branch, taken, loads, stores;
};

/* The same in words, which are quicker to build and compare. */
struct key {
    uint64_t ip, target, registers, flags;
};

/* Most records repeat an earlier shape, and most shapes follow the one that they followed last. */
struct memo {
    struct key key;
    uint32_t dictionary; /* plus one: 0 is an empty entry */
    uint16_t successor, count, codes[MOST_UOPS];
};

struct memos {
    struct memo entries[UINT16_MAX + 1]; /* a ring, in order of first sight */
    uint16_t index[1 << INDEX_BITS];
    uint16_t newest, current;
};

static size_t record_size(enum trace_format format) {
    return format == TRACE_CLOUDSUITE ? sizeof(struct cloudsuite_record)
                                      : sizeof(struct champsim_record);
}

static uint64_t word_at(const uint8_t *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static size_t plausible_percent(const uint8_t *bytes, size_t size, enum trace_format format) {
    size_t count = size / record_size(format), plausible = 0;
    for (size_t i = 0; i < count; i++, bytes += record_size(format))
        plausible += word_at(bytes) && bytes[offsetof(struct champsim_record, is_branch)] <= 1 &&
                     bytes[offsetof(struct champsim_record, taken)] <= 1;
    return count ? 100 * plausible / count : 0;
}

bool champsim_recognise(const uint8_t *bytes, size_t size, enum trace_format *format) {
    size_t standard = plausible_percent(bytes, size, TRACE_CHAMPSIM);
    size_t cloudsuite = plausible_percent(bytes, size, TRACE_CLOUDSUITE);
    if (standard < PLAUSIBLE_PERCENT && cloudsuite < PLAUSIBLE_PERCENT) return false;
    *format = cloudsuite > standard || size == record_size(TRACE_CLOUDSUITE) ? TRACE_CLOUDSUITE
                                                                             : TRACE_CHAMPSIM;
    return true;
}

static bool lists(const uint8_t *registers, uint8_t wanted) {
    return memchr(registers, wanted, SLOTS) != NULL;
}

static bool reads_other(const struct shape *shape) {
    for (size_t i = 0; i < SLOTS; i++) {
        uint8_t read = shape->reads[i];
        if (read && read != CHAMPSIM_SP && read != CHAMPSIM_FLAGS && read != CHAMPSIM_IP)
            return true;
    }
    return false;
}

/* ChampSim's own rules. What fits none of them goes the way its record says, as a conditional. */
static enum uop_kind branch_kind(const struct shape *shape) {
    bool sp = lists(shape->reads, CHAMPSIM_SP), ip = lists(shape->reads, CHAMPSIM_IP);
    bool flags = lists(shape->reads, CHAMPSIM_FLAGS), other = reads_other(shape);
    bool writes_sp = lists(shape->writes, CHAMPSIM_SP);
    if (!sp && !flags && !other) return UOP_JUMP;
    if (!sp && !flags && !ip) return UOP_INDIRECT_JUMP;
    if (sp && writes_sp && !ip) return UOP_RETURN;
    if (sp && writes_sp && !flags) return other ? UOP_INDIRECT_CALL : UOP_CALL;
    return UOP_BRANCH;
}

/* Copies the registers that are dependences to the front of `kept`, and counts them. */
static size_t keep_registers(const uint8_t *registers, bool keep_sp, uint8_t *kept) {
    size_t count = 0;
    for (size_t i = 0; i < SLOTS; i++)
        if (registers[i] && registers[i] != CHAMPSIM_IP && (keep_sp || registers[i] != CHAMPSIM_SP))
            kept[count++] = registers[i];
    return count;
}

/* The micro-ops of a record, before they have registers: loads, then stores, then the branch. */
static size_t list_operations(const struct shape *shape, struct uop *uops) {
    size_t count = 0;
    while (count < shape->loads) uops[count++] = (struct uop){.kind = UOP_LOAD};
    for (size_t i = 0; i < shape->stores; i++) uops[count++] = (struct uop){.kind = UOP_STORE};
    if (lists(shape->writes, CHAMPSIM_IP)) {
        enum uop_kind kind = branch_kind(shape);
        bool taken = kind != UOP_BRANCH || shape->taken;
        uops[count++] = (struct uop){.kind = (uint8_t)kind,
                                     .flags = taken ? UOP_TAKEN : 0,
                                     .address = taken ? shape->target : 0};
    }
    return count;
}

/* Gives the record's results to the micro-ops from `first` on, and adds ALU operations where those
 * have too little room. Returns the new count. */
static size_t place_results(const uint8_t *results, size_t result_count, struct uop *uops,
                            size_t first, size_t count) {
    for (size_t index = first; result_count; index++) {
        if (index == count) uops[count++] = (struct uop){.kind = UOP_ALU};
        for (size_t slot = 0; slot < COUNT_OF(uops->writes) && result_count; slot++)
            if (!uops[index].writes[slot]) {
                uops[index].writes[slot] = *results++;
                result_count--;
            }
    }
    return count;
}

/* A record's loads are independent of each other, and all else in it waits for them. */
static size_t translate(const struct shape *shape, struct uop *uops) {
    size_t count = list_operations(shape, uops), loads = shape->loads;
    uint8_t reads[SLOTS] = {0}, results[SLOTS] = {0}, links[SLOTS] = {0};
    keep_registers(shape->reads, true, reads);
    /* As in ChampSim, pushes, pops and constant adjustments do not chain through the stack pointer.
     */
    size_t result_count = keep_registers(shape->writes, !count && reads_other(shape), results);
    if (!count) uops[count++] = (struct uop){.kind = UOP_ALU};

    bool linked = count > 1 || result_count > COUNT_OF(uops->writes);
    for (size_t i = 0; linked && i < loads; i++) uops[i].writes[0] = links[i] = champsim_link(i);
    /* A lone load gives the result itself. Several need a micro-op that joins them. */
    count = place_results(results, result_count, uops, loads > 1 ? loads : 0, count);
    for (size_t i = 0; i < count; i++) {
        uops[i].pc = shape->ip;
        uops[i].flags |= i ? UOP_FUSED : 0;
        if (lists(shape->reads, CHAMPSIM_IP) && (!loads || i < loads))
            uops[i].flags |= IDIOM_READS_PC;
        memcpy(uops[i].reads, loads && i >= loads ? links : reads, sizeof reads);
    }
    return count;
}

/* Appends the used slots without a branch, since their use is as good as random. */
static inline uint64_t take_addresses(const uint8_t *slots, size_t count, uint64_t *addresses) {
    uint64_t used = 0;
    for (size_t i = 0; i < count; i++) {
        addresses[used] = word_at(slots + i * sizeof(uint64_t));
        used += word_at(slots + i * sizeof(uint64_t)) != 0;
    }
    return used;
}

static inline struct key take_record(const uint8_t *record, uint64_t next_ip, bool cloudsuite,
                                     struct stream *stream) {
    uint64_t *addresses = stream->addresses + stream->open.addresses, loads = 0, stores = 0;
    uint64_t flags = word_at(record + offsetof(struct champsim_record, is_branch)), registers = 0;
    if (cloudsuite) {
        registers = word_at(record + offsetof(struct cloudsuite_record, writes));
        loads = take_addresses(record + offsetof(struct cloudsuite_record, loads), 4, addresses);
        stores = take_addresses(record + offsetof(struct cloudsuite_record, stores), 4,
                                addresses + loads);
    } else {
        registers = (flags >> 16 & UINT16_MAX) | flags >> 32 << 32;
        loads = take_addresses(record + offsetof(struct champsim_record, loads), 4, addresses);
        stores =
            take_addresses(record + offsetof(struct champsim_record, stores), 2, addresses + loads);
    }
    stream->open.addresses += (uint32_t)(loads + stores);
    return (struct key){word_at(record), next_ip, registers,
                        (flags & UINT16_MAX) | loads << 16 | stores << 24};
}

static inline bool recalls(const struct store *store, const struct memo *memo, struct key key) {
    return !((memo->key.ip ^ key.ip) | (memo->key.target ^ key.target) |
             (memo->key.registers ^ key.registers) | (memo->key.flags ^ key.flags) |
             (memo->dictionary ^ (store->dictionary_count + 1)));
}

/* False for a record that no tracer writes. */
static bool remember(struct store *store, struct key key, struct memo *memo) {
    struct shape shape;
    _Static_assert(sizeof shape == sizeof key, "a key is a shape");
    memcpy(&shape, &key, sizeof shape);
    if (shape.is_branch > 1 || shape.taken > 1 || !(shape.ip | shape.target)) return false;
    struct uop uops[MOST_UOPS];
    memo->key = key;
    memo->dictionary = (uint32_t)store->dictionary_count + 1;
    memo->count = (uint16_t)translate(&shape, uops);
    for (size_t i = 0; i < memo->count; i++)
        memo->codes[i] = dictionary_code(&store->dictionary, &uops[i]);
    return true;
}

static inline bool add_record(struct store *store, struct memos *memos, const uint8_t *record,
                              uint64_t next_ip, bool cloudsuite) {
    struct stream *stream = store->streams;
    store_prepare(store, stream);
    struct key key = take_record(record, next_ip, cloudsuite, stream);
    uint16_t *successor = &memos->entries[memos->current].successor;
    if (!recalls(store, &memos->entries[*successor], key)) {
        uint16_t *slot =
            &memos->index[mix_bits(5 * key.ip + next_ip + key.flags) >> (64 - INDEX_BITS)];
        if (!recalls(store, &memos->entries[*slot], key)) {
            *slot = ++memos->newest;
            if (!remember(store, key, &memos->entries[*slot])) return false;
        }
        *successor = *slot;
    }
    memos->current = *successor;
    const struct memo *memo = &memos->entries[memos->current];
    memcpy(stream->codes + stream->open.codes, memo->codes, sizeof memo->codes);
    stream->open.codes += memo->count;
    return true;
}

static bool refuse(const struct trace *trace, uint64_t record, const char *cause,
                   struct error *error) {
    return fail(error, "%s: record %" PRIu64 " (byte %" PRIu64 "): %s", trace->name, record + 1,
                record * record_size(trace->facts.format), cause);
}

static bool read_records(struct trace *trace, struct input *input, uint64_t needed,
                         struct memos *memos, struct error *error) {
    struct store *store = &trace->store;
    bool cloudsuite = trace->facts.format == TRACE_CLOUDSUITE;
    size_t step = record_size(trace->facts.format);
    for (;;) {
        const uint8_t *bytes = NULL;
        size_t size = 0;
        if (!input_peek(input, 2 * step, &bytes, &size, error)) return false;
        if (!size) return true;
        if (store->instructions == needed) return trace->facts.partial = true;
        bool last = size < 2 * step;
        if (last && size != step)
            return refuse(trace, store->instructions + size / step,
                          "the trace is truncated in the middle of this record", error);
        /* A taken branch goes to the next record, so one is always held back. */
        size_t count = last ? 1 : size / step - 1;
        if (count > needed - store->instructions) count = needed - store->instructions;
        for (const uint8_t *record = bytes; record < bytes + count * step; record += step)
            if (!add_record(store, memos, record, word_at(last ? record : record + step),
                            cloudsuite))
                return refuse(trace, store->instructions - 1,
                              "not a ChampSim record: the trace is corrupt from here", error);
        input_consume(input, count * step);
        if (!arena_check(&store->arena, error)) return fail_at(error, "%s", trace->name);
    }
}

bool champsim_read(struct trace *trace, struct input *input, uint64_t needed, struct error *error) {
    struct memos *memos = memset(allocate_huge(sizeof *memos), 0, sizeof *memos);
    store_reach(&trace->store, 1);
    bool read = read_records(trace, input, needed, memos, error);
    free(memos);
    return read;
}
