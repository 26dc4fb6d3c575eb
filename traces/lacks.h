/* What a trace does not tell, and so which conclusions it cannot support. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

/* The numbers are stored in native traces: add new ones only before LACKS. */
enum trace_lack {
    LACK_REGISTERS,
    LACK_OPERATIONS,
    LACK_FINE_OPERATIONS,
    LACK_SIZES,
    LACK_BRANCHES,
    LACK_OTHER_INSTRUCTIONS,
    LACK_DATA,
    LACK_HITS,
    LACK_PREFETCHES,
    LACK_THREADS,
    LACK_LOCKS,
    LACK_ATOMICS,
    LACK_BLOCKING,
    LACK_ADDRESS_SPACES,
    LACK_DECODER,
    LACKS
};

#define LACKING(lack) (UINT32_C(1) << LACK_##lack)

struct lack_description {
    const char *name;                  /* in JSON, and in the first line of a text trace */
    const char *missing, *consequence; /* "The trace has no MISSING, so CONSEQUENCE." */
    bool grave;                        /* every run warns of it */
};

extern const struct lack_description lack_descriptions[LACKS];
