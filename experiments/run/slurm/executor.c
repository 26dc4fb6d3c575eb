/* Rounds: submit what is missing, wait until the queue is empty, see what came back. */
#include "experiments/run/slurm/slurm.h"

#include "base/allocate.h"
#include "base/progress.h"
#include "base/warning.h"
#include "experiments/run/slurm/arrays.h"
#include "experiments/run/slurm/queue.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <string.h>

static const double SHORTEST_POLL_SECONDS = 0.25, LONGEST_POLL_SECONDS = 30;
/* A backup controller takes over after SlurmctldTimeout: 120 s by default, 300 s on large sites. */
static const double PATIENCE_SECONDS = 600;

struct submission {
    const struct run_list *list;
    const struct words *command_line;
    struct slurm_queue queue;
    uint64_t array_limit, fruitless_rounds;
    bool has_answered; /* so a later failure of squeue is no mistake of the user's */
    bool has_submitted;
    double away_since; /* 0 while Slurm answers */
};

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

/* Asks less often the longer it takes, to spare the controller. */
static void pause_since(double start) {
    double seconds = fmax(SHORTEST_POLL_SECONDS, (seconds_now() - start) / 10);
    poll(NULL, 0, (int)(1000 * fmin(seconds, LONGEST_POLL_SECONDS)));
}

/* Pauses, unless Slurm has been away for too long. */
static bool outlast(double *away_since, struct error *error) {
    if (*away_since == 0) {
        *away_since = seconds_now();
        warn_user("Slurm does not answer; trying for %s more (%s)",
                  format_duration(PATIENCE_SECONDS).text, error->text);
    }
    if (seconds_now() - *away_since > PATIENCE_SECONDS)
        return fail(error, "Slurm stayed away; the same command goes on from here (%s)",
                    error->text);
    pause_since(*away_since);
    return true;
}

static enum slurm_answer ask_each_cluster(struct submission *submission, uint64_t *tasks,
                                          struct error *error) {
    struct words clusters = {0};
    arrays_list_clusters(submission->list->store, submission->queue.clusters, &clusters);
    enum slurm_answer answer = SLURM_ACCEPTED;
    *tasks = 0;
    for (size_t i = 0; answer == SLURM_ACCEPTED && i < clusters.count; i++)
        answer = slurm_count_tasks(&submission->queue, clusters.at[i], tasks, error);
    words_free_all(&clusters);
    return answer;
}

/* No answer is never taken for an empty queue. */
static bool count_queued(struct submission *submission, uint64_t *tasks, struct error *error) {
    double away_since = 0;
    for (enum slurm_answer answer;
         (answer = ask_each_cluster(submission, tasks, error)) != SLURM_ACCEPTED;)
        if ((answer == SLURM_REFUSED && !submission->has_answered) || !outlast(&away_since, error))
            return false;
    submission->has_answered = true;
    return true;
}

static bool await_empty_queue(struct submission *submission, uint64_t queued,
                              struct round_outcome *outcome, struct error *error) {
    struct run_store *store = submission->list->store;
    struct progress progress = progress_start("runs", run_list_count_missing(submission->list));
    bool going = true;
    while (going && queued) {
        progress_show(&progress, outcome->collected);
        pause_since(progress.started);
        going = count_queued(submission, &queued, error) && arrays_collect(store, outcome, error);
    }
    progress_clear(&progress);
    return going && arrays_close(store, outcome, error);
}

/* The notes come first: should we be stopped just after sbatch, the next command looks there. */
static enum slurm_answer submit_array(struct submission *submission, struct position *at,
                                      uint64_t *tasks, struct error *error) {
    const struct slurm_queue *queue = &submission->queue;
    struct array_notes notes = {queue->clusters, submission->fruitless_rounds};
    struct position after = *at;
    char *cluster = NULL, *folder = array_create(submission->list, &after, tasks,
                                                 queue->options->slurm.runs_per_task, error);
    enum slurm_answer answer = SLURM_REFUSED;
    if (folder && array_write_notes(folder, notes, error))
        answer = slurm_submit(queue, folder, *tasks, submission->command_line, &cluster, error);
    if (answer == SLURM_ACCEPTED) *at = after;
    if (answer == SLURM_ACCEPTED && cluster)
        array_write_notes(folder, (struct array_notes){cluster, notes.fruitless_rounds}, error);
    if (folder && (answer == SLURM_TOO_MANY || answer == SLURM_REFUSED)) array_remove(folder);
    free(cluster);
    free(folder);
    return answer;
}

/* Every task of an array counts against a limit on submissions, which only sacctmgr could tell us:
 * so a refused array is halved until it fits. Returns the last answer. */
