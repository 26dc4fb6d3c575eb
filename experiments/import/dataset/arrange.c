/* Sorts the values into groups, by what their files and their paths say. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/import/dataset/layout.h"
#include "experiments/import/dataset/observations.h"
#include "experiments/import/dataset/paths.h"

#include <string.h>

struct arrangement {
    const struct observations *observations;
    const struct input_options *options;
    struct dataset *dataset;
    struct labelled_paths paths;
    bool by_file;         /* each file is a group, whatever its path suggests */
    bool path_workloads;  /* the paths name workloads */
    bool split_workloads; /* each workload is a group of its own */
    struct name_set workloads;
    /* Values of one file with one label and workload are a series, and go to the same place. */
    struct series {
        const struct imported_value *first;
        size_t group, workload;
    } * series;
    size_t series_count, series_room;
    uint32_t *series_of; /* each observation */
};

static void find_series(struct arrangement *arrangement) {
    const struct observations *all = arrangement->observations;
    struct map of_file = {0};
    arrangement->series_of = allocate(all->count, sizeof *arrangement->series_of);
    for (size_t i = 0; i < all->count; i++) {
        const struct imported_value *observation = &all->at[i];
        if (i && observation->origin.file != observation[-1].origin.file) {
            map_free(&of_file);
            of_file = (struct map){0};
        }
        uint64_t *slot =
            map_insert(&of_file, (uint64_t)observation->label << 32 | observation->workload);
        if (!*slot) {
            RESERVE(arrangement->series, arrangement->series_room, arrangement->series_count + 1);
            arrangement->series[arrangement->series_count++] =
                (struct series){.first = observation};
            *slot = arrangement->series_count;
        }
        arrangement->series_of[i] = (uint32_t)*slot - 1;
    }
    map_free(&of_file);
}

/* The trace of each log, if all name one; an unfinished log, which does not, is like no other. The
 * caller frees the list. */
static char **own_workloads(const struct observations *all, const struct words *paths) {
    if (all->kind != RESULTS_LOG || all->several_workloads || !all->workloads.names.count)
        return NULL;
    char **own = allocate(paths->count, sizeof *own);
    for (size_t i = 0; i < paths->count; i++) own[i] = (char *)paths->at[i];
    for (size_t i = 0; i < all->count; i++)
        if (all->at[i].workload != NO_WORKLOAD)
            own[all->at[i].origin.file] = (char *)all->workloads.names.at[all->at[i].workload];
    return own;
}

static bool label_paths(struct arrangement *arrangement, const struct words *paths,
                        struct error *error) {
    const struct observations *all = arrangement->observations;
    const struct input_options *options = arrangement->options;
    const json_t *label = all->labels[0];
    bool by_path = json_is_null(json_object_get(label, "path"));
    bool by_folder = json_is_null(json_object_get(label, "folder"));
    char **own = own_workloads(all, paths);
    struct path_request request = {.choice = by_folder ? PATH_FOLDER : PATH_WHOLE,
                                   .pattern = options->by_path,
                                   .one_run_each = !all->several_runs,
                                   .workloads = own};
    for (size_t i = 0; i < options->by.count && !request.level; i++) {
        const char *level = strcasestr(options->by.at[i], "level");
        request.level = level ? strtoul(level + strlen("level"), NULL, 10) : 0;
    }
    if (by_path && !options->by.count) request.choice = PATH_GUESSED;
    if (by_path && request.level) request.choice = PATH_LEVEL;
    if (options->by_path) request.choice = PATH_PATTERN;
    bool good = paths_label(paths, request, &arrangement->paths, error);
    free(own);
    arrangement->path_workloads = good && arrangement->paths.workload_level;
    /* A table of several runs is a group of its own, unless it lies in a tree of workloads. */
    bool guessed = request.choice == PATH_GUESSED && all->several_runs;
    arrangement->by_file =
        guessed && !arrangement->path_workloads && (all->kind != RESULTS_BENCHMARKS || !good);
    return good || guessed;
}

static const char *row_workload(const struct arrangement *arrangement,
                                const struct imported_value *observation) {
    if (observation->workload == NO_WORKLOAD) return "";
    return arrangement->observations->workloads.names.at[observation->workload];
}

