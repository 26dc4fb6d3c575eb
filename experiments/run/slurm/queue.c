#include "experiments/run/slurm/queue.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/quote.h"
#include "base/subprocess.h"
#include "base/warning.h"
#include "experiments/run/slurm/slurm.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_ARRAY_LIMIT = 1001, QUESTION_SECONDS = 180 };

/* Each would make squeue hide live jobs, or sbatch wait for them; see ENVIRONMENT in squeue(1) and
 * sbatch(1). A question names its cluster itself. */
static const char *const hidden_from_questions[] = {"SQUEUE_", "SLURM_CLUSTERS=", NULL};
static const char *const hidden_from_sbatch[] = {"SBATCH_WAIT=", NULL};

/* The words are those of slurm_errno.c, and of the reasons that acct_policy.c gives. */
static const struct {
    const char *words;
    enum slurm_answer answer;
} complaints[] = {{"Unable to contact slurm controller", SLURM_AWAY},
                  {"Socket timed out", SLURM_AWAY},
                  {"Zero Bytes were transmitted", SLURM_AWAY},
                  {"Connection refused", SLURM_AWAY},
                  {"Connection reset", SLURM_AWAY},
                  {"Transport endpoint is not connected", SLURM_AWAY},
                  {"in standby mode", SLURM_AWAY},
                  {"SubmitJob", SLURM_TOO_MANY},
                  {"job submit limit", SLURM_TOO_MANY},
                  {"Invalid job array specification", SLURM_TOO_MANY},
                  {"Resource temporarily unavailable", SLURM_TOO_MANY}, /* MaxJobCount */
                  {"Unable to create job record", SLURM_TOO_MANY}};

static enum slurm_answer run(const struct words *command, struct subprocess *process,
                             struct error *error) {
    process->shares_our_group = true;
    if (subprocess_run(process, command, error)) return SLURM_ACCEPTED;
    if (!process->started)
        fail(error, "%s; --executor slurm needs Slurm's commands on the PATH", error->text);
    for (size_t i = 0; i < COUNT_OF(complaints); i++)
        if (strcasestr(process->err.data, complaints[i].words)) return complaints[i].answer;
    return process->timed_out ? SLURM_AWAY : SLURM_REFUSED;
}

/* `words` ends with NULL. */
static enum slurm_answer ask(const char *cluster, const char *const *words,
                             struct subprocess *answer, struct error *error) {
    char *where = format_text("--clusters=%s", cluster);
    struct words command = {0};
    words_add(&command, *words);
    if (*cluster) words_add(&command, where);
    while (*++words) words_add(&command, *words);
    *answer = (struct subprocess){.timeout_seconds = QUESTION_SECONDS,
                                  .hidden_variables = hidden_from_questions};
    enum slurm_answer outcome = run(&command, answer, error);
    words_free(&command);
    free(where);
    return outcome;
}

/* As sbatch decides: its last option, else the variables. */
static const char *clusters_asked_for(const struct words *options) {
    static const char *const attached[] = {"--clusters=", "--cluster=", "-M"};
    const char *clusters = getenv("SLURM_CLUSTERS");
    if (getenv("SBATCH_CLUSTERS")) clusters = getenv("SBATCH_CLUSTERS");
    for (size_t i = 0; i < options->count; i++) {
        const char *option = options->at[i];
        for (size_t j = 0; j < COUNT_OF(attached); j++)
            if (strncmp(option, attached[j], strlen(attached[j])) == 0)
                clusters = option + strlen(attached[j]);
        if (!strcmp(option, "--clusters") || !strcmp(option, "--cluster") || !strcmp(option, "-M"))
            clusters = options->at[i + 1];
    }
    return clusters ? clusters : "";
}

struct slurm_queue slurm_queue_open(const struct runner_options *options, const char *folder) {
    char *name =
        format_text("varisim-%012" PRIx64, bytes_fingerprint(folder, strlen(folder)) >> 16);
    return (struct slurm_queue){options, name, copy_text(clusters_asked_for(&options->slurm.extra)),
                                false};
}

void slurm_queue_close(struct slurm_queue *queue) {
    free(queue->job_name);
    free(queue->clusters);
}

static uint64_t number_after(const char *text, const char *name, uint64_t if_absent) {
    const char *found = strstr(text, name), *sign = found ? strchr(found, '=') : NULL;
    return sign ? strtoull(sign + 1, NULL, 10) : if_absent;
}

/* A wrong guess does no harm: an array that is too large is refused, and then halved. */
bool slurm_array_limit(const struct slurm_queue *queue, uint64_t *limit, struct error *error) {
    struct subprocess answer;
    ask(queue->clusters, (const char *[]){"scontrol", "show", "config", NULL}, &answer, error);
    *limit = number_after(answer.out.data, "\nMaxArraySize", DEFAULT_ARRAY_LIMIT);
    uint64_t most = number_after(answer.out.data, "max_array_tasks=", 0);
    if (most && most < *limit) *limit = most;
    subprocess_free(&answer);
    return *limit || fail(error, "this Slurm allows no job arrays (MaxArraySize)");
}

static void put_quoted(FILE *script, const char *before, const char *word) {
    char *quoted = quote_for_shell(&(struct words){.at = &word, .count = 1});
    fprintf(script, "%s%s", before, quoted);
    free(quoted);
}