static enum slurm_answer submit_what_fits(struct submission *submission, uint64_t *all_tasks,
                                          struct error *error) {
    enum slurm_answer answer = SLURM_ACCEPTED;
    uint64_t arrays = 0, most = submission->array_limit;
    for (struct position at = {0}; most && run_list_seek_missing(submission->list, &at);) {
        uint64_t tasks = most;
        answer = submit_array(submission, &at, &tasks, error);
        if (answer == SLURM_ACCEPTED) {
            arrays++;
            *all_tasks += tasks;
        } else {
            most = answer == SLURM_TOO_MANY ? tasks / 2 : 0;
        }
    }
    if (arrays)
        inform_user("submitted %" PRIu64 " task%s in %" PRIu64 " array%s, as job %s", *all_tasks,
                    plural(*all_tasks), arrays, plural(arrays), submission->queue.job_name);
    if (arrays && answer != SLURM_ACCEPTED)
        warn_user_once("the other runs are submitted in later rounds: %s", error->text);
    return answer;
}

static bool submit_round(struct submission *submission, struct error *error) {
    if (!submission->array_limit &&
        !slurm_array_limit(&submission->queue, &submission->array_limit, error))
        return false;
    for (double start = seconds_now();; pause_since(start)) {
        uint64_t tasks = 0;
        enum slurm_answer answer = submit_what_fits(submission, &tasks, error);
        if (answer != SLURM_AWAY || tasks) submission->away_since = 0;
        submission->has_submitted = tasks > 0;
        if (tasks) return true;
        /* The array may have arrived, so the queue is asked before it is submitted again. */
        if (answer == SLURM_AWAY) return outlast(&submission->away_since, error);
        if (answer == SLURM_REFUSED || submission->queue.options->slurm.detach ||
            !strcasestr(error->text, "SubmitJob") || !slurm_user_has_jobs(&submission->queue))
            return false;
        warn_user_once("waiting for your other jobs to make room: %s", error->text);
    }
}

/* Says what the round lost, and fails once too many in a row have brought nothing back. */
static bool review_round(struct submission *submission, const struct round_outcome *outcome,
                         struct error *error) {
    /* An array that Slurm never confirmed is no loss. */
    if (!outcome->submitted || submission->away_since != 0) return true;
    /* Of a round that an earlier command began, that command may have collected a part. */
    bool fruitless =
        !outcome->collected && (submission->has_submitted || outcome->lost == outcome->submitted);
    submission->fruitless_rounds = fruitless ? outcome->fruitless_before + 1 : 0;
    char *why = outcome->last_words ? format_text("a task said: %s", outcome->last_words)
                                    : copy_text("no task said why: check --time and --mem, and "
                                                "that the nodes see the result folder");
    bool going = submission->fruitless_rounds <= submission->queue.options->slurm.retries;
    if (!going)
        fail(error, "Slurm lost %" PRIu64 " run%s %" PRIu64 " time%s in a row; %s",
             outcome->submitted, plural(outcome->submitted), submission->fruitless_rounds,
             plural(submission->fruitless_rounds), why);
    else if (outcome->lost)
        warn_user("%" PRIu64 " run%s did not come back, and will be submitted again; %s",
                  outcome->lost, plural(outcome->lost), why);
    free(why);
    return going;
}

static int hand_over(const struct submission *submission, struct error *error) {
    fail(error,
         "%" PRIu64 " runs are not done yet; the same command without --detach collects them",
         run_list_count_missing(submission->list));
    return EXIT_HANDED_OVER;
}

static int run_rounds(struct submission *submission, struct error *error) {
    bool detach = submission->queue.options->slurm.detach;
    for (;;) {
        uint64_t queued = 0;
        if (!count_queued(submission, &queued, error))
            return submission->has_answered ? EXIT_RUN_FAILED : EXIT_BAD_INPUT;
        if (queued && detach) return hand_over(submission, error);
        struct round_outcome outcome = {0};
        bool going = await_empty_queue(submission, queued, &outcome, error);
        bool complete = going && !run_list_count_missing(submission->list);
        going = going && (complete || review_round(submission, &outcome, error));
        free(outcome.last_words);
        if (!going) return EXIT_RUN_FAILED;
        if (complete) return EXIT_DONE;
        if (!submit_round(submission, error)) return EXIT_BAD_INPUT;
        if (detach && submission->away_since == 0) return hand_over(submission, error);
    }
}

bool slurm_collect(struct run_store *store, struct error *error) {
    return arrays_collect(store, &(struct round_outcome){0}, error);
}

int slurm_execute(const struct run_list *list, const struct runner_options *options,
                  const struct words *command_line, struct error *error) {
    char *folder = realpath(store_folder(list->store), NULL);
    if (!folder) {
        fail(error, "cannot find %s: %s", store_folder(list->store), strerror(errno));
        return EXIT_BAD_INPUT;
    }
    struct submission submission = {list, command_line, .queue = slurm_queue_open(options, folder)};
    int status = run_rounds(&submission, error);
    slurm_queue_close(&submission.queue);
    free(folder);
    return status;
}
