/* The stream prefetcher of Srinath et al., "Feedback Directed Prefetching" (HPCA 2007),
 * section 2.1, at a fixed aggressiveness. A miss opens an entry; two more nearby in one direction
 * make it a stream; each access to the stream then asks for a few lines more, up to a distance
 * ahead. A stream ends with its page. */
#include "varisim_module.h"

enum { STREAMS = 64, TRAINING_WINDOW = 16, CONFIRMATIONS = 2 };
enum { DEGREE, DISTANCE };

static const struct varisim_parameter parameters[] = {
    [DEGREE] = {"degree", 2, 1, 64, "How many lines one access asks for", false},
    [DISTANCE] = {"distance", 16, 1, 256, "How many lines it runs ahead", false},
    {0}};

struct tracked_stream {
    uint64_t last_use;   /* 0 if the entry is free */
    int64_t first, next; /* lines: where it was last seen, and the next to ask for */
    uint32_t core;
    int direction, votes;
};

struct stream_table {
    uint64_t clock;
    struct tracked_stream streams[STREAMS];
};

static size_t state_size(const struct varisim_host *host) {
    (void)host;
    return sizeof(struct stream_table);
}

static bool in_page(const struct varisim_host *host, int64_t line, uint64_t address) {
    return varisim_same_page(host, (uint64_t)line * host->line_size, address);
}

static bool covers(const struct tracked_stream *stream, int64_t line) {
    int64_t step = line - stream->first;
    if (stream->votes < CONFIRMATIONS) return -TRAINING_WINDOW <= step && step <= TRAINING_WINDOW;
    return step * stream->direction >= 0 && (stream->next - line) * stream->direction >= 0;
}

static void train(struct tracked_stream *stream, int64_t line) {
    if (line == stream->first) return;
    int direction = line > stream->first ? 1 : -1;
    stream->votes = direction == stream->direction ? stream->votes + 1 : 1;
    stream->direction = direction;
    stream->next = line + direction;
}

static void advance(struct tracked_stream *stream, struct varisim_host *host,
                    const struct varisim_access *access, int64_t line) {
    int64_t distance = (int64_t)host->parameters[DISTANCE];
    stream->first = line;
    if (stream->next == line) stream->next += stream->direction;
    for (unsigned left = (unsigned)host->parameters[DEGREE];
         left && (stream->next - line) * stream->direction <= distance &&
         in_page(host, stream->next, access->address);
         left--) {
        host->prefetch(host, (uint64_t)stream->next * host->line_size, 0, 0);
        stream->next += stream->direction;
    }
}

static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    struct stream_table *table = state;
    struct tracked_stream *oldest = table->streams;
    int64_t line = (int64_t)(access->address / host->line_size);
    if (access->hit && !access->prefetched) return;
    for (struct tracked_stream *stream = table->streams; stream < table->streams + STREAMS;
         stream++) {
        if (stream->last_use < oldest->last_use) oldest = stream;
        if (!in_page(host, stream->first, access->address) || !stream->last_use ||
            stream->core != access->core || !covers(stream, line))
            continue;
        stream->last_use = ++table->clock;
        if (stream->votes < CONFIRMATIONS) train(stream, line);
        if (stream->votes >= CONFIRMATIONS) advance(stream, host, access, line);
        return;
    }
    *oldest = (struct tracked_stream){++table->clock, line, line, .core = access->core};
}

VARISIM_MODULE(stream) = {VARISIM_MODULE_VERSION,   VARISIM_PREFETCHER,       .name = "stream",
                          .parameters = parameters, .state_size = state_size, .access = on_access};
