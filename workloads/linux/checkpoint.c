/* A run's state as bytes. One walk over the state serves both directions: each step saves a field
 * or loads it, within the bounds that the rest of the executor relies on. */
#include "base/allocate.h"
#include "workloads/linux/isa.h"
#include "workloads/linux/paths.h"

#include <string.h>

enum { CHECKPOINT_VERSION = 1 };
#define ANY UINT64_MAX

struct archive {
    struct buffer *saved; /* one of these two is NULL */
    struct cursor *loaded;
};

static bool is_sound(const struct archive *archive) {
    return archive->saved || !archive->loaded->failed;
}

static void require(struct archive *archive, bool condition) {
    if (archive->loaded && !condition) archive->loaded->failed = true;
}

/* Returns the value: the one given when saving, else the one read. */
static uint64_t pass(struct archive *archive, uint64_t value, uint64_t most) {
    if (archive->loaded) return cursor_number(archive->loaded, most);
    buffer_put_number(archive->saved, value);
    return value;
}

/* Saving must not write the state, which other host threads may be copying. */
#define FIELD(field, most)                                                                         \
    do {                                                                                           \
        uint64_t passed = pass(archive, field, most);                                              \
        if (archive->loaded) field = (__typeof__(field))passed;                                    \
    } while (0)

/* A count of things that each take at least a byte. */
static size_t pass_count(struct archive *archive, size_t count, size_t most) {
    size_t left = archive->loaded ? (size_t)(archive->loaded->end - archive->loaded->at) : most;
    return pass(archive, count, left < most ? left : most);
}

static const void *pass_bytes(struct archive *archive, const void *bytes, size_t size) {
    if (archive->loaded) return cursor_take(archive->loaded, size);
    buffer_put(archive->saved, bytes, size);
    return bytes;
}

static void pass_buffer(struct archive *archive, struct buffer *buffer) {
    size_t size = pass_count(archive, buffer->size, OUTPUT_LIMIT);
    const void *bytes = pass_bytes(archive, buffer->data, size);
    if (archive->loaded && bytes && size) buffer_put(buffer, bytes, size);
}

/* Returns a new copy when loading, else NULL. */
static char *pass_path(struct archive *archive, const char *path) {
    size_t size = pass_count(archive, path ? strlen(path) : 0, 2 * PATH_BYTES);
    const char *bytes = pass_bytes(archive, path, size);
    if (archive->saved) return NULL;
    char *text = format_text("%.*s", (int)size, bytes ? bytes : ""), *plain = path_join("", text);
    require(archive, strcmp(text, plain) == 0);
    free(text);
    return plain;
}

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
        struct node *node = &overlay->nodes[i];
        FIELD(node->kind, NODE_REFUSED);
        FIELD(node->size, ADDRESS_LIMIT);
        FIELD(node->origin, i < FIRST_NODE ? 0 : ANY);
        FIELD(node->inherited, i == INPUT_NODE ? overlay->image->input_size : ADDRESS_LIMIT);
        FIELD(node->modified, ANY);
        FIELD(node->drained, node->size);
        FIELD(node->mapped, 1);
        FIELD(node->changed, 1);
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
        FIELD(region.start, ADDRESS_LIMIT);
        FIELD(region.end, ADDRESS_LIMIT);
        FIELD(region.protection, MAY_ALL);
        FIELD(region.offset, ADDRESS_LIMIT);
        region.node = pass_node(archive, memory->overlay, region.node);
        FIELD(region.shared, region.node != NO_NODE);
        require(archive, region.start >= end && region.start < region.end &&
                             (region.start | region.end | region.offset) % PAGE_BYTES == 0 &&
                             region.offset + (region.end - region.start) <= ADDRESS_LIMIT &&
                             (!region.node || memory->overlay->nodes[region.node].mapped));
        if (archive->loaded && is_sound(archive)) space_map(memory, region);
        end = region.end;
    }
    pass_pages(archive, &memory->pages);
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
        FIELD(file->offset, ADDRESS_LIMIT);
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

static void pass_wait(struct archive *archive, struct wait *wait) {
    FIELD(wait->active, 1);
    FIELD(wait->repeats, 1);
    FIELD(wait->kind, WAIT_SLEEP);
    FIELD(wait->object, ANY);
    FIELD(wait->deadline, ANY);
    FIELD(wait->interruption, RESTARTABLE);
    FIELD(wait->late_result, ANY);
    FIELD(wait->bitset, UINT32_MAX);
    FIELD(wait->signals, ANY);
    FIELD(wait->report, ANY);
    require(archive, wait->deadline <= 2 * TIME_LIMIT || wait->deadline == NEVER);
}

