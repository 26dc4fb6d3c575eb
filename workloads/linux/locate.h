/* Following a path through the overlay, part by part, as the kernel does. */
#pragma once
#include "workloads/linux/system_calls.h"

struct found_path {
    char seen[PATH_BYTES], host[PATH_BYTES]; /* without links, "." or ".." */
    uint64_t node, kind;                     /* NO_NODE and NODE_UNUSED if nothing is there yet */
};

/* Without FIND_EXISTING it is enough that something could be created there. */
enum find_flag { FIND_EXISTING = 1, FIND_LINK_ITSELF = 2 };

/* Both return 0 or minus an error. */
int64_t locate_path(struct process *process, const char *start, const char *path, unsigned flags,
                    struct found_path *place);
/* The path at `address`, from the folder with that descriptor or from AT_FDCWD. */
int64_t locate(struct request *request, uint64_t folder, uint64_t address, unsigned flags,
               struct found_path *place);
/* The node under a name of the host's form, or NO_NODE. It follows no link. */
uint64_t node_named(struct process *process, const char *path);
/* Appends the folder's names in order, each with its NUL. */
void list_folder(struct process *process, const char *path, struct buffer *names);
char *link_target(const struct process *process, uint64_t node); /* the caller frees it */
