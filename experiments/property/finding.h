/* What one group's runs say of a property. */
#pragma once
#include "base/json_codec.h"
#include "report/report.h"
#include "stats/model_checking.h"

struct property_finding {
    const char *property, *group, *sentence, *method;
    enum assertion assertion;
    size_t successes, count, undefined; /* of trials; the undefined ones are not in `count` */
    size_t runs_a_trial, runs_needed;
    double proportion, confidence, clopper_pearson_confidence;
    struct interval share; /* of all trials in which it holds */
};

/* "holds", "fails" or "undecided". */
const char *property_verdict(const struct property_finding *finding);

json_coder code_property_finding;

/* EXIT_REFUTED if one fails, else EXIT_UNDECIDED if one is that. */
int property_findings_exit_code(const struct property_finding *findings, size_t count);
void property_blocks(struct report *report, const struct property_finding *findings, size_t count);
