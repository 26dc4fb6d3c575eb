#include "experiments/import/dataset/paths.h"

#include "base/allocate.h"

#include <ctype.h>
#include <regex.h>
#include <string.h>

/* The length of the folders that all paths start with. */
static size_t common_start(const struct words *paths) {
    const char *first = paths->at[0];
    size_t length = strlen(first);
    for (size_t i = 1; i < paths->count; i++) {
        size_t same = 0;
        while (same < length && first[same] == paths->at[i][same]) same++;
        length = same;
    }
    while (length && first[length - 1] != '/') length--;
    return length;
}

static bool is_boundary(const char *at) {
    return *at == '/' || (*at == '.' && isalpha((unsigned char)at[1]));
}

/* The length of the folders, file name or extension that all paths end with. */
static size_t common_end(const struct words *paths, size_t start) {
    const char *end = strchr(paths->at[0], '\0');
    size_t length = strlen(paths->at[0]);
    for (size_t i = 0; i < paths->count; i++) {
        const char *other = strchr(paths->at[i], '\0');
        size_t same = 0;
        while (same < length && other - same > paths->at[i] + start + 1 &&
               *(end - same - 1) == *(other - same - 1))
            same++;
        length = same;
    }
    while (length && !is_boundary(end - length)) length--;
    return length;
}

static char *part_of(const char *text, size_t length) {
    return format_text("%.*s", (int)length, text);
}

/* "big/gcc" is run gcc of big; "big-3" and "big_seed3" are runs of big. */
static void split_run(struct path_labels *labels) {
    const char *file = labels->file, *run = strrchr(file, '/');
    if (!run) {
        static const char *const words[] = {"seed", "run", "trial", "rep"};
        const char *end = run = strchr(file, '\0');
        while (run > file && isdigit((unsigned char)run[-1])) run--;
        if (run < end) {
            while (run > file && strchr("-_.=", run[-1])) run--;
            for (size_t i = 0; i < COUNT_OF(words); i++) {
                size_t size = strlen(words[i]);
                if (run > file + size && !strncmp(run - size, words[i], size)) run -= size;
            }
            while (run > file && strchr("-_.", run[-1])) run--;
        }
    }
    labels->group = run > file ? part_of(file, (size_t)(run - file)) : copy_text("runs");
    labels->run = copy_text(run + strspn(run, "/-_."));
}

static bool match_groups(const struct words *paths, const char *pattern, struct path_labels *labels,
                         struct error *error) {
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED) != 0)
        return fail(error, "--by-path: '%.200s' is not a regular expression", pattern);
    bool good = true;
    for (size_t i = 0; i < paths->count && good; i++) {
        const char *path = paths->at[i];
        regmatch_t found[2];
        good = regexec(&compiled, path, 2, found, 0) == 0 ||
               fail(error, "--by-path: '%.200s' does not match %s", pattern, path);
        if (!good) break;
        regmatch_t group = found[found[1].rm_so >= 0];
        labels[i].group = part_of(path + group.rm_so, (size_t)(group.rm_eo - group.rm_so));
        labels[i].run = format_text("%.*s%s", (int)group.rm_so, path, path + group.rm_eo);
    }
    regfree(&compiled);
    return good;
}

struct path_labels *paths_label(const struct words *paths, const char *pattern,
                                struct error *error) {
    struct path_labels *labels = allocate(paths->count, sizeof *labels);
    size_t start = common_start(paths), end = common_end(paths, start);
    for (size_t i = 0; i < paths->count; i++) {
        const char *path = paths->at[i] + start, *slash = strrchr(path, '/');
        labels[i].file = part_of(path, strlen(path) - end);
        labels[i].folder = slash ? part_of(path, (size_t)(slash - path)) : copy_text(".");
        if (!pattern) split_run(&labels[i]);
    }
    if (!pattern || match_groups(paths, pattern, labels, error)) return labels;
    path_labels_free(labels, paths->count);
    return NULL;
}

void path_labels_free(struct path_labels *labels, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(labels[i].file);
        free(labels[i].folder);
        free(labels[i].group);
        free(labels[i].run);
    }
    free(labels);
}
