/* The public face of recipes, workloads and the runner. */
#include "base/allocate.h"
#include "experiments/machines/machines.h"
#include "experiments/run/runner/runner.h"
#include "tools/library/host.h"

#include <strings.h>

struct varisim_machine {
    struct recipe recipe;
};

struct varisim_workload {
    struct workload_options options;
    struct run_window window;
    struct words words;
    struct arguments arguments;
    struct workload *workload;
};

/* All runs of a machine have the same metrics. */
struct varisim_runs {
    struct words names;
    double *values; /* run by run */
    size_t count, room;
};

static const struct option_use workload_uses[] = {
    {&workload_group, offsetof(struct varisim_workload, options)},
    {&window_group, offsetof(struct varisim_workload, window)},
    {0}};

struct varisim_machine *varisim_machine_create(const char *config, struct varisim_error *error) {
    struct error cause;
    struct varisim_machine *machine = allocate(1, sizeof *machine);
    struct host_settings host = host_leave();
    bool read = !config || recipe_add_file(&machine->recipe, config, NULL, &cause);
    host_return(&host);
    if (read) return machine;
    pass_on(&cause, error);
    varisim_machine_destroy(machine);
    return NULL;
}

bool varisim_machine_set(struct varisim_machine *machine, const char *key, const char *value,
                         struct varisim_error *error) {
    struct error cause;
    struct host_settings host = host_leave();
    bool added = recipe_add(&machine->recipe, key, value, NULL, NULL, &cause);
    host_return(&host);
    return added || pass_on(&cause, error);
}

void varisim_machine_destroy(struct varisim_machine *machine) {
    if (machine) recipe_free(&machine->recipe);
    free(machine);
}

struct varisim_workload *varisim_workload_create(const char *const *words,
                                                 struct varisim_error *error) {
    struct error cause;
    struct varisim_workload *own = allocate(1, sizeof *own);
    for (; *words; words++) words_add(&own->words, copy_text(*words));
    struct host_settings host = host_leave();
    if (options_parse(workload_uses, own, &own->words, &own->arguments, &cause))
        own->workload = workload_open(&own->arguments, &own->options, &cause);
    host_return(&host);
    if (own->workload) return own;
    pass_on(&cause, error);
    varisim_workload_destroy(own);
    return NULL;
}

void varisim_workload_destroy(struct varisim_workload *workload) {
    if (!workload) return;
    workload_close(workload->workload);
    options_free(workload_uses, workload, &workload->arguments);
    words_free_all(&workload->words);
    free(workload);
}

static void keep_run(void *context, size_t case_index, const struct run_record *record) {
    (void)case_index;
    struct varisim_runs *runs = context;
    for (size_t i = 0; !runs->count && i < record->value_count; i++)
        words_add(&runs->names, copy_text(record->values[i].name));
    size_t first = runs->count++ * runs->names.count;
    RESERVE(runs->values, runs->room, first + runs->names.count);
    for (size_t i = 0; i < runs->names.count; i++)
        runs->values[first + i] = record->values[i].value;
}

static bool run_plan(const struct recipe *recipe, const struct varisim_workload *workload,
                     struct varisim_plan plan, struct varisim_runs *runs, struct error *error) {
    struct config config;
    if (!plan.runs || plan.runs > RUN_LIMIT)
        return fail(error, "a plan has from 1 to %d runs, not %zu", RUN_LIMIT, plan.runs);
    if (!recipe_resolve(recipe, &config, error)) return false;
    struct runner_options options = {.jobs = plan.jobs < plan.runs ? plan.jobs : plan.runs};
    struct words none = {0};
    struct run_case only = {.workload = workload->workload,
                            .config = &config,
                            .window = workload->window,
                            .first_seed = plan.first_seed,
                            .runs = plan.runs};
    struct receiver receiver = {.take = keep_run, .context = runs};
    struct runner *runner = runner_create(&options, &none, error);
    bool done = runner && runner_run(runner, &only, 1, receiver, error) == EXIT_DONE;
    runner_destroy(runner);
    return done;
}

struct varisim_runs *varisim_run(const struct varisim_machine *machine,
                                 struct varisim_workload *workload, struct varisim_plan plan,
                                 struct varisim_error *error) {
    struct error cause;
    struct varisim_runs *runs = allocate(1, sizeof *runs);
    struct host_settings host = host_leave();
    bool done = run_plan(&machine->recipe, workload, plan, runs, &cause);
    host_return(&host);
    if (done) return runs;
    pass_on(&cause, error);
    varisim_runs_destroy(runs);
    return NULL;
}

static bool copy_values(const struct varisim_runs *runs, const char *metric, double *values,
                        struct error *error) {
    for (size_t i = 0; i < runs->names.count; i++) {
        if (strcasecmp(runs->names.at[i], metric) != 0) continue;
        for (size_t run = 0; run < runs->count; run++)
            values[run] = runs->values[run * runs->names.count + i];
        return true;
    }
    return metric_find(metric, error) && fail(error, "this machine has no %s", metric);
}

bool varisim_runs_values(const struct varisim_runs *runs, const char *metric, double *values,
                         struct varisim_error *error) {
    struct error cause;
    struct host_settings host = host_leave(); /* in Turkish, I is not the capital of i */
    bool copied = copy_values(runs, metric, values, &cause);
    host_return(&host);
    return copied || pass_on(&cause, error);
}

void varisim_runs_destroy(struct varisim_runs *runs) {
    if (!runs) return;
    words_free_all(&runs->names);
    free(runs->values);
    free(runs);
}
