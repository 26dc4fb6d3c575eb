/* One run: fast-forward to the region of interest, skip, warm up, measure, and let it end. */
#pragma once
#include "base/json_codec.h"
#include "experiments/run/record.h"
#include "experiments/run/workload.h"
#include "sim/machine.h"

/* A zeroed struct measures the whole region of interest, or else the whole workload. */
struct run_window {
    struct extent skip, warmup, measure;
    uint64_t interval_cycles, interval_transactions; /* also keep the metrics of each interval */
    bool warm_once;    /* all seeds go on from one warm-up, and os.pages=auto is first-touch */
    bool warm_each;    /* the default, said aloud; it wins over warm_once */
    bool per_process;  /* the lengths count for each process, and not over all: see mix.h */
    bool warm_skipped; /* caches and predictors learn while fast-forwarding */
    bool finish;       /* a program runs to its end even when a limit closed the window */
};

struct run;

/* A command's own way to do a run. Both are called on any host thread, so `context` is read-only.
 */
struct run_method {
    /* All that decides the record beside workload, config, window and seed: stored runs are reused
     * only if it is equal. Name an input file by file_fingerprint. A method without this may leave
     * results outside the record; one with it may be performed in another process. */
    json_t *(*describe)(const void *context);
    /* Fills run->record. Returns EXIT_DONE; EXIT_RUN_FAILED if this run failed; or EXIT_BAD_INPUT
     * if no run could succeed. A monitor calls machine_observe, run_measure and record_add; a
     * sampler calls run_advance as it likes; another simulator has no workload and no machine. */
    int (*perform)(struct run *run, const void *context, struct error *error);
};

/* Runs that differ only in their seed: first_seed, first_seed + 1, ... */
struct run_case {
    const char *name;            /* for messages */
    struct workload *workload;   /* NULL if the method needs no machine */
    const struct config *config; /* valid; may be NULL if there is no workload */
    struct run_window window;
    uint64_t first_seed, runs;
    const struct run_method *method; /* NULL is run_measure */
    const void *context;
    bool observes;     /* the method is run_measure with observers, so it can measure a mix */
    bool stored;       /* set by the runner: the record must say which files its programs read */
    const char *place; /* "FILE:LINE", for a message about its workload; may be NULL */
    /* Only for runs that use no part of our model: the command that does one, from repeat_in. */
    json_t *external;
    /* May be NULL. A run is dropped if these files change; stored runs also watch the workload's.
     */
    struct input_watch *inputs;
};

struct run {
    const struct run_case *of;
    struct machine *machine;   /* this run's own: warmed up, seeded, at the start of the window */
    struct run_record *record; /* its seed is set */
    size_t regions;            /* how many processes have yet to leave their region of interest */
    bool finished;             /* every process has ended */
    bool ended;                /* the region of interest, or the workload, is over */
    bool exact_feed;           /* see struct span */
};

/* These return an exit code, as `perform` does. */

/* Measures the window and adds the metrics to the record. */
int run_measure(struct run *run, struct error *error);
/* machine_advance within the limit on endless programs. Sets run->ended rather than failing when
 * the workload is shorter than the span. */
int run_advance(struct run *run, struct span span, struct error *error);

json_t *window_to_json(const struct run_window *window);
json_coder code_window;
bool window_warms_once(const struct run_window *window);
/* Whether caches learn anything before the measurement. */
bool window_has_warmup(const struct run_window *window);

/* The case's machine as it is built: with a shared warm-up, os.pages=auto is first-touch. */
struct config case_config(const struct run_case *of);
/* Whether all its seeds go on from one warm-up. */
bool case_shares_warmup(const struct run_case *of);

/* The rest is for the runner. */

enum { SHARED_WARMUP_SEED = 0 };

/* The most instructions that a run takes from a trace, or 0 if that cannot be told. */
uint64_t window_reach(const struct run_window *window, const struct workload *workload);
/* After how many instructions a trace in a mix starts again at the latest, or NEVER. */
uint64_t window_lap(const struct run_window *window, const struct workload *workload);
/* Loads the workload, and refuses a window that is known to be longer. */
bool window_check(const struct run_window *window, struct workload *workload, struct error *error);
/* From a zeroed `start`, it is the distance from the beginning. */
struct extent run_gone_since(const struct run *run, struct extent start);
bool extent_reaches(struct extent gone, struct extent limit);
/* Whether the runs of a case branch from one machine, which has skipped and perhaps warmed up. */
bool case_shares_start(const struct run_case *of);
/* Makes run->machine, which is to be destroyed in any case, and takes it to the window's start. */
int run_start(struct run *run, uint64_t seed, struct error *error);
/* Its two steps: as far as the timed warm-up, and through that. */
int run_skip(struct run *run, uint64_t seed, struct error *error);
int run_warm_up(struct run *run, struct error *error);
/* Both for a machine that the caller has just made. */
int run_approach(struct run *run, struct error *error);
/* From the window's start to the end of the run. The record says if that failed. */
void run_complete(struct run *run);
void run_fail(struct run *run, int status, const struct error *error);

/* For mix.c. */

int run_step(struct run *run, struct span span, enum machine_stop *stop, struct error *error);
int run_check_exit_code(const struct run *run, struct error *error);
void run_add_metrics(struct run *run, const struct counters *window);
