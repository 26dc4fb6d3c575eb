/* The locks, barriers and signals of a text trace being read, and the checks on their use. */
#pragma once
#include "base/map.h"
#include "traces/contents.h"

/* The threads that the lines being read are for. */
struct thread_range {
    uint32_t first, count;
};

/* A zeroed struct is empty. */
struct text_objects {
    struct map by_name[USES], by_address[USES]; /* to the object plus one */
    struct map held, met; /* by object and thread: the line that took a lock; barriers met */
};

/* Sets the object of the statement's event, and checks that each thread may do that now. */
bool text_objects_use(struct text_objects *objects, struct trace *trace,
                      struct thread_range section, const char *word, struct statement *statement,
                      struct error *error);
/* On failure these two set `*line` to the line at fault. A repeat must leave the locks as it found
 * them, and the threads must end without any. */
bool text_objects_check_repeat(const struct trace *trace, size_t body, size_t *line,
                               struct error *error);
bool text_objects_check_end(const struct text_objects *objects, const struct trace *trace,
                            size_t *line, struct error *error);
void text_objects_free(struct text_objects *objects);
