#include "experiments/run/runner/runner.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/warning.h"
#include "experiments/run/runner/loading.h"
#include "experiments/run/slurm/slurm.h"
#include "experiments/run/store/case_description.h"

#include <inttypes.h>
#include <sched.h>
#include <string.h>

enum { WARNING_LIMIT = 100 };

struct runner {
    const struct runner_options *options;
    const struct words *command_line;
    size_t jobs;
    struct run_store *store;
    struct warm_pool *pool;
    struct slurm_task task;
    struct map warned;
    uint64_t reused;
};

struct delivery {
    struct runner *runner;
    const struct run_case *cases;
    struct receiver receiver;
    size_t first; /* the case that the part at hand starts with */
};

size_t runner_jobs(const struct runner_options *options) {
    cpu_set_t cores;
    if (options->jobs) return options->jobs;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

static bool check_options(const struct runner_options *options, struct error *error) {
    const struct slurm_options *slurm = &options->slurm;
    if (options->executor == EXECUTOR_SLURM)
        return options->out ||
               fail(error,
                    "--executor slurm needs --out DIR, on a file system that the nodes share");
    if (slurm->detach || slurm->partition || slurm->account || slurm->time || slurm->memory ||
        slurm->extra.count)
        return fail(error, "the options for Slurm need --executor slurm");
    return true;
}

struct runner *runner_create(const struct runner_options *options, const struct words *command_line,
                             struct error *error) {
    if (!check_options(options, error)) return NULL;
    struct runner *runner = allocate(1, sizeof *runner);
    *runner = (struct runner){.options = options, .command_line = command_line};
    if (options->executor == EXECUTOR_SLURM) runner->task = slurm_task_from_environment();
    runner->jobs = runner->task.folder && !options->jobs ? 1 : runner_jobs(options);
    runner->pool = warm_pool_create(runner->jobs);
    if (!options->out) return runner;
    runner->store =
        store_open(options->out, runner->task.folder ? STORE_READ_FAILURES : STORE_WRITE, error);
    if (runner->store && (runner->task.folder || slurm_collect(runner->store, error)))
        return runner;
    runner_destroy(runner);
    return NULL;
}

void runner_destroy(struct runner *runner) {
    if (!runner) return;
    warm_pool_destroy(runner->pool);
    store_close(runner->store);
    map_free(&runner->warned);
    free(runner->task.folder);
    free(runner);
}

bool runner_owns_folder(const struct runner *runner) {
    return runner->store && !runner->task.folder;
}

uint64_t runner_reused(const struct runner *runner) {
    return runner->reused;
}

static void warn_once(struct runner *runner, const char *lines) {
    while (lines && *lines && runner->warned.count < WARNING_LIMIT) {
        size_t length = strcspn(lines, "\n");
        uint64_t *seen = map_insert(&runner->warned, bytes_fingerprint(lines, length));
        if (length && !(*seen)++) warn_user("%.*s", (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static int deliver(void *context, size_t index, const struct run_record *record,
                   struct error *error) {
    const struct delivery *delivery = context;
    const struct receiver *receiver = &delivery->receiver;
    index += delivery->first;
    const char *name = delivery->cases[index].name;
    warn_once(delivery->runner, record->warnings);
    if (record->stop_code) {
        fail(error, "%s", record->failure ? record->failure : "a run failed");
        if (name && record->stop_code == EXIT_RUN_FAILED) fail_at(error, "%s", name);
        return record->stop_code;
    }
    if (record->failure && !receiver->takes_failures) {
        fail(error, "%s%sthe run with seed %" PRIu64 " failed: %s", name ? name : "",
             name ? ": " : "", record->seed, record->failure);
        return EXIT_RUN_FAILED;
    }
    if (receiver->take) receiver->take(receiver->context, index, record);
    bool accepted = !receiver->accept || receiver->accept(receiver->context, index, record, error);
    return accepted ? EXIT_DONE : EXIT_BAD_INPUT;
}

static bool register_case(struct run_store *store, const struct run_case *of, uint64_t *key,
                          struct error *error) {
    if (of->workload && workload_facts(of->workload).from_pipe)
        return fail(error, "runs of a pipe cannot be stored, since nothing tells whether it is the "
                           "same next time; save it to a file, or leave out --out");
    json_t *description = case_describe(of), *repeat = case_repeat(of, description);
    *key = json_fingerprint(description);
    case_forget_changed(of, *key, store);
    bool added = store_add_case(store, *key, of->name ? of->name : "", description, repeat, error);
    json_decref(repeat);
    json_decref(description);
    return added;
}

static int discard(void *context, size_t index, const struct run_record *record,
                   struct error *error) {
    (void)context, (void)index, (void)record, (void)error;
    return EXIT_DONE;
}

/* Without a delivery, the runs are only stored. */
static int execute_in_parts(struct runner *runner, const struct run_list *list,
                            struct delivery *delivery, struct error *error) {
    struct loading loading = loading_plan(list, runner->pool, runner->jobs);
    struct run_progress progress = {.bar = progress_start("runs", run_list_count_missing(list))};
    bool ready = loading_part_end(&loading, 0) == list->count || loading_try_all(&loading, error);
    int status = ready ? EXIT_DONE : EXIT_BAD_INPUT;
    for (size_t first = 0, end = 0; status == EXIT_DONE && first < list->count; first = end) {
        end = loading_part_end(&loading, first);
        struct run_list part = run_list_part(list, first, end);
        part.progress = &progress;
        if (delivery) delivery->first = first;
        status = loading_enter_part(&loading, first, end, error)
                     ? run_list_execute(&part, runner->pool, runner->jobs,
                                        delivery ? deliver : discard, delivery, error)
                     : EXIT_BAD_INPUT;
    }
    progress_clear(&progress.bar);
    loading_free(&loading);
    return status;
}

/* A mistake is better found here than in every task. */
static int submit(struct runner *runner, const struct run_list *list, struct error *error) {
    struct loading loading = loading_plan(list, runner->pool, runner->jobs);
    bool sound =
        (loading_part_end(&loading, 0) == list->count || loading_try_all(&loading, error)) &&
        loading_enter_part(&loading, 0, loading_part_end(&loading, 0), error);
    loading_free(&loading);
    return sound ? slurm_execute(list, runner->options, runner->command_line, error)
                 : EXIT_BAD_INPUT;
}

/* In a Slurm task. Lists before its own were finished earlier, and are read from the store. */
static int do_share(struct runner *runner, const struct run_list *list, struct error *error) {
    struct run_list share = {0};
    int status = EXIT_BAD_INPUT;
    if (slurm_task_begin(&runner->task, list, &share, error))
        status = execute_in_parts(runner, &share, NULL, error);
    if (status == EXIT_DONE)
        status =
            slurm_task_end(&runner->task, list->store, error) ? EXIT_HANDED_OVER : EXIT_BAD_INPUT;
    free((void *)share.cases);
    free((void *)share.keys);
    return status;
}

static int run_list(struct runner *runner, const struct run_list *list, struct receiver receiver,
                    struct error *error) {
    uint64_t missing = run_list_count_missing(list);
    bool incomplete = missing != 0;
    for (size_t i = 0; i < list->count; i++) runner->reused += list->cases[i].runs;
    runner->reused -= missing;
    if (runner->task.folder && (incomplete || slurm_task_is_for(&runner->task, list)))
        return do_share(runner, list, error);
    int status = EXIT_DONE;
    if (incomplete && runner->options->executor == EXECUTOR_SLURM)
        status = submit(runner, list, error);
    if (status != EXIT_DONE) return status;
    status =
        execute_in_parts(runner, list, &(struct delivery){runner, list->cases, receiver, 0}, error);
    struct error unsettled;
    if (!list->store || store_settle(list->store, &unsettled) || status != EXIT_DONE) return status;
    *error = unsettled;
    return EXIT_BAD_INPUT;
}

int runner_run(struct runner *runner, const struct run_case *cases, size_t count,
               struct receiver receiver, struct error *error) {
    uint64_t *keys = runner->store ? allocate(count + 1, sizeof *keys) : NULL;
    bool registered = true;
    for (size_t i = 0; keys && registered && i < count; i++)
        registered = register_case(runner->store, &cases[i], &keys[i], error);
    struct run_list list = {cases, count, runner->store, .keys = keys};
    int status = registered ? run_list(runner, &list, receiver, error) : EXIT_BAD_INPUT;
    free(keys);
    return status;
}
