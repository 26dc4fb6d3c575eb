/* What the traces that list memory references as text have in common. A format parses one line,
 * and this makes instructions of the references. */
#pragma once
#include "traces/fields.h"
#include "traces/formats.h"

enum reference_kind {
    REFERENCE_NONE,        /* the line is the tool's own talk */
    REFERENCE_UNSUPPORTED, /* it flushes or invalidates */
    REFERENCE_FETCH,       /* it starts an instruction, to which the accesses that follow belong */
    REFERENCE_LOAD,
    REFERENCE_STORE,
    REFERENCE_MODIFY, /* a load and a store */
};

struct memory_reference {
    enum reference_kind kind;
    uint64_t address, size; /* a size of 0 is unknown */
    uint64_t pc;            /* of an access, if the format gives it; else 0 */
};

struct reference_format {
    /* Fails with the cause alone. The reference is zeroed, and there is a field. */
    bool (*parse)(const struct line_fields *fields, struct memory_reference *reference,
                  struct error *error);
    const char *last_line; /* that the tool writes when it has finished, or NULL */
};

/* How many of the first lines are references in this format; 0 unless most are. */
size_t references_recognise(const struct reference_format *format, const char *text);
bool references_read(const struct reference_format *format, struct trace *trace,
                     struct lines *lines, uint64_t needed, struct error *error);

extern const struct reference_format din_format, pinatrace_format;

enum {
    REFERENCE_LACKS =
        LACKING(REGISTERS) | LACKING(OPERATIONS) | LACKING(BRANCHES) | LACKING(THREADS)
};
