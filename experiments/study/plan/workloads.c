#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/paths.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

static bool has_key(const struct study_section *section, const char *key) {
    FOR_EACH_ENTRY(entry, section) {
        if (strcasecmp(entry->key, key) == 0) return true;
    }
    return false;
}

/* Where no workload uses our model, even a name like l2.size is the other simulator's to check. */
void find_foreign_keys(struct study_reading *reading) {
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

static bool check_command(struct study_reading *reading, const struct study_section *section,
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

static bool check_name(struct study_reading *reading, const struct study_workload *workload) {
    const struct study *study = reading->study;
    if (study->workload_count > WORKLOAD_LIMIT)
        return complain(reading, workload->section->line, "more than the limit of %d workloads",
                        WORKLOAD_LIMIT);
    for (const struct study_workload *other = study->workloads; other < workload; other++)
        if (!strcmp(other->name, workload->name))
            return complain(reading, workload->section->line,
                            "there is a workload '%.200s' already, from line %zu", other->name,
                            other->section->line);
    return true;
}

bool add_workload(struct study_reading *reading, const struct study_section *section,
                  const char *name, const struct words *operands) {
    struct study *study = reading->study;
    struct study_workload *workload = study_add_workload(study);
    workload->name = name;
    workload->section = section;
    workload->family = section->name;
    workload->from_pattern = operands != NULL;
    workload->place = format_text("%s:%zu", study->file.name, line_of(reading, section, "run"));
    if (!check_name(reading, workload) || !read_options(reading, section, workload)) return false;
    if (operands) {
        words_free(&workload->arguments.operands);
        for (size_t i = 0; i < operands->count; i++)
            words_add(&workload->arguments.operands, operands->at[i]);
        workload->options.window.per_process |= operands->count > 1;
    }
    bool sound = !workload->command.count || check_command(reading, section, workload);
    return read_starts(reading, section, workload) && sound;
}

static void read_workload(struct study_reading *reading, const struct study_section *section) {
    struct study_workload first_look = {.name = section->name};
    if (read_options(reading, section, &first_look)) {
        if (suite_patterns(&first_look))
            add_suite(reading, section, &first_look);
        else if (first_look.options.mixes)
            complain(reading, line_of(reading, section, "mixes"),
                     "mixes are drawn from a suite: add a line such as 'traces = traces/*.xz'");
        else
            add_workload(reading, section, section->name, NULL);
    }
    study_workload_free(&first_look, true);
}

void read_workloads(struct study_reading *reading) {
    bool any = false;
    FOR_EACH_SECTION(section, reading, SECTION_WORKLOAD) {
        read_workload(reading, section);
        any = true;
    }
    if (!any)
        complain(reading, 0, "%s: the study has no [workload NAME] section",
                 reading->study->file.name);
}

void read_criteria(struct study_reading *reading) {
    struct study *study = reading->study;
    for (size_t i = 0; i < study->workload_count; i++) {
        struct study_workload *workload = &study->workloads[i];
        const char *names = workload->options.statistics.metric;
        if (!workload->start_count ||
            (workload->command.count == 0 && !workload->starts->workload) ||
            settle_criteria(study, workload, names, &reading->error))
            continue;
        bool typed = reading->typed->statistics.metric != NULL;
        if (typed) fail_at(&reading->error, "--metric");
        const char *key = has_key(workload->section, "metrics") ? "metrics" : "metric";
        note_mistake(reading, typed ? 0 : line_of(reading, workload->section, key));
    }
}
