/* Written as it goes, since a run may have millions of events. No text in it is a user's. */
#include "experiments/explain/explanation.h"

#include <inttypes.h>
#include <math.h>

struct track {
    FILE *stream;
    int process;
    uint64_t clock_hz;
};

/* Perfetto rounds a slice's start and its length to nanoseconds, each alone. So both ends are
 * rounded here, and the length is their difference: neighbours then never overlap. */
static double nanoseconds(const struct track *track, uint64_t cycle) {
    return floor((double)cycle * 1e9 / (double)track->clock_hz);
}

/* Leaves the event open, for its name and further members. */
static void begin_event(const struct track *track, char phase, size_t core, uint64_t cycle) {
    fprintf(track->stream, ",\n{\"ph\":\"%c\",\"pid\":%d,\"tid\":%zu,\"ts\":%.3f,", phase,
            track->process, core + 1, nanoseconds(track, cycle) / 1000);
}

static void write_core(const struct track *track, const struct core_history *history, size_t core) {
    begin_event(track, 'M', core, 0);
    fprintf(track->stream, "\"name\":\"thread_name\",\"args\":{\"name\":\"core %zu\"}}", core);
    for (size_t i = 0; i < history->count; i++) {
        const struct tenure *tenure = &history->tenures[i];
        double length = fmax(0, nanoseconds(track, tenure->to) - nanoseconds(track, tenure->from));
        begin_event(track, 'X', core, tenure->from);
        fprintf(track->stream,
                "\"dur\":%.3f,\"cat\":\"schedule\",\"name\":\"thread %" PRIu32
                "\",\"args\":{\"from_cycle\":%" PRIu64 ",\"to_cycle\":%" PRIu64 "}}",
                length / 1000, tenure->thread, tenure->from, tenure->to);
    }
}

static void write_run(const struct track *track, const struct history *history,
                      const struct decision *parting) {
    for (size_t core = 0; core < history->cores; core++)
        write_core(track, &history->on_core[core], core);
    for (size_t i = 0; i < history->decision_count; i++) {
        const struct decision *decision = &history->decisions[i];
        if (!decision->of_lock) continue;
        begin_event(track, 'i', decision->core, decision->cycle);
        fprintf(track->stream,
                "\"s\":\"t\",\"cat\":\"lock\",\"name\":\"lock 0x%" PRIx64
                "\",\"args\":{\"thread\":%" PRIu32 "}}",
                decision->lock, decision->thread);
    }
    for (size_t i = 0; i < history->transaction_count; i++) {
        begin_event(track, 'C', 0, history->transactions[i]);
        fprintf(track->stream, "\"name\":\"transactions\",\"args\":{\"done\":%zu}}", i + 1);
    }
    if (!parting) return;
    begin_event(track, 'i', parting->core, parting->cycle);
    fputs("\"s\":\"p\",\"cat\":\"divergence\",\"name\":\"the runs part\"}", track->stream);
}

void chrome_trace_write(FILE *stream, const struct history histories[2],
                        const struct divergence *divergence, uint64_t clock_hz) {
    fputs("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[", stream);
    for (int i = 0; i < 2; i++) {
        fprintf(stream,
                "%s\n{\"ph\":\"M\",\"pid\":%d,\"name\":\"process_name\",\"args\":{\"name\":\"seed "
                "%" PRIu64 "\"}}",
                i ? "," : "", i + 1, histories[i].seed);
        write_run(&(struct track){stream, i + 1, clock_hz}, &histories[i],
                  divergence->decisions[i]);
    }
    fputs("\n]}\n", stream);
}