/* The caller frees it. */
static char *workload_of(const struct arrangement *arrangement,
                         const struct imported_value *observation) {
    const char *of_row = row_workload(arrangement, observation);
    if (!arrangement->path_workloads) return copy_text(of_row);
    const char *of_path = arrangement->paths.labels[observation->origin.file].workload;
    bool both = arrangement->observations->several_workloads;
    return format_text("%s%s%s", of_path, both ? " " : "", both ? of_row : "");
}

/* The observation's label, with what its path says filled in. */
static json_t *levels_of_group(const struct arrangement *arrangement,
                               const struct imported_value *observation) {
    const struct observations *all = arrangement->observations;
    const struct path_labels *path = &arrangement->paths.labels[observation->origin.file];
    json_t *levels = json_object(), *level;
    const char *factor;
    json_object_foreach(all->labels[observation->label], factor, level) {
        if (!json_is_null(level))
            json_object_set(levels, factor, level);
        else if (strcmp(factor, "folder") == 0)
            json_object_set_new(levels, factor, json_text(path->folder));
        else if (strcmp(factor, "file") == 0 || arrangement->by_file)
            json_object_set_new(levels, "file", json_text(path->file));
        else if (path->group || !arrangement->split_workloads)
            json_object_set_new(levels, factor,
                                json_text(path->group && *path->group ? path->group : "runs"));
    }
    if (arrangement->split_workloads)
        json_object_set_new(levels, all->workload_heading,
                            json_text(row_workload(arrangement, observation)));
    return levels;
}

/* Takes the levels over. */
static size_t group_for(struct dataset *dataset, json_t *levels) {
    struct buffer name = {0}, factors = {0};
    const char *factor;
    json_t *level;
    json_object_foreach(levels, factor, level) {
        buffer_print(&name, "%s%s", name.data ? " " : "", json_string_value(level));
        buffer_print(&factors, "%s%s", factors.data ? ", " : "", factor);
    }
    size_t known = dataset->names.names.count;
    size_t group = name_set_add(&dataset->names, name.data ? name.data : "all");
    if (group == known) {
        RESERVE(dataset->bins, dataset->bin_room, known + 1);
        dataset->bins[group] = (struct bin){.levels = json_incref(levels)};
    }
    if (!dataset->grouping) dataset->grouping = copy_text(factors.data);
    json_decref(levels);
    buffer_free(&name);
    buffer_free(&factors);
    return group;
}

static void name_groups(struct arrangement *arrangement) {
    struct dataset *dataset = arrangement->dataset;
    for (size_t i = 0; i < dataset->names.names.count; i++) bin_free(&dataset->bins[i]);
    name_set_free(&dataset->names);
    free(dataset->grouping);
    dataset->names = (struct name_set){0};
    dataset->grouping = NULL;
    for (size_t i = 0; i < arrangement->series_count; i++) {
        struct series *series = &arrangement->series[i];
        char *workload = workload_of(arrangement, series->first);
        series->group = group_for(dataset, levels_of_group(arrangement, series->first));
        series->workload =
            name_set_add(&arrangement->workloads, *workload ? workload : "(unnamed)");
        free(workload);
    }
}

struct workload_overlap {
    bool mixed;  /* some group has several workloads */
    bool shared; /* some workload is in several groups */
};

static struct workload_overlap overlap_of(const struct arrangement *arrangement) {
    struct workload_overlap overlap = {0};
    struct map of_group = {0}, of_workload = {0};
    for (size_t i = 0; i < arrangement->series_count; i++) {
        struct series series = arrangement->series[i];
        if (!arrangement->path_workloads && series.first->workload == NO_WORKLOAD) continue;
        uint64_t *workload = map_insert(&of_group, series.group);
        uint64_t *group = map_insert(&of_workload, series.workload);
        overlap.mixed |= *workload && *workload != series.workload + 1;
        overlap.shared |= *group && *group != series.group + 1;
        *workload = series.workload + 1;
        *group = series.group + 1;
    }
    map_free(&of_group);
    map_free(&of_workload);
    return overlap;
}

/* Groups that ran the same workloads are a suite. Benchmarks that no two files share are compared
 * with each other. Any other mixture of workloads would pass for variability. */
