#include "traces/outline.h"

#include "base/allocate.h"

#include <assert.h>
#include <string.h>

enum { READS = sizeof(((struct uop *)0)->reads) };

/* Two may gather its sources; then an operation, a transfer, its results in pairs, and its base. */
_Static_assert(2 + OUTLINE_ACCESSES + 2 + OUTLINE_REGISTERS / 2 + 1 <= INSTRUCTION_UOP_LIMIT,
               "any outline can be stored");

const uint8_t outline_links[OUTLINE_LINKS] = {255, 254, 253, 252};

void outline_register(uint8_t registers[OUTLINE_REGISTERS], unsigned number) {
    uint8_t *slot = memchr(registers, 0, OUTLINE_REGISTERS);
    if (slot && !memchr(registers, (int)number, OUTLINE_REGISTERS)) *slot = (uint8_t)number;
}

static void store_accesses_alone(struct outline *outline, struct store *store, uint32_t thread) {
    struct outline part = *outline;
    part.transfer = part.updated_base = 0;
    memset(part.writes, 0, sizeof part.writes);
    outline_store(&part, store, thread);
    memset(outline->sizes, 0, sizeof outline->sizes);
    outline->loads = outline->stores = 0;
}

void outline_access(struct outline *outline, struct store *store, uint32_t thread, bool is_store,
                    uint64_t address, uint64_t size) {
    do {
        if (outline->loads + outline->stores == OUTLINE_ACCESSES)
            store_accesses_alone(outline, store, thread);
        size_t slot = outline->loads + outline->stores;
        for (; !is_store && slot > outline->loads; slot--) {
            outline->addresses[slot] = outline->addresses[slot - 1];
            outline->sizes[slot] = outline->sizes[slot - 1];
        }
        uint8_t piece = size < ACCESS_SIZE_LIMIT ? (uint8_t)size : ACCESS_SIZE_LIMIT;
        outline->addresses[slot] = address;
        outline->sizes[slot] = piece;
        ++*(is_store ? &outline->stores : &outline->loads);
        address += piece;
        size -= piece;
    } while (size);
}

/* The micro-ops so far, and the registers that the next one waits for. */
struct uop_chain {
    struct uop *uops;
    size_t count;
    uint8_t inputs[READS];
};

static struct uop *append(struct uop_chain *chain, uint8_t kind) {
    assert(chain->count < INSTRUCTION_UOP_LIMIT);
    struct uop *uop = &chain->uops[chain->count++];
    *uop = (struct uop){.kind = kind};
    memcpy(uop->reads, chain->inputs, READS);
    return uop;
}

static void pass_on(struct uop_chain *chain, struct uop *from, uint8_t link) {
    memset(chain->inputs, 0, READS);
    from->writes[0] = chain->inputs[0] = link;
}

/* More sources than a micro-op holds are gathered by operations before it. */
static void take_sources(struct uop_chain *chain, const uint8_t *reads, uint8_t link) {
    memcpy(chain->inputs, reads, READS);
    for (size_t next = READS; next < OUTLINE_REGISTERS && reads[next]; next += READS - 1) {
        pass_on(chain, append(chain, UOP_ALU), link);
        memcpy(chain->inputs + 1, reads + next, READS - 1);
    }
}

static void append_accesses(struct uop_chain *chain, const struct outline *outline, uint8_t kind) {
    size_t first = kind == UOP_LOAD ? 0 : outline->loads;
    size_t end = first + (kind == UOP_LOAD ? outline->loads : outline->stores);
    for (size_t i = first; i < end; i++) {
        struct uop *uop = append(chain, kind);
        uop->address = outline->addresses[i];
        uop->size = outline->sizes[i];
    }
}

/* The loads are independent of each other, and what follows waits for the last few. */
static void link_loads(struct uop_chain *chain, size_t loads, const uint8_t *links) {
    memset(chain->inputs, 0, READS);
    for (size_t i = 0; i < loads; i++)
        chain->uops[chain->count - loads + i].writes[0] = chain->inputs[i % READS] =
            links[i % READS];
}

/* To the micro-ops from `first` on, and to further operations where those have too little room. */
static void place_results(struct uop_chain *chain, const uint8_t *results, size_t first) {
    size_t left = strnlen((const char *)results, OUTLINE_REGISTERS);
    for (size_t index = first; left; index++) {
        struct uop *uop = index < chain->count ? &chain->uops[index] : append(chain, UOP_ALU);
        for (size_t slot = 0; slot < COUNT_OF(uop->writes) && left; slot++)
            if (!uop->writes[slot]) {
                uop->writes[slot] = *results++;
                left--;
            }
    }
}

size_t outline_uops(const struct outline *outline, const uint8_t links[OUTLINE_LINKS],
                    struct uop *uops) {
    struct uop_chain chain = {.uops = uops};
    bool computes = outline->computes || !(outline->loads || outline->stores || outline->transfer);
    bool many_results = outline->writes[COUNT_OF(uops->writes)];
    take_sources(&chain, outline->reads, links[0]);

    /* A lone load gives the results itself. Several need a micro-op that joins them. */
    size_t producer = chain.count + (computes || outline->loads > 1 ? outline->loads : 0);
    append_accesses(&chain, outline, UOP_LOAD);
    if (outline->loads > 1 ||
        (outline->loads && (computes || outline->stores || outline->transfer || many_results)))
        link_loads(&chain, outline->loads, links);
    if (computes) {
        struct uop *operation = append(&chain, outline->operation);
        if (outline->stores || outline->transfer || (many_results && outline->operation != UOP_ALU))
            pass_on(&chain, operation, links[0]);
    }
    append_accesses(&chain, outline, UOP_STORE);
    if (outline->transfer) {
        struct uop *transfer = append(&chain, outline->transfer);
        bool taken = outline->taken || outline->transfer != UOP_BRANCH;
        transfer->flags = taken ? UOP_TAKEN : 0;
        transfer->address = taken ? outline->target : 0;
    }
    place_results(&chain, outline->writes, producer);
    if (outline->updated_base) {
        memcpy(chain.inputs, (uint8_t[READS]){outline->updated_base}, READS);
        append(&chain, UOP_ALU)->writes[0] = outline->updated_base;
    }
    for (size_t i = 0; i < chain.count; i++) {
        uops[i].pc = outline->pc;
        uops[i].flags |= i ? UOP_FUSED : 0;
    }
    return chain.count;
}

void outline_store(const struct outline *outline, struct store *store, uint32_t thread) {
    struct uop uops[INSTRUCTION_UOP_LIMIT];
    size_t count = outline_uops(outline, outline_links, uops);
    for (size_t i = 0; i < count; i++) store_add(store, thread, &uops[i]);
}
