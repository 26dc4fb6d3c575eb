#include "workloads/linux/overlay.h"

#include "base/allocate.h"
#include "base/output.h"
#include "workloads/linux/paths.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const struct {
    const char *path;
    enum node_kind kind;
} devices[] = {{"/dev", NODE_FOLDER},
               {"/dev/null", NODE_NULL},
               {"/dev/zero", NODE_ZERO},
               {"/dev/random", NODE_RANDOM},
               {"/dev/urandom", NODE_RANDOM}};

uint32_t node_mode(const struct file_node *node) {
    switch (node->kind) {
    case NODE_FILE: return S_IFREG | (node->executable ? 0755 : 0644);
    case NODE_LINK: return S_IFLNK | 0777;
    case NODE_EVENT:
    case NODE_EPOLL: return 0600;
    case NODE_FOLDER: return S_IFDIR | 0755;
    case NODE_PIPE:
    case NODE_OUTPUT:
    case NODE_REFUSED: return S_IFIFO | 0600;
    default: return S_IFCHR | 0666;
    }
}

void overlay_clear(struct overlay *overlay) {
    struct image *image = overlay->image;
    overlay_free(overlay);
    *overlay = (struct overlay){.image = image};
    overlay_new_node(overlay, NODE_UNUSED);
    overlay_new_node(overlay, NODE_FILE);
    overlay_new_node(overlay, NODE_OUTPUT);
    struct file_node *input = &overlay->nodes[INPUT_NODE];
    input->size = input->inherited = image->input_size;
    input->base = image->input;
}

void overlay_fill(struct overlay *overlay, uint64_t node, const char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += PAGE_BYTES)
        memcpy(overlay_own_page(overlay, node, at >> PAGE_SHIFT), bytes + at,
               page_part(at, size - at));
    overlay->nodes[node].size = size;
    overlay->nodes[node].changed = false;
}

static uint64_t add_link(struct overlay *overlay, const char *path, const char *target) {
    uint64_t node = overlay_new_node(overlay, NODE_LINK);
    overlay_fill(overlay, node, target, strlen(target));
    overlay_bind(overlay, path, node);
    return node;
}

void overlay_init(struct overlay *overlay, struct image *image) {
    *overlay = (struct overlay){.image = image};
    overlay_clear(overlay);
    overlay_bind(overlay, "/dev/stdin", INPUT_NODE);
    overlay_bind(overlay, "/dev/stdout", OUTPUT_NODE);
    overlay_bind(overlay, "/dev/stderr", OUTPUT_NODE);
    for (size_t i = 0; i < COUNT_OF(devices); i++)
        overlay_bind(overlay, devices[i].path, overlay_new_node(overlay, devices[i].kind));
    add_link(overlay, "/dev/fd", "/proc/self/fd");
}

struct overlay overlay_copy(const struct overlay *overlay) {
    struct overlay copy = *overlay;
    copy.node_room = copy.node_count;
    copy.name_room = copy.name_count;
    UNSHARE(copy.nodes, copy.node_count);
    UNSHARE(copy.names, copy.name_count);
    for (size_t i = 0; i < copy.node_count; i++)
        copy.nodes[i].pages = page_store_copy(&copy.nodes[i].pages);
    for (size_t i = 0; i < copy.name_count; i++) copy.names[i].path = copy_text(copy.names[i].path);
    copy.places = map_copy(&overlay->places);
    return copy;
}

void overlay_free(struct overlay *overlay) {
    for (size_t i = 0; i < overlay->node_count; i++) page_store_free(&overlay->nodes[i].pages);
    for (size_t i = 0; i < overlay->name_count; i++) free(overlay->names[i].path);
    free(overlay->nodes);
    free(overlay->names);
    map_free(&overlay->places);
}

uint64_t overlay_new_node(struct overlay *overlay, enum node_kind kind) {
    uint64_t node = overlay->spare;
    if (node == NO_NODE) {
        node = overlay->node_count++;
        RESERVE(overlay->nodes, overlay->node_room, overlay->node_count);
        overlay->bytes += sizeof *overlay->nodes;
    }
    overlay->spare = NO_NODE;
    overlay->nodes[node] = (struct file_node){.kind = kind};
    return node;
}

void overlay_release(struct overlay *overlay, uint64_t node) {
    struct file_node *released = &overlay->nodes[node];
    if (node == NO_NODE || --released->users || released->mapped || node < FIRST_NODE) return;
    overlay->bytes -= released->pages.count * PAGE_BYTES;
    page_store_free(&released->pages);
    *released = (struct file_node){0};
    overlay->spare = node;
}

