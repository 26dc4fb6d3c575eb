/* Written as it goes, since a run may have millions of events. No text in it is a user's. */
#include "experiments/explain/explanation.h"

#include <inttypes.h>

struct track {
    FILE *stream;
    int process;
    double microseconds; /* of a cycle */
};

/* Leaves the event open, for its name and further members. */
static void begin_event(const struct track *track, char phase, size_t core, uint64_t cycle) {
    fprintf(track->stream, ",\n{\"ph\":\"%c\",\"pid\":%d,\"tid\":%zu,\"ts\":%.5f,", phase,
            track->process, core + 1, (double)cycle * track->microseconds);
}

static void write_core(const struct track *track, const struct core_history *history, size_t core) {
    begin_event(track, 'M', core, 0);
    fprintf(track->stream, "\"name\":\"thread_name\",\"args\":{\"name\":\"core %zu\"}}", core);
    for (size_t i = 0; i < history->count; i++) {
        const struct tenure *tenure = &history->tenures[i];
        /* Half a cycle short, so that rounding never makes neighbours overlap. */
        double cycles = tenure->to > tenure->from ? (double)(tenure->to - tenure->from) - 0.5 : 0;
        begin_event(track, 'X', core, tenure->from);
        fprintf(track->stream,
                "\"dur\":%.5f,\"cat\":\"schedule\",\"name\":\"thread %" PRIu32
                "\",\"args\":{\"from_cycle\":%" PRIu64 ",\"to_cycle\":%" PRIu64 "}}",
                cycles * track->microseconds, tenure->thread, tenure->from, tenure->to);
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
        write_run(&(struct track){stream, i + 1, 1e6 / (double)clock_hz}, &histories[i],
                  divergence->decisions[i]);
    }
    fputs("\n]}\n", stream);
}
