#include "sim/cache/protocol.h"

#define NAME(name) #name,
const char *const cache_state_names[] = {CACHE_STATES(NAME)};
const char *const cache_event_names[] = {CACHE_EVENTS(NAME)};
const char *const home_state_names[] = {HOME_STATES(NAME)};
const char *const home_event_names[] = {HOME_EVENTS(NAME)};

// clang-format off
#define HIT true
#define CACHE(state, event, next, ...) .cache[CACHE_##state][CACHE_ON_##event] = {true, CACHE_##next, __VA_ARGS__}
#define HOME(state, event, next, ...) .home[HOME_##state][HOME_ON_##event] = {true, HOME_##next, __VA_ARGS__}

/* A load or store that does not hit waits until the line leaves its transient state. A probe in I,
 * IS_D or IM_AD has crossed this cache's PutClean; one in MI_A or II_A has crossed its PutM. */
const struct protocol mesi = {
    /*     state  event       next   to the home   to requester */
    CACHE( I,     Load,       IS_D,  GET_SHARED,   0,              0),
    CACHE( I,     Store,      IM_AD, GET_MODIFIED, 0,              0),
    CACHE( I,     Inv,        I,     0,            INVALIDATE_ACK, 0),
    CACHE( I,     FwdGetS,    I,     NO_COPY,      0,              0),
    CACHE( I,     FwdGetM,    I,     NO_COPY,      0,              0),
    CACHE( I,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    CACHE( S,     Load,       S,     0,            0,              HIT),
    CACHE( S,     Store,      SM_AD, GET_MODIFIED, 0,              0),
    CACHE( S,     Replace,    I,     PUT_CLEAN,    0,              0),
    CACHE( S,     Inv,        I,     0,            INVALIDATE_ACK, 0),
    CACHE( S,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    CACHE( E,     Load,       E,     0,            0,              HIT),
    CACHE( E,     Store,      M,     0,            0,              HIT),
    CACHE( E,     Replace,    I,     PUT_CLEAN,    0,              0),
    CACHE( E,     FwdGetS,    S,     ANSWER_CLEAN, DATA_SHARED,    0),
    CACHE( E,     FwdGetM,    I,     0,            DATA_MODIFIED,  0),
    CACHE( E,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    CACHE( M,     Load,       M,     0,            0,              HIT),
    CACHE( M,     Store,      M,     0,            0,              HIT),
    CACHE( M,     Replace,    MI_A,  PUT_DIRTY,    0,              0),
    CACHE( M,     FwdGetS,    S,     ANSWER_DIRTY, DATA_SHARED,    0),
    CACHE( M,     FwdGetM,    I,     0,            DATA_MODIFIED,  0),
    CACHE( M,     Recall,     I,     ANSWER_DIRTY, 0,              0),

    CACHE( IS_D,  Load,       IS_D,  0,            0,              0),
    CACHE( IS_D,  Store,      IS_D,  0,            0,              0),
    CACHE( IS_D,  DataS,      S,     UNBLOCK,      0,              0),
    CACHE( IS_D,  DataE,      E,     UNBLOCK,      0,              0),
    CACHE( IS_D,  Inv,        IS_D,  0,            INVALIDATE_ACK, 0),
    CACHE( IS_D,  FwdGetS,    IS_D,  NO_COPY,      0,              0),
    CACHE( IS_D,  FwdGetM,    IS_D,  NO_COPY,      0,              0),
    CACHE( IS_D,  Recall,     IS_D,  ANSWER_CLEAN, 0,              0),

    CACHE( IM_AD, Load,       IM_AD, 0,            0,              0),
    CACHE( IM_AD, Store,      IM_AD, 0,            0,              0),
    CACHE( IM_AD, DataM,      M,     UNBLOCK,      0,              0),
    CACHE( IM_AD, EarlyDataM, IM_A,  0,            0,              0),
    CACHE( IM_AD, InvAck,     IM_AD, 0,            0,              0),
    CACHE( IM_AD, Inv,        IM_AD, 0,            INVALIDATE_ACK, 0),
    CACHE( IM_AD, FwdGetS,    IM_AD, NO_COPY,      0,              0),
    CACHE( IM_AD, FwdGetM,    IM_AD, NO_COPY,      0,              0),
    CACHE( IM_AD, Recall,     IM_AD, ANSWER_CLEAN, 0,              0),

    CACHE( IM_A,  Load,       IM_A,  0,            0,              0),
    CACHE( IM_A,  Store,      IM_A,  0,            0,              0),
    CACHE( IM_A,  InvAck,     IM_A,  0,            0,              0),
    CACHE( IM_A,  LastInvAck, M,     UNBLOCK,      0,              0),

    CACHE( SM_AD, Load,       SM_AD, 0,            0,              HIT),
    CACHE( SM_AD, Store,      SM_AD, 0,            0,              0),
    CACHE( SM_AD, Grant,      M,     UNBLOCK,      0,              0),
    CACHE( SM_AD, EarlyGrant, SM_A,  0,            0,              0),
    CACHE( SM_AD, InvAck,     SM_AD, 0,            0,              0),
    CACHE( SM_AD, Inv,        IM_AD, 0,            INVALIDATE_ACK, 0),
    CACHE( SM_AD, Recall,     IM_AD, ANSWER_CLEAN, 0,              0),

    CACHE( SM_A,  Load,       SM_A,  0,            0,              HIT),
    CACHE( SM_A,  Store,      SM_A,  0,            0,              0),
    CACHE( SM_A,  InvAck,     SM_A,  0,            0,              0),
    CACHE( SM_A,  LastInvAck, M,     UNBLOCK,      0,              0),

    CACHE( MI_A,  Load,       MI_A,  0,            0,              0),
    CACHE( MI_A,  Store,      MI_A,  0,            0,              0),
    CACHE( MI_A,  PutAck,     I,     0,            0,              0),
    CACHE( MI_A,  FwdGetS,    II_A,  ANSWER_DIRTY, DATA_SHARED,    0),
    CACHE( MI_A,  FwdGetM,    II_A,  0,            DATA_MODIFIED,  0),
    CACHE( MI_A,  Recall,     II_A,  ANSWER_DIRTY, 0,              0),

    CACHE( II_A,  Load,       II_A,  0,            0,              0),
    CACHE( II_A,  Store,      II_A,  0,            0,              0),
    CACHE( II_A,  PutAck,     I,     0,            0,              0),
    CACHE( II_A,  Inv,        II_A,  0,            INVALIDATE_ACK, 0),
    CACHE( II_A,  Recall,     II_A,  ANSWER_CLEAN, 0,              0),

    /*    state           event          next            to requester    to other holders  actions */
    HOME( Absent,         GetS,          Fetching,       0,              0,                READ_MEMORY | STALL),
    HOME( Absent,         Fetch,         Fetching,       0,              0,                READ_MEMORY | STALL),
    HOME( Absent,         GetM,          Fetching,       0,              0,                READ_MEMORY | STALL),
    HOME( Absent,         Prefetch,      Fetching,       0,              0,                READ_MEMORY),
    HOME( Absent,         StalePutM,     Absent,         PUT_ACK,        0,                0),
    HOME( Absent,         StalePutClean, Absent,         0,              0,                0),

    HOME( Valid,          GetS,          GrantedOwned,   DATA_EXCLUSIVE, 0,                ONLY_SENDER),
    HOME( Valid,          Fetch,         GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    HOME( Valid,          GetM,          GrantedOwned,   DATA_MODIFIED,  0,                ONLY_SENDER),
    HOME( Valid,          StalePutM,     Valid,          PUT_ACK,        0,                0),
    HOME( Valid,          StalePutClean, Valid,          0,              0,                0),
    HOME( Valid,          Replace,       Absent,         0,              0,                WRITE_MEMORY),

    HOME( Shared,         GetS,          GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    HOME( Shared,         Fetch,         GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    HOME( Shared,         GetM,          GrantedOwned,   DATA_MODIFIED,  INVALIDATE,       ONLY_SENDER),
    HOME( Shared,         Upgrade,       GrantedOwned,   GRANT,          INVALIDATE,       ONLY_SENDER),
    HOME( Shared,         PutM,          Shared,         PUT_ACK,        0,                DROP_SENDER),
    HOME( Shared,         LastPutM,      Valid,          PUT_ACK,        0,                DROP_SENDER),
    HOME( Shared,         StalePutM,     Shared,         PUT_ACK,        0,                0),
    HOME( Shared,         PutClean,      Shared,         0,              0,                DROP_SENDER),
    HOME( Shared,         LastPutClean,  Valid,          0,              0,                DROP_SENDER),
    HOME( Shared,         StalePutClean, Shared,         0,              0,                0),
    HOME( Shared,         Replace,       Recalling,      0,              RECALL,           0),

    HOME( Owned,          GetS,          ForwardedS,     0,              FORWARD_SHARED,   ADD_SENDER),
    HOME( Owned,          Fetch,         ForwardedS,     0,              FORWARD_SHARED,   ADD_SENDER),
    HOME( Owned,          GetM,          ForwardedM,     0,              FORWARD_MODIFIED, ONLY_SENDER),
    HOME( Owned,          LastPutM,      Valid,          PUT_ACK,        0,                DROP_SENDER | TAKE_DATA),
    HOME( Owned,          StalePutM,     Owned,          PUT_ACK,        0,                0),
    HOME( Owned,          LastPutClean,  Valid,          0,              0,                DROP_SENDER),
    HOME( Owned,          StalePutClean, Owned,          0,              0,                0),
    HOME( Owned,          Replace,       Recalling,      0,              RECALL,           0),

    HOME( Fetching,       Request,       Fetching,       0,              0,                STALL),
    HOME( Fetching,       MemoryData,    Valid,          0,              0,                TAKE_DATA),

    HOME( GrantedShared,  Request,       GrantedShared,  0,              0,                STALL),
    HOME( GrantedShared,  Unblock,       Shared,         0,              0,                0),

    HOME( GrantedOwned,   Request,       GrantedOwned,   0,              0,                STALL),
    HOME( GrantedOwned,   Unblock,       Owned,          0,              0,                0),

    HOME( ForwardedS,     Request,       ForwardedS,     0,              0,                STALL),
    HOME( ForwardedS,     Unblock,       AwaitingAnswer, 0,              0,                0),
    HOME( ForwardedS,     Answer,        GrantedShared,  0,              0,                TAKE_DATA),
    HOME( ForwardedS,     NoCopy,        GrantedShared,  DATA_SHARED,    0,                0),

    HOME( AwaitingAnswer, Request,       AwaitingAnswer, 0,              0,                STALL),
    HOME( AwaitingAnswer, Answer,        Shared,         0,              0,                TAKE_DATA),

    HOME( ForwardedM,     Request,       ForwardedM,     0,              0,                STALL),
    HOME( ForwardedM,     Unblock,       Owned,          0,              0,                0),
    HOME( ForwardedM,     NoCopy,        GrantedOwned,   DATA_MODIFIED,  0,                0),

    HOME( Recalling,      Request,       Recalling,      0,              0,                STALL),
    HOME( Recalling,      Answer,        Recalling,      0,              0,                DROP_SENDER),
    HOME( Recalling,      LastAnswer,    Absent,         0,              0,                DROP_SENDER | TAKE_DATA | WRITE_MEMORY),
};
// clang-format on
