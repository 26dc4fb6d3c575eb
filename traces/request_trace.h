/* Memory traces of DRAMSim2, DRAMsim3, Ramulator, USIMM and Pin, a request at a time. */
#pragma once
#include "base/lines.h"
#include "base/options.h"
#include "sim/dram/mapping.h"

#define REQUEST_CYCLE_LIMIT 1000000000000000U

enum request_format {
    REQUESTS_AUTO,       /* told from the first line */
    REQUESTS_TIMED,      /* ADDRESS OPERATION CYCLE */
    REQUESTS_UNTIMED,    /* ADDRESS [OPERATION [DATA]] */
    REQUESTS_CPU,        /* INSTRUCTIONS READ_ADDRESS [WRITE_ADDRESS], or with R or W last */
    REQUESTS_LOAD_STORE, /* OPERATION ADDRESS, or OPERATION CHANNEL,RANK,[GROUP,]BANK,ROW,COLUMN */
    REQUESTS_USIMM,      /* INSTRUCTIONS OPERATION ADDRESS [PC] */
    REQUESTS_PINATRACE,  /* PC: OPERATION ADDRESS */
};

struct request_options {
    unsigned format;
    double instructions_per_cycle; /* turns the instruction counts of a CPU trace into time */
};

extern const struct option_group request_group; /* fills a request_options */

struct trace_request {
    uint64_t cycle, address; /* the cycle is the earliest at which it may enter */
    bool write;
};

struct request_trace {
    struct lines *lines;
    struct request_options options;
    struct dram_mapping mapping;
    uint64_t capacity, instructions;
    uint64_t count, beyond_capacity, locked_writes, like_usimm;
    const char *mistaken_format;     /* the name of the trace of instructions that it looks like */
    bool detected;                   /* the format was not named */
    struct trace_request write_back; /* waits here if its `write` is set */
};

/* `config` gives coordinates their addresses. */
bool request_trace_open(struct request_trace *trace, const char *path,
                        const struct request_options *options, const struct dram_config *config,
                        struct error *error);
/* `*found` is false at the end, where warnings are given and an empty trace is an error. */
bool request_trace_next(struct request_trace *trace, struct trace_request *request, bool *found,
                        struct error *error);
void request_trace_close(struct request_trace *trace);

const char *request_format_name(enum request_format format);
/* Whether the first lines of a file are those of such a trace. */
bool request_trace_recognise(const char *text);
