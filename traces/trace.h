/* A trace in any format that varisim reads. It is decoded once, and then shared by all its runs. */
#pragma once
#include "sim/common/source.h"

enum trace_format { TRACE_CHAMPSIM, TRACE_CLOUDSUITE, TRACE_TEXT, TRACE_NATIVE, TRACE_FORMATS };

struct trace_facts {
    const char *name; /* for messages */
    enum trace_format format;
    const char *compression; /* "none", "gzip" or "xz" */
    uint32_t threads;
    uint64_t instructions, transactions; /* over all threads */
    bool has_region;
    bool recorded; /* made from a program's run, so its replay never deadlocks */
    bool partial;  /* reading stopped at the instructions needed: the file has more */
};

struct trace;

/* Reads a file, or standard input for "-", and tells its format by content. `needed` is the most
 * instructions that any run will take from it, or 0 for all of them. */
struct trace *trace_open(const char *path, uint64_t needed, struct error *error);
/* Sources keep the decoded trace alive, so it may be closed before they are destroyed. */
void trace_close(struct trace *trace);

const struct trace_facts *trace_facts(const struct trace *trace);
const char *trace_format_name(enum trace_format format);

/* A new, unstarted process. Any host thread may ask for one at any time. */
struct source *trace_source(struct trace *trace);
