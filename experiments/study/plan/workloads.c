#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/paths.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

static bool has_key(const struct section *section, const char *key) {
    FOR_EACH_ENTRY(entry, section) {
        if (strcasecmp(entry->key, key) == 0) return true;
    }
    return false;
}

/* Where no workload uses our model, even a name like l2.size is the other simulator's to check. */
void find_foreign_keys(struct reading *reading) {
    bool shared_command = false, all_external = true;
    FOR_EACH_SECTION(general, reading, SECTION_STUDY) shared_command |= has_key(general, "command");
    FOR_EACH_SECTION(section, reading, SECTION_WORKLOAD) {
        all_external &= shared_command || has_key(section, "command");
    }
    struct words names = {0};
    const struct ini_file *file = &reading->study->file;
    for (size_t i = 0; i < file->count; i++) {
        const char *key = file->entries[i].key;
        if (key && (!strcasecmp(key, "command") || !strcasecmp(key, "read")))
            find_placeholders(file->entries[i].value, &names);
    }
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.at[i];
        if (!is_fixed_placeholder(name) && (all_external || !parameter_find(name, &reading->error)))
            words_add(&reading->study->foreign, copy_text(name));
    }
    words_free_all(&names);
}

bool find_criterion(struct study *study, const struct study_workload *workload, const char *name,
                    enum direction better, struct criterion *criterion, struct error *error) {
    bool external = workload->command.count != 0;
    if (!external && !watch_list_add(&study->watched, name, error)) return false;
    const struct metric *metric = metric_find(name, &(struct error){0});
    if (metric && strcasecmp(metric->name, name) == 0) name = metric->name;
    size_t term = 0;
    while (term < study->terms.count && strcmp(study->terms.at[term], name) != 0) term++;
    if (term == study->terms.count) words_add(&study->terms, copy_text(name));
    *criterion = (struct criterion){term, study->terms.at[term], metric ? metric->unit : NULL,
                                    better ? better == DIRECTION_HIGHER
                                           : metric && metric->better == HIGHER_IS_BETTER};
    return true;
}

static bool can_start(const char *folder, const char *program) {
    bool searched = !strchr(program, '/'), found = false;
    char *places = copy_text(searched && getenv("PATH") ? getenv("PATH") : "."), *rest = places;
    for (const char *place = NULL; !found && (place = strsep(&rest, ":"));) {
        char *within = path_from(place, program), *path = path_from(folder, within);
        found = is_file(path) && access(path, X_OK) == 0;
        free(path);
        free(within);
    }
    free(places);
    return found;
}

static bool check_command(struct reading *reading, const struct section *section,
                          const struct study_workload *workload) {
    const struct study_options *options = &workload->options;
    const char *program = workload->command.at[0];
    /* A cluster's nodes may have programs that this host has not. */
    bool checkable = options->runner.executor == EXECUTOR_LOCAL && !strchr(program, '{');
    if (checkable && !can_start(reading->study->folder, program))
        return complain(reading, line_of(reading, section, "command"),
                        "there is no program '%.200s' to start (no shell is used)", program);
    return check_files_exist(reading->study->folder, &options->workload.dependencies,
                             &reading->error) ||
           note_mistake(reading, line_of(reading, section, "depends"));
}

static void read_workload(struct reading *reading, const struct section *section,
                          struct study_workload *workload) {
    struct study *study = reading->study;
    workload->name = section->name;
    workload->place = format_text("%s:%zu", study->file.name, line_of(reading, section, "run"));
    if (!read_options(reading, section, workload)) return;
    const struct study_options *options = &workload->options;
    if (options->replication.runs.automatic)
        complain(reading, line_of(reading, section, "runs"),
                 "a study takes a fixed number of runs; `varisim compare` has --runs auto");
    if (workload->command.count) check_command(reading, section, workload);
    read_starts(reading, section, workload);
    const char *metric = options->statistics.metric;
    if (!metric)
        metric = options->window.measure.transactions ? "cycles_per_transaction" : "cycles";
    if (find_criterion(study, workload, metric, options->better, &workload->criterion,
                       &reading->error))
        return;
    if (reading->typed->statistics.metric) fail_at(&reading->error, "--metric");
    note_mistake(reading,
                 reading->typed->statistics.metric ? 0 : line_of(reading, section, "metric"));
}

void read_workloads(struct reading *reading) {
    struct study *study = reading->study;
    study->workloads = allocate(reading->section_count + 1, sizeof *study->workloads);
    FOR_EACH_SECTION(section, reading, SECTION_WORKLOAD) {
        read_workload(reading, section, &study->workloads[study->workload_count++]);
    }
    if (!study->workload_count)
        complain(reading, 0, "%s: the study has no [workload NAME] section", study->file.name);
}

void study_workload_free(struct study_workload *workload) {
    for (size_t i = workload->start_count; i--;) {
        struct start_point *start = &workload->starts[i];
        if (!i || start->workload != workload->starts->workload) workload_close(start->workload);
        free(start->name);
    }
    study_options_free(&workload->options, &workload->arguments);
    words_free(&workload->command);
    free(workload->starts);
    free(workload->line);
    free(workload->place);
}
