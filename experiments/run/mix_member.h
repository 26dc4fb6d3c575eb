/* A process of a mix that is measured process by process. It wraps the process's own source, notes
 * where its region of interest lies, and starts it again when it ends, so that the others never
 * run alone. A process with several threads cannot start again, and just ends. */
#pragma once
#include "sim/machine.h"

struct mix_member {
    struct source source;
    /* Positions, in instructions of this process. NEVER is not known yet. The machine stops with
     * STOP_REGION_END when the work up to `end` has retired. */
    uint64_t begin, end;
    uint64_t warm_until;
    uint64_t laps;        /* how often it has started again */
    bool has_region;      /* and it counts */
    bool threaded, ended; /* `ended` is for good */
    bool repeats;         /* cleared once every process has been measured */

    /* Its own. */
    struct source *unstarted, *running, *first_lap;
    struct source_host host;
    uint64_t given, lap_start, lap_limit;
    uint32_t live_threads;
    bool lap_is_over;
};

/* Takes the unstarted source over. It starts again after `lap_limit` instructions at the latest. */
struct source *mix_member_wrap(struct source *source, bool has_region, uint64_t lap_limit);
/* NULL if the process is not wrapped. */
struct mix_member *mix_member_of(const struct machine *machine, size_t process);
/* The process's own source, wrapped or not, as it was or is in its first lap. */
struct source *process_source(const struct machine *machine, size_t process);