static void pass_thread(struct archive *archive, const struct isa *isa, struct thread *thread) {
    for (size_t i = 1; i < 64; i++) FIELD(thread->x[i], ANY);
    FIELD(thread->pc, ANY);
    FIELD(thread->x[65], 0xff);
    FIELD(thread->deferred, UINT32_MAX);
    FIELD(thread->instructions, ANY);
    FIELD(thread->cpu_time, ANY);
    FIELD(thread->state, THREAD_PARKED);
    FIELD(thread->signal_mask, ANY);
    FIELD(thread->pending_signals, ANY);
    FIELD(thread->reservation.address, ANY);
    FIELD(thread->reservation.value, ANY);
    FIELD(thread->reservation.version, ANY);
    FIELD(thread->exit_word, ANY);
    FIELD(thread->signal_stack, ANY);
    FIELD(thread->signal_stack_size, ANY);
    FIELD(thread->mask_to_restore, ANY);
    FIELD(thread->suspended, 1);
    pass_wait(archive, &thread->wait);
    require(archive, isa->is_valid(thread) && !(thread->deferred && thread->wait.active));
    require(archive, thread->state != THREAD_PARKED || (thread->wait.active && !thread->deferred));
}

static void pass_threads(struct archive *archive, struct process *process) {
    size_t count = pass_count(archive, process->thread_count, THREAD_LIMIT);
    require(archive, count > 0);
    for (size_t i = 0; i < count && is_sound(archive); i++)
        pass_thread(archive, process->isa,
                    i < process->thread_count ? process->threads[i] : process_add_thread(process));
    FIELD(process->waiter_count, process->thread_count);
    if (archive->loaded) RESERVE(process->waiters, process->waiter_room, process->waiter_count);
    for (size_t i = 0; i < process->waiter_count; i++) {
        if (archive->loaded) process->waiters[i] = 0;
        FIELD(process->waiters[i], process->thread_count - 1);
    }
}

static void pass_process(struct archive *archive, struct process *process) {
    FIELD(process->instructions, ANY);
    FIELD(process->now, 2 * TIME_LIMIT);
    FIELD(process->cpu_time, ANY);
    FIELD(process->break_end, SIGNAL_RETURN_ADDRESS);
    FIELD(process->random.state, ANY);
    FIELD(process->exit_code, 0xff);
    FIELD(process->pending_signals, ANY);
    FIELD(process->alarm, ANY);
    FIELD(process->alarm_interval, TIME_LIMIT);
    require(archive, process->alarm <= TIME_LIMIT || process->alarm == NEVER);
    for (size_t i = 0; i < SIGNALS; i++) {
        FIELD(process->actions[i].handler, ANY);
        FIELD(process->actions[i].flags, ANY);
        FIELD(process->actions[i].mask, ANY);
    }
    for (size_t i = 0; i < RESERVED_LINES; i++) FIELD(process->line_versions[i], ANY);
    pass_buffer(archive, &process->output);
    pass_buffer(archive, &process->warnings);
    pass_threads(archive, process);
    pass_overlay(archive, &process->overlay);
    pass_files(archive, process);
    pass_memory(archive, &process->memory);
}

void checkpoint_save(const struct source *source, struct buffer *state) {
    struct process *process = (struct process *)source;
    for (size_t i = 0; i < process->thread_count; i++)
        publish_all_stores(process, process->threads[i]);
    buffer_put_number(state, CHECKPOINT_VERSION);
    buffer_put_number(state, process->image->identity);
    pass_process(&(struct archive){.saved = state}, process);
}

/* The files that the run is using must still be there. */
static bool reopen_host_files(struct overlay *overlay, struct error *error) {
    for (size_t i = FIRST_NODE; i < overlay->node_count; i++) {
        const struct node *node = &overlay->nodes[i];
        if (!node->origin || !node->inherited ||
            !(node->changed || node->mapped || node->users > 1))
            continue;
        const char *path = overlay->names[node->origin - 1].path;
        uint64_t size = 0;
        if (host_examine(path, &size) != HOST_FILE || size < node->inherited ||
            (!node->changed && size != node->size) || !overlay_prepare(overlay, i))
            return fail(error, "the checkpoint needs %s, which has since changed or gone", path);
    }
    return true;
}

bool checkpoint_load(struct source *source, struct cursor *state, struct error *error) {
    struct process *process = (struct process *)source;
    uint64_t version = cursor_number(state, ANY), identity = cursor_number(state, ANY);
    if (version > CHECKPOINT_VERSION)
        return fail(error, "the program's checkpoint is from a newer version of varisim");
    if (!state->failed && identity != process->image->identity)
        return fail(error,
                    "the checkpoint is of another program than %s, or of other arguments, "
                    "environment or input",
                    process->image->name);
    pass_process(&(struct archive){.loaded = state}, process);
    process->memory.code_changed = true;
    if (state->failed || !version) return fail(error, "the program's checkpoint is corrupt");
    return reopen_host_files(&process->overlay, error);
}
