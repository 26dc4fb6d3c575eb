/* Follows an instruction that has twice moved by the same number of lines (Chen and Baer, 1995). */
#include "sim/cache/prefetcher.h"

enum { STREAMS = 256 };

struct stream {
    uint64_t line, stride; /* a negative stride wraps */
    uint32_t pc;
};

static size_t suggest(void *state, uint32_t pc, uint64_t line, uint64_t wanted[PREFETCH_DEGREE]) {
    struct stream *stream = (struct stream *)state + (pc ^ pc >> 8) % STREAMS, last = *stream;
    if (last.pc == pc && last.line == line) return 0;
    *stream = (struct stream){line, last.pc == pc ? line - last.line : 0, pc};
    if (!stream->stride || stream->stride != last.stride) return 0;
    for (size_t i = 0; i < PREFETCH_DEGREE; i++) wanted[i] = line + (i + 1) * stream->stride;
    return PREFETCH_DEGREE;
}

const struct prefetcher prefetcher_stride = {"stride", STREAMS * sizeof(struct stream), suggest};
