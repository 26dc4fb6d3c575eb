/* The readers and writers of each format. A reader fills an empty trace, and need not go on once
 * it has `needed` instructions of a trace with one thread. */
#pragma once
#include "base/lines.h"
#include "traces/contents.h"

/* Whether a file that starts with these bytes holds ChampSim records, and of which layout. */
bool champsim_recognise(const uint8_t *bytes, size_t size, enum trace_format *format);
bool champsim_read(struct trace *trace, struct input *input, uint64_t needed, struct error *error);

bool text_read(struct trace *trace, struct lines *lines, struct error *error);
