/* Keeps decoded blocks. When code may have changed, they only fall asleep: nothing leads to them
 * any more, and each wakes when it is next wanted if its bytes are still the same. So a program
 * that compiles code as it runs does not have all the rest decoded again and again. Nothing that is
 * simulated depends on what this cache holds. */
#include "base/allocate.h"
#include "workloads/x86/handlers.h"

/* When the cache is full, all blocks are dropped. It starts small, for the sake of short runs; of
 * the full size, the host gives only the pages that are used. */
enum { FIRST_CACHE_BYTES = 256 << 10, CACHE_BYTES = 32 << 20 };

void x86_suspend_blocks(struct x86_interpreter *interpreter) {
    for (struct x86_block *block = interpreter->cache.awake; block; block = block->next_awake) {
        block->is_awake = false;
        block->link[0] = block->link[1] = *recent_block(interpreter, block->pc) = NULL;
    }
    interpreter->cache.awake = NULL;
    interpreter->unlinked = NULL;
}

void x86_drop_blocks(struct x86_interpreter *interpreter) {
    struct x86_block_cache *cache = &interpreter->cache;
    x86_suspend_blocks(interpreter);
    map_free(&cache->places);
    free(cache->memory);
    cache->memory = NULL;
}

static size_t in_words(size_t bytes) {
    return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
}

/* Operations fill the memory from below and the rest from above, so that fast-forwarding, which
 * needs only the former, finds them close together. A copy of micro-ops may read past their end. */
static struct x86_block *store_block(struct x86_interpreter *interpreter,
                                     const struct x86_block_draft *draft) {
    struct x86_block_cache *cache = &interpreter->cache;
    size_t op_bytes = draft->op_count * sizeof *draft->ops;
    size_t uop_bytes = draft->block.uop_count * sizeof *draft->uops;
    size_t low_bytes = sizeof(struct x86_block) + op_bytes;
    size_t high_bytes = uop_bytes + in_words(code_bytes(&draft->block));
    if (!cache->memory || cache->low + low_bytes + high_bytes > cache->high) {
        size_t bytes = cache->memory ? CACHE_BYTES : FIRST_CACHE_BYTES;
        x86_drop_blocks(interpreter);
        cache->memory = reallocate(NULL, bytes, 1);
        cache->low = 0;
        cache->high = bytes - UOP_CHUNK * sizeof *draft->uops;
    }
    struct x86_block *block = (struct x86_block *)(cache->memory + cache->low);
    cache->low += low_bytes;
    cache->high -= high_bytes;
    *block = draft->block;
    memcpy(block + 1, draft->ops, op_bytes);
    block->uops = memcpy(cache->memory + cache->high, draft->uops, uop_bytes);
    memcpy(cache->memory + cache->high + uop_bytes, draft->code, code_bytes(block));
    return block;
}

static struct x86_block *decode(struct x86_interpreter *interpreter, struct thread *thread,
                                enum x86_block_use use, unsigned most) {
    struct x86_block_draft draft;
    return x86_draft_block(&draft, &interpreter->process, thread, use, most)
               ? store_block(interpreter, &draft)
               : NULL;
}

/* Whether decoding would give this block again. */
static bool is_unchanged(const struct process *process, const struct x86_block *block) {
    uint8_t code[BLOCK_INSTRUCTIONS * X86_LENGTH_LIMIT];
    size_t size = code_bytes(block);
    return block->follows_from_code && !process->watches.count &&
           block->rewritable == x86_code_is_rewritable(&process->memory, block->pc) &&
           space_fetch(&process->memory, block->pc, code, size) == size &&
           !memcmp(code, block->uops + block->uop_count, size);
}

static struct x86_block *wake_or_decode(struct x86_interpreter *interpreter, struct thread *thread,
                                        enum x86_block_use use) {
    struct x86_block_cache *cache = &interpreter->cache;
    struct process *process = &interpreter->process;
    /* No code lies at an address with its top bit set. */
    uint64_t key = thread->pc | (uint64_t)use << 63;
    const uint64_t *place = thread->pc >> 63 ? NULL : map_find(&cache->places, key);
    struct x86_block *block = place ? (struct x86_block *)(cache->memory + *place) : NULL;
    if (block && block->is_awake) return block;

    if (!block || !is_unchanged(process, block)) {
        block = decode(interpreter, thread, use, use == BLOCK_RUNS ? BLOCK_INSTRUCTIONS : 1);
        if (!block) return NULL;
        *map_insert(&cache->places, key) = (uint64_t)((char *)block - cache->memory);
    }
    space_note_decoded(&process->memory, block->pc, code_bytes(block));
    block->is_awake = true;
    block->next_awake = cache->awake;
    return cache->awake = block;
}

struct x86_block *x86_find_block(struct x86_interpreter *interpreter, struct thread *thread,
                                 enum x86_block_use use) {
    struct x86_block **recent = recent_block(interpreter, thread->pc);
    if (use == BLOCK_RUNS && *recent && (*recent)->pc == thread->pc) return *recent;
    struct x86_block *block = wake_or_decode(interpreter, thread, use);
    if (block && use == BLOCK_RUNS && !block->watched) *recent = block;
    return block;
}

struct x86_block *x86_short_block(struct x86_interpreter *interpreter, struct thread *thread,
                                  unsigned most) {
    return decode(interpreter, thread, BLOCK_RUNS, most);
}