/* Users' text stands only within quotes, and never in a #SBATCH line or a file name pattern. */
static bool write_script(const char *path, const char *folder, const struct words *command_line,
                         struct error *error) {
    struct output script;
    if (!output_open(&script, path, error)) return false;
    char *here = get_current_dir_name(), *executable = own_executable();
    put_quoted(script.stream, "#!/bin/sh\nexport " SLURM_FOLDER_VARIABLE "=", folder);
    fputs("\nexec >\"$" SLURM_FOLDER_VARIABLE "/task-$SLURM_ARRAY_TASK_ID.log\" 2>&1",
          script.stream);
    put_quoted(script.stream, "\ncd ", here ? here : ".");
    put_quoted(script.stream, " || exit 2\nexec ", executable);
    for (size_t i = 0; i < command_line->count; i++)
        put_quoted(script.stream, " ", command_line->at[i]);
    fputc('\n', script.stream);
    free(executable);
    free(here);
    return output_commit(&script, error);
}

/* From "Submitted batch job 7 on cluster NAME". */
static char *cluster_named_in(const char *answer) {
    static const char before[] = " on cluster ";
    const char *name = answer ? strstr(answer, before) : NULL;
    if (!name) return NULL;
    name += strlen(before);
    return format_text("%.*s", (int)strcspn(name, " \n"), name);
}

enum slurm_answer slurm_submit(const struct slurm_queue *queue, const char *folder, uint64_t tasks,
                               const struct words *command_line, char **cluster,
                               struct error *error) {
    const struct slurm_options *options = &queue->options->slurm;
    char *script = path_from(folder, "job.sh"), *array = format_text("0-%" PRIu64, tasks - 1);
    char *cores = format_text("%" PRIu64, queue->options->jobs ? queue->options->jobs : 1);
    const char *const passed[][2] = {{"--output", "/dev/null"},
                                     {"--cpus-per-task", cores},
                                     {"--partition", options->partition},
                                     {"--account", options->account},
                                     {"--time", options->time},
                                     {"--mem", options->memory},
                                     {"--array", array}};
    struct words command = {0};
    words_add(&command, "sbatch");
    words_add(&command, "--no-requeue"); /* we submit again just the runs that are missing */
    for (size_t i = 0; i < COUNT_OF(passed); i++) {
        if (!passed[i][1]) continue;
        words_add(&command, passed[i][0]);
        words_add(&command, passed[i][1]);
    }
    for (size_t i = 0; i < options->extra.count; i++) words_add(&command, options->extra.at[i]);
    words_add(&command, "--job-name"); /* last, so that nothing overrides it */
    words_add(&command, queue->job_name);
    words_add(&command, script);
    struct subprocess answer = {.hidden_variables = hidden_from_sbatch};
    enum slurm_answer outcome = write_script(script, folder, command_line, error)
                                    ? run(&command, &answer, error)
                                    : SLURM_REFUSED;
    *cluster = cluster_named_in(answer.out.data);
    subprocess_free(&answer);
    words_free(&command);
    free(cores);
    free(array);
    free(script);
    return outcome;
}

/* With --clusters, squeue prints such a line even under --noheader. */
static bool is_task_line(const char *line) {
    return *line && strncmp(line, "CLUSTER:", strlen("CLUSTER:")) != 0;
}

static void warn_if_held_back(struct slurm_queue *queue, const char *line) {
    const char *reason = strncmp(line, "PENDING ", strlen("PENDING ")) ? NULL : strchr(line, ' ');
    if (!reason || queue->warned || strstr(" None Priority Resources", reason)) return;
    warn_user("Slurm holds tasks back (%s); `scancel --name %s` cancels them", reason + 1,
              queue->job_name);
    queue->warned = true;
}

enum slurm_answer slurm_count_tasks(struct slurm_queue *queue, const char *cluster, uint64_t *tasks,
                                    struct error *error) {
    /* --all shows hidden partitions. In a federation, a job may move to a sibling cluster. */
    const char *question[] = {"squeue",
                              "--noheader",
                              "--all",
                              "--array",
                              "--format=%T %r",
                              "--name",
                              queue->job_name,
                              *cluster ? NULL : "--federation",
                              NULL};
    struct subprocess answer;
    enum slurm_answer outcome = ask(cluster, question, &answer, error);
    /* Asked about several clusters, it succeeds though one of them is away. */
    if (outcome == SLURM_ACCEPTED && strstr(answer.err.data, "slurm_load_jobs error")) {
        fail(error, "squeue could not reach every cluster");
        outcome = SLURM_AWAY;
    }
    char *rest = outcome == SLURM_ACCEPTED ? answer.out.data : NULL;
    for (const char *line = NULL; (line = strsep(&rest, "\n"));) {
        *tasks += is_task_line(line);
        warn_if_held_back(queue, line);
    }
    subprocess_free(&answer);
    return outcome;
}

bool slurm_user_has_jobs(const struct slurm_queue *queue) {
    char *user = format_text("--user=%u", (unsigned)getuid());
    struct subprocess answer;
    struct error unused;
    ask(queue->clusters,
        (const char *[]){"squeue", "--noheader", "--all", "--format=%T", user, NULL}, &answer,
        &unused);
    bool has_jobs = false;
    for (char *rest = answer.out.data, *line = NULL; (line = strsep(&rest, "\n"));)
        has_jobs |= is_task_line(line);
    subprocess_free(&answer);
    free(user);
    return has_jobs;
}
