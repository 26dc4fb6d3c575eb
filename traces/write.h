/* Writes a trace, or a part of it, as a native, text or ChampSim trace. */
#pragma once
#include "traces/packer.h"
#include "traces/trace.h"

struct trace_target {
    enum trace_format format;
    enum packing packing;
    uint32_t first_thread, threads; /* 0 threads is all of them */
    uint64_t instructions;          /* the most of each thread; 0 is all */
};

/* Stops early at a write error, which it leaves in the stream for the caller to report. */
bool trace_write(struct trace *trace, struct trace_target target, FILE *stream,
                 struct error *error);
