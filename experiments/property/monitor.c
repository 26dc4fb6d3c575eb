#include "experiments/property/monitor.h"

#include "base/allocate.h"
#include "base/map.h"
#include "base/text.h"
#include "sim/common/config.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum function { COUNT, CYCLES_PER, TIME_IN, LATENCY, MAX_LATENCY, WITHIN, UNTIL, WHEN };

/* The arguments: Event, Following event, State, Proportion, Cycles. */
static const struct {
    const char *name, *arguments, *form;
} functions[] = {
    [COUNT] = {"count", "E", "EVENT"},
    [CYCLES_PER] = {"cycles_per", "E", "EVENT"},
    [TIME_IN] = {"time_in", "S", "STATE"},
    [LATENCY] = {"latency", "S", "STATE"},
    [MAX_LATENCY] = {"max_latency", "S", "STATE"},
    [WITHIN] = {"within", "EFC", "EVENT, EVENT, CYCLES"},
    [UNTIL] = {"until", "ESF", "EVENT, STATE, EVENT"},
    [WHEN] = {"when", "ESPC", "EVENT, STATE, PROPORTION, CYCLES"},
};

struct lane {
    uint64_t open, now, time_in; /* open occurrences of the state; cycles in it up to `now` */
    bool assumed;                /* `running` since the window opened, as far as is known */
    double trials, successes;
    uint64_t *waiting; /* the cycles of events whose outcome is open, from `first` on */
    size_t first, count, room;
    uint64_t slice_end, time_before_slice; /* for `when` */
    bool armed, hit;
};

struct monitor {
    enum function function;
    const struct named_event *event, *following, *state;
    double proportion;
    uint64_t cycles, start;
    struct map began; /* an open occurrence's cycle * CORE_LIMIT + core */
    double events, ended, total_latency, longest;
    struct lane lanes[CORE_LIMIT];
};

static bool parse_proportion(char *text, double *proportion, struct error *error) {
    size_t length = strlen(text);
    bool percent = length && text[length - 1] == '%';
    if (percent) text[length - 1] = '\0';
    if (!parse_real(text, proportion, error)) return false;
    if (percent) *proportion /= 100;
    return (*proportion >= 0 && *proportion < 1) ||
           fail(error, "a proportion is at least 0 and below 1");
}

static bool parse_argument(struct monitor *monitor, char role, char *text, struct error *error) {
    if (role == 'P') return parse_proportion(text, &monitor->proportion, error);
    if (role == 'C')
        return parse_count(text, &monitor->cycles, error) &&
               ((monitor->cycles && monitor->cycles >> 60 == 0) ||
                fail(error, "cycles go from 1 to 2^60"));
    const struct named_event *event = event_find(text, error);
    if (role == 'E') monitor->event = event;
    if (role == 'F') monitor->following = event;
    if (role == 'S') monitor->state = event;
    return event && (role != 'S' || event->end != NO_KIND ||
                     fail(error, "%s takes no time, so it is not a state", event->name));
}

static bool parse_term(struct monitor *monitor, char *text, struct error *error) {
    const char *name = trim(strsep(&text, "("));
    size_t index = 0, length = text ? strlen(text) : 0;
    while (index < COUNT_OF(functions) && strcasecmp(functions[index].name, name) != 0) index++;
    if (index == COUNT_OF(functions) || !length || text[length - 1] != ')')
        return fail(error, "the functions of events are count, cycles_per, time_in, latency, "
                           "max_latency, within, until and when");
    monitor->function = (enum function)index;
    text[length - 1] = '\0';
    const char *role = functions[index].arguments;
    for (; *role && text; role++)
        if (!parse_argument(monitor, *role, trim(strsep(&text, ",")), error)) return false;
    return (!*role && !text) || fail(error, "write %s(%s)", name, functions[index].form);
}

struct monitor *monitor_create(const char *term, uint64_t start, struct error *error) {
    struct monitor *monitor = allocate(1, sizeof *monitor);
    char *text = copy_text(term);
    bool parsed = parse_term(monitor, text, error);
    free(text);
    if (!parsed) {
        free(monitor);
        fail_at(error, "%.200s", term);
        return NULL;
    }
    monitor->start = start;
    bool running = monitor->state && monitor->state->kind == OBSERVE_SWITCH_IN;
    for (size_t i = 0; i < CORE_LIMIT; i++)
        monitor->lanes[i] = (struct lane){.open = running,
                                          .assumed = running,
                                          .now = start,
                                          .slice_end = start + monitor->cycles};
    return monitor;
}

void monitor_destroy(struct monitor *monitor) {
    if (!monitor) return;
    for (size_t i = 0; i < CORE_LIMIT; i++) free(monitor->lanes[i].waiting);
    map_free(&monitor->began);
    free(monitor);
}

uint32_t monitor_kinds(const struct monitor *monitor) {
    return (monitor->event ? 1U << monitor->event->kind : 0) |
           (monitor->following ? 1U << monitor->following->kind : 0) |
           (monitor->state ? 1U << monitor->state->kind | 1U << monitor->state->end : 0);
}

static void pass_time(struct lane *lane, uint64_t cycle) {
    if (lane->open) lane->time_in += cycle - lane->now;
    lane->now = cycle;
}

