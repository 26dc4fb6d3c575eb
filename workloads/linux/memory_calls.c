/* System calls that change the address space. */
#include "workloads/linux/descriptors.h"

enum {
    MAP_IS_SHARED = 1,
    MAP_TYPE_MASK = 3,
    MAP_IS_FIXED = 0x10,
    MAP_IS_ANONYMOUS = 0x20,
    MAP_IS_BELOW_2GIB = 0x40, /* on x86-64 */
    MAP_IS_GROWING_DOWN = 0x100,
    MAP_IS_HUGE = 0x40000,
    MAP_IS_FIXED_IF_FREE = 0x100000,
};

static bool is_within(uint64_t start, uint64_t size, uint64_t limit) {
    return start % PAGE_BYTES == 0 && start <= limit && size <= limit - start;
}

/* One call can split two regions. */
static bool is_crowded(const struct space *memory) {
    return memory->region_count + 2 > REGION_LIMIT;
}

int64_t sys_brk(struct request *request) {
    struct process *process = request->process;
    struct space *memory = &process->memory;
    uint64_t wanted = request->argument[0];
    uint64_t old_end = page_ceiling(process->break_end), new_end = page_ceiling(wanted);
    if (wanted < process->break_start || wanted > mapping_limit(memory) || is_crowded(memory) ||
        (new_end > old_end && !space_is_free(memory, old_end, new_end)))
        return (int64_t)process->break_end;
    if (new_end > old_end)
        space_map(
            memory,
            (struct region){.start = old_end, .end = new_end, .protection = MAY_READ | MAY_WRITE});
    if (new_end < old_end) {
        publish_every_thread(process);
        space_unmap(memory, new_end, old_end);
    }
    process->break_end = wanted;
    return (int64_t)wanted;
}

static int64_t attach_file(struct request *request, struct region *region, uint64_t size) {
    const struct open_file *file = open_file_of(request->process, request->argument[4]);
    if (!file) return -EBADF;
    struct file_node *node = &request->process->overlay.nodes[file->node];
    if (node->kind == NODE_ZERO) return 0;
    if (node->kind != NODE_FILE) return -ENODEV;
    if (!is_within(request->argument[5], size, FILE_BYTES_LIMIT)) return -EINVAL;
    if (!may_read(file) || (region->shared && region->protection & MAY_WRITE && !may_write(file)))
        return -EACCES;
    region->node = file->node;
    region->offset = request->argument[5];
    node->mapped = true;
    return 0;
}

int64_t sys_mmap(struct request *request) {
    struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], flags = request->argument[3];
    if (!request->argument[1] || !(flags & MAP_TYPE_MASK)) return -EINVAL;
    if (request->argument[1] > memory->top || is_crowded(memory)) return -ENOMEM;
    if (flags & MAP_IS_HUGE) return refuse(request, ENOMEM, "mmap with MAP_HUGETLB");
    if (flags & MAP_IS_GROWING_DOWN)
        process_warn(request->process, "a mapping with MAP_GROWSDOWN does not grow");
    if (!(flags & (MAP_IS_FIXED | MAP_IS_FIXED_IF_FREE))) start = page_floor(start);
    uint64_t size = page_ceiling(request->argument[1]);
    bool usable = start >= LOWEST_ADDRESS && is_within(start, size, memory->top);
    bool vacant = usable && space_is_free(memory, start, start + size);
    if (flags & (MAP_IS_FIXED | MAP_IS_FIXED_IF_FREE)) {
        if (!usable) return start % PAGE_BYTES ? -EINVAL : -ENOMEM;
        if (flags & MAP_IS_FIXED_IF_FREE && !vacant) return -EEXIST;
    } else if (!vacant) {
        bool low =
            flags & MAP_IS_BELOW_2GIB && abi_of(request->process)->convention == CALLS_X86_64;
        start = space_find_room(memory, size, low ? UINT64_C(2) << 30 : mapping_limit(memory));
        if (!start) return -ENOMEM;
    }
    struct region region = {.start = start,
                            .end = start + size,
                            .protection = request->argument[2] & MAY_ALL,
                            .shared = flags & MAP_IS_SHARED};
    int64_t failure = flags & MAP_IS_ANONYMOUS ? 0 : attach_file(request, &region, size);
    if (failure) return failure;
    if (flags & MAP_IS_FIXED) publish_every_thread(request->process);
    space_map(memory, region);
    if (region.node && region.protection & MAY_EXECUTE) process_notice_code(request->process);
    return (int64_t)start;
}

/* Checks the address and length that most of these calls begin with. No thread's store may still be
 * on its way to the range. */
