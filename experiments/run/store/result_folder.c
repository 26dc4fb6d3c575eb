#include "experiments/run/store/result_folder.h"

#include "base/allocate.h"
#include "base/files_in_use.h"
#include "base/json.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/warning.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FOLDER_FORMAT = 1 };
static const char MARK[] = "varisim.json", LOCK[] = ".varisim-lock";

static json_t *read_versioned(const char *folder, const char *name, const char *if_absent,
                              struct error *error) {
    char *path = path_from(folder, name);
    json_error_t problem;
    json_t *document = json_load_file(path, JSON_ALLOW_NUL, &problem);
    double format = json_get_figure(document, "format");
    if (!is_folder(folder))
        fail(error, "there is no folder %s", folder);
    else if (!is_file(path))
        fail(error, "%s %s", folder, if_absent);
    else if (!document)
        fail(error, "%s:%d: %s", path, problem.line, problem.text);
    else if (format > FOLDER_FORMAT)
        fail(error, "%s: format %g needs a newer varisim", path, format);
    else
        fail(error, "%s does not state its format", path);
    free(path);
    if (format == FOLDER_FORMAT) return document;
    json_decref(document);
    return NULL;
}

bool result_folder_check(const char *folder, struct error *error) {
    json_t *mark = read_versioned(folder, MARK, "is not a folder of varisim results", error);
    bool marked = mark != NULL;
    json_decref(mark);
    return marked;
}

json_t *result_folder_load(const char *folder, const char *name, struct error *error) {
    if (!result_folder_check(folder, error)) return NULL;
    char *if_absent = format_text("has no %s; run its command to the end first", name);
    json_t *document = read_versioned(folder, name, if_absent, error);
    free(if_absent);
    return document;
}

bool result_folder_save(const char *folder, const char *name, const json_t *document,
                        struct error *error) {
    char *path = path_from(folder, name);
    struct output output;
    bool opened = output_rewrite(&output, path, error);
    free(path);
    if (!opened) return false;
    json_dumpf(document, output.stream, JSON_INDENT(2));
    fputc('\n', output.stream);
    return output_commit(&output, error);
}

/* Our lock comes first, so a folder that another command is just making has it. */
static bool holds_others_files(const char *folder) {
    DIR *listing = opendir(folder);
    bool others = false, ours = false;
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));) {
        ours |= strcmp(entry->d_name, MARK) == 0 || strcmp(entry->d_name, LOCK) == 0;
        others |= entry->d_name[0] != '.' && strcmp(entry->d_name, "lost+found") != 0;
    }
    if (listing) closedir(listing);
    return others && !ours;
}

static bool take_lock(const char *folder, int *descriptor, struct error *error) {
    char *path = path_from(folder, LOCK);
    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, DEFFILEMODE);
    bool locked = *descriptor >= 0 && flock(*descriptor, LOCK_EX | LOCK_NB) == 0;
    if (!locked && errno == EWOULDBLOCK) {
        inform_user("waiting for another command that is using the folder");
        locked = flock(*descriptor, LOCK_EX) == 0;
    }
    if (!locked) fail(error, "cannot lock %s: %s", path, strerror(errno));
    free(path);
    return locked;
}

/* No result file may take the place of one of the folder's, nor may the folder's replace an input.
 * runs.csv is not among them, since it is what --csv writes. */
static bool check_own_files(const char *folder, struct error *error) {
    static const char *const names[] = {
        MARK,          "records.jsonl", "study.json",     "result.json",
        "summary.csv", "intervals.csv", "benchmarks.csv", "table.csv"};
    bool free_to_use = true;
    for (size_t i = 0; free_to_use && i < COUNT_OF(names); i++) {
        char *path = path_from(folder, names[i]);
        size_t claim = 0;
        free_to_use = claim_output(path, &claim, error) ||
                      fail(error, "%s is one of the result folder's own files; name another", path);
        release_output(claim);
        free(path);
    }
    return free_to_use;
}

bool result_folder_claim(const char *folder, int *descriptor, struct error *error) {
    if (!*folder) return fail(error, "the name of the result folder is empty");
    if (holds_others_files(folder))
        return fail(error,
                    "%s holds other files, which results might overwrite; name a new or "
                    "empty folder",
                    folder);
    if (!make_folders(folder, error) || !check_own_files(folder, error) ||
        !take_lock(folder, descriptor, error))
        return false;
    char *path = path_from(folder, MARK);
    bool marked = is_file(path);
    free(path);
    if (marked) return result_folder_check(folder, error);
    json_t *mark = json_pack("{si ss}", "format", FOLDER_FORMAT, "about",
                             "Results of varisim. records.jsonl has every run; the other files "
                             "are made from it.");
    marked = result_folder_save(folder, MARK, mark, error);
    json_decref(mark);
    return marked;
}
