/* What a trace holds, counted without expanding its repeats. */
#pragma once
#include "traces/event.h"
#include "traces/trace.h"

enum { CENSUS_LINE = 64 };

struct tally {
    uint64_t instructions, uops[UOP_KINDS], events[EVENT_KINDS];
};

struct census {
    struct tally total, *threads;
    uint64_t objects;
    bool has_footprint; /* not where lines of a text trace stand for many instructions */
    uint64_t code_bytes, data_bytes; /* in whole lines of CENSUS_LINE bytes */
};

/* The caller frees `threads`. */
struct census trace_census(struct trace *trace);
