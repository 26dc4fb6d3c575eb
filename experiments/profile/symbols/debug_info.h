/* Source lines and inlined functions, from DWARF. */
#pragma once
#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

/* The texts are the DWARF's own. */
struct debug_frame {
    const char *function;      /* perhaps mangled; NULL for the outermost, which its symbol names */
    const char *folder, *file; /* `file` is relative to `folder`, which may be NULL */
    uint32_t line, first_line; /* the second is where an inlined function begins */
};

struct debug_info;

struct debug_info *debug_info_open(Dwarf *dwarf);
void debug_info_close(struct debug_info *info);
/* Whether some part of it could not be read so far. */
bool debug_info_is_broken(const struct debug_info *info);

/* The function that holds the address, at the line where it calls the next, and so on through those
 * that were inlined. Returns how many; 0 if the address has no line. */
size_t debug_frames_at(struct debug_info *info, uint64_t address, struct debug_frame *frames,
                       size_t most);
