/* From a study's parts to the list of runs. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/map.h"
#include "base/random.h"
#include "experiments/run/store/case_description.h"

#include <string.h>

enum {
    USUAL_RUNS = 30,
    CELL_LIMIT = 1000000,
    /* Seeds stay below 2^31, which any external command can take. */
    SEED_BLOCK = 1000,
    SEED_BLOCKS = 2000000,
};

static uint64_t default_runs(const struct study *study) {
    struct comparison comparison = {.group_count = study->config_count,
                                    .statistics = study->options.statistics,
                                    .against_first = study->options.against_first};
    uint64_t runs = comparison_least_runs(&comparison);
    struct statistics_options strict = {.confidence = study_test_confidence(study)};
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct property *property = study->claims[i].property;
        strict.proportion = study->claims[i].proportion;
        uint64_t least = property ? property_least_runs(property, &strict) : 0;
        if (least > runs) runs = least;
    }
    return runs > USUAL_RUNS ? runs : USUAL_RUNS;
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

static bool check_placeholders(struct reading *reading, const struct section *section,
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

static bool make_external(struct reading *reading, const struct section *section, struct cell *cell,
                          struct run_case *of) {
    const struct study *study = reading->study;
    const struct study_workload *workload = &study->workloads[cell->workload];
    const struct study_options *options = &workload->options;
    const struct variant *config = &study->configs[cell->config];
    struct external *external = &cell->external;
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
    of->external = repeat_in(study->folder, json_words(&external->command));
    if (external->read && !strstr(external->read, "{seed}"))
        return complain(reading, line_of(reading, section, "read"),
                        "the name must hold {seed}, or runs would read each other's file");
    return check_placeholders(reading, section, "command", options->command, config) &&
           (!options->read || check_placeholders(reading, section, "read", options->read, config));
}

static bool add_cell(struct reading *reading, const struct section *section, struct cell at,
                     struct map *seeds) {
    struct study *study = reading->study;
    const struct study_workload *workload = &study->workloads[at.workload];
    const struct start_point *start = &workload->starts[at.start];
    const struct variant *config = &study->configs[at.config];
    struct cell *cell = &study->cells[study->cell_count];
    struct run_case *of = &study->cases[study->cell_count++];
    *cell = at;
    *of = (struct run_case){.name = format_text("%s on %s%s%s", workload->name, config->name,
                                                *start->name ? " from " : "", start->name),
                            .workload = start->workload,
                            .config = &config->config,
                            .window = start->window,
                            .first_seed =
                                study->options.replication.seed +
                                claim_seeds(seeds, config->name, start->name, workload->runs),
                            .runs = workload->runs,
                            .method = study->watched.count ? &watch_method : NULL,
                            .context = &study->watched,
                            .place = workload->place};
    return !workload->command.count || make_external(reading, section, cell, of);
}

/* Also settles each workload's number of runs. */
static bool count_cells(struct reading *reading, size_t *cells) {
    struct study *study = reading->study;
    uint64_t usual = default_runs(study);
    double runs = 0;
    for (size_t i = 0; i < study->workload_count; i++) {
        struct study_workload *workload = &study->workloads[i];
        uint64_t asked = workload->options.replication.runs.count;
        workload->runs = asked ? asked : usual;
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

void make_cells(struct reading *reading) {
    struct study *study = reading->study;
    size_t count = 0;
    if (!count_cells(reading, &count)) return;
    study->cells = allocate(count, sizeof *study->cells);
    study->cases = allocate(count, sizeof *study->cases);
    struct cell at = {0};
    FOR_EACH_SECTION(section, reading, SECTION_WORKLOAD) {
        struct map seeds = {0};
        bool added = true;
        for (at.config = 0; added && at.config < study->config_count; at.config++)
            for (at.start = 0; added && at.start < study->workloads[at.workload].start_count;
                 at.start++)
                added = add_cell(reading, section, at, &seeds);
        map_free(&seeds);
        at.workload++;
    }
}

size_t study_cell(const struct study *study, size_t workload, size_t config, size_t start) {
    const struct study_workload *of = &study->workloads[workload];
    return of->first_cell + config * of->start_count + start;
}

uint64_t study_run_count(const struct study *study) {
    uint64_t runs = 0;
    for (size_t i = 0; i < study->cell_count; i++) runs += study->cases[i].runs;
    return runs;
}