static int64_t find_end(const struct request *request, bool must_be_mapped, uint64_t *end) {
    const struct space *memory = &request->process->memory;
    if (!is_within(request->argument[0], request->argument[1], memory->top)) return -EINVAL;
    publish_every_thread(request->process);
    *end = request->argument[0] + page_ceiling(request->argument[1]);
    return must_be_mapped && !space_is_mapped(memory, request->argument[0], *end) ? -ENOMEM : 0;
}

int64_t sys_munmap(struct request *request) {
    struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], end = 0;
    if (!request->argument[1] || find_end(request, false, &end)) return -EINVAL;
    const struct region *region = space_region(memory, start);
    if (is_crowded(memory) && region && region->start < start && region->end > end) return -ENOMEM;
    space_unmap(memory, start, end);
    return 0;
}

int64_t sys_mprotect(struct request *request) {
    struct space *memory = &request->process->memory;
    uint64_t end = 0;
    int64_t failure = is_crowded(memory) ? -ENOMEM : find_end(request, true, &end);
    if (!failure) space_protect(memory, request->argument[0], end, request->argument[2] & MAY_ALL);
    return failure;
}

/* Shared memory keeps its contents, whoever lets go of it. */
static void discard_private_pages(struct space *memory, uint64_t start, uint64_t end) {
    for (const struct region *region; start < end && (region = space_region(memory, start));
         start = region->end)
        if (!region->shared) space_discard(memory, start, region->end < end ? region->end : end);
}

int64_t sys_madvise(struct request *request) {
    enum { DONT_NEED = 4, DONT_NEED_LOCKED = 24 };
    /* Of no consequence here: patterns of access (0 to 3), MADV_FREE (8), and those about forks,
     * merging, huge pages, core dumps, reclaiming and populating (10 to 23). */
    enum { HINTS = 0xf | 1 << 8 | 0x3fff << 10 };
    uint32_t advice = (uint32_t)request->argument[2];
    bool discards = advice == DONT_NEED || advice == DONT_NEED_LOCKED;
    if (!discards && (advice > DONT_NEED_LOCKED || !(HINTS >> advice & 1)))
        return refuse(request, EINVAL, "madvise with advice %u", advice);
    uint64_t end = 0;
    int64_t failure = find_end(request, true, &end);
    if (!failure && discards)
        discard_private_pages(&request->process->memory, request->argument[0], end);
    return failure;
}

/* Nothing is ever paged out, so a page is resident unless it has neither been written nor a file.
 */
int64_t sys_mincore(struct request *request) {
    const struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], end = 0;
    int64_t failure = find_end(request, true, &end);
    for (uint64_t at = start; !failure && at < end; at += PAGE_BYTES) {
        uint8_t resident =
            space_region(memory, at)->node || page_store_find(&memory->pages, at >> PAGE_SHIFT);
        failure = copy_out(request, request->argument[2] + (at - start) / PAGE_BYTES, &resident, 1);
    }
    return failure;
}

int64_t sys_mremap(struct request *request) {
    enum { MAY_MOVE = 1 };
    struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], end = 0;
    if ((uint32_t)request->argument[3] > MAY_MOVE)
        return refuse(request, EINVAL, "mremap with flags 0x%x", (uint32_t)request->argument[3]);
    if (!request->argument[1] || !request->argument[2] || find_end(request, false, &end))
        return -EINVAL;
    if (request->argument[2] > memory->top || is_crowded(memory)) return -ENOMEM;
    const struct region *old = space_region(memory, start);
    if (!old || old->end < end) return -EFAULT;
    uint64_t size = page_ceiling(request->argument[2]);
    if (start + size <= end) {
        space_unmap(memory, start + size, end);
        return (int64_t)start;
    }
    bool stays = is_within(start, size, memory->top) && space_is_free(memory, end, start + size);
    struct region region = *old;
    if (region.node != NO_NODE) region.offset += start - old->start;
    region.start = stays                  ? start
                   : request->argument[3] ? space_find_room(memory, size, mapping_limit(memory))
                                          : 0;
    if (!region.start ||
        !is_within(region.offset, size, region.node ? FILE_BYTES_LIMIT : memory->top))
        return -ENOMEM;
    region.end = region.start + size;
    /* Mapping drops the pages of a range, so they stand aside above the address space. */
    uint64_t aside = ADDRESS_LIMIT >> PAGE_SHIFT, count = (end - start) >> PAGE_SHIFT;
    page_store_move(&memory->pages, start >> PAGE_SHIFT, end >> PAGE_SHIFT, aside);
    space_unmap(memory, start, end);
    space_map(memory, region);
    page_store_move(&memory->pages, aside, aside + count, region.start >> PAGE_SHIFT);
    return (int64_t)region.start;
}
