/* The parts of a study, however it was described. */
#include "base/allocate.h"
#include "experiments/study/plan/settling.h"

enum { USUAL_RUNS = 30 };

void study_begin(struct study *study) {
    *study = (struct study){.axes = json_array()};
    const char *const terms[] = {
        [TERM_CYCLES] = "cycles", [TERM_INSTRUCTIONS] = "instructions", [TERM_SECONDS] = "seconds"};
    for (size_t i = 0; i < COUNT_OF(terms); i++) study_keep_term(study, terms[i]);
}

struct study_workload *study_add_workload(struct study *study) {
    RESERVE(study->workloads, study->workload_room, study->workload_count + 1);
    study->workloads[study->workload_count] = (struct study_workload){0};
    return &study->workloads[study->workload_count++];
}

uint64_t usual_runs(const struct study *study) {
    struct comparison comparison = {.group_count = study->config_count,
                                    .statistics = study->options.statistics,
                                    .against_first = study->options.against_first};
    uint64_t runs = comparison_least_runs(&comparison);
    return runs > USUAL_RUNS ? runs : USUAL_RUNS;
}

static struct cell *append_cell(struct study *study, struct cell cell) {
    RESERVE(study->cells, study->cell_room, study->cell_count + 1);
    study->cells[study->cell_count] = cell;
    return &study->cells[study->cell_count++];
}

struct cell *study_add_cell(struct study *study, size_t workload, size_t config, size_t start,
                            char *name, uint64_t first_seed) {
    const struct study_workload *of = &study->workloads[workload];
    struct workload *opened = study->versus && config ? study->versus : of->starts[start].workload;
    struct run_case runs = {.name = allocations_keep(&study->memory, name),
                            .workload = opened,
                            .config = &study->configs[config].config,
                            .window = of->starts[start].window,
                            .first_seed = first_seed,
                            .runs = of->runs,
                            .method = study->watched.count ? &watch_method : NULL,
                            .context = &study->watched,
                            .observes = true,
                            .place = of->place,
                            .inputs = opened ? workload_inputs(opened) : NULL};
    return append_cell(study, (struct cell){workload, config, start, NULL, runs});
}

struct cell *study_copy_cell(struct study *study, size_t index) {
    return append_cell(study, study->cells[index]);
}

size_t study_cell(const struct study *study, size_t workload, size_t config, size_t start) {
    const struct study_workload *of = &study->workloads[workload];
    return of->first_cell + config * of->start_count + start;
}

size_t study_test_count(const struct study *study) {
    size_t tests = 0;
    for (size_t i = 0; i < study->claim_count; i++) tests += study->claims[i].test_count;
    return tests;
}

void study_workload_free(struct study_workload *workload, bool owns_options) {
    for (size_t i = workload->start_count; i--;) {
        struct start_point *start = &workload->starts[i];
        if (!i || start->workload != workload->starts->workload) workload_close(start->workload);
        free(start->name);
    }
    if (owns_options) study_options_free(&workload->options, &workload->arguments);
    words_free(&workload->command);
    free(workload->criteria);
    free(workload->starts);
    free(workload->line);
    free(workload->place);
}

static void claim_free(struct claim *claim) {
    expectation_free(&claim->expectation);
    free(claim->about);
    free(claim->criteria);
    free(claim->tests);
    free(claim->baseline);
}

void study_free(struct study *study) {
    for (struct cell *cell = study->cells; cell && cell < study->cells + study->cell_count;
         cell++) {
        if (!cell->external) continue;
        external_free(cell->external);
        input_watch_destroy(cell->runs.inputs);
        json_decref(cell->runs.external);
    }
    for (size_t i = 0; i < study->claim_count; i++) claim_free(&study->claims[i]);
    for (size_t i = 0; i < study->property_count; i++) property_destroy(study->properties[i]);
    for (size_t i = 0; i < study->alone_count; i++) workload_close(study->alone[i].workload);
    for (size_t i = 0; i < study->workload_count; i++)
        study_workload_free(&study->workloads[i], study->from_file);
    workload_close(study->versus);
    variants_free(study->configs, study->config_count);
    if (study->from_file) study_options_free(&study->options, &(struct arguments){0});
    watch_list_free(&study->watched);
    words_free_all(&study->terms);
    words_free_all(&study->foreign);
    map_free(&study->alone_places);
    json_decref(study->axes);
    ini_file_free(&study->file);
    allocations_free(&study->memory);
    free(study->alone);
    free(study->cells);
    free(study->claims);
    free(study->config_sections);
    free(study->benchmarks);
    free(study->workloads);
    free(study->folder);
}
