/* What a workload is judged by. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/run/mix.h"
#include "experiments/study/plan/settling.h"

#include <string.h>
#include <strings.h>

enum { CRITERION_LIMIT = 100 };

size_t study_keep_term(struct study *study, const char *name) {
    size_t term = 0;
    while (term < study->terms.count && strcmp(study->terms.at[term], name) != 0) term++;
    if (term == study->terms.count) words_add(&study->terms, copy_text(name));
    return term;
}

struct criterion time_criterion(const struct study *study) {
    return (struct criterion){
        .term = TERM_SECONDS, .name = study->terms.at[TERM_SECONDS], .unit = "s"};
}

static size_t process_count(const struct study_workload *workload) {
    return workload->starts->workload ? workload_processes(workload->starts->workload) : 0;
}

bool find_criterion(struct study *study, const struct study_workload *workload, const char *name,
                    enum direction better, struct criterion *criterion, struct error *error) {
    bool external = workload->command.count != 0;
    if (!external && !watch_list_add(&study->watched, name, error)) return false;
    const struct metric *metric = run_metric_find(name, &(struct error){0});
    if (!external && metric_needs_runs_alone(metric) && !can_run_alone(workload))
        return fail(error, "%s takes a mix of several processes from files, and --per-process",
                    metric->name);
    if (metric && strcasecmp(metric->name, name) == 0) name = metric->name;
    size_t term = study_keep_term(study, name);
    *criterion = (struct criterion){.term = term,
                                    .name = study->terms.at[term],
                                    .unit = metric ? metric->unit : NULL,
                                    .higher_is_better =
                                        better ? better == DIRECTION_HIGHER
                                               : metric && metric->better == HIGHER_IS_BETTER};
    return true;
}

static bool add_criterion(struct study *study, struct study_workload *workload, const char *name,
                          bool named, struct error *error) {
    struct criterion criterion;
    enum direction better =
        workload->criterion_count ? DIRECTION_OF_METRIC : workload->options.better;
    if (!find_criterion(study, workload, name, better, &criterion, error)) return false;
    criterion.named = named;
    for (size_t i = 0; i < workload->criterion_count; i++)
        if (workload->criteria[i].term == criterion.term) return true;
    RESERVE(workload->criteria, workload->criterion_room, workload->criterion_count + 1);
    workload->criteria[workload->criterion_count++] = criterion;
    return true;
}

static bool clocks_differ(const struct study *study) {
    for (size_t i = 1; i < study->config_count; i++)
        if (study->configs[i].config.clock != study->configs->config.clock) return true;
    return false;
}

static const char *default_metric(const struct study *study,
                                  const struct study_workload *workload) {
    const struct run_window *window = &workload->options.window;
    if (!workload->command.count && (study->versus || clocks_differ(study))) return "seconds";
    if (window->per_process && can_run_alone(workload)) return "weighted_speedup";
    return window->measure.transactions ? "cycles_per_transaction" : "cycles";
}

/* A comma between brackets belongs to a function of events. */
static char *next_name(char **rest) {
    char *name = *rest, *at = name;
    if (!name) return NULL;
    for (int depth = 0; *at && (*at != ',' || depth > 0); at++)
        depth += (*at == '(') - (*at == ')');
    *rest = *at ? at + 1 : NULL;
    *at = '\0';
    return trim(name);
}

/* One figure for a mix hides who gains and who loses. */
static void add_process_criteria(struct study *study, struct study_workload *workload) {
    struct error unused;
    if (workload->starts->alone || workload->options.window.per_process) {
        add_criterion(study, workload, "weighted_speedup", false, &unused);
        add_criterion(study, workload, "harmonic_speedup", false, &unused);
        add_criterion(study, workload, "unfairness", false, &unused);
    }
    for (size_t i = 0; i < process_count(workload) && i < CORE_LIMIT; i++)
        add_criterion(study, workload, process_metric(i, "ipc").text, false, &unused);
}

bool settle_criteria(struct study *study, struct study_workload *workload, const char *names,
                     struct error *error) {
    char *copy = copy_text(names ? names : default_metric(study, workload)), *rest = copy;
    bool added = true;
    for (const char *name = NULL; added && (name = next_name(&rest));)
        added = (*name || fail(error, "a metric's name is empty")) &&
                (workload->criterion_count < CRITERION_LIMIT ||
                 fail(error, "more than the limit of %d metrics", CRITERION_LIMIT)) &&
                add_criterion(study, workload, name, names != NULL, error);
    free(copy);
    if (added && !study->from_file && !study->versus && study->config_count > 1 &&
        process_count(workload) > 1) {
        added = settle_mix(study, workload, error);
        add_process_criteria(study, workload);
    }
    return added;
}
