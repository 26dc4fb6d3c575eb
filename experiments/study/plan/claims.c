/* The keys of a [claim] section. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/text.h"

#include <string.h>

struct claim_options {
    const char *expect, *workloads, *metric;
    unsigned over_suite;
    enum direction better;
    double proportion;
};

#define AT(member) offsetof(struct claim_options, member)
static const struct option_group claim_group = {
    .rows = (const struct option_row[]){
        {"expect", OPTION_TEXT, .offset = AT(expect)},
        {"workload", OPTION_TEXT, .offset = AT(workloads)},
        {"workloads", OPTION_TEXT, .offset = AT(workloads)},
        {"metric", OPTION_TEXT, .offset = AT(metric)},
        {"over", OPTION_CHOICE, AT(over_suite), .value = "each|suite"},
        {"better", OPTION_CUSTOM, AT(better), .parse = parse_direction},
        {"proportion", OPTION_CUSTOM, AT(proportion), .parse = store_share},
        {0}}};
#undef AT

static bool mark_workload(const struct study *study, const char *name, bool *about,
                          struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; i < study->workload_count; i++) {
        if (strcmp(study->workloads[i].name, name) == 0) return about[i] = true;
        suggestion_offer(&nearest, study->workloads[i].name);
    }
    return fail(error, "there is no workload '%.200s'; did you mean '%s'?", name, nearest.best);
}

static bool mark_workloads(const struct study *study, const char *names, bool *about,
                           struct error *error) {
    for (size_t i = 0; i < study->workload_count; i++) about[i] = !names;
    if (!names || mark_workload(study, names, about, error)) return true;
    char *copy = copy_text(names), *rest = copy;
    bool marked = true;
    for (char *name = NULL; marked && (name = strsep(&rest, ","));)
        marked = mark_workload(study, trim(name), about, error);
    free(copy);
    return marked;
}

static bool find_criteria(struct study *study, struct claim *claim,
                          const struct claim_options *options, struct error *error) {
    for (size_t i = 0; i < study->workload_count; i++) {
        if (!claim->about[i]) continue;
        const struct study_workload *workload = &study->workloads[i];
        const char *metric = options->metric ? options->metric : workload->criterion.name;
        enum direction better = options->better;
        if (!better && strcmp(metric, workload->criterion.name) == 0)
            better = workload->options.better;
        if (!find_criterion(study, workload, metric, better, &claim->criteria[i], error))
            return false;
    }
    return true;
}

static bool keep_property_terms(struct study *study, const struct claim *claim,
                                struct error *error) {
    const char *term = NULL;
    for (size_t k = 0; claim->property && (term = property_term(claim->property, k)); k++)
        for (size_t i = 0; i < study->workload_count; i++)
            if (claim->about[i] &&
                !find_criterion(study, &study->workloads[i], term, DIRECTION_OF_METRIC,
                                &(struct criterion){0}, error))
                return false;
    return true;
}

static bool read_claim(struct reading *reading, const struct section *section,
                       struct claim *claim) {
    struct study *study = reading->study;
    struct error *error = &reading->error;
    const struct option_use uses[] = {{&claim_group, 0}, {0}};
    struct claim_options options = {.proportion = study->options.statistics.proportion};
    bool read = true;
    FOR_EACH_ENTRY(entry, section) {
        if (!option_set(uses, &options, entry->key, entry->value, error))
            read = note_mistake(reading, entry->line);
    }
    *claim = (struct claim){.name = section->name,
                            .expect = options.expect,
                            .line = line_of(reading, section, "expect"),
                            .about = allocate(study->workload_count, sizeof *claim->about),
                            .criteria = allocate(study->workload_count, sizeof *claim->criteria),
                            .proportion = options.proportion};
    if (!read) return false;
    if (!options.expect)
        return complain(reading, section->line,
                        "the claim needs a line such as 'expect = A beats B'");
    if (!mark_workloads(study, options.workloads, claim->about, error))
        return note_mistake(reading, line_of(reading, section, "workload"));
    if (!find_criteria(study, claim, &options, error))
        return note_mistake(reading, line_of(reading, section, "metric"));
    return (parse_expectation(study, claim, options.over_suite, error) &&
            keep_property_terms(study, claim, error)) ||
           note_mistake(reading, claim->line);
}

void read_claims(struct reading *reading) {
    struct study *study = reading->study;
    study->claims = allocate(reading->section_count, sizeof *study->claims);
    FOR_EACH_SECTION(section, reading, SECTION_CLAIM) {
        read_claim(reading, section, &study->claims[study->claim_count++]);
    }
}

/* Bonferroni's rule: it needs no independence, and keeps the intervals true all together. */
double study_test_confidence(const struct study *study) {
    size_t tests = 0;
    for (size_t i = 0; i < study->claim_count; i++) tests += study->claims[i].test_count;
    return 1 - (1 - study->options.statistics.confidence) / (double)(tests ? tests : 1);
}