/* A slice in which the state held enough arms the next, which is a trial. */
static void close_slices(const struct monitor *monitor, struct lane *lane, uint64_t cycle) {
    while (lane->slice_end <= cycle) {
        pass_time(lane, lane->slice_end);
        lane->trials += lane->armed;
        lane->successes += lane->armed && lane->hit;
        lane->armed = (double)(lane->time_in - lane->time_before_slice) >
                      monitor->proportion * (double)monitor->cycles;
        lane->hit = false;
        if (lane->armed == (lane->open > 0)) {
            /* The further slices up to `cycle` are all like this one. */
            uint64_t alike = (cycle - lane->slice_end) / monitor->cycles;
            if (lane->armed) lane->trials += (double)alike;
            lane->slice_end += alike * monitor->cycles;
            pass_time(lane, lane->slice_end);
        }
        lane->time_before_slice = lane->time_in;
        lane->slice_end += monitor->cycles;
    }
}

static void settle_waiting(struct lane *lane, bool success) {
    lane->trials += (double)(lane->count - lane->first);
    if (success) lane->successes += (double)(lane->count - lane->first);
    lane->first = lane->count = 0;
}

static void advance(const struct monitor *monitor, struct lane *lane, uint64_t cycle) {
    if (monitor->function == WHEN) close_slices(monitor, lane, cycle);
    pass_time(lane, cycle);
    if (monitor->function != WITHIN) return;
    while (lane->first < lane->count && cycle - lane->waiting[lane->first] > monitor->cycles)
        lane->first++, lane->trials++;
    if (2 * lane->first <= lane->count) return;
    lane->count -= lane->first;
    memmove(lane->waiting, lane->waiting + lane->first, lane->count * sizeof *lane->waiting);
    lane->first = 0;
}

static bool matches(const struct named_event *event, const struct happening *happening) {
    return event && event->kind == happening->kind &&
           (event->detail == ANY_DETAIL || (uint64_t)event->detail == happening->detail);
}

static uint64_t key_of(const struct named_event *state, const struct happening *happening) {
    switch (state->key) {
    case KEY_CORE: return happening->core;
    case KEY_THREAD: return happening->thread;
    case KEY_ADDRESS: return happening->subject;
    default: return happening->subject * CORE_LIMIT + happening->core;
    }
}

static void end_occurrence(struct monitor *monitor, const struct happening *happening) {
    uint64_t key = key_of(monitor->state, happening);
    const uint64_t *began = map_find(&monitor->began, key);
    struct lane *lane = &monitor->lanes[began ? *began % CORE_LIMIT : happening->core];
    if (!began && !lane->assumed) return;
    if (began) {
        uint64_t latency = happening->cycle - *began / CORE_LIMIT;
        monitor->ended++;
        monitor->total_latency += (double)latency;
        monitor->longest = fmax(monitor->longest, (double)latency);
        map_remove(&monitor->began, key);
    }
    advance(monitor, lane, happening->cycle);
    lane->assumed = false;
    if (--lane->open == 0) settle_waiting(lane, false);
}

static void begin_occurrence(struct monitor *monitor, const struct happening *happening) {
    uint64_t key = key_of(monitor->state, happening);
    struct lane *lane = &monitor->lanes[happening->core];
    if (map_find(&monitor->began, key)) return;
    *map_insert(&monitor->began, key) = happening->cycle * CORE_LIMIT + happening->core;
    if (lane->assumed) {
        /* The core gets a thread, so it was idle until now. */
        lane->open = lane->time_in = lane->time_before_slice = 0;
        lane->assumed = lane->armed = false;
        lane->trials = lane->successes = 0;
    }
    lane->open++;
}

/* One happening may play several parts: it first answers earlier events, and last starts its own.
 */
void monitor_see(struct monitor *monitor, const struct happening *happening) {
    struct lane *lane = &monitor->lanes[happening->core];
    advance(monitor, lane, happening->cycle);
    if (matches(monitor->following, happening)) settle_waiting(lane, true);
    if (monitor->state && monitor->state->end == happening->kind)
        end_occurrence(monitor, happening);
    if (matches(monitor->state, happening)) begin_occurrence(monitor, happening);
    if (!matches(monitor->event, happening)) return;
    monitor->events++;
    lane->hit = true;
    if (!monitor->following) return;
    RESERVE(lane->waiting, lane->room, lane->count + 1);
    lane->waiting[lane->count++] = happening->cycle;
    if (monitor->function == UNTIL && !lane->open) settle_waiting(lane, false);
}

double monitor_finish(struct monitor *monitor, uint64_t end, uint64_t cores) {
    double window = (double)(end - monitor->start), time = 0, time_in = 0, trials = 0,
           successes = 0;
    for (size_t i = 0; i < CORE_LIMIT; i++) {
        struct lane *lane = &monitor->lanes[i];
        if (!(cores >> i & 1)) continue;
        advance(monitor, lane, end > lane->now ? end : lane->now);
        time += (double)(lane->now - monitor->start);
        time_in += (double)lane->time_in;
        trials += lane->trials;
        successes += lane->successes;
    }
    switch (monitor->function) {
    case COUNT: return monitor->events;
    case CYCLES_PER: return window / fmax(1, monitor->events);
    case TIME_IN: return time_in / time;
    case LATENCY: return monitor->total_latency / monitor->ended;
    case MAX_LATENCY: return monitor->longest;
    default: return successes / trials;
    }
}
