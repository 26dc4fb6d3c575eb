/* What the tests of traces share. Whatever fails here fails the test. */
#pragma once
#include "tests/support/harness.h"

#undef fail /* a macro of Check's */

#include "traces/contents.h"
#include "traces/write.h"

struct trace *open_trace(const char *path);
struct trace *open_text(const char *text);
/* Asserts that reading fails, with a message that holds `part`. */
void assert_refused(const char *path, const char *part);
void save_trace(struct trace *trace, struct trace_target target, const char *path);
/* The text form; the harness owns it. */
const char *text_of(struct trace *trace);
/* Up to `room` of a thread's micro-ops, without its events. Returns how many it has in all. */
size_t uops_of(struct trace *trace, uint32_t thread, struct uop *uops, size_t room);
/* A checksum of all threads' micro-ops and events. */
uint64_t digest_of(struct trace *trace);
/* Threads with seeded random instructions at `places` different addresses, and every event. */
struct trace *random_trace(uint64_t seed, uint32_t threads, size_t length, size_t places);
