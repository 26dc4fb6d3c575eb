/* MESI with a blocking directory in the inclusive L2, as two tables.
 *
 * The directory serves one request for a line at a time, and is freed by the requester's Unblock.
 * Messages may overtake each other, with one exception: an L1's request never overtakes its earlier
 * PutClean, which therefore needs no acknowledgement. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

// clang-format off
enum message {
    NO_MESSAGE,
    GET_SHARED, GET_MODIFIED, PREFETCH, PUT_DIRTY, PUT_CLEAN,                   /* requests to the L2 */
    UNBLOCK, ANSWER_CLEAN, ANSWER_DIRTY, NO_COPY, MEMORY_DATA,                  /* responses to the L2 */
    DATA_SHARED, DATA_EXCLUSIVE, DATA_MODIFIED, GRANT, INVALIDATE_ACK, PUT_ACK, /* responses to an L1 */
    INVALIDATE, FORWARD_SHARED, FORWARD_MODIFIED, RECALL,                       /* probes of an L1 */
};

/* XY_AD is on its way from X to Y and awaits acknowledgements (A) and data or a grant (D). */
#define L1_STATES(X) X(I) X(S) X(E) X(M) X(IS_D) X(IM_AD) X(IM_A) X(SM_AD) X(SM_A) X(MI_A) X(II_A)

/* "Early" data or grants come before the last acknowledgement. */
#define L1_EVENTS(X) \
    X(Load) X(Store) X(Replace) X(DataS) X(DataE) X(DataM) X(EarlyDataM) X(Grant) X(EarlyGrant) \
    X(InvAck) X(LastInvAck) X(PutAck) X(Inv) X(FwdGetS) X(FwdGetM) X(Recall)

/* Valid is in the L2 alone; Owned is E or M in one L1. The states after Owned are busy. */
#define L2_STATES(X) \
    X(Absent) X(Valid) X(Shared) X(Owned) X(Fetching) X(GrantedShared) X(GrantedOwned) \
    X(ForwardedS) X(AwaitingAnswer) X(ForwardedM) X(Recalling)

/* Fetch is a GetS from an L1I, Upgrade a GetM from a sharer. A stale Put is from an L1 that has
 * lost the line since. Request is any Get or Put that meets a busy line. */
#define L2_EVENTS(X) \
    X(GetS) X(Fetch) X(GetM) X(Upgrade) X(Prefetch) X(PutM) X(LastPutM) X(StalePutM) \
    X(PutClean) X(LastPutClean) X(StalePutClean) X(Request) X(Replace) \
    X(MemoryData) X(Unblock) X(Answer) X(LastAnswer) X(NoCopy)

#define L1_STATE_CONSTANT(name) L1_##name,
#define L1_EVENT_CONSTANT(name) L1_ON_##name,
#define L2_STATE_CONSTANT(name) L2_##name,
#define L2_EVENT_CONSTANT(name) L2_ON_##name,
enum l1_state { L1_STATES(L1_STATE_CONSTANT) L1_STATE_COUNT };
enum l1_event { L1_EVENTS(L1_EVENT_CONSTANT) L1_EVENT_COUNT };
enum l2_state { L2_STATES(L2_STATE_CONSTANT) L2_STATE_COUNT };
enum l2_event { L2_EVENTS(L2_EVENT_CONSTANT) L2_EVENT_COUNT };
// clang-format on

/* Who a message is from or for: core c has node 2c (its L1D) and node 2c + 1 (its L1I). */
enum { NODE_MEMORY = 254, NODE_L2 = 255 };

/* Where the time of a miss went, for the CPI stack. */
enum origin { FROM_L2, FROM_PEER, FROM_MEMORY };

/* Rules are aligned so that finding one takes no multiplication. */
struct l1_rule {
    _Alignas(8) bool defined;
    uint8_t next, to_l2, to_requester;
    bool hit;
};

enum l2_action {
    ADD_SENDER = 1,  /* to the holders */
    ONLY_SENDER = 2, /* becomes the one holder */
    DROP_SENDER = 4,
    TAKE_DATA = 8, /* if the message carries any */
    READ_MEMORY = 16,
    WRITE_MEMORY = 32, /* if the line is dirty */
    STALL = 64,        /* try again when the line is no longer busy */
};

struct l2_rule {
    _Alignas(8) bool defined;
    uint8_t next, to_requester, to_other_holders, actions;
};

struct protocol {
    struct l1_rule l1[L1_STATE_COUNT][L1_EVENT_COUNT];
    struct l2_rule l2[L2_STATE_COUNT][L2_EVENT_COUNT];
};

extern const struct protocol mesi;
extern const char *const l1_state_names[L1_STATE_COUNT], *const l1_event_names[L1_EVENT_COUNT];
extern const char *const l2_state_names[L2_STATE_COUNT], *const l2_event_names[L2_EVENT_COUNT];

static inline bool carries_data(enum message message) {
    return (1 << PUT_DIRTY | 1 << ANSWER_DIRTY | 1 << MEMORY_DATA | 1 << DATA_SHARED |
            1 << DATA_EXCLUSIVE | 1 << DATA_MODIFIED) >>
               message &
           1;
}

static inline bool is_request(enum message message) {
    return message <= PUT_CLEAN;
}

static inline bool is_probe(enum message message) {
    return message >= INVALIDATE;
}
