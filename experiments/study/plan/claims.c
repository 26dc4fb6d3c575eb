/* The keys of a [claim] section. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/paths.h"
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
    bool found = false;
    for (size_t i = 0; i < study->workload_count; i++) {
        const struct study_workload *workload = &study->workloads[i];
        if (!strcmp(workload->name, name) || !strcmp(workload->family, name) ||
            !strcmp(study->benchmarks[workload->benchmark].name, name))
            found = about[i] = true;
        suggestion_offer(&nearest, workload->name);
    }
    return found ||
           fail(error, "there is no workload '%.200s'; did you mean '%s'?", name, nearest.best);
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
        const char *metric = options->metric ? options->metric : workload->criteria->name;
        enum direction better = options->better;
        if (!better && strcmp(metric, workload->criteria->name) == 0)
            better = workload->options.better;
        if (!find_criterion(study, workload, metric, better, &claim->criteria[i], error))
            return false;
        claim->criteria[i].named = options->metric || workload->criteria->named;
    }
    return true;
}

static bool keep_property_terms(struct study *study, const struct claim *claim,
                                struct error *error) {
    const char *term = NULL;
    const struct property *property = claim->expectation.property;
    for (size_t k = 0; property && (term = property_term(property, k)); k++)
        for (size_t i = 0; i < study->workload_count; i++)
            if (claim->about[i] &&
                !find_criterion(study, &study->workloads[i], term, DIRECTION_OF_METRIC,
                                &(struct criterion){0}, error))
                return false;
    return true;
}

static bool parse_expectation(const struct study *study, struct claim *claim, struct error *error) {
    struct claim_name *names = allocate(study->config_count, sizeof *names);
    for (size_t i = 0; i < study->config_count; i++)
        names[i] = (struct claim_name){study->configs[i].name, study->config_sections[i],
                                       study->configs[i].varied};
    bool parsed =
        expectation_parse(claim->expect, names, study->config_count, &claim->expectation, error);
    free(names);
    if (claim->expectation.baseline)
        claim->baseline = path_from(study->folder, claim->expectation.baseline);
    return parsed;
}

/* One for each link and workload. */
static bool make_tests(const struct study *study, struct claim *claim, bool over_suite,
                       struct error *error) {
    const struct expectation *expectation = &claim->expectation;
    size_t workloads = over_suite;
    for (size_t i = 0; !over_suite && i < study->workload_count; i++) workloads += claim->about[i];
    if (over_suite && !link_is_pair(expectation->links))
        return fail(error, "only beats, matches and no worse than can be claimed over the suite");
    if (expectation->link_count * workloads > CLAIM_TEST_LIMIT)
        return fail(error, "more than the limit of %d tests", CLAIM_TEST_LIMIT);
    claim->tests = allocate(expectation->link_count * workloads + 1, sizeof *claim->tests);
    for (size_t k = 0; k < expectation->link_count; k++)
        for (size_t i = 0; i < (over_suite ? 1 : study->workload_count); i++)
            if (over_suite || claim->about[i])
                claim->tests[claim->test_count++] = (struct claim_test){
                    .link = expectation->links[k], .workload = over_suite ? OVER_SUITE : i};
    return true;
}

static bool read_claim(struct study_reading *reading, const struct study_section *section,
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
    return (parse_expectation(study, claim, error) &&
            make_tests(study, claim, options.over_suite, error) &&
            keep_property_terms(study, claim, error)) ||
           note_mistake(reading, claim->line);
}

void read_claims(struct study_reading *reading) {
    struct study *study = reading->study;
    study->claims = allocate(reading->section_count, sizeof *study->claims);
    FOR_EACH_SECTION(section, reading, SECTION_CLAIM) {
        read_claim(reading, section, &study->claims[study->claim_count++]);
    }
}
