/* The part of a checkpoint that holds files and memory. */
#include "workloads/linux/archive.h"

static void pass_pages(struct archive *archive, struct page_store *pages) {
    const uint64_t end = ADDRESS_LIMIT >> PAGE_SHIFT;
    size_t count = pass_count(archive, pages->count, end);
    for (uint64_t i = 0, next = 0; i < count && is_sound(archive); i++) {
        uint64_t number = next;
        if (archive->saved) page_store_next(pages, &number, end);
        number = next + pass(archive, number - next, end);
        require(archive, number < end);
        const uint8_t *bytes = pass_bytes(archive, page_store_find(pages, number), PAGE_BYTES);
        if (archive->loaded && bytes) page_store_own(pages, number, bytes);
        next = number + 1;
    }
}

static void pass_nodes(struct archive *archive, struct overlay *overlay) {
    size_t count = pass_count(archive, overlay->node_count, SIZE_MAX);
    require(archive, count >= FIRST_NODE);
    for (size_t i = 1; i < count && is_sound(archive); i++) {
        if (i == overlay->node_count) overlay_new_node(overlay, NODE_UNUSED);
        struct file_node *node = &overlay->nodes[i];
        FIELD(node->kind, NODE_KINDS - 1);
        FIELD(node->size, FILE_BYTES_LIMIT);
        FIELD(node->origin, i < FIRST_NODE ? 0 : ANY);
        FIELD(node->inherited, i == INPUT_NODE ? overlay->image->input_size : FILE_BYTES_LIMIT);
        FIELD(node->modified, ANY);
        FIELD(node->drained, node->size);
        FIELD(node->mapped, 1);
        FIELD(node->changed, 1);
        FIELD_SINCE_2(node->executable, 1);
        FIELD_SINCE_2(node->awaits_reader, 1);
        FIELD_SINCE_2(node->awaits_writer, 1);
        FIELD_SINCE_2(node->count, ANY - 1);
        FIELD_SINCE_2(node->changes, ANY);
        pass_pages(archive, &node->pages);
        if (archive->loaded) overlay->bytes += node->pages.count * PAGE_BYTES;
    }
}

static uint64_t pass_node(struct archive *archive, const struct overlay *overlay, uint64_t node) {
    node = pass(archive, node, overlay->node_count - 1);
    require(archive, node == NO_NODE || overlay->nodes[node].kind != NODE_UNUSED);
    return is_sound(archive) ? node : NO_NODE;
}

/* Paths below the working folder are relative, so that the folder may move. */
static void pass_names(struct archive *archive, struct overlay *overlay) {
    size_t count = pass_count(archive, overlay->name_count, SIZE_MAX);
    for (size_t i = 0; i < count && is_sound(archive); i++) {
        struct name name = archive->saved ? overlay->names[i] : (struct name){0};
        const char *relative = name.path ? overlay_relative(overlay, name.path) : NULL;
        bool below = pass(archive, relative != NULL, 1);
        char *rest = pass_path(archive, relative ? relative : name.path);
        uint64_t node = pass_node(archive, overlay, name.node);
        if (!rest) continue;
        char *path = format_text("%s%s", below ? overlay->image->directory : "", rest);
        /* Binding a name twice would free nodes that are still to be referred to. */
        require(archive, !overlay_has_name(overlay, path));
        if (is_sound(archive)) overlay_bind(overlay, path, node);
        free(path);
        free(rest);
    }
}

static void pass_overlay(struct archive *archive, struct overlay *overlay) {
    if (archive->loaded) overlay_clear(overlay);
    pass_nodes(archive, overlay);
    pass_names(archive, overlay);
    FIELD(overlay->spare, overlay->node_count - 1);
    require(archive, overlay->nodes[overlay->spare].kind == NODE_UNUSED &&
                         !overlay->nodes[overlay->spare].pages.count);
    for (size_t i = 0; i < overlay->node_count; i++)
        require(archive, overlay->nodes[i].origin <= overlay->name_count);
}

static void pass_memory(struct archive *archive, struct space *memory) {
    if (archive->loaded) space_unmap(memory, 0, ADDRESS_LIMIT);
    size_t count = pass_count(archive, memory->region_count, 2 * REGION_LIMIT);
    for (size_t i = 0, end = 0; i < count && is_sound(archive); i++) {
        struct region region = archive->saved ? memory->regions[i] : (struct region){0};
        FIELD(region.start, memory->top);
        FIELD(region.end, memory->top);
        FIELD(region.protection, MAY_ALL);
        FIELD(region.offset, FILE_BYTES_LIMIT);
        region.node = pass_node(archive, memory->overlay, region.node);
        FIELD(region.shared, 1);
        require(archive, region.start >= end && region.start < region.end &&
                             (region.start | region.end | region.offset) % PAGE_BYTES == 0 &&
                             region.offset + (region.end - region.start) <= ADDRESS_LIMIT &&
                             (!region.node || memory->overlay->nodes[region.node].mapped));
        if (archive->loaded && is_sound(archive)) space_map(memory, region);
        end = region.end;
    }
    pass_pages(archive, &memory->pages);
    FIELD_SINCE_2(memory->peak_pages, ANY);
}

