/* Memory that is freed all at once, for a result with many small parts. */
#pragma once
#include <jansson.h>
#include <stddef.h>

/* A zeroed struct is empty. */
struct allocations {
    void **blocks;
    size_t count, room;
    json_t *values;
};

/* These two take their argument over, and return it. */
void *allocations_keep(struct allocations *memory, void *block);
json_t *allocations_keep_json(struct allocations *memory, json_t *value);
void *allocations_add(struct allocations *memory, size_t count, size_t size); /* zeroed */
__attribute__((format(printf, 2, 3))) const char *allocations_text(struct allocations *memory,
                                                                   const char *format, ...);
const char *allocations_copy(struct allocations *memory, const char *text); /* NULL gives NULL */
void allocations_free(struct allocations *memory);
