/* Gives each virtual page of each process a physical frame when it is first touched. */
#pragma once
#include "base/map.h"
#include "sim/common/context.h"

/* A page key is the page number xor the process's space, which lies above all page numbers. */
enum { SPACE_SHIFT = 52 };

struct pages {
    struct map frames; /* by page key, plus 1 */
    struct map taken;  /* frames, for random placement */
    struct map tables; /* page tables, numbered from 1 as they are first walked */
    uint32_t walks;    /* under way, in all cores */
};

uint64_t pages_frame(struct pages *pages, struct context *context, uint64_t key, bool *first_touch);
/* The physical address of the page table of `level` that maps all keys with this prefix. Tables are
 * scattered over a region of their own, so that walking them moves no page. */
uint64_t pages_table(struct pages *pages, uint64_t prefix, unsigned level);
struct pages pages_copy(const struct pages *pages);
void pages_free(struct pages *pages);
