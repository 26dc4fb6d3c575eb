#include "base/json.h"
#include "experiments/claim/findings.h"

#include <stdlib.h>
#include <string.h>

/* No estimate of the runs that decide a claim can hold, since the truth may lie at the claim's very
 * bound. So "more_runs" is always null. */
static void code_outcome(struct json_codec *codec, enum outcome *outcome) {
    const char *verdict = outcome_name(*outcome);
    codec_text(codec, "verdict", &verdict);
    codec_number(codec, "more_runs", &(double){NAN});
    *outcome = OUTCOME_UNDECIDED;
    if (!strcmp(verdict, outcome_name(OUTCOME_HOLDS))) *outcome = OUTCOME_HOLDS;
    if (!strcmp(verdict, outcome_name(OUTCOME_REFUTED))) *outcome = OUTCOME_REFUTED;
}

static void code_interval(struct json_codec *codec, void *item) {
    struct interval *interval = item;
    codec_number(codec, "low", &interval->low);
    codec_number(codec, "high", &interval->high);
}

static void code_estimate(struct json_codec *codec, struct test_finding *test) {
    if (codec->memory) {
        const json_t *gain = json_object_get(codec->value, "gain");
        test->ratio = !json_is_object(gain);
        test->estimate =
            estimate_from_json(test->ratio ? json_object_get(codec->value, "speedup") : gain);
        return;
    }
    struct estimate speedup = test->estimate;
    if (!test->ratio) {
        speedup.value = NAN;
        speedup.interval = NO_INTERVAL;
        speedup.of = "speedup of b over a";
    }
    json_object_set_new(codec->value, "speedup", estimate_to_json(speedup));
    json_object_set_new(codec->value, "gain",
                        test->ratio ? json_null() : estimate_to_json(test->estimate));
}

static void code_test(struct json_codec *codec, void *item) {
    struct test_finding *test = item;
    codec_text(codec, "workload", &test->workload);
    codec_text(codec, "config", &test->config);
    codec_text(codec, "statement", &test->statement);
    code_outcome(codec, &test->outcome);
    codec_text(codec, "evidence", &test->evidence);
    codec_count(codec, "failed", &test->failed);
    codec_count(codec, "least_runs", &test->least_runs);
    if (codec_includes(codec, test->property))
        CODEC_POINTER(codec, "property", code_property_finding, test->property);
    if (!codec_includes(codec, test->metric)) return;
    codec_text_or_null(codec, "metric", &test->metric);
    code_estimate(codec, test);
    codec_object(codec, "needs", code_interval, &test->needs);
}

static void code_claim(struct json_codec *codec, void *item) {
    struct claim_finding *claim = item;
    codec_text(codec, "name", &claim->name);
    codec_text(codec, "expect", &claim->expect);
    codec_count(codec, "line", &claim->line);
    code_outcome(codec, &claim->outcome);
    CODEC_LIST(codec, "tests", code_test, claim->tests, claim->test_count);
}

static void code_findings(struct json_codec *codec, void *item) {
    struct findings *findings = item;
    CODEC_LIST(codec, "claims", code_claim, findings->claims, findings->claim_count);
    codec_number(codec, "test_confidence", &findings->test_confidence);
    codec_number(codec, "claims_confidence", &findings->confidence);
    codec_flag(codec, "claims_sequential", &findings->sequential);
    codec_texts(codec, "claims_caveats", &findings->caveats);
    codec_texts(codec, "claims_warnings", &findings->warnings);
}

json_t *findings_to_json(const struct findings *findings) {
    json_t *document = codec_write(code_findings, findings);
    char *sentence = findings_sentence(findings);
    json_object_set_new(document, "verdict", json_string(outcome_name(findings_outcome(findings))));
    json_object_set_new(document, "sentence", json_text(sentence));
    free(sentence);
    return document;
}

struct findings findings_from_json(const json_t *document) {
    struct findings findings = {0};
    codec_read(code_findings, &findings, document, &findings.memory);
    size_t tests = 0;
    for (size_t i = 0; i < findings.claim_count; i++) tests += findings.claims[i].test_count;
    if (isnan(findings.confidence)) /* the first release did not write it */
        findings.confidence = 1 - (1 - findings.test_confidence) * (double)tests;
    return findings;
}
