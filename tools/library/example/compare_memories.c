/* Does faster memory help a workload with a contended lock?
 *
 *     cc compare_memories.c $(pkg-config --cflags --libs varisim) */
#include <stdio.h>
#include <varisim.h>

enum { RUNS = 10 };

static bool measure(struct varisim_workload *workload, const char *latency, uint64_t first_seed,
                    double *cycles, struct varisim_error *error) {
    struct varisim_plan plan = {.first_seed = first_seed, .runs = RUNS};
    struct varisim_runs *runs = NULL;
    struct varisim_machine *machine = varisim_machine_create(NULL, error);
    if (machine && varisim_machine_set(machine, "memory.model", "fixed", error) &&
        varisim_machine_set(machine, "memory.latency", latency, error))
        runs = varisim_run(machine, workload, plan, error);
    bool measured = runs && varisim_runs_values(runs, "cycles", cycles, error);
    varisim_runs_destroy(runs);
    varisim_machine_destroy(machine);
    return measured;
}

int main(void) {
    struct varisim_error error;
    struct varisim_comparison result;
    double slow[RUNS], fast[RUNS];
    const char *words[] = {"contended-lock", "--transactions", "100", NULL};
    struct varisim_workload *workload = varisim_workload_create(words, &error);
    bool done =
        workload && measure(workload, "200", 1, slow, &error) &&
        measure(workload, "100", 1 + RUNS, fast, &error) &&
        varisim_compare(slow, RUNS, fast, RUNS, varisim_default_criteria(), &result, &error);
    varisim_workload_destroy(workload);
    if (!done) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    printf("Speedup %.3f, 95%% interval [%.3f, %.3f]: faster memory %s.\n", result.speedup.value,
           result.speedup.low, result.speedup.high,
           result.verdict == VARISIM_B_IS_BETTER ? "helps" : "is not shown to help");
    return 0;
}
