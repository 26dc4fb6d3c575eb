/* Which workloads are parts of one benchmark, and how much each weighs. */
#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/paths.h"
#include "experiments/study/plan/reading.h"
#include "experiments/study/plan/simpoints.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Where the slice's number starts in a name such as DPC-3's "605.mcf_s-1554B", or NULL. Without the
 * B it counts only if the section names SimPoints. */
static const char *slice_in(const struct study_workload *workload) {
    const char *name = workload->name, *end = strchr(name, '\0');
    bool marked = end > name && end[-1] == 'B', asked = workload->options.simpoints != NULL;
    if (!asked && (!marked || !workload->from_pattern || workload->options.mixes)) return NULL;
    const char *digits = end -= marked;
    while (digits > name && isdigit((unsigned char)digits[-1])) digits--;
    return digits < end && digits > name + 1 && strchr("-_.", digits[-1]) ? digits : NULL;
}

static const char *benchmark_name(struct study *study, const struct study_workload *workload) {
    const char *slice = slice_in(workload);
    if (workload->options.benchmark) return workload->options.benchmark;
    if (!slice) return workload->name;
    return allocations_text(&study->memory, "%.*s", (int)(slice - workload->name - 1),
                            workload->name);
}

static bool look_up_weight(const struct study *study, struct study_workload *workload,
                           struct error *error) {
    const char *slice = slice_in(workload);
    if (!slice)
        return fail(error, "the name '%.200s' does not end in a slice's number, as mcf-1554B does",
                    workload->name);
    uint64_t number = strtoull(slice, NULL, 10);
    char *where = path_from(study->folder, workload->options.simpoints);
    struct simpoints simpoints;
    bool read =
        simpoints_read(where, study->benchmarks[workload->benchmark].name, &simpoints, error);
    size_t i = 0;
    while (read && i < simpoints.count && simpoints.at[i].slice != number) i++;
    if (read && i < simpoints.count)
        workload->weight = simpoints.at[i].weight;
    else if (read)
        read = fail(error, "%s does not list slice %" PRIu64 ", so %s has no weight",
                    simpoints.path, number, workload->name);
    simpoints_free(&simpoints);
    free(where);
    return read;
}

static bool join_benchmark(struct study_reading *reading, struct study_workload *workload,
                           struct map *places) {
    struct study *study = reading->study;
    const struct study_options *options = &workload->options;
    const char *name = benchmark_name(study, workload);
    bool weighted = options->simpoints || options->weight > 0;
    uint64_t *place = map_insert(places, bytes_fingerprint(name, strlen(name)));
    if (!*place) {
        study->benchmarks[study->benchmark_count] =
            (struct benchmark){name, 0, weighted, options->simpoints ? 0 : NAN};
        *place = ++study->benchmark_count;
    }
    struct benchmark *benchmark = &study->benchmarks[workload->benchmark = *place - 1];
    size_t line =
        line_of(reading, workload->section, options->simpoints ? "simpoints" : "benchmark");
    workload->weight = options->weight > 0 ? options->weight : 1;
    if (options->simpoints && !(options->weight > 0) &&
        !look_up_weight(study, workload, &reading->error))
        return note_mistake(reading, line);
    benchmark->covered += workload->weight;
    benchmark->parts++;
    return weighted == benchmark->weighted ||
           complain(reading, line, "only some parts of the benchmark '%.200s' have a weight", name);
}

/* The parts' runs are combined one by one, so they must be alike. */
static bool check_parts(struct study_reading *reading, size_t index) {
    const struct study *study = reading->study;
    const struct benchmark *benchmark = &study->benchmarks[index];
    const struct study_workload *first = NULL;
    double total = 0;
    for (const struct study_workload *part = study->workloads;
         benchmark->parts > 1 && part < study->workloads + study->workload_count; part++) {
        if (part->benchmark != index) continue;
        if (!first) first = part;
        total += part->weight;
        bool alike = part->start_count == 1 && part->criterion_count == first->criterion_count;
        for (size_t i = 0; alike && i < part->criterion_count; i++)
            alike = part->criteria[i].term == first->criteria[i].term;
        if (!alike)
            return complain(reading, part->section->line,
                            "the parts of the benchmark '%.200s' must have the same metrics, and "
                            "one starting point each",
                            benchmark->name);
    }
    return !first || total > 0 ||
           complain(reading, first->section->line, "every part of '%.200s' weighs 0",
                    benchmark->name);
}

void group_benchmarks(struct study_reading *reading) {
    struct study *study = reading->study;
    struct map places = {0};
    study->benchmarks = allocate(study->workload_count + 1, sizeof *study->benchmarks);
    bool joined = true;
    for (size_t i = 0; joined && i < study->workload_count; i++)
        joined = join_benchmark(reading, &study->workloads[i], &places);
    for (size_t i = 0; joined && i < study->benchmark_count; i++) joined = check_parts(reading, i);
    map_free(&places);
}
