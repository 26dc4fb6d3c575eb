#include "experiments/run/slurm/slurm.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/paths.h"
#include "base/progress.h"
#include "base/subprocess.h"
#include "experiments/run/slurm/queue.h"
#include "tools/cli/result.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { UNANSWERED_LIMIT = 5 };
static const double SHORTEST_POLL_SECONDS = 0.25, LONGEST_POLL_SECONDS = 30;

/* One pass over the arrays' folders. */
struct sweep_up {
    struct run_store *store;
    bool queue_is_empty; /* so unfinished files will grow no more, and the folders can go */
    uint64_t runs;
    char *last_words; /* from the log of a task that failed */
};

static bool ends_with(const char *name, const char *end) {
    size_t length = strlen(name), end_length = strlen(end);
    return length >= end_length && strcmp(name + length - end_length, end) == 0;
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static bool for_each_entry(const char *folder,
                           bool (*visit)(struct sweep_up *, const char *, struct error *),
                           struct sweep_up *pass, struct error *error) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_visible, alphasort);
    bool visited = true;
    for (int i = 0; i < count; i++) {
        char *path = path_from(folder, entries[i]->d_name);
        visited = visited && visit(pass, path, error);
        free(path);
        free(entries[i]);
    }
    free(entries);
    return visited;
}

static bool take_file(struct sweep_up *pass, const char *path, struct error *error) {
    bool finished = ends_with(path, ".done");
    if (finished || (pass->queue_is_empty && ends_with(path, ".part"))) {
        if (!store_take_in(pass->store, path, &pass->runs, error) ||
            !store_settle(pass->store, error))
            return false;
    }
    struct buffer log = {0};
    if (pass->queue_is_empty && ends_with(path, ".log") && read_whole_file(path, &log, error) &&
        log.size) {
        free(pass->last_words);
        pass->last_words = text_tail(log.data, log.size);
    }
    buffer_free(&log);
    if (finished || pass->queue_is_empty) unlink(path);
    return true;
}

static bool take_array(struct sweep_up *pass, const char *folder, struct error *error) {
    bool taken = for_each_entry(folder, take_file, pass, error);
    if (pass->queue_is_empty) rmdir(folder);
    return taken;
}

static bool sweep_up(struct sweep_up *pass, struct error *error) {
    char *folder = path_from(store_folder(pass->store), "slurm");
    bool taken = for_each_entry(folder, take_array, pass, error);
    if (pass->queue_is_empty) rmdir(folder);
    free(folder);
    return taken;
}

bool slurm_collect(struct run_store *store, struct error *error) {
    return sweep_up(&(struct sweep_up){.store = store}, error);
}

/* Lists the next `most` missing runs in the form that task.c reads. */
static void write_task(FILE *runs, const struct run_list *list, struct position *at,
                       uint64_t most) {
    while (most && run_list_seek_missing(list, at)) {
        struct position first = *at;
        for (struct position next = first; most && run_list_seek_missing(list, &next) &&
                                           next.index == at->index && next.offset == at->offset;
             most--)
            next.offset = ++at->offset;
        fprintf(runs, "%zx %016" PRIx64 " %" PRIx64 " %" PRIx64 " ", first.index,
                list->keys[first.index], list->cases[first.index].first_seed + first.offset,
                at->offset - first.offset);
    }
    fputc('\n', runs);
}

struct submission {
    const struct run_list *list;
    const struct words *command_line;
    struct slurm_queue queue;
    char *folder; /* DIR/slurm, as an absolute path */
    uint64_t array_limit;
};

static bool submit_array(struct submission *submission, struct position *at, uint64_t *tasks,
                         struct error *error) {
    uint64_t per_task = submission->queue.options->slurm.runs_per_task;
    char *folder = path_from(submission->folder, "array-XXXXXX");
    bool made = make_folders(submission->folder, error) &&
                (mkdtemp(folder) || fail(error, "cannot make %s: %s", folder, strerror(errno)));
    char *path = path_from(folder, "runs");
    struct output runs;
    made = made && output_open(&runs, path, error);
    for (*tasks = 0;
         made && *tasks < submission->array_limit && run_list_seek_missing(submission->list, at);
         ++*tasks)
        write_task(runs.stream, submission->list, at, per_task ? per_task : 1);
    made = made && output_commit(&runs, error) &&
           slurm_submit(&submission->queue, folder, *tasks, submission->command_line, error);
    free(path);
    free(folder);
    return made;
}

