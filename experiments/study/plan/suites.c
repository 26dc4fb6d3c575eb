/* A [workload] section that stands for many: one for each trace that a pattern matches, or for each
 * of some mixes drawn from those traces. */
#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"
#include "base/random.h"
#include "experiments/study/plan/reading.h"

#include <glob.h>
#include <inttypes.h>
#include <string.h>

enum { DRAWS_FOR_A_MIX = 1000 };

const char *suite_patterns(const struct study_workload *workload) {
    const struct study_options *options = &workload->options;
    const struct arguments *arguments = &workload->arguments;
    if (options->traces || arguments->operands.count != 1 || arguments->program.count)
        return options->traces;
    const char *word = arguments->operands.at[0];
    char *path = path_from(options->workload.folder, word);
    bool is_pattern = options->run && strpbrk(word, "*?") && !strchr(word, ' ') && !is_file(path);
    free(path);
    return is_pattern ? word : NULL;
}

/* Appends the paths as they are seen from the study's folder, in the order of their names. */
static bool match(struct study *study, const char *pattern, struct words *paths,
                  struct error *error) {
    struct buffer whole = {0};
    bool relative = *pattern != '/' && study->folder;
    for (const char *at = study->folder; relative && *at; at++)
        buffer_print(&whole, "%s%c", strchr("*?[{\\", *at) ? "\\" : "", *at);
    buffer_print(&whole, "%s%s", relative ? "/" : "", pattern);
    glob_t found;
    bool any = glob(whole.data, GLOB_BRACE, NULL, &found) == 0;
    for (size_t i = 0; any && i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        if (relative) path += strlen(study->folder) + strspn(path + strlen(study->folder), "/");
        bool listed = false;
        for (size_t k = 0; k < paths->count && !listed; k++) listed = !strcmp(paths->at[k], path);
        if (!listed && paths->count <= WORKLOAD_LIMIT)
            words_add(paths, allocations_copy(&study->memory, path));
    }
    globfree(&found);
    buffer_free(&whole);
    if (paths->count > WORKLOAD_LIMIT)
        return fail(error, "more than the limit of %d traces", WORKLOAD_LIMIT);
    return any || fail(error, "no file matches %.200s", pattern);
}

static bool match_all(struct study *study, const char *patterns, struct words *paths,
                      struct error *error) {
    char *copy = copy_text(patterns);
    struct words words = {0};
    bool matched = split_words(copy, &words, error);
    for (size_t i = 0; matched && i < words.count; i++) {
        char *word = (char *)words.at[i];
        size_t length = strlen(word);
        if (length && word[length - 1] == ',') word[length - 1] = '\0';
        matched = !*word || match(study, word, paths, error);
    }
    words_free(&words);
    free(copy);
    return matched && (paths->count || fail(error, "name the traces, as in 'traces/*.xz'"));
}

static size_t stem_length(const char *path) {
    static const char *const extensions[] = {
        ".xz", ".gz", ".zst", ".bz2", ".champsimtrace", ".champsim", ".trace", ".vst", ".txt"};
    size_t length = strlen(path);
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        size_t size = strlen(extensions[i]);
        if (length > size && path[length - size - 1] != '/' &&
            !strncmp(path + length - size, extensions[i], size))
            length -= size;
    }
    return length;
}

/* The file's name without its extensions; its whole path where that would not tell it apart. */
static const char *trace_name(struct study *study, const struct words *paths, size_t index) {
    const char *own = basename(paths->at[index]);
    size_t length = stem_length(own);
    for (size_t i = 0; i < paths->count; i++) {
        const char *other = basename(paths->at[i]);
        if (i != index && !strncmp(own, other, length) && stem_length(other) == length)
            return paths->at[index];
    }
    return length ? allocations_text(&study->memory, "%.*s", (int)length, own) : paths->at[index];
}

static int compare_places(const void *first, const void *second) {
    size_t a = *(const size_t *)first, b = *(const size_t *)second;
    return (a > b) - (a < b);
}

/* No trace comes twice, if there are enough. Gives a number that tells this mix from others. */
static uint64_t draw_mix(struct random *random, size_t traces, size_t *chosen, size_t size) {
    for (size_t i = 0; i < size;) {
        chosen[i] = random_below(random, traces);
        size_t same = 0;
        while (chosen[same] != chosen[i]) same++;
        i += same == i || traces < size;
    }
    qsort(chosen, size, sizeof *chosen, compare_places);
    uint64_t key = 1;
    for (size_t i = 0; i < size; i++) key = mix_bits(key + chosen[i]);
    return key;
}

/* Asking for more mixes keeps the earlier ones. */
static bool add_mixes(struct study_reading *reading, const struct study_section *section,
                      const struct study_options *options, const struct words *paths) {
    struct random random = random_seeded(options->mix_seed, 0);
    size_t chosen[CORE_LIMIT];
    const char *operands[CORE_LIMIT];
    struct map drawn = {0};
    bool added = true;
    for (uint64_t mix = 1; added && mix <= options->mixes; mix++) {
        size_t draws = 0;
        while (draws < DRAWS_FOR_A_MIX &&
               (*map_insert(&drawn, draw_mix(&random, paths->count, chosen, options->mix_size)))++)
            draws++;
        for (size_t i = 0; i < options->mix_size; i++) operands[i] = paths->at[chosen[i]];
        const char *name =
            allocations_text(&reading->study->memory, "%s-%" PRIu64, section->name, mix);
        added = draws < DRAWS_FOR_A_MIX
                    ? add_workload(reading, section, name,
                                   &(struct words){.at = operands, .count = options->mix_size})
                    : complain(reading, line_of(reading, section, "mixes"),
                               "%zu traces give only %" PRIu64 " different mixes of %" PRIu64,
                               paths->count, mix - 1, options->mix_size);
    }
    map_free(&drawn);
    return added;
}

bool add_suite(struct study_reading *reading, const struct study_section *section,
               const struct study_workload *pattern) {
    struct words paths = {0};
    bool added = match_all(reading->study, suite_patterns(pattern), &paths, &reading->error) ||
                 note_mistake(reading, line_of(reading, section,
                                               pattern->options.traces ? "traces" : "run"));
    if (added && pattern->options.mixes)
        added = add_mixes(reading, section, &pattern->options, &paths);
    for (size_t i = 0; added && !pattern->options.mixes && i < paths.count; i++)
        added = add_workload(reading, section, trace_name(reading->study, &paths, i),
                             &(struct words){.at = paths.at + i, .count = 1});
    words_free(&paths);
    return added;
}
