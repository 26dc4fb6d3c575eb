#include "experiments/run/slurm/slurm.h"

#include "base/allocate.h"
#include "base/lines.h"
#include "base/output.h"
#include "experiments/run/slurm/arrays.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

struct slurm_task slurm_task_from_environment(void) {
    const char *index = getenv("SLURM_ARRAY_TASK_ID");
    struct slurm_task task = {index ? copy_text(getenv(SLURM_FOLDER_VARIABLE)) : NULL,
                              index ? strtoull(index, NULL, 10) : 0};
    unsetenv(SLURM_FOLDER_VARIABLE); /* an external command may be a varisim too */
    return task;
}

/* With the process's number, in case Slurm starts the task twice. */
static char *results_path(const struct slurm_task *task, const char *extension) {
    return format_text("%s/task-%" PRIu64 "-%d.%s", task->folder, task->index, (int)getpid(),
                       extension);
}

static char *read_own_line(const struct slurm_task *task, struct error *error) {
    char *path = format_text("%s/runs", task->folder), *line = NULL;
    struct lines *lines = lines_open(path, error);
    bool read = lines != NULL;
    for (uint64_t i = 0; read && i <= task->index; i++)
        read = lines_next(lines, &line, error) &&
               (line || fail(error, "%s has no line for task %" PRIu64, path, task->index));
    line = read ? copy_text(line) : NULL;
    if (lines) lines_close(lines);
    free(path);
    return line;
}

static bool read_share(const char *line, const struct run_list *list, struct run_list *share,
                       struct error *error) {
    struct run_case *cases = NULL;
    uint64_t *keys = NULL;
    size_t case_room = 0, key_room = 0;
    for (struct seed_range range; seed_range_read(&line, &range);) {
        if (range.case_index >= list->count || list->keys[range.case_index] != range.key)
            return fail(error, "the study, an input or varisim has changed since this task was "
                               "submitted, or differs on this node");
        share->cases = RESERVE(cases, case_room, share->count + 1);
        share->keys = RESERVE(keys, key_room, share->count + 1);
        cases[share->count] = list->cases[range.case_index];
        cases[share->count].first_seed = range.first_seed;
        cases[share->count].runs = range.runs;
        keys[share->count++] = range.key;
    }
    return share->count || fail(error, "the list of this task's runs is damaged");
}

bool slurm_task_is_for(const struct slurm_task *task, const struct run_list *list) {
    struct error unused;
    struct run_list share = {0};
    char *line = read_own_line(task, &unused);
    bool within = line && read_share(line, list, &share, &unused);
    if (within) {
        const struct run_case *whole = &list->cases[strtoull(line, NULL, 16)];
        within = share.cases->first_seed - whole->first_seed < whole->runs;
    }
    free((void *)share.cases);
    free((void *)share.keys);
    free(line);
    return within;
}

bool slurm_task_begin(const struct slurm_task *task, const struct run_list *list,
                      struct run_list *share, struct error *error) {
    char *line = read_own_line(task, error), *path = results_path(task, "part");
    share->store = list->store;
    share->is_slurm_share = true;
    bool begun =
        line && read_share(line, list, share, error) && store_divert(list->store, path, error);
    free(path);
    free(line);
    return begun;
}

bool slurm_task_end(const struct slurm_task *task, struct run_store *store, struct error *error) {
    char *part = results_path(task, "part"), *whole = results_path(task, "done");
    bool ended =
        store_settle(store, error) && ((rename(part, whole) == 0 && sync_folder_of(whole)) ||
                                       fail(error, "cannot write %s: %s", whole, strerror(errno)));
    if (ended) *error->text = '\0';
    free(whole);
    free(part);
    return ended;
}
