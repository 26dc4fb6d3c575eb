/* A replacement policy for varisim: LRU, except that the lines of an instruction whose lines are
 * seldom used again go in as the least recently used.
 *
 *     varisim compare TRACE --vary l2.replacement=lru,./THIS_FILE.c
 *     varisim compare TRACE --set l2.replacement=./THIS_FILE.c --vary l2.replacement.patience=2,8
 *
 * `varisim module header` prints all that a module can see and do. */
#include <varisim_module.h>

enum { INSTRUCTIONS = 4096 };

/* Parameters: name, initial value, least, most, help. They are read as host->parameters[...]. */
enum { PATIENCE };
static const struct varisim_parameter parameters[] = {
    [PATIENCE] = {"patience", 4, 1, 255, "Unused lines in a row that mark an instruction", false},
    {0}};

/* Counters become metrics, such as l2.replacement.demotions. */
enum { DEMOTIONS };
static const char *const counters[] = {[DEMOTIONS] = "demotions", NULL};

/* Each cache gets one of these, zeroed. It is copied with the machine, so it holds no pointers;
 * and keep nothing in global variables, which all the caches would share. */
struct recency {
    uint64_t clock;
    uint8_t unused_in_a_row[INSTRUCTIONS];
    struct recent_line {
        uint64_t last_use;
        uint16_t instruction;
        bool reused;
    } lines[]; /* set by set */
};

static size_t state_size(const struct varisim_host *host) {
    return sizeof(struct recency) + sizeof(struct recent_line) * host->sets * host->ways;
}

static struct recent_line *set_of(struct recency *recency, const struct varisim_host *host,
                                  const struct varisim_access *access) {
    return &recency->lines[(size_t)access->set * host->ways];
}

/* Called for each look-up. In a miss, access->way is host->ways: no way at all. */
static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    struct recency *recency = state;
    if (!access->hit) return;
    struct recent_line *line = &set_of(recency, host, access)[access->way];
    line->last_use = ++recency->clock;
    line->reused = true;
    recency->unused_in_a_row[line->instruction] = 0;
}

/* Called when a full set needs room. Returning VARISIM_BYPASS keeps the new line out. */
static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    const struct recent_line *set = set_of(state, host, fill);
    uint32_t oldest = 0;
    for (uint32_t way = 1; way < host->ways; way++)
        if (set[way].last_use < set[oldest].last_use) oldest = way;
    return oldest;
}

/* Called when a line takes its way, or after a bypass with fill->way equal to host->ways. */
static void on_fill(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    struct recency *recency = state;
    if (fill->way == host->ways) return;
    struct recent_line *line = &set_of(recency, host, fill)[fill->way];
    uint8_t *unused = &recency->unused_in_a_row[line->instruction];
    if (fill->evicts && !line->reused && *unused < UINT8_MAX) ++*unused;

    uint16_t instruction = (uint16_t)((fill->pc ^ fill->pc >> 12) % INSTRUCTIONS);
    bool demoted = recency->unused_in_a_row[instruction] >= host->parameters[PATIENCE];
    host->counters[DEMOTIONS] += demoted;
    *line = (struct recent_line){demoted ? 0 : ++recency->clock, instruction, false};
}

VARISIM_MODULE(mine) = {.version = VARISIM_MODULE_VERSION,
                        .kind = VARISIM_REPLACEMENT,
                        .parameters = parameters,
                        .counters = counters,
                        .state_size = state_size,
                        .access = on_access,
                        .victim = victim,
                        .fill = on_fill};
