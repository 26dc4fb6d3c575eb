/* System calls that change the address space. */
#include "workloads/linux/descriptors.h"

enum {
    MAP_IS_SHARED = 1,
    MAP_TYPE_MASK = 3,
    MAP_IS_FIXED = 0x10,
    MAP_IS_ANONYMOUS = 0x20,
    MAP_IS_FIXED_IF_FREE = 0x100000,
};

static bool is_range(uint64_t start, uint64_t size) {
    return start % PAGE_BYTES == 0 && start <= ADDRESS_LIMIT && size <= ADDRESS_LIMIT - start;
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
    if (wanted < process->break_start || wanted > SIGNAL_RETURN_ADDRESS || is_crowded(memory) ||
        (new_end > old_end && !space_is_free(memory, old_end, new_end)))
        return (int64_t)process->break_end;
    if (new_end > old_end)
        space_map(
            memory,
            (struct region){.start = old_end, .end = new_end, .protection = MAY_READ | MAY_WRITE});
    if (new_end < old_end) space_unmap(memory, new_end, old_end);
    process->break_end = wanted;
    return (int64_t)wanted;
}

static int64_t attach_file(struct request *request, struct region *region, uint64_t size) {
    const struct open_file *file = open_file_of(request->process, request->argument[4]);
    if (!file) return -EBADF;
    struct node *node = &request->process->overlay.nodes[file->node];
    bool shared = request->argument[3] & MAP_IS_SHARED;
    if (node->kind == NODE_ZERO) return 0;
    if (node->kind != NODE_FILE) return -ENODEV;
    if (!is_range(request->argument[5], size)) return -EINVAL;
    if (!may_read(file) || (shared && region->protection & MAY_WRITE && !may_write(file)))
        return -EACCES;
    region->node = file->node;
    region->offset = request->argument[5];
    region->shared = shared;
    node->mapped = true;
    return 0;
}

int64_t sys_mmap(struct request *request) {
    struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], flags = request->argument[3];
    if (!request->argument[1] || !(flags & MAP_TYPE_MASK)) return -EINVAL;
    if (request->argument[1] > ADDRESS_LIMIT || is_crowded(memory)) return -ENOMEM;
    uint64_t size = page_ceiling(request->argument[1]);
    bool usable = start >= LOWEST_ADDRESS && is_range(start, size);
    bool vacant = usable && space_is_free(memory, start, start + size);
    if (flags & (MAP_IS_FIXED | MAP_IS_FIXED_IF_FREE)) {
        if (!usable) return start % PAGE_BYTES ? -EINVAL : -ENOMEM;
        if (flags & MAP_IS_FIXED_IF_FREE && !vacant) return -EEXIST;
    } else if (!vacant) {
        start = space_find_room(memory, size);
        if (!start) return -ENOMEM;
    }
    struct region region = {
        .start = start, .end = start + size, .protection = request->argument[2] & MAY_ALL};
    int64_t failure = flags & MAP_IS_ANONYMOUS ? 0 : attach_file(request, &region, size);
    if (failure) return failure;
    space_map(memory, region);
    return (int64_t)start;
}

/* Checks the address and length that most of these calls begin with. */
static int64_t find_end(const struct request *request, bool must_be_mapped, uint64_t *end) {
    const struct space *memory = &request->process->memory;
    if (!is_range(request->argument[0], request->argument[1])) return -EINVAL;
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

int64_t sys_madvise(struct request *request) {
    enum { DONT_NEED = 4 };
    uint64_t end = 0;
    int64_t failure = find_end(request, true, &end);
    if (!failure && request->argument[2] == DONT_NEED)
        space_discard(&request->process->memory, request->argument[0], end);
    return failure;
}

int64_t sys_mremap(struct request *request) {
    enum { MAY_MOVE = 1 };
    struct space *memory = &request->process->memory;
    uint64_t start = request->argument[0], end = 0;
    if (request->argument[3] > MAY_MOVE) return unsupported(request, "mremap to a fixed address");
    if (!request->argument[1] || !request->argument[2] || find_end(request, false, &end))
        return -EINVAL;
    if (request->argument[2] > ADDRESS_LIMIT || is_crowded(memory)) return -ENOMEM;
    const struct region *old = space_region(memory, start);
    if (!old || old->end < end) return -EFAULT;
    uint64_t size = page_ceiling(request->argument[2]);
    if (start + size <= end) {
        space_unmap(memory, start + size, end);
        return (int64_t)start;
    }
    bool stays = is_range(start, size) && space_is_free(memory, end, start + size);
    struct region region = *old;
    if (region.node != NO_NODE) region.offset += start - old->start;
    region.start = stays ? start : request->argument[3] ? space_find_room(memory, size) : 0;
    if (!region.start || !is_range(region.offset, size)) return -ENOMEM;
    region.end = region.start + size;
    /* Mapping drops the pages of a range, so they stand aside above the address space. */
    uint64_t aside = ADDRESS_LIMIT >> PAGE_SHIFT, count = (end - start) >> PAGE_SHIFT;
    page_store_move(&memory->pages, start >> PAGE_SHIFT, end >> PAGE_SHIFT, aside);
    space_unmap(memory, start, end);
    space_map(memory, region);
    page_store_move(&memory->pages, aside, aside + count, region.start >> PAGE_SHIFT);
    return (int64_t)region.start;
}

/* Stores into code are noticed by themselves, but not those through a file or its other mapping. */
int64_t sys_riscv_flush_icache(struct request *request) {
    struct space *memory = &request->process->memory;
    const struct region *region = space_region(memory, request->argument[0]);
    if (region && region->node != NO_NODE) memory->code_changed = true;
    return 0;
}
