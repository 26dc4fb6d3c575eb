/* MESI with a blocking directory, as two tables: one for a private cache, and one for the home,
 * which is the shared last level. The private caches are the L1s or, if there is an L3, the L2s.
 *
 * The directory serves one request for a line at a time, and is freed by the requester's Unblock.
 * Messages may overtake each other, with one exception: a cache's request never overtakes its
 * earlier PutClean, which therefore needs no acknowledgement. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

// clang-format off
enum message {
    NO_MESSAGE,
    GET_SHARED, GET_MODIFIED, PREFETCH, PUT_DIRTY, PUT_CLEAN,                   /* requests to the home */
    UNBLOCK, ANSWER_CLEAN, ANSWER_DIRTY, NO_COPY, MEMORY_DATA,                  /* responses to the home */
    DATA_SHARED, DATA_EXCLUSIVE, DATA_MODIFIED, GRANT, INVALIDATE_ACK, PUT_ACK, /* responses to a cache */
    INVALIDATE, FORWARD_SHARED, FORWARD_MODIFIED, RECALL,                       /* probes of a cache */
};

/* XY_AD is on its way from X to Y and awaits acknowledgements (A) and data or a grant (D). */
#define CACHE_STATES(X) X(I) X(S) X(E) X(M) X(IS_D) X(IM_AD) X(IM_A) X(SM_AD) X(SM_A) X(MI_A) X(II_A)

/* "Early" data or grants come before the last acknowledgement. */
#define CACHE_EVENTS(X) \
    X(Load) X(Store) X(Replace) X(DataS) X(DataE) X(DataM) X(EarlyDataM) X(Grant) X(EarlyGrant) \
    X(InvAck) X(LastInvAck) X(PutAck) X(Inv) X(FwdGetS) X(FwdGetM) X(Recall)

/* Valid is in the home alone; Owned is E or M in one cache. The states after Owned are busy. */
#define HOME_STATES(X) \
    X(Absent) X(Valid) X(Shared) X(Owned) X(Fetching) X(GrantedShared) X(GrantedOwned) \
    X(ForwardedS) X(AwaitingAnswer) X(ForwardedM) X(Recalling)

/* Fetch is a GetS from an L1I, Upgrade a GetM from a sharer. A stale Put is from a cache that has
 * lost the line since. Request is any Get or Put that meets a busy line. */
#define HOME_EVENTS(X) \
    X(GetS) X(Fetch) X(GetM) X(Upgrade) X(Prefetch) X(PutM) X(LastPutM) X(StalePutM) \
    X(PutClean) X(LastPutClean) X(StalePutClean) X(Request) X(Replace) \
    X(MemoryData) X(Unblock) X(Answer) X(LastAnswer) X(NoCopy)

#define CACHE_STATE_CONSTANT(name) CACHE_##name,
#define CACHE_EVENT_CONSTANT(name) CACHE_ON_##name,
#define HOME_STATE_CONSTANT(name) HOME_##name,
#define HOME_EVENT_CONSTANT(name) HOME_ON_##name,
enum cache_state { CACHE_STATES(CACHE_STATE_CONSTANT) CACHE_STATE_COUNT };
enum cache_event { CACHE_EVENTS(CACHE_EVENT_CONSTANT) CACHE_EVENT_COUNT };
enum home_state { HOME_STATES(HOME_STATE_CONSTANT) HOME_STATE_COUNT };
enum home_event { HOME_EVENTS(HOME_EVENT_CONSTANT) HOME_EVENT_COUNT };
// clang-format on

/* Who a message is from or for: core c has node 2c (its L1D) and node 2c + 1 (its L1I).
 * A private L2 speaks for both, as node 2c. */
enum { NODE_MEMORY = 254, NODE_HOME = 255 };

/* Where the time of a miss went, for the CPI stack. */
enum origin { FROM_L2, FROM_L3, FROM_PEER, FROM_MEMORY };

/* Rules are aligned so that finding one takes no multiplication. */
struct cache_rule {
    _Alignas(8) bool defined;
    uint8_t next, to_home, to_requester;
    bool hit;
};

enum home_action {
    ADD_SENDER = 1,  /* to the holders */
    ONLY_SENDER = 2, /* becomes the one holder */
    DROP_SENDER = 4,
    TAKE_DATA = 8, /* if the message carries any */
    READ_MEMORY = 16,
    WRITE_MEMORY = 32, /* if the line is dirty; or the L3, if that lies beside the directory */
    STALL = 64,        /* try again when the line is no longer busy */
};

struct home_rule {
    _Alignas(8) bool defined;
    uint8_t next, to_requester, to_other_holders, actions;
};

struct protocol {
    struct cache_rule cache[CACHE_STATE_COUNT][CACHE_EVENT_COUNT];
    struct home_rule home[HOME_STATE_COUNT][HOME_EVENT_COUNT];
};

extern const struct protocol mesi;
extern const char *const cache_state_names[CACHE_STATE_COUNT],
    *const cache_event_names[CACHE_EVENT_COUNT];
extern const char *const home_state_names[HOME_STATE_COUNT],
    *const home_event_names[HOME_EVENT_COUNT];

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