/* The name, or NULL and in `*key` the key under which to put it. */
static struct name *find_name(const struct overlay *overlay, const char *path, uint64_t *key) {
    *key = path_hash(path);
    for (const uint64_t *place; (place = map_find(&overlay->places, *key)); ++*key)
        if (strcmp(overlay->names[*place].path, path) == 0) return &overlay->names[*place];
    return NULL;
}

bool overlay_has_name(const struct overlay *overlay, const char *path) {
    uint64_t key = 0;
    return find_name(overlay, path, &key) != NULL;
}

void overlay_bind(struct overlay *overlay, const char *path, uint64_t node) {
    uint64_t key = 0;
    struct name *name = find_name(overlay, path, &key);
    if (!name) {
        RESERVE(overlay->names, overlay->name_room, overlay->name_count + 1);
        *map_insert(&overlay->places, key) = overlay->name_count;
        name = &overlay->names[overlay->name_count++];
        *name = (struct name){copy_text(path), NO_NODE};
        overlay->bytes += sizeof *name + strlen(path);
    }
    if (node != NO_NODE) overlay->nodes[node].users++;
    overlay_release(overlay, name->node);
    name->node = node;
}

void overlay_move_folder(struct overlay *overlay, const char *old, const char *new) {
    for (size_t i = 0, count = overlay->name_count; i < count; i++) {
        struct name name = overlay->names[i];
        if (name.node == NO_NODE || !path_is_within(name.path, old)) continue;
        char *moved = format_text("%s%s", new, name.path + strlen(old));
        overlay_bind(overlay, moved, name.node);
        overlay_bind(overlay, name.path, NO_NODE);
        free(moved);
    }
}

static uint64_t discover(struct overlay *overlay, const char *path) {
    static const enum node_kind kinds[] = {[HOST_FILE] = NODE_FILE,
                                           [HOST_PROGRAM] = NODE_FILE,
                                           [HOST_FOLDER] = NODE_FOLDER,
                                           [HOST_REFUSED] = NODE_REFUSED};
    struct host_status status = host_files_examine(overlay->image->host, path);
    if (status.kind == HOST_ABSENT) return NO_NODE;
    if (status.kind == HOST_LINK) return add_link(overlay, path, status.target);
    uint64_t number = overlay_new_node(overlay, kinds[status.kind]);
    struct file_node *node = &overlay->nodes[number];
    overlay_bind(overlay, path, number);
    if (node->kind == NODE_FILE) {
        node->size = node->inherited = status.size;
        node->origin = overlay->name_count;
        node->executable = status.kind == HOST_PROGRAM;
    }
    return number;
}

uint64_t overlay_lookup(struct overlay *overlay, const char *path) {
    uint64_t key = 0;
    const struct name *name = find_name(overlay, path, &key);
    return name ? name->node : discover(overlay, path);
}

void overlay_list(struct overlay *overlay, const char *path, struct buffer *names) {
    struct buffer found = {0};
    struct contents of_host = host_files_list(overlay->image->host, path);
    if (of_host.size) buffer_put(&found, of_host.bytes, of_host.size);
    size_t length = strlen(path);
    for (size_t i = 0; i < overlay->name_count; i++) {
        const char *other = overlay->names[i].path;
        if (strncmp(other, path, length) == 0 && strrchr(other, '/') == other + length)
            buffer_put(&found, other + length + 1, strlen(other + length));
    }
    sort_names(&found);
    for (size_t at = 0; at < found.size; at += strlen(found.data + at) + 1) {
        char *child = format_text("%s/%s", path, found.data + at);
        if (!path_is_invented(child) && overlay_lookup(overlay, child))
            buffer_put(names, found.data + at, strlen(found.data + at) + 1);
        free(child);
    }
    buffer_free(&found);
}

const char *overlay_origin(const struct overlay *overlay, uint64_t node) {
    uint64_t origin = overlay->nodes[node].origin;
    return origin ? overlay->names[origin - 1].path : NULL;
}

void overlay_set_origin(struct overlay *overlay, uint64_t node, const char *path) {
    uint64_t key = 0;
    if (!overlay_has_name(overlay, path)) overlay_bind(overlay, path, node);
    overlay->nodes[node].origin = (uint64_t)(find_name(overlay, path, &key) - overlay->names) + 1;
}

