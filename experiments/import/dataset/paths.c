#include "experiments/import/dataset/paths.h"

#include "base/allocate.h"
#include "experiments/import/dataset/levels.h"
#include "experiments/import/names.h"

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

/* The paths without what all start and end with. The list owns them. */
static struct words differing_parts(const struct words *paths) {
    struct words parts = {0};
    size_t start = common_start(paths), end = common_end(paths, start);
    for (size_t i = 0; i < paths->count; i++)
        words_add(&parts, part_of(paths->at[i] + start, strlen(paths->at[i] + start) - end));
    return parts;
}

/* Parts each path into its group, which the user's pattern finds, and the rest. */
static bool match_groups(const struct words *paths, const char *pattern, struct words *groups,
                         struct words *rests, struct error *error) {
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
        const char *after = path + group.rm_eo;
        words_add(groups, part_of(path + group.rm_so, (size_t)(group.rm_eo - group.rm_so)));
        while (group.rm_so && strchr("-_", path[group.rm_so - 1])) group.rm_so--;
        if (!group.rm_so || path[group.rm_so - 1] == '/') after += strspn(after, "-_");
        words_add(rests, format_text("%.*s%s", (int)group.rm_so, path, after));
    }
    regfree(&compiled);
    return good;
}

/* A set of levels is a bit for each. */
typedef uint32_t level_set;

/* "width" if all parts are like width_2 or width=8; else NULL. The caller frees it. */
static char *key_of(char *const *parts, size_t count) {
    size_t length = strlen(parts[0]);
    for (size_t i = 1; i < count; i++) {
        size_t same = 0;
        while (same < length && parts[0][same] == parts[i][same]) same++;
        length = same;
    }
    while (length && !strchr("_=-", parts[0][length - 1])) length--;
    return length > 1 && isalpha((unsigned char)*parts[0]) ? part_of(parts[0], length - 1) : NULL;
}

static bool names_workloads(char *const *parts, size_t count) {
    char *key = key_of(parts, count);
    bool names = key && (is_workload_name(key) ||
                         name_is_among(key, "mix app prog kernel input test case wl simpoint"));
    free(key);
    return names;
}

static bool names_settings(char *const *parts, size_t count) {
    char *key = key_of(parts, count);
    bool keyed = key != NULL;
    free(key);
    return (keyed && !names_workloads(parts, count)) || are_powers_of_two(parts, count);
}

static bool names_a_baseline(char *const *parts, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (name_is_among(parts[i], "base baseline old before default orig original")) return true;
    return false;
}

static level_set levels_that(const struct path_levels *levels, level_set among,
                             bool (*test)(char *const *parts, size_t count)) {
    level_set found = 0;
    for (size_t k = 0; k < levels->count; k++)
        if ((among >> k & 1) && test(levels->parts[k], levels->files)) found |= 1u << k;
    return found;
}

/* Those whose parts stay the same wherever the files' own workload does. */
static level_set levels_following(const struct path_levels *levels, char *const *workloads) {
    level_set found = 0;
    size_t distinct = workloads ? distinct_pairs(workloads, NULL, levels->files) : 0;
    for (size_t k = 0; k < levels->count && workloads; k++)
        if (distinct_pairs(workloads, levels->parts[k], levels->files) == distinct)
            found |= 1u << k;
    return found;
}

static level_set levels_with_fewest(const struct path_levels *levels, level_set among) {
    level_set found = 0;
    for (size_t k = 0, fewest = SIZE_MAX; k < levels->count; k++) {
        size_t distinct = distinct_pairs(levels->parts[k], NULL, levels->files);
        if (!(among >> k & 1) || distinct > fewest) continue;
        found = (distinct == fewest ? found : 0) | 1u << k;
        fewest = distinct;
    }
    return found;
}

static bool is_one(level_set set) {
    return set && !(set & (set - 1));
}

