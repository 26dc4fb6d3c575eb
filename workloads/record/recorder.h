/* Turns a program's run into a trace that keeps synchronisation as operations. What is recorded is
 * the first timed stretch of the run; the rest is only followed, to know who waits for what. */
#pragma once
#include "traces/trace.h"

struct recorder;

/* `program` came from program_open and has not run yet. It must be neither copied nor destroyed
 * until recorder_finish. `host` is what its machine tells it. */
struct recorder *recorder_attach(struct source *program, const char *name,
                                 const struct source_host *host);
/* Whether the program has the symbols by which its pthread calls are known, once it has run.
 * Without them, only the waits that reached the kernel are kept, in their recorded order. */
bool recorder_knows_library(const struct recorder *recorder);
/* Frees the recorder and leaves the program as it was. NULL if there is no trace to give. */
struct trace *recorder_finish(struct recorder *recorder, struct error *error);