/* When Slurm takes some arrays and then refuses more, the rest wait for the next round. */
static bool submit_missing(struct submission *submission, struct error *error) {
    if (!submission->array_limit && !slurm_array_limit(&submission->array_limit, error))
        return false;
    uint64_t arrays = 0, all_tasks = 0, tasks = 0;
    for (struct position at = {0}; run_list_seek_missing(submission->list, &at); arrays++) {
        if (!submit_array(submission, &at, &tasks, error)) {
            if (!arrays) return false;
            warn_user("the other runs are submitted later: %s", error->text);
            break;
        }
        all_tasks += tasks;
    }
    fprintf(stderr, "varisim: submitted %" PRIu64 " task%s in %" PRIu64 " array%s, as job %s\n",
            all_tasks, all_tasks == 1 ? "" : "s", arrays, arrays == 1 ? "" : "s",
            submission->queue.job_name);
    return true;
}

/* Asks less often the longer it takes, to spare the controller, which may also be away a while. */
static bool await_empty_queue(struct submission *submission, struct sweep_up *pass,
                              struct error *error) {
    struct progress progress = progress_start("runs", run_list_count_missing(submission->list));
    bool going = true;
    for (unsigned unanswered = 0; going;) {
        uint64_t tasks = 0;
        unanswered = slurm_count_tasks(&submission->queue, &tasks, error) ? 0 : unanswered + 1;
        pass->queue_is_empty = !unanswered && !tasks;
        going = unanswered <= UNANSWERED_LIMIT && sweep_up(pass, error);
        if (pass->queue_is_empty) break;
        progress_show(&progress, pass->runs);
        double pause = fmax(SHORTEST_POLL_SECONDS, (seconds_now() - progress.started) / 10);
        poll(NULL, 0, (int)(1000 * fmin(pause, LONGEST_POLL_SECONDS)));
    }
    progress_clear(&progress);
    return going;
}

static int hand_over(const struct submission *submission, struct error *error) {
    fail(error,
         "%" PRIu64 " runs are not done yet; the same command without --detach collects them",
         run_list_count_missing(submission->list));
    return EXIT_HANDED_OVER;
}

static int run_rounds(struct submission *submission, struct sweep_up *pass, struct error *error) {
    const struct slurm_options *options = &submission->queue.options->slurm;
    uint64_t queued = 0;
    if (!slurm_count_tasks(&submission->queue, &queued, error)) return EXIT_BAD_INPUT;
    if (queued && options->detach) return hand_over(submission, error);
    for (uint64_t round = 0, fruitless = 0;; round++) {
        pass->runs = 0;
        if (!await_empty_queue(submission, pass, error)) return EXIT_RUN_FAILED;
        uint64_t missing = run_list_count_missing(submission->list);
        if (!missing) return EXIT_DONE;
        fruitless = round && !pass->runs ? fruitless + 1 : 0;
        if (fruitless > options->retries) {
            fail(error, "Slurm lost %" PRIu64 " runs %" PRIu64 " times in a row; %s%s", missing,
                 fruitless, pass->last_words ? "a task said: " : "",
                 pass->last_words ? pass->last_words
                                  : "no task said why: check --time and --mem, and that the nodes "
                                    "see the result folder");
            return EXIT_RUN_FAILED;
        }
        if (round)
            warn_user("%" PRIu64 " run%s did not come back; submitting again", missing,
                      missing == 1 ? "" : "s");
        if (!submit_missing(submission, error)) return EXIT_BAD_INPUT;
        if (options->detach) return hand_over(submission, error);
    }
}

int slurm_execute(const struct run_list *list, const struct runner_options *options,
                  const struct words *command_line, struct error *error) {
    char *absolute = realpath(store_folder(list->store), NULL);
    if (!absolute) {
        fail(error, "cannot find %s: %s", store_folder(list->store), strerror(errno));
        return EXIT_BAD_INPUT;
    }
    char *name =
        format_text("varisim-%012" PRIx64, bytes_fingerprint(absolute, strlen(absolute)) >> 16);
    struct submission submission = {
        list, command_line, {options, name, false}, path_from(absolute, "slurm"), 0};
    struct sweep_up pass = {.store = list->store};
    int status = run_rounds(&submission, &pass, error);
    free(pass.last_words);
    free(submission.folder);
    free(name);
    free(absolute);
    return status;
}
