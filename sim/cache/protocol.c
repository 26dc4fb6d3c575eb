#include "sim/cache/protocol.h"

#define NAME(name) #name,
const char *const l1_state_names[] = {L1_STATES(NAME)};
const char *const l1_event_names[] = {L1_EVENTS(NAME)};
const char *const l2_state_names[] = {L2_STATES(NAME)};
const char *const l2_event_names[] = {L2_EVENTS(NAME)};

// clang-format off
#define HIT true
#define L1(state, event, next, ...) .l1[L1_##state][L1_ON_##event] = {true, L1_##next, __VA_ARGS__}
#define L2(state, event, next, ...) .l2[L2_##state][L2_ON_##event] = {true, L2_##next, __VA_ARGS__}

/* A load or store that does not hit waits until the line leaves its transient state. A probe in I,
 * IS_D or IM_AD has crossed this L1's PutClean; one in MI_A or II_A has crossed its PutM. */
const struct protocol mesi = {
    /*  state  event       next   to the L2     to requester */
    L1( I,     Load,       IS_D,  GET_SHARED,   0,              0),
    L1( I,     Store,      IM_AD, GET_MODIFIED, 0,              0),
    L1( I,     Inv,        I,     0,            INVALIDATE_ACK, 0),
    L1( I,     FwdGetS,    I,     NO_COPY,      0,              0),
    L1( I,     FwdGetM,    I,     NO_COPY,      0,              0),
    L1( I,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    L1( S,     Load,       S,     0,            0,              HIT),
    L1( S,     Store,      SM_AD, GET_MODIFIED, 0,              0),
    L1( S,     Replace,    I,     PUT_CLEAN,    0,              0),
    L1( S,     Inv,        I,     0,            INVALIDATE_ACK, 0),
    L1( S,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    L1( E,     Load,       E,     0,            0,              HIT),
    L1( E,     Store,      M,     0,            0,              HIT),
    L1( E,     Replace,    I,     PUT_CLEAN,    0,              0),
    L1( E,     FwdGetS,    S,     ANSWER_CLEAN, DATA_SHARED,    0),
    L1( E,     FwdGetM,    I,     0,            DATA_MODIFIED,  0),
    L1( E,     Recall,     I,     ANSWER_CLEAN, 0,              0),

    L1( M,     Load,       M,     0,            0,              HIT),
    L1( M,     Store,      M,     0,            0,              HIT),
    L1( M,     Replace,    MI_A,  PUT_DIRTY,    0,              0),
    L1( M,     FwdGetS,    S,     ANSWER_DIRTY, DATA_SHARED,    0),
    L1( M,     FwdGetM,    I,     0,            DATA_MODIFIED,  0),
    L1( M,     Recall,     I,     ANSWER_DIRTY, 0,              0),

    L1( IS_D,  Load,       IS_D,  0,            0,              0),
    L1( IS_D,  Store,      IS_D,  0,            0,              0),
    L1( IS_D,  DataS,      S,     UNBLOCK,      0,              0),
    L1( IS_D,  DataE,      E,     UNBLOCK,      0,              0),
    L1( IS_D,  Inv,        IS_D,  0,            INVALIDATE_ACK, 0),
    L1( IS_D,  FwdGetS,    IS_D,  NO_COPY,      0,              0),
    L1( IS_D,  FwdGetM,    IS_D,  NO_COPY,      0,              0),
    L1( IS_D,  Recall,     IS_D,  ANSWER_CLEAN, 0,              0),

    L1( IM_AD, Load,       IM_AD, 0,            0,              0),
    L1( IM_AD, Store,      IM_AD, 0,            0,              0),
    L1( IM_AD, DataM,      M,     UNBLOCK,      0,              0),
    L1( IM_AD, EarlyDataM, IM_A,  0,            0,              0),
    L1( IM_AD, InvAck,     IM_AD, 0,            0,              0),
    L1( IM_AD, Inv,        IM_AD, 0,            INVALIDATE_ACK, 0),
    L1( IM_AD, FwdGetS,    IM_AD, NO_COPY,      0,              0),
    L1( IM_AD, FwdGetM,    IM_AD, NO_COPY,      0,              0),
    L1( IM_AD, Recall,     IM_AD, ANSWER_CLEAN, 0,              0),

    L1( IM_A,  Load,       IM_A,  0,            0,              0),
    L1( IM_A,  Store,      IM_A,  0,            0,              0),
    L1( IM_A,  InvAck,     IM_A,  0,            0,              0),
    L1( IM_A,  LastInvAck, M,     UNBLOCK,      0,              0),

    L1( SM_AD, Load,       SM_AD, 0,            0,              HIT),
    L1( SM_AD, Store,      SM_AD, 0,            0,              0),
    L1( SM_AD, Grant,      M,     UNBLOCK,      0,              0),
    L1( SM_AD, EarlyGrant, SM_A,  0,            0,              0),
    L1( SM_AD, InvAck,     SM_AD, 0,            0,              0),
    L1( SM_AD, Inv,        IM_AD, 0,            INVALIDATE_ACK, 0),
    L1( SM_AD, Recall,     IM_AD, ANSWER_CLEAN, 0,              0),

    L1( SM_A,  Load,       SM_A,  0,            0,              HIT),
    L1( SM_A,  Store,      SM_A,  0,            0,              0),
    L1( SM_A,  InvAck,     SM_A,  0,            0,              0),
    L1( SM_A,  LastInvAck, M,     UNBLOCK,      0,              0),

    L1( MI_A,  Load,       MI_A,  0,            0,              0),
    L1( MI_A,  Store,      MI_A,  0,            0,              0),
    L1( MI_A,  PutAck,     I,     0,            0,              0),
    L1( MI_A,  FwdGetS,    II_A,  ANSWER_DIRTY, DATA_SHARED,    0),
    L1( MI_A,  FwdGetM,    II_A,  0,            DATA_MODIFIED,  0),
    L1( MI_A,  Recall,     II_A,  ANSWER_DIRTY, 0,              0),

    L1( II_A,  Load,       II_A,  0,            0,              0),
    L1( II_A,  Store,      II_A,  0,            0,              0),
    L1( II_A,  PutAck,     I,     0,            0,              0),
    L1( II_A,  Inv,        II_A,  0,            INVALIDATE_ACK, 0),
    L1( II_A,  Recall,     II_A,  ANSWER_CLEAN, 0,              0),

    /*  state           event          next            to requester    to other holders  actions */
    L2( Absent,         GetS,          Fetching,       0,              0,                READ_MEMORY | STALL),
    L2( Absent,         Fetch,         Fetching,       0,              0,                READ_MEMORY | STALL),
    L2( Absent,         GetM,          Fetching,       0,              0,                READ_MEMORY | STALL),
    L2( Absent,         Prefetch,      Fetching,       0,              0,                READ_MEMORY),
    L2( Absent,         StalePutM,     Absent,         PUT_ACK,        0,                0),
    L2( Absent,         StalePutClean, Absent,         0,              0,                0),

    L2( Valid,          GetS,          GrantedOwned,   DATA_EXCLUSIVE, 0,                ONLY_SENDER),
    L2( Valid,          Fetch,         GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    L2( Valid,          GetM,          GrantedOwned,   DATA_MODIFIED,  0,                ONLY_SENDER),
    L2( Valid,          StalePutM,     Valid,          PUT_ACK,        0,                0),
    L2( Valid,          StalePutClean, Valid,          0,              0,                0),
    L2( Valid,          Replace,       Absent,         0,              0,                WRITE_MEMORY),

    L2( Shared,         GetS,          GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    L2( Shared,         Fetch,         GrantedShared,  DATA_SHARED,    0,                ADD_SENDER),
    L2( Shared,         GetM,          GrantedOwned,   DATA_MODIFIED,  INVALIDATE,       ONLY_SENDER),
    L2( Shared,         Upgrade,       GrantedOwned,   GRANT,          INVALIDATE,       ONLY_SENDER),
    L2( Shared,         PutM,          Shared,         PUT_ACK,        0,                DROP_SENDER),
    L2( Shared,         LastPutM,      Valid,          PUT_ACK,        0,                DROP_SENDER),
    L2( Shared,         StalePutM,     Shared,         PUT_ACK,        0,                0),
    L2( Shared,         PutClean,      Shared,         0,              0,                DROP_SENDER),
    L2( Shared,         LastPutClean,  Valid,          0,              0,                DROP_SENDER),
    L2( Shared,         StalePutClean, Shared,         0,              0,                0),
    L2( Shared,         Replace,       Recalling,      0,              RECALL,           0),

    L2( Owned,          GetS,          ForwardedS,     0,              FORWARD_SHARED,   ADD_SENDER),
    L2( Owned,          Fetch,         ForwardedS,     0,              FORWARD_SHARED,   ADD_SENDER),
    L2( Owned,          GetM,          ForwardedM,     0,              FORWARD_MODIFIED, ONLY_SENDER),
    L2( Owned,          LastPutM,      Valid,          PUT_ACK,        0,                DROP_SENDER | TAKE_DATA),
    L2( Owned,          StalePutM,     Owned,          PUT_ACK,        0,                0),
    L2( Owned,          LastPutClean,  Valid,          0,              0,                DROP_SENDER),
    L2( Owned,          StalePutClean, Owned,          0,              0,                0),
    L2( Owned,          Replace,       Recalling,      0,              RECALL,           0),

    L2( Fetching,       Request,       Fetching,       0,              0,                STALL),
    L2( Fetching,       MemoryData,    Valid,          0,              0,                TAKE_DATA),

    L2( GrantedShared,  Request,       GrantedShared,  0,              0,                STALL),
    L2( GrantedShared,  Unblock,       Shared,         0,              0,                0),

    L2( GrantedOwned,   Request,       GrantedOwned,   0,              0,                STALL),
    L2( GrantedOwned,   Unblock,       Owned,          0,              0,                0),

    L2( ForwardedS,     Request,       ForwardedS,     0,              0,                STALL),
    L2( ForwardedS,     Unblock,       AwaitingAnswer, 0,              0,                0),
    L2( ForwardedS,     Answer,        GrantedShared,  0,              0,                TAKE_DATA),
    L2( ForwardedS,     NoCopy,        GrantedShared,  DATA_SHARED,    0,                0),

    L2( AwaitingAnswer, Request,       AwaitingAnswer, 0,              0,                STALL),
    L2( AwaitingAnswer, Answer,        Shared,         0,              0,                TAKE_DATA),

    L2( ForwardedM,     Request,       ForwardedM,     0,              0,                STALL),
    L2( ForwardedM,     Unblock,       Owned,          0,              0,                0),
    L2( ForwardedM,     NoCopy,        GrantedOwned,   DATA_MODIFIED,  0,                0),

    L2( Recalling,      Request,       Recalling,      0,              0,                STALL),
    L2( Recalling,      Answer,        Recalling,      0,              0,                DROP_SENDER),
    L2( Recalling,      LastAnswer,    Absent,         0,              0,                DROP_SENDER | TAKE_DATA | WRITE_MEMORY),
};
// clang-format on