bool overlay_prepare(struct overlay *overlay, uint64_t number) {
    struct file_node *node = &overlay->nodes[number];
    if (!node->origin || node->base || (node->changed && !node->inherited)) return true;
    struct contents contents;
    if (!host_files_read(overlay->image->host, overlay_origin(overlay, number), &contents))
        return false;
    node->base = contents.bytes;
    /* The host's file may have changed since some run first read it. */
    if (!node->changed) node->size = node->inherited = contents.size;
    if (node->inherited > contents.size) node->inherited = contents.size;
    return true;
}

const uint8_t *overlay_page(const struct overlay *overlay, uint64_t node, uint64_t number) {
    const struct file_node *file = &overlay->nodes[node];
    const uint8_t *page = page_store_find(&file->pages, number);
    if (page) return page;
    bool shows = file->base && number < page_ceiling(file->inherited) >> PAGE_SHIFT;
    return shows ? file->base + (number << PAGE_SHIFT) : zero_page;
}

uint8_t *overlay_own_page(struct overlay *overlay, uint64_t node, uint64_t number) {
    struct file_node *file = &overlay->nodes[node];
    uint64_t before = file->pages.count;
    uint8_t *page = page_store_own(&file->pages, number, overlay_page(overlay, node, number));
    overlay->bytes += (file->pages.count - before) * PAGE_BYTES;
    file->changed = true;
    return page;
}

void overlay_drop_pages(struct overlay *overlay, uint64_t node, uint64_t first, uint64_t end) {
    struct page_store *pages = &overlay->nodes[node].pages;
    overlay->bytes -= pages->count * PAGE_BYTES;
    page_store_remove(pages, first, end);
    overlay->bytes += pages->count * PAGE_BYTES;
}

void overlay_resize(struct overlay *overlay, uint64_t node, uint64_t size) {
    struct file_node *file = &overlay->nodes[node];
    if (size < file->size) {
        uint64_t kept = size % PAGE_BYTES;
        if (kept)
            memset(overlay_own_page(overlay, node, size >> PAGE_SHIFT) + kept, 0,
                   PAGE_BYTES - kept);
        overlay_drop_pages(overlay, node, page_ceiling(size) >> PAGE_SHIFT,
                           page_ceiling(file->size) >> PAGE_SHIFT);
        if (file->inherited > size) file->inherited = size;
    }
    file->size = size;
    file->changed = true;
}

const char *overlay_relative(const struct overlay *overlay, const char *path) {
    size_t length = strlen(overlay->image->directory);
    bool below = strncmp(path, overlay->image->directory, length) == 0 && path[length] == '/';
    return below ? path + length : NULL;
}

/* Makes each folder that the path names before a slash. */
static bool make_folders(char *path, struct error *error) {
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return fail(error, "cannot make the folder %s: %s", path, strerror(errno));
    }
    return true;
}

static bool save_file(const struct overlay *overlay, uint64_t node, const char *path,
                      struct error *error) {
    struct output output;
    if (!output_open(&output, path, error)) return false;
    uint64_t size = overlay->nodes[node].size;
    for (uint64_t at = 0; at < size && !ferror(output.stream); at += PAGE_BYTES) {
        const uint8_t *page = overlay_page(overlay, node, at >> PAGE_SHIFT);
        bool hole = page == zero_page && at + PAGE_BYTES < size;
        if (!hole || fseek(output.stream, PAGE_BYTES, SEEK_CUR) != 0)
            fwrite(page, 1, page_part(at, size - at), output.stream);
    }
    return output_commit(&output, error);
}

bool overlay_save(const struct overlay *overlay, const char *folder, struct error *error) {
    char *path = format_text("%s/", folder);
    bool saved = *folder ? make_folders(path, error) : fail(error, "the folder has no name");
    for (size_t i = 0; saved && i < overlay->name_count; i++) {
        const struct name *name = &overlay->names[i];
        const struct file_node *node = &overlay->nodes[name->node];
        if (!node->changed || node->kind == NODE_LINK) continue;
        const char *relative = overlay_relative(overlay, name->path);
        free(path);
        path = format_text("%s%s%s%s", folder, relative ? "" : "/_root",
                           relative ? relative : name->path, node->kind == NODE_FOLDER ? "/" : "");
        saved = make_folders(path, error) &&
                (node->kind != NODE_FILE || save_file(overlay, name->node, path, error));
    }
    free(path);
    return saved;
}
