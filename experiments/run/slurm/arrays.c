#include "experiments/run/slurm/arrays.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/lines.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/subprocess.h"
#include "experiments/run/options.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool seed_range_read(const char **line, struct seed_range *range) {
    uint64_t *fields[] = {&range->case_index, &range->key, &range->first_seed, &range->runs};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        char *end = NULL;
        *fields[i] = strtoull(*line, &end, 16);
        *line = end;
    }
    return range->runs > 0 && range->runs <= RUN_LIMIT;
}

/* Lists the next `most` missing runs. */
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

static bool open_in(const char *folder, const char *name, struct output *output,
                    struct error *error) {
    char *path = path_from(folder, name);
    bool opened = output_rewrite(output, path, error);
    free(path);
    return opened;
}

/* Absolute, since the tasks are told it. */
static char *make_array_folder(const struct run_store *store, struct error *error) {
    char *parent = path_from(store_folder(store), "slurm");
    char *pattern = path_from(parent, "array-XXXXXX"), *folder = NULL;
    if (make_folders(parent, error) && (!mkdtemp(pattern) || !(folder = realpath(pattern, NULL))))
        fail(error, "cannot make %s: %s", pattern, strerror(errno));
    free(pattern);
    free(parent);
    return folder;
}

char *array_create(const struct run_list *list, struct position *at, uint64_t *tasks,
                   uint64_t runs_per_task, struct error *error) {
    char *folder = make_array_folder(list->store, error);
    struct output runs;
    if (folder && open_in(folder, "runs", &runs, error)) {
        uint64_t most = *tasks;
        for (*tasks = 0; *tasks < most && run_list_seek_missing(list, at); ++*tasks)
            write_task(runs.stream, list, at, runs_per_task ? runs_per_task : 1);
        if (output_commit(&runs, error)) return folder;
    }
    if (folder) array_remove(folder);
    free(folder);
    return NULL;
}

bool array_write_notes(const char *folder, struct array_notes notes, struct error *error) {
    struct output file;
    if (!open_in(folder, "notes.json", &file, error)) return false;
    json_t *document = json_pack("{si so sI}", "format", 1, "clusters", json_text(notes.clusters),
                                 "fruitless_rounds", (json_int_t)notes.fruitless_rounds);
    json_dumpf(document, file.stream, 0);
    json_decref(document);
    return output_commit(&file, error);
}

static json_t *read_notes(const char *folder) {
    char *path = path_from(folder, "notes.json");
    json_t *notes = json_load_file(path, 0, NULL);
    free(path);
    return notes;
}

/* The paths, for words_free_all. */
static struct words entries_like(const char *folder, const char *pattern) {
    struct words paths = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        if (fnmatch(pattern, entries[i]->d_name, FNM_PERIOD) == 0)
            words_add(&paths, path_from(folder, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return paths;
}

static struct words array_folders(const struct run_store *store) {
    char *parent = path_from(store_folder(store), "slurm");
    struct words folders = entries_like(parent, "array-*");
    free(parent);
    return folders;
}

void array_remove(const char *folder) {
    struct words files = entries_like(folder, "*");
    for (size_t i = 0; i < files.count; i++) unlink(files.at[i]);
    words_free_all(&files);
    char *parent = folder_of(folder);
    rmdir(folder);
    rmdir(parent); /* which fails while it holds another */
    free(parent);
}

static void add_once(struct words *clusters, const char *name) {
    for (size_t i = 0; i < clusters->count; i++)
        if (strcmp(clusters->at[i], name) == 0) return;
    words_add(clusters, copy_text(name));
}

void arrays_list_clusters(const struct run_store *store, const char *otherwise,
                          struct words *clusters) {
    struct words folders = array_folders(store);
    if (!folders.count) add_once(clusters, otherwise);
    for (size_t i = 0; i < folders.count; i++) {
        json_t *notes = read_notes(folders.at[i]);
        add_once(clusters, notes ? json_get_text(notes, "clusters") : otherwise);
        json_decref(notes);
    }
    words_free_all(&folders);
}

static char *task_file(const char *folder, uint64_t task, const char *extension) {
    return format_text("%s/task-%" PRIu64 ".%s", folder, task, extension);
}

static void mark_collected(const char *folder, const char *done) {
    uint64_t task = strtoull(basename(done) + strlen("task-"), NULL, 10);
    char *mark = task_file(folder, task, "collected");
    int descriptor = open(mark, O_WRONLY | O_CREAT | O_CLOEXEC, DEFFILEMODE);
    if (descriptor >= 0) close(descriptor);
    unlink(done);
    free(mark);
}

static bool take_in(struct run_store *store, const char *folder, bool finished,
                    struct round_outcome *outcome, struct error *error) {
    struct words files = entries_like(folder, finished ? "task-*.done" : "task-*.part");
    bool taken = true;
    for (size_t i = 0; taken && i < files.count; i++) {
        taken = store_take_in(store, files.at[i], &outcome->collected, error) &&
                store_settle(store, error);
        if (taken && finished) mark_collected(folder, files.at[i]);
    }
    words_free_all(&files);
    return taken;
}

bool arrays_collect(struct run_store *store, struct round_outcome *outcome, struct error *error) {
    struct words folders = array_folders(store);
    bool taken = true;
    for (size_t i = 0; taken && i < folders.count; i++)
        taken = take_in(store, folders.at[i], true, outcome, error);
    words_free_all(&folders);
    return taken;
}

static void keep_last_words(const char *folder, uint64_t task, struct round_outcome *outcome) {
    char *path = task_file(folder, task, "log");
    struct buffer log = {0};
    struct error unused;
    if (read_whole_file(path, &log, &unused) && log.size) {
        free(outcome->last_words);
        outcome->last_words = text_tail(log.data, log.size);
    }
    buffer_free(&log);
    free(path);
}

/* A finished task lost nothing, though the store may lack a run of it: one that failed. */
static void count_task(const struct run_store *store, const char *folder, uint64_t task,
                       const char *line, struct round_outcome *outcome) {
    char *mark = task_file(folder, task, "collected");
    bool finished = is_file(mark);
    uint64_t lost = 0;
    for (struct seed_range range; seed_range_read(&line, &range);) {
        outcome->submitted += range.runs;
        for (uint64_t i = 0; !finished && i < range.runs; i++)
            lost += !store_has(store, range.key, range.first_seed + i);
    }
    if (lost) keep_last_words(folder, task, outcome);
    outcome->lost += lost;
    free(mark);
}

static void count_array(const struct run_store *store, const char *folder,
                        struct round_outcome *outcome) {
    json_t *notes = read_notes(folder);
    json_int_t before = json_integer_value(json_object_get(notes, "fruitless_rounds"));
    if (before > (json_int_t)outcome->fruitless_before)
        outcome->fruitless_before = (uint64_t)before;
    json_decref(notes);
    struct error unused;
    char *path = path_from(folder, "runs"), *line = NULL;
    struct lines *lines = lines_open(path, &unused);
    for (uint64_t task = 0; lines && lines_next(lines, &line, &unused) && line; task++)
        count_task(store, folder, task, line, outcome);
    lines_close(lines);
    free(path);
}

bool arrays_close(struct run_store *store, struct round_outcome *outcome, struct error *error) {
    struct words folders = array_folders(store);
    bool taken = arrays_collect(store, outcome, error);
    for (size_t i = 0; taken && i < folders.count; i++) {
        taken = take_in(store, folders.at[i], false, outcome, error);
        if (!taken) break;
        count_array(store, folders.at[i], outcome);
        array_remove(folders.at[i]);
    }
    words_free_all(&folders);
    return taken;
}
