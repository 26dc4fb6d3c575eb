/* A prefetcher for varisim. It remembers the last line that each instruction touched, and when the
 * instruction has twice moved by the same step, asks for the lines that it should want next.
 *
 *     varisim compare TRACE --vary l2.prefetcher=none,./THIS_FILE.c
 *     varisim compare TRACE --set l2.prefetcher=./THIS_FILE.c --vary l2.prefetcher.degree=1,2,4
 *
 * `varisim module header` prints all that a module can see and do. */
#include <varisim_module.h>

enum { ENTRIES = 1024 };

/* Parameters: name, initial value, least, most, help. They are read as host->parameters[DEGREE]. */
enum { DEGREE };
static const struct varisim_parameter parameters[] = {
    [DEGREE] = {"degree", 2, 1, 16, "How many steps ahead to ask for", false}, {0}};

/* Counters become metrics, such as l2.prefetcher.triggers. */
enum { TRIGGERS };
static const char *const counters[] = {[TRIGGERS] = "triggers", NULL};

/* Each cache gets one of these, zeroed. It is copied with the machine, so it holds no pointers;
 * and keep nothing in global variables, which all the caches would share. */
struct last_steps {
    struct last_step {
        uint64_t pc, address, step;
        uint32_t core;
    } entries[ENTRIES];
};

static size_t state_size(const struct varisim_host *host) {
    (void)host;
    return sizeof(struct last_steps);
}

/* Called for each look-up in this cache, hit or miss. */
static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    struct last_steps *steps = state;
    struct last_step *entry = &steps->entries[(access->pc + 251ULL * access->core) % ENTRIES];
    bool known = entry->pc == access->pc && entry->core == access->core;
    uint64_t step = known ? access->address - entry->address : 0; /* downward, it wraps */
    if (known && !step) return;
    bool repeats = step && step == entry->step;
    *entry = (struct last_step){access->pc, access->address, step, access->core};
    if (!repeats) return;

    host->counters[TRIGGERS]++;
    /* When this cache is busy, fill only the next one: 1 level out. */
    struct varisim_occupancy occupancy = host->occupancy(host);
    unsigned levels_out = !host->shared && 2 * occupancy.mshrs_used > occupancy.mshrs;
    for (unsigned ahead = 1; ahead <= host->parameters[DEGREE]; ahead++) {
        uint64_t wanted = access->address + ahead * step;
        if (varisim_same_page(host, wanted, access->address))
            host->prefetch(host, wanted, levels_out, 0);
    }
}

/* There are also .init, .finish, and .fill, which sees each line arrive and what it evicted. */
VARISIM_MODULE(mine) = {.version = VARISIM_MODULE_VERSION,
                        .kind = VARISIM_PREFETCHER,
                        .parameters = parameters,
                        .counters = counters,
                        .state_size = state_size,
                        .access = on_access};