static void pass_files(struct archive *archive, struct process *process) {
    size_t count = pass_count(archive, process->file_count, DESCRIPTOR_LIMIT);
    if (archive->loaded) {
        free(process->files);
        process->files = allocate(count, sizeof *process->files);
        process->file_count = process->file_room = count;
    }
    for (struct open_file *file = process->files; file < process->files + count; file++) {
        uint64_t node = pass_node(archive, &process->overlay, file->node);
        if (node == NO_NODE) continue;
        FIELD(file->flags, UINT32_MAX);
        FIELD(file->offset, FILE_BYTES_LIMIT);
        FIELD_SINCE_2(file->lock, FILE_LOCK_EXCLUSIVE);
        char *path = pass(archive, file->path != NULL, 1) ? pass_path(archive, file->path) : NULL;
        pass_buffer(archive, &file->listing);
        if (archive->saved) continue;
        file->node = node;
        file->path = path;
        process->overlay.nodes[node].users++;
    }
    for (size_t i = 0; i < DESCRIPTOR_LIMIT; i++) {
        struct descriptor *descriptor = &process->descriptors[i];
        FIELD(descriptor->file, count);
        if (!descriptor->file) continue;
        FIELD(descriptor->close_on_exec, 1);
        require(archive, process->files[descriptor->file - 1].node != NO_NODE);
    }
    char *directory = pass_path(archive, process->directory);
    if (!directory) return;
    free(process->directory);
    process->directory = directory;
}

static void pass_interests(struct archive *archive, struct process *process) {
    size_t count = pass_count(archive, process->interest_count, INTEREST_LIMIT);
    if (archive->loaded) {
        process->interests = allocate(count, sizeof *process->interests);
        process->interest_count = process->interest_room = count;
    }
    for (size_t i = 0; i < count; i++) {
        struct interest *interest = &process->interests[i];
        FIELD(interest->instance, process->overlay.node_count - 1);
        FIELD(interest->file, ANY);
        FIELD(interest->descriptor, DESCRIPTOR_LIMIT);
        FIELD(interest->events, UINT32_MAX);
        FIELD(interest->data, ANY);
        FIELD(interest->reported, ANY);
        require(archive,
                interest->file < process->file_count &&
                    process->overlay.nodes[process->files[interest->file].node].kind != NODE_EPOLL);
    }
}

void pass_files_and_memory(struct archive *archive, struct process *process) {
    pass_overlay(archive, &process->overlay);
    pass_files(archive, process);
    pass_memory(archive, &process->memory);
    if (archive->version >= 2) pass_interests(archive, process);
}

static bool is_in_use(const struct file_node *node) {
    return node->origin && node->inherited && (node->changed || node->mapped || node->users > 1);
}

/* Version 1 knew a file by the name of a link to it. */
static void follow_old_link(struct overlay *overlay, uint64_t node) {
    char *real = realpath(overlay_origin(overlay, node), NULL);
    if (real) overlay_set_origin(overlay, node, real);
    free(real);
}

static bool reopen(struct overlay *overlay, uint64_t number) {
    const struct file_node *node = &overlay->nodes[number];
    struct host_status status =
        host_files_examine(overlay->image->host, overlay_origin(overlay, number));
    return status.size >= node->inherited && (node->changed || status.size == node->size) &&
           overlay_prepare(overlay, number);
}

bool pass_host_files(struct archive *archive, struct overlay *overlay, struct error *error) {
    for (size_t i = FIRST_NODE; i < overlay->node_count; i++) {
        bool in_use = is_in_use(&overlay->nodes[i]);
        if (archive->version < 2 && overlay->nodes[i].origin) follow_old_link(overlay, i);
        if (!in_use) continue;
        const char *path = overlay_origin(overlay, i);
        bool same = archive->saved || reopen(overlay, i);
        uint64_t sum = host_files_checksum(overlay->image->host, path);
        if (archive->version >= 2 && pass(archive, sum, ANY) != sum) same = false;
        if (!same && is_sound(archive))
            return fail(error, "the checkpoint needs %s, which has since changed or gone", path);
    }
    return true;
}
