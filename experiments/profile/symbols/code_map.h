/* Names for the addresses of all runs. Any host thread may ask; what it gets never changes, and
 * holds until the map is destroyed. */
#pragma once
#include "base/options.h"
#include "sim/common/source.h"

/* Equal names are one struct, and `id` counts them from 0. */
struct code_name {
    uint32_t id;
    char text[];
};

struct code_frame {
    const struct code_name *function;
    const struct code_name *where; /* "/path/file.c:12"; without a line, what is known instead */
    const struct code_name *file;  /* NULL without a line */
    uint32_t line;
};

/* One instruction. */
struct code_place {
    uint32_t id;
    const void *function; /* the same for all of a function; NULL if its extent is not known */
    bool is_entry;
    bool in_system_header; /* as the C++ library's templates are */
    uint32_t frame_count;
    struct code_frame frames[]; /* its function, and then those that were inlined there */
};

struct data_object {
    const struct code_name *name; /* NULL if there is none */
    uint64_t start, size;
};

struct code_map;

/* Without `inlined`, a place has only its outermost frame. */
struct code_map *code_map_create(bool inlined);
void code_map_destroy(struct code_map *map);

/* `prefix` stands before a bare address, to tell the traces of a mix apart. */
const struct code_place *code_place_at(struct code_map *map, const struct source *source,
                                       const char *prefix, uint64_t address);
/* For cost that is no instruction's, such as "[os]". */
const struct code_place *code_place_named(struct code_map *map, const char *name);
/* The global variable that holds the address. */
struct data_object data_object_at(struct code_map *map, const struct source *source,
                                  uint64_t address);
__attribute__((format(printf, 2, 3))) const struct code_name *code_name(struct code_map *map,
                                                                        const char *format, ...);

static inline const struct code_frame *innermost(const struct code_place *place) {
    return &place->frames[place->frame_count - 1];
}

/* "worker (lock.c:12)", or "worker" if it has no line. */
const struct code_name *code_place_label(struct code_map *map, const struct code_place *place);

/* After the runs: a sentence on each file whose symbols or lines were missing or broken. */
void code_map_warnings(const struct code_map *map, bool wants_lines, struct words *warnings);
