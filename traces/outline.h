/* An instruction as other tools' traces tell of it: its registers and accesses, but not which
 * register serves which purpose. So its loads wait for all that it reads, and the rest for them. */
#pragma once
#include "traces/store.h"

enum { OUTLINE_REGISTERS = 10, OUTLINE_ACCESSES = 22, OUTLINE_LINKS = 4 };

/* Zeroed, it is one integer operation that depends on nothing. */
struct outline {
    uint64_t pc, target;
    uint64_t addresses[OUTLINE_ACCESSES]; /* the loads, then the stores */
    uint8_t sizes[OUTLINE_ACCESSES], loads, stores;
    uint8_t operation; /* the kind of its work */
    bool computes;     /* that is a micro-op of its own, even beside accesses */
    uint8_t transfer;  /* the kind of its transfer of control, or 0 */
    bool taken;
    uint8_t updated_base; /* a register that it steps without waiting for its accesses */
    uint8_t reads[OUTLINE_REGISTERS], writes[OUTLINE_REGISTERS]; /* the unused ones are last */
};

/* Registers that carry values from one micro-op to the next, for a format that leaves them free. */
extern const uint8_t outline_links[OUTLINE_LINKS];

/* Adds a register to `reads` or `writes`, unless it is 0, is there already, or finds no room. */
void outline_register(uint8_t registers[OUTLINE_REGISTERS], unsigned number);

/* Adds an access, in pieces if it is large. When the outline is full, the accesses so far go to the
 * store as an instruction of their own. */
void outline_access(struct outline *outline, struct store *store, uint32_t thread, bool is_store,
                    uint64_t address, uint64_t size);

/* Loads, operation, stores, transfer: at most INSTRUCTION_UOP_LIMIT micro-ops. Gives the count. */
size_t outline_uops(const struct outline *outline, const uint8_t links[OUTLINE_LINKS],
                    struct uop *uops);
void outline_store(const struct outline *outline, struct store *store, uint32_t thread);
