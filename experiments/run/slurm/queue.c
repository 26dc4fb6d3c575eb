#include "experiments/run/slurm/queue.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"
#include "base/subprocess.h"
#include "experiments/run/slurm/slurm.h"
#include "tools/cli/result.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* `words` ends with NULL. */
static bool ask(const char **words, struct subprocess *answer, struct error *error) {
    struct words command = {.at = words};
    while (words[command.count]) command.count++;
    if (subprocess_run(answer, &command, error)) return true;
    return !answer->started &&
           fail(error, "%s; --executor slurm needs Slurm's commands on the PATH", error->text);
}

bool slurm_array_limit(uint64_t *limit, struct error *error) {
    struct subprocess answer = {0};
    bool told = ask((const char *[]){"scontrol", "show", "config", NULL}, &answer, error);
    const char *line = told ? strstr(answer.out.data, "\nMaxArraySize") : NULL;
    const char *tasks = told ? strstr(answer.out.data, "max_array_tasks=") : NULL;
    const char *value = line ? strchr(line, '=') : NULL;
    *limit = value ? strtoull(value + 1, NULL, 10) : 0;
    uint64_t most = tasks ? strtoull(strchr(tasks, '=') + 1, NULL, 10) : 0;
    if (most && most < *limit) *limit = most;
    subprocess_free(&answer);
    return told && (*limit || fail(error, "this Slurm allows no job arrays (MaxArraySize)"));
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

bool slurm_submit(const struct slurm_queue *queue, const char *folder, uint64_t tasks,
                  const struct words *command_line, struct error *error) {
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
    struct subprocess answer = {0};
    bool submitted =
        write_script(script, folder, command_line, error) && ask(command.at, &answer, error);
    subprocess_free(&answer);
    words_free(&command);
    free(cores);
    free(array);
    free(script);
    return submitted;
}

bool slurm_count_tasks(struct slurm_queue *queue, uint64_t *tasks, struct error *error) {
    struct subprocess answer = {0};
    bool told = ask((const char *[]){"squeue", "--noheader", "--all", "--array", "--format=%T %r",
                                     "--name", queue->job_name, NULL},
                    &answer, error);
    *tasks = 0;
    char *rest = told ? answer.out.data : NULL;
    for (const char *line = NULL; (line = strsep(&rest, "\n"));) {
        *tasks += *line != '\0';
        const char *reason =
            strncmp(line, "PENDING ", strlen("PENDING ")) ? NULL : strchr(line, ' ');
        if (!reason || queue->warned || strstr(" None Priority Resources", reason)) continue;
        warn_user("Slurm holds tasks back (%s); `scancel --name %s` cancels them", reason + 1,
                  queue->job_name);
        queue->warned = true;
    }
    subprocess_free(&answer);
    return told;
}
