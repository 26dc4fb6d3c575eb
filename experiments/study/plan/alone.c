/* The runs by which a mix is measured: each of its processes by itself. They are on the first
 * configuration, so that a machine which speeds up every process gets the credit for it. */
#include "base/allocate.h"
#include "base/fingerprint.h"
#include "experiments/run/mix.h"
#include "experiments/study/plan/settling.h"

bool can_run_alone(const struct study_workload *workload) {
    const struct start_point *start = workload->starts;
    if (!start->workload || workload_processes(start->workload) < 2 ||
        workload_facts(start->workload).from_pipe || workload_settings(start->workload)->checkpoint)
        return false;
    const struct run_window *window = &start->window;
    const struct extent parts[] = {window->skip, window->warmup, window->measure};
    bool whole = !workload_facts(start->workload).has_program;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        whole &= !parts[i].instructions && !parts[i].transactions;
    return window->per_process || whole;
}

static bool has_use_for_runs_alone(const struct study *study,
                                   const struct study_workload *workload) {
    if (study->versus) return false;
    bool wanted = workload->options.window.per_process || study->config_count > 1;
    for (size_t i = 0; i < study->terms.count; i++)
        wanted |= metric_needs_runs_alone(run_metric_find(study->terms.at[i], &(struct error){0}));
    return wanted && can_run_alone(workload);
}

static uint64_t key_of(const struct run_case *of) {
    json_t *words = json_array();
    workload_add_words(of->workload, words);
    json_array_append_new(words, window_to_json(&of->window));
    uint64_t key = json_fingerprint(words);
    json_decref(words);
    return key;
}

/* Takes the workload over, and gives the place of the same case if the study has it already. */
static size_t add_alone(struct study *study, struct run_case of) {
    uint64_t *place = map_insert(&study->alone_places, key_of(&of));
    if (*place) {
        workload_close(of.workload);
        return *place - 1;
    }
    of.name = allocations_text(&study->memory, "%s alone", workload_name(of.workload));
    of.inputs = workload_inputs(of.workload);
    RESERVE(study->alone, study->alone_room, study->alone_count + 1);
    study->alone[study->alone_count] = of;
    *place = ++study->alone_count;
    return study->alone_count - 1;
}

static bool plan_start(struct study *study, const struct study_workload *workload,
                       struct start_point *start, struct error *error) {
    size_t count = workload_processes(start->workload);
    start->alone = allocations_add(&study->memory, count, sizeof *start->alone);
    struct run_case of = {.config = &study->configs->config,
                          .window = start->window,
                          .first_seed = study->options.replication.seed,
                          .runs = 1,
                          .place = workload->place};
    of.window.interval_cycles = of.window.interval_transactions = 0;
    for (size_t i = 0; i < count; i++) {
        of.workload = workload_open_alone(start->workload, i, &workload->arguments,
                                          &workload->options.workload, error);
        if (!of.workload) return false;
        start->alone[i] = add_alone(study, of);
    }
    return true;
}

bool settle_mix(struct study *study, struct study_workload *workload, struct error *error) {
    const struct workload *opened = workload->starts->workload;
    size_t count = opened ? workload_processes(opened) : 0;
    if (count < 2 || workload->process_terms) return true;
    if (count > CORE_LIMIT) count = CORE_LIMIT; /* more have no core each, and so no figures */
    workload->process_terms = allocations_add(&study->memory, 2 * count, sizeof(size_t));
    for (size_t i = 0; i < count; i++) {
        workload->process_terms[2 * i] =
            study_keep_term(study, process_metric(i, "instructions").text);
        workload->process_terms[2 * i + 1] =
            study_keep_term(study, process_metric(i, "cycles").text);
    }
    bool planned = true;
    if (has_use_for_runs_alone(study, workload))
        for (size_t i = 0; planned && i < workload->start_count; i++)
            planned = plan_start(study, workload, &workload->starts[i], error);
    return planned;
}
