#include "experiments/analysis/analysis.h"

#include "base/allocate.h"
#include "experiments/import/units.h"
#include "sim/metrics.h"

#include <string.h>

enum { CELL_LIMIT = 4000000 };

static size_t place_of_term(const struct words *terms, const char *term) {
    size_t at = 0;
    while (at < terms->count && strcmp(terms->at[at], term) != 0) at++;
    return at;
}

static bool name_terms_of(const char *condition, struct words *terms, struct allocations *memory,
                          struct error *error) {
    struct property *property = property_parse(condition, error);
    if (!property) return false;
    const char *term;
    for (size_t i = 0; (term = property_term(property, i)); i++)
        if (place_of_term(terms, term) == terms->count)
            words_add(terms, allocations_text(memory, "%s", term));
    property_destroy(property);
    return true;
}

bool analysis_name_terms(const struct analysis_request *request, struct dataset *dataset,
                         struct allocations *memory, struct error *error) {
    for (size_t i = 0; i < request->properties.count; i++)
        if (!name_terms_of(request->properties.at[i], &dataset->terms, memory, error)) return false;
    /* A claim can be parsed only once the groups are known, and its faults are reported then. */
    for (size_t i = 0; i < request->claims.count; i++)
        for (const char *at = request->claims.at[i]; (at = strcasestr(at, "satisfies"));)
            name_terms_of(at += strlen("satisfies"), &dataset->terms, memory, error);
    return true;
}

struct row_of_terms {
    const struct words *terms;
    const double *values;
};

static double term_value(const void *context, const char *term) {
    const struct row_of_terms *row = context;
    size_t place = place_of_term(row->terms, term);
    return place < row->terms->count ? row->values[place] : NAN;
}

static struct property_tally tally_of(const struct property *property,
                                      const struct dataset *dataset, size_t group) {
    const struct bin *bin = &dataset->bins[group];
    struct property_tally tally = {0};
    for (size_t i = 0; i < bin->count; i++) {
        struct row_of_terms row = {&dataset->terms,
                                   bin->terms ? bin->terms + i * dataset->terms.count : NULL};
        property_add_run(property, &tally, term_value, &row);
    }
    return tally;
}

static void judge_properties(const struct analysis_request *request, const struct dataset *dataset,
                             struct analysis *analysis) {
    const struct words *names = &dataset->names.names, *texts = &request->properties;
    analysis->property_count = names->count * texts->count;
    analysis->properties =
        allocations_add(&analysis->memory, analysis->property_count, sizeof *analysis->properties);
    for (size_t k = 0; k < texts->count; k++) {
        struct property *property = property_parse(texts->at[k], &(struct error){0});
        for (size_t group = 0; group < names->count; group++) {
            struct property_tally tally = tally_of(property, dataset, group);
            analysis->properties[group * texts->count + k] =
                property_judge(property, &tally, names->at[group], &request->comparison.statistics,
                               analysis->judgement->question.sequential, &analysis->memory);
        }
        property_destroy(property);
    }
}

static struct group group_of(const struct dataset *dataset, size_t index) {
    const struct bin *bin = &dataset->bins[index];
    return (struct group){.name = dataset->names.names.at[index],
                          .values = bin->values,
                          .count = bin->count,
                          .failed = bin_failures(bin),
                          .varied = bin->levels};
}

/* Sorts a bin's values by workload into `sorted`, and points its column of cells at them. */
static void fill_cells(const struct bin *bin, double *sorted, struct group *column, size_t stride,
                       size_t workloads) {
    size_t *ends = allocate(workloads, sizeof *ends);
    for (size_t i = 0; i < bin->count; i++) {
        struct group *cell = &column[bin->origins[i].key * stride];
        cell->count++;
        cell->failed += bin->origins[i].failed;
    }
    for (size_t workload = 0, start = 0; workload < workloads; workload++) {
        column[workload * stride].values = sorted + (ends[workload] = start);
        start += column[workload * stride].count;
    }
    for (size_t i = 0; i < bin->count; i++) sorted[ends[bin->origins[i].key]++] = bin->values[i];
    free(ends);
}

static struct judgement *judge_suite(const struct comparison *comparison,
                                     const struct dataset *dataset, const size_t *chosen) {
    const struct words *workloads = &dataset->keys.names;
    struct allocations memory = {0};
    size_t count = comparison->group_count;
    struct group *cells = allocations_add(&memory, workloads->count * count, sizeof *cells);
    for (size_t i = 0; i < count; i++) {
        const struct bin *bin = &dataset->bins[chosen[i]];
        fill_cells(bin, allocations_add(&memory, bin->count, sizeof(double)), cells + i, count,
                   workloads->count);
    }
    struct judgement *judgement =
        suite_judge(&(struct workload_suite){*comparison, workloads->at, workloads->count, cells});
    allocations_free(&memory);
    return judgement;
}

/* Of the `chosen` groups, in that order. */
static struct judgement *judge(struct comparison comparison, const struct dataset *dataset,
                               const size_t *chosen, size_t count, struct error *error) {
    struct group *groups = allocate(count, sizeof *groups);
    for (size_t i = 0; i < count; i++) groups[i] = group_of(dataset, chosen[i]);
    comparison.groups = groups;
    comparison.group_count = count;
    struct judgement *judgement = NULL;
    if (dataset->suite && count * dataset->keys.names.count > CELL_LIMIT)
        fail(error, "a suite has at most %d pairs of a configuration and a workload", CELL_LIMIT);
    else if (dataset->suite)
        judgement = judge_suite(&comparison, dataset, chosen);
    else if (comparison_check(&comparison, error))
        judgement = comparison_judge(&comparison);
    free(groups);
    return judgement;
}