/* The levels that name configurations; the others name workloads. 0 if no rule settles it. */
static level_set guess_configurations(const struct path_levels *levels, char *const *workloads) {
    level_set all = (1u << levels->count) - 1, left = all & ~levels_following(levels, workloads);
    if (levels->count < 2) return all;
    if (left && left != all) return left;
    if (workloads && distinct_pairs(workloads, NULL, levels->files) == 1) return all;
    level_set settings = levels_that(levels, all, names_settings);
    if (settings && (settings != all || *levels->runs[0])) return settings;
    left = all & ~levels_that(levels, all, names_workloads);
    level_set fewest = levels_with_fewest(levels, left ? left : all);
    if (is_one(fewest)) return fewest;
    level_set baselines = levels_that(levels, fewest, names_a_baseline);
    if (is_one(baselines)) return baselines;
    return settings || levels->from_one_name ? all : 0;
}

static bool fail_to_choose(const struct path_levels *levels, const char *problem,
                           struct error *error) {
    struct buffer choices = {0};
    for (size_t k = 0; k < levels->count; k++)
        buffer_print(&choices, "--by level%zu compares those like '%.60s', ", k + 1,
                     levels->parts[k][0]);
    fail(error, "%s: %s--by file each file", problem, choices.data ? choices.data : "");
    buffer_free(&choices);
    return false;
}

/* NULL for no level. */
static char *joined(const struct path_levels *levels, level_set set, size_t file,
                    const char *joint) {
    struct buffer name = {0};
    for (size_t k = 0; k < levels->count; k++)
        if (set >> k & 1)
            buffer_print(&name, "%s%s", name.data ? joint : "", levels->parts[k][file]);
    return name.data;
}

static bool label_by_levels(const struct path_levels *levels, struct path_request request,
                            struct labelled_paths *labelled, struct error *error) {
    level_set all = (1u << levels->count) - 1, groups = request.choice == PATH_WHOLE ? all : 1;
    if (request.choice == PATH_GUESSED) groups = guess_configurations(levels, request.workloads);
    if (request.choice == PATH_LEVEL && request.level > levels->count)
        return fail_to_choose(levels, "the paths have no such level", error);
    if (request.choice == PATH_LEVEL) groups = 1u << (request.level - 1);
    if (all && !groups)
        return fail_to_choose(levels, "the paths do not tell configurations from workloads", error);
    for (size_t i = 0; i < levels->files; i++) {
        struct path_labels *labels = &labelled->labels[i];
        labels->group = joined(levels, groups, i, levels->from_one_name ? "_" : "/");
        labels->workload = joined(levels, all & ~groups, i, "/");
        labels->run = copy_text(levels->runs[i]);
    }
    if (all & ~groups) labelled->workload_level = (size_t)__builtin_ctz(all & ~groups) + 1;
    return true;
}

bool paths_label(const struct words *paths, struct path_request request,
                 struct labelled_paths *labelled, struct error *error) {
    *labelled =
        (struct labelled_paths){allocate(paths->count, sizeof *labelled->labels), paths->count, 0};
    struct words names = differing_parts(paths), groups = {0}, rests = {0};
    size_t start = common_start(paths);
    for (size_t i = 0; i < paths->count; i++) {
        const char *path = paths->at[i] + start, *slash = strrchr(path, '/');
        labelled->labels[i].file = copy_text(names.at[i]);
        labelled->labels[i].folder = slash ? part_of(path, (size_t)(slash - path)) : copy_text(".");
        if (request.choice != PATH_FOLDER) continue;
        words_add(&groups, copy_text(labelled->labels[i].folder));
        words_add(&rests, copy_text(slash ? slash + 1 : path));
    }
    bool good = request.choice != PATH_PATTERN ||
                match_groups(paths, request.pattern, &groups, &rests, error);
    if (good && groups.count) {
        words_free_all(&names);
        names = differing_parts(&rests);
    }
    if (good) {
        struct path_levels levels = levels_of(
            names.at, paths->count, (struct level_rules){request.one_run_each, groups.at});
        good = label_by_levels(&levels, request, labelled, error);
        levels_free(&levels);
    }
    words_free_all(&names);
    words_free_all(&groups);
    words_free_all(&rests);
    return good;
}

void labelled_paths_free(struct labelled_paths *labelled) {
    for (size_t i = 0; i < labelled->count; i++) {
        struct path_labels *labels = &labelled->labels[i];
        free(labels->file);
        free(labels->folder);
        free(labels->group);
        free(labels->workload);
        free(labels->run);
    }
    free(labelled->labels);
}