static void settle_workloads(struct arrangement *arrangement) {
    const struct input_options *options = arrangement->options;
    const struct observations *all = arrangement->observations;
    struct dataset *dataset = arrangement->dataset;
    struct workload_overlap overlap = overlap_of(arrangement);
    if (options->unpaired || options->pair_by) return;
    dataset->suite = overlap.mixed && overlap.shared;
    if (dataset->suite) return;
    if (overlap.mixed && all->kind == RESULTS_BENCHMARKS && !options->by.count) {
        arrangement->split_workloads = true;
        name_groups(arrangement);
    } else if (overlap.mixed) {
        dataset_warn(dataset, "One group holds runs of different workloads, which would pass for "
                              "variability; --by or --where parts them.");
    } else if (all->kind == RESULTS_LOG && all->workloads.names.count > 1 && !options->by.count) {
        dataset_warn(dataset, "The groups did not all run the same workload.");
    }
}

static char *advice_for(const struct arrangement *arrangement) {
    const struct dataset *dataset = arrangement->dataset;
    const struct input_options *options = arrangement->options;
    size_t files = dataset->files.count;
    if (dataset->suite && arrangement->path_workloads && !options->by_path &&
        strcmp(dataset->grouping, "path") == 0)
        return format_text("--by level%zu compares the workloads instead",
                           arrangement->paths.workload_level);
    if (dataset->suite) return copy_text("--unpaired takes the workloads as runs");
    if (files > dataset->names.names.count && dataset->grouping &&
        !strcmp(dataset->grouping, "path"))
        return copy_text("--by file compares each file");
    return copy_text("--by groups them otherwise");
}

static void put_in_bin(struct dataset *dataset, struct bin *bin, struct imported_value observation,
                       const double *terms) {
    size_t term_count = dataset->terms.count, at = bin->count++;
    RESERVE(bin->values, bin->value_room, bin->count);
    RESERVE(bin->origins, bin->origin_room, bin->count);
    RESERVE(bin->terms, bin->term_room, bin->count * term_count);
    bin->values[at] = observation.value;
    bin->origins[at] = observation.origin;
    for (size_t i = 0; i < term_count; i++) bin->terms[at * term_count + i] = terms[i];
}

static void fill_bins(struct arrangement *arrangement) {
    const struct observations *all = arrangement->observations;
    struct dataset *dataset = arrangement->dataset;
    /* With --paired, files of one run each are matched by what tells their repetitions apart. */
    bool by_path = arrangement->options->paired && !dataset->key_name && !all->several_runs;
    if (dataset->suite || by_path) {
        bool of_rows = dataset->suite && !arrangement->path_workloads;
        free(dataset->key_name);
        dataset->key_name = copy_text(of_rows ? all->workload_heading : "path");
        name_set_free(&dataset->keys);
        dataset->keys = (struct name_set){0};
    }
    for (size_t i = 0; i < all->count; i++) {
        struct imported_value observation = all->at[i];
        const struct series *series = &arrangement->series[arrangement->series_of[i]];
        if (dataset->suite || by_path)
            observation.origin.key = (uint32_t)name_set_add(
                &dataset->keys, dataset->suite
                                    ? arrangement->workloads.names.at[series->workload]
                                    : arrangement->paths.labels[observation.origin.file].run);
        put_in_bin(dataset, &dataset->bins[series->group], observation,
                   dataset->terms.count ? all->terms + i * dataset->terms.count : NULL);
    }
}

bool observations_arrange(const struct observations *observations, const struct words *paths,
                          const struct input_options *options, struct dataset *dataset,
                          struct error *error) {
    struct arrangement arrangement = {
        .observations = observations, .options = options, .dataset = dataset};
    bool good = label_paths(&arrangement, paths, error);
    if (good) {
        find_series(&arrangement);
        name_groups(&arrangement);
        settle_workloads(&arrangement);
        fill_bins(&arrangement);
        dataset->advice = advice_for(&arrangement);
    }
    labelled_paths_free(&arrangement.paths);
    name_set_free(&arrangement.workloads);
    free(arrangement.series);
    free(arrangement.series_of);
    return good && (dataset->names.names.count <= GROUP_LIMIT ||
                    fail(error, "there are more than %d groups; see --by", GROUP_LIMIT));
}
