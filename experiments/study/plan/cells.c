/* From a study's parts to the list of runs. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/map.h"
#include "base/random.h"
#include "experiments/claim/findings.h"
#include "experiments/run/store/case_description.h"

#include <string.h>

enum {
    CELL_LIMIT = 1000000,
    /* Seeds stay below 2^31, which any external command can take. */
    SEED_BLOCK = 1000,
    SEED_BLOCKS = 2000000,
};

static uint64_t default_runs(const struct study *study) {
    uint64_t runs = usual_runs(study);
    struct statistics_options strict = {
        .confidence =
            confidence_of_each(study->options.statistics.confidence, study_test_count(study))};
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct property *property = study->claims[i].expectation.property;
        strict.proportion = study->claims[i].proportion;
        uint64_t least = property ? property_least_runs(property, &strict) : 0;
        if (least > runs) runs = least;
    }
    return runs;
}

/* Seeds come from the configuration's name and not from its place in the file, so that adding one
 * leaves the others' runs as they are. Where two would overlap, the later looks further. */
static uint64_t claim_seeds(struct map *taken, const char *config, const char *start,
                            uint64_t runs) {
    uint64_t blocks = (runs + SEED_BLOCK - 1) / SEED_BLOCK;
    struct random random = random_seeded(bytes_fingerprint(config, strlen(config)),
                                         bytes_fingerprint(start, strlen(start)));
    bool plain = strcmp(config, "default") == 0 && !*start;
    for (uint64_t first = plain ? 0 : random_below(&random, SEED_BLOCKS);;
         first = random_below(&random, SEED_BLOCKS)) {
        uint64_t free_blocks = 0;
        while (free_blocks < blocks && !map_find(taken, first + free_blocks)) free_blocks++;
        if (free_blocks < blocks) continue;
        for (uint64_t i = 0; i < blocks; i++) map_insert(taken, first + i);
        return first * SEED_BLOCK;
    }
}

static bool check_placeholders(struct study_reading *reading, const struct study_section *section,
                               const char *key, const char *text, const struct variant *config) {
    struct words names = {0};
    find_placeholders(text, &names);
    bool known = true;
    for (size_t i = 0; known && i < names.count; i++) {
        char *value = placeholder_value(names.at[i], section->name, config);
        known =
            value || complain(reading, line_of(reading, section, key),
                              "{%s} has no value in configuration '%s'", names.at[i], config->name);
        free(value);
    }
    words_free_all(&names);
    return known;
}

static bool make_external(struct study_reading *reading, struct cell *cell) {
    struct study *study = reading->study;
    struct run_case *of = &cell->runs;
    const struct study_workload *workload = &study->workloads[cell->workload];
    const struct study_section *section = workload->section;
    const struct study_options *options = &workload->options;
    const struct variant *config = &study->configs[cell->config];
    struct external *external = cell->external =
        allocations_add(&study->memory, 1, sizeof *external);
    *external = (struct external){.folder = study->folder,
                                  .dependencies = &options->workload.dependencies,
                                  .timeout = options->timeout};
    for (size_t i = 0; i < workload->command.count; i++)
        words_add(&external->command,
                  fill_placeholders(workload->command.at[i], workload->name, config));
    if (options->read) external->read = fill_placeholders(options->read, workload->name, config);
    of->config = NULL;
    of->method = &external_method;
    of->context = external;
    of->inputs = external_inputs(external);
    of->external = repeat_in(study->folder, json_words(&external->command));
    if (external->read && !strstr(external->read, "{seed}"))
        return complain(reading, line_of(reading, section, "read"),
                        "the name must hold {seed}, or runs would read each other's file");
    return check_placeholders(reading, section, "command", options->command, config) &&
           (!options->read || check_placeholders(reading, section, "read", options->read, config));
}

static bool add_cells(struct study_reading *reading, size_t index) {
    struct study *study = reading->study;
    const struct study_workload *workload = &study->workloads[index];
    struct map seeds = {0};
    bool added = true;
    for (size_t i = 0; added && i < study->config_count * workload->start_count; i++) {
        size_t config = i / workload->start_count, start = i % workload->start_count;
        const char *machine = study->configs[config].name, *from = workload->starts[start].name;
        struct cell *cell = study_add_cell(
            study, index, config, start,
            format_text("%s on %s%s%s", workload->name, machine, *from ? " from " : "", from),
            study->options.replication.seed + claim_seeds(&seeds, machine, from, workload->runs));
        added = !workload->command.count || make_external(reading, cell);
    }
    map_free(&seeds);
    return added;
}

/* Also settles each workload's number of runs. */
static bool count_cells(struct study_reading *reading, size_t *cells) {
    struct study *study = reading->study;
    uint64_t usual = default_runs(study);
    double runs = 0;
    for (size_t i = 0; i < study->workload_count; i++) {
        struct study_workload *workload = &study->workloads[i];
        uint64_t asked = workload->options.replication.runs.count;
        workload->runs = asked ? asked : usual;
        workload->automatic = workload->options.replication.runs.automatic;
        if (workload->automatic) workload->runs = workload->options.max_runs;
        workload->first_cell = *cells;
        *cells += study->config_count * workload->start_count;
        runs += (double)(study->config_count * workload->start_count) * (double)workload->runs;
    }
    return (*cells <= CELL_LIMIT && runs <= RUN_LIMIT) ||
           complain(reading, 0,
                    "%s: %.0f runs in %zu combinations of workload, configuration and start; the "
                    "limits are %d and %d",
                    study->file.name, runs, *cells, RUN_LIMIT, CELL_LIMIT);
}

void make_cells(struct study_reading *reading) {
    struct study *study = reading->study;
    size_t count = 0;
    if (!count_cells(reading, &count)) return;
    for (size_t i = 0; i < study->workload_count; i++)
        if (!settle_mix(study, &study->workloads[i], &reading->error))
            note_mistake(reading, study->workloads[i].section->line);
    for (size_t i = 0; i < study->workload_count; i++) add_cells(reading, i);
    study->grid_cells = study->cell_count;
    for (struct claim *claim = study->claims; claim < study->claims + study->claim_count; claim++)
        for (struct claim_test *test = claim->tests; test < claim->tests + claim->test_count;
             test++)
            if (test->workload != OVER_SUITE)
                test->first_cell = study_cell(study, test->workload, test->link.subject, 0);
}
