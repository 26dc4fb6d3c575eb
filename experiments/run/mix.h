/* Several processes on one machine. With --per-process each is skipped, warmed up and measured for
 * its own count of instructions, and all go on running until the last has been measured. */
#pragma once
#include "experiments/run/run.h"

/* These three return an exit code, and take a machine whose processes are mix members. */

int mix_skip(struct run *run, enum machine_mode mode, struct error *error);
/* Until the first process is warm. The others go on warming up while that one is measured. */
int mix_warm_up(struct run *run, struct error *error);
int mix_measure(struct run *run, struct error *error);

/* For a mix that was measured as a whole: each process's metrics, if each had a core to itself. */
void mix_add_process_metrics(struct run *run, const struct counters *window);

/* How well a mix ran, from each process's IPC in it and alone (Eyerman and Eeckhout, IEEE Micro
 * 2008): adds weighted_speedup, harmonic_speedup and unfairness to the record. */
void mix_add_speedups(struct run_record *record, const double *ipc_alone, size_t processes);

struct metric_name {
    char text[48];
};
/* "process2.ipc" */
struct metric_name process_metric(size_t process, const char *name);

/* The metrics that only mixes have, in turn, then NULL. */
const struct metric *mix_metric_at(size_t index);
/* metric_find, which also knows those; "process2.ipc" gives the row of "processN.ipc". */
const struct metric *run_metric_find(const char *name, struct error *error);
bool metric_needs_runs_alone(const struct metric *metric);
