#include "experiments/study/plan/simpoints.h"

#include "base/allocate.h"
#include "base/lines.h"
#include "base/paths.h"
#include "base/text.h"

#include <dirent.h>
#include <math.h>
#include <string.h>

enum { SIMPOINT_LIMIT = 10000 };
static const char SLICES[] = "simpoints", WEIGHTS[] = "weights";

struct numbered_lines {
    struct numbered_line {
        double value, cluster; /* the cluster is NAN where there is just one column */
    } * at;
    size_t count, room;
};

static bool read_line(char *line, struct numbered_line *read, struct error *error) {
    static const char separators[] = " \t,;";
    char *rest = NULL, *value = strtok_r(line, separators, &rest);
    char *cluster = strtok_r(NULL, separators, &rest);
    read->cluster = NAN;
    if (!value || strtok_r(NULL, separators, &rest))
        return fail(error, "expected one or two numbers");
    return parse_real(value, &read->value, error) &&
           (!cluster || parse_real(cluster, &read->cluster, error)) &&
           (read->value >= 0 || fail(error, "%s is negative", value));
}

static bool read_numbers(const char *path, struct numbered_lines *numbers, struct error *error) {
    struct lines *lines = lines_open(path, error);
    if (!lines) return false;
    char *line = NULL;
    bool read = true;
    while (read && (read = lines_next(lines, &line, error)) && line) {
        line[strcspn(line, "#")] = '\0';
        if (!*(line = trim(line))) continue;
        RESERVE(numbers->at, numbers->room, numbers->count + 1);
        struct error cause;
        read = numbers->count < SIMPOINT_LIMIT
                   ? read_line(line, &numbers->at[numbers->count++], &cause)
                   : fail(&cause, "more than the limit of %d SimPoints", SIMPOINT_LIMIT);
        if (!read) lines_fail(lines, error, "%s", cause.text);
    }
    lines_close(lines);
    return read;
}

/* SimPoint's files are often named after the program and its input. NULL unless just one fits. */
static char *find_by_prefix(const char *folder, const char *benchmark) {
    DIR *listing = opendir(folder);
    char *found = NULL;
    size_t count = 0, length = strlen(benchmark);
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));) {
        const char *extension = strrchr(entry->d_name, '.');
        if (strncmp(entry->d_name, benchmark, length) != 0 ||
            !strchr("._-", entry->d_name[length]) || !extension ||
            strcmp(extension + 1, SLICES) != 0)
            continue;
        if (!count++) found = path_from(folder, entry->d_name);
    }
    if (listing) closedir(listing);
    if (count == 1) return found;
    free(found);
    return NULL;
}

static char *find_slices(const char *where, const char *benchmark) {
    if (!is_folder(where)) return copy_text(where);
    const char *const endings[] = {"/simpoints.out", ".simpoints", "/simpoints"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char *path = format_text("%s/%s%s", where, benchmark, endings[i]);
        if (is_file(path)) return path;
        free(path);
    }
    return find_by_prefix(where, benchmark);
}

static char *weights_beside(const char *slices) {
    const char *last = NULL;
    for (const char *at = basename(slices); (at = strstr(at, SLICES)); at++) last = at;
    if (!last) return NULL;
    return format_text("%.*s%s%s", (int)(last - slices), slices, WEIGHTS, last + strlen(SLICES));
}

static double weight_of(const struct numbered_lines *weights, size_t line, double cluster) {
    if (isnan(cluster) || isnan(weights->at[line].cluster)) return weights->at[line].value;
    for (size_t i = 0; i < weights->count; i++)
        if (weights->at[i].cluster == cluster) return weights->at[i].value;
    return NAN;
}

static bool pair_up(const struct numbered_lines *slices, const struct numbered_lines *weights,
                    const char *weights_path, struct simpoints *simpoints, struct error *error) {
    if (slices->count != weights->count)
        return fail(error, "%s lists %zu slices, but %s has %zu weights", simpoints->path,
                    slices->count, weights_path, weights->count);
    simpoints->at = allocate(slices->count + 1, sizeof *simpoints->at);
    double total = 0;
    for (size_t i = 0; i < slices->count; i++) {
        struct numbered_line slice = slices->at[i];
        double weight = weight_of(weights, i, slice.cluster);
        if (slice.value != floor(slice.value) || slice.value > 0x1p53)
            return fail(error, "%s: %g is not the number of a slice", simpoints->path, slice.value);
        if (isnan(weight))
            return fail(error, "%s has no weight for cluster %g", weights_path, slice.cluster);
        simpoints->at[simpoints->count++] = (struct simpoint){(uint64_t)slice.value, weight};
        total += weight;
    }
    for (size_t i = 0; total > 0 && i < simpoints->count; i++) simpoints->at[i].weight /= total;
    return total > 0 || fail(error, "%s has no weight above 0", weights_path);
}

bool simpoints_read(const char *where, const char *benchmark, struct simpoints *simpoints,
                    struct error *error) {
    *simpoints = (struct simpoints){.path = find_slices(where, benchmark)};
    if (!simpoints->path)
        return fail(error, "%s has neither %s/simpoints.out nor %s.simpoints", where, benchmark,
                    benchmark);
    char *weights_path = weights_beside(simpoints->path);
    struct numbered_lines slices = {0}, weights = {0};
    bool read = read_numbers(simpoints->path, &slices, error) &&
                (weights_path || fail(error, "%s: name the file of slices, with '%s' in its name",
                                      where, SLICES)) &&
                read_numbers(weights_path, &weights, error) &&
                pair_up(&slices, &weights, weights_path, simpoints, error);
    free(slices.at);
    free(weights.at);
    free(weights_path);
    return read;
}

void simpoints_free(struct simpoints *simpoints) {
    free(simpoints->at);
    free(simpoints->path);
    *simpoints = (struct simpoints){0};
}