static enum direction direction_of(const struct analysis_request *request,
                                   const struct dataset *dataset) {
    if (request->direction) return request->direction;
    const struct metric *own = metric_find(dataset->metric, &(struct error){0});
    if (dataset->directed || !own) return dataset->direction;
    return own->better == HIGHER_IS_BETTER ? DIRECTION_HIGHER : DIRECTION_LOWER;
}

static struct comparison question_of(const struct analysis_request *request,
                                     const struct dataset *dataset) {
    struct comparison comparison = request->comparison;
    enum direction direction = direction_of(request, dataset);
    char *in_heading = unit_in_heading(dataset->metric);
    comparison.metric = dataset->metric;
    comparison.unit = in_heading || strchr(dataset->metric, '/') ? NULL : dataset->unit;
    free(in_heading);
    if (!direction && comparison.unit && unit_ratio(comparison.unit, "s") > 0)
        direction = DIRECTION_LOWER;
    comparison.higher_is_better = direction == DIRECTION_HIGHER;
    comparison.paired |= dataset->paired;
    comparison.sequential |= dataset->sequential;
    if (!direction && dataset->names.names.count > 1)
        comparison.caveat =
            "lower is only assumed to be better, and --higher-is-better reverses it";
    return comparison;
}

static bool test_link(struct comparison question, const struct dataset *dataset,
                      const struct expectation *expectation, const struct claim_link *link,
                      struct findings *findings, struct error *error) {
    const struct words *names = &dataset->names.names;
    struct tested tested = {"", names->at[link->subject],
                            link_is_pair(link) ? names->at[link->other] : NULL, link};
    if (link->kind == CLAIM_SATISFIES) {
        struct property_tally tally = tally_of(expectation->property, dataset, link->subject);
        findings_add_property(findings, &tested, expectation, &tally,
                              bin_failures(&dataset->bins[link->subject]), &question.statistics);
        return true;
    }
    question.statistics.confidence = findings->test_confidence;
    question.mean_speedups = question.stand_ins = false;
    struct judgement *judgement =
        judge(question, dataset, (size_t[]){link->other, link->subject}, 2, error);
    if (judgement) findings_add_pair(findings, &tested, judgement);
    judgement_free(judgement);
    return judgement != NULL;
}

static bool parse_claims(const struct words *texts, const struct dataset *dataset,
                         struct expectation *expectations, struct error *error) {
    size_t count = dataset->names.names.count;
    struct claim_name *names = allocate(count, sizeof *names);
    for (size_t i = 0; i < count; i++) names[i].name = dataset->names.names.at[i];
    bool good = true;
    for (size_t i = 0; i < texts->count && good; i++)
        good = expectation_parse(texts->at[i], names, count, &expectations[i], error) &&
               (!expectations[i].baseline ||
                fail(error, "'unchanged' is for studies; give both results, and use 'matches'"));
    free(names);
    return good || fail_at(error, "--expect");
}

static bool test_claims(const struct words *texts, struct comparison question,
                        const struct dataset *dataset, struct findings *findings,
                        struct error *error) {
    struct expectation *expectations = allocate(texts->count, sizeof *expectations);
    bool good = parse_claims(texts, dataset, expectations, error);
    size_t tests = 0;
    for (size_t i = 0; i < texts->count; i++) tests += expectations[i].link_count;
    if (good) *findings = findings_begin(question.statistics.confidence, tests);
    findings->sequential = question.sequential;
    for (size_t i = 0; i < texts->count && good; i++) {
        findings_add_claim(findings, texts->at[i], texts->at[i], 0);
        for (size_t k = 0; k < expectations[i].link_count && good; k++)
            good = test_link(question, dataset, &expectations[i], &expectations[i].links[k],
                             findings, error);
    }
    for (size_t i = 0; i < texts->count; i++) expectation_free(&expectations[i]);
    free(expectations);
    return good;
}

bool analysis_make(const struct analysis_request *request, const struct dataset *dataset,
                   struct analysis *analysis, struct error *error) {
    struct comparison question = question_of(request, dataset);
    size_t count = dataset->names.names.count;
    size_t *all = allocations_add(&analysis->memory, count, sizeof *all);
    for (size_t i = 0; i < count; i++) all[i] = i;
    analysis->input = input_summary_of(dataset);
    analysis->better_assumed = !request->direction && !dataset->directed;
    if (!(analysis->judgement = judge(question, dataset, all, count, error))) return false;
    for (size_t i = 0; i < dataset->warnings.count; i++)
        judgement_warn(analysis->judgement, "%s", dataset->warnings.at[i]);
    judge_properties(request, dataset, analysis);
    return !request->claims.count ||
           test_claims(&request->claims, question, dataset, &analysis->findings, error);
}

void analysis_free(struct analysis *analysis) {
    judgement_free(analysis->judgement);
    findings_free(&analysis->findings);
    allocations_free(&analysis->memory);
}

int analysis_exit_code(const struct analysis *analysis) {
    const struct findings *findings = &analysis->findings;
    for (size_t i = 0; i < findings->claim_count; i++)
        for (size_t k = 0; k < findings->claims[i].test_count; k++)
            if (findings->claims[i].tests[k].failed) return EXIT_RUN_FAILED;
    int of_properties = property_findings_exit_code(analysis->properties, analysis->property_count);
    int of_claims = findings->claim_count ? findings_exit_code(findings) : EXIT_DONE;
    return of_claims == EXIT_REFUTED || of_properties == EXIT_DONE ? of_claims : of_properties;
}
