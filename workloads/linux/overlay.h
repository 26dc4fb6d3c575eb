/* The files as one run sees them: the host's, under whatever the run has created, changed or
 * removed. Paths here are the host's, absolute and without "." or ".."; the root is "". */
#pragma once
#include "workloads/linux/image.h"
#include "workloads/linux/page_store.h"
#include "workloads/linux/paths.h"

enum node_kind {
    NODE_UNUSED,
    NODE_FILE,
    NODE_FOLDER,
    NODE_PIPE,
    NODE_OUTPUT,
    NODE_NULL,
    NODE_ZERO,
    NODE_RANDOM,
    NODE_REFUSED, /* a FIFO, socket or device of the host */
    NODE_LINK,    /* its contents are its target */
    NODE_EVENT,   /* of eventfd */
    NODE_EPOLL,
    NODE_KINDS
};

/* A node's number is also its inode number. */
enum { NO_NODE, INPUT_NODE, OUTPUT_NODE, FIRST_NODE };

struct file_node {
    uint64_t kind, size;
    uint64_t origin;         /* 1 + the index of the name whose host file lies beneath, or 0 */
    uint64_t inherited;      /* how many bytes of that file, or of standard input, still show */
    const uint8_t *base;     /* those bytes, once the file has been opened */
    struct page_store pages; /* what was written over them */
    uint64_t users;          /* names and open files */
    uint64_t modified;       /* in simulated nanoseconds */
    uint64_t drained;        /* how much of a pipe has been read */
    uint64_t count;          /* of an eventfd */
    uint64_t changes;        /* of a pipe or eventfd, for epoll's edges */
    bool mapped, changed, executable;
    bool awaits_reader, awaits_writer; /* a named pipe that none has opened yet */
};

struct name {
    char *path;
    uint64_t node; /* NO_NODE once removed */
};

struct overlay {
    struct image *image;
    struct file_node *nodes;
    struct name *names;
    size_t node_count, node_room, name_count, name_room;
    struct map places; /* from a path's hash to its index in `names` */
    uint64_t spare;    /* the node freed last */
    uint64_t bytes;    /* held for this run alone */
};

uint32_t node_mode(const struct file_node *node); /* as stat gives it */

void overlay_init(struct overlay *overlay, struct image *image);
void overlay_clear(struct overlay *overlay); /* leaves no name, and only the first nodes */
struct overlay overlay_copy(const struct overlay *overlay);
void overlay_free(struct overlay *overlay);

/* Pointers to nodes hold until the next lookup or new node. */
uint64_t overlay_lookup(struct overlay *overlay, const char *path); /* or NO_NODE */
bool overlay_has_name(const struct overlay *overlay,
                      const char *path); /* without asking the host */
uint64_t overlay_new_node(struct overlay *overlay, enum node_kind kind);
void overlay_bind(struct overlay *overlay, const char *path, uint64_t node); /* NO_NODE removes */
void overlay_release(struct overlay *overlay, uint64_t node);                /* one user less */
/* Renames a folder that the run made, and so knows all that is in it. */
void overlay_move_folder(struct overlay *overlay, const char *old, const char *new);
/* Appends the folder's names in order, each with its NUL. */
void overlay_list(struct overlay *overlay, const char *path, struct buffer *names);
/* The name of the host's file that lies beneath the node, or NULL. */
const char *overlay_origin(const struct overlay *overlay, uint64_t node);
void overlay_set_origin(struct overlay *overlay, uint64_t node, const char *path);
/* Gives a new node its contents, which do not count as a change. */
void overlay_fill(struct overlay *overlay, uint64_t node, const char *bytes, size_t size);
/* Must succeed before a file's contents are used. On failure errno says why. */
bool overlay_prepare(struct overlay *overlay, uint64_t node);

const uint8_t *overlay_page(const struct overlay *overlay, uint64_t node, uint64_t number);
uint8_t *overlay_own_page(struct overlay *overlay, uint64_t node, uint64_t number);
void overlay_drop_pages(struct overlay *overlay, uint64_t node, uint64_t first, uint64_t end);
void overlay_resize(struct overlay *overlay, uint64_t node, uint64_t size);

/* The rest of a path below the working folder, from its slash on; NULL for a path elsewhere. */
const char *overlay_relative(const struct overlay *overlay, const char *path);
bool overlay_save(const struct overlay *overlay, const char *folder, struct error *error);
