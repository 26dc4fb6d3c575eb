/* What a trace holds, counted without expanding its repeats. */
#pragma once
#include "traces/event.h"
#include "traces/trace.h"

enum { CENSUS_LINE = 64 };

struct trace_tally {
    uint64_t id; /* of a thread in its file; 0 if it has none */
    /* As the file counts them, which is not always as the micro-ops do. */
    uint64_t instructions, repeats, loads, stores;
    uint64_t uops[UOP_KINDS], events[EVENT_KINDS];
    uint64_t taken_conditionals;
};

struct census {
    struct trace_facts facts; /* with a name of its own */
    struct trace_tally total, *threads;
    uint64_t objects;
    /* Not where lines of a text trace stand for many instructions. Then the footprint and the
     * outcomes of branches are unknown. */
    bool expanded;
    uint64_t code_bytes, data_bytes; /* in whole lines of CENSUS_LINE bytes */
};

/* The census is to be freed in any case. */
bool trace_census(struct trace *trace, struct census *census, struct error *error);
void census_free(struct census *census);
