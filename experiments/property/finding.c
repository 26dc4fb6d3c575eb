#include "experiments/property/finding.h"

#include "base/allocate.h"
#include "base/json.h"

#include <string.h>

static const char *const verdicts[] = {
    [ASSERT_NONE] = "undecided", [ASSERT_POSITIVE] = "holds", [ASSERT_NEGATIVE] = "fails"};

const char *property_verdict(const struct property_finding *finding) {
    return verdicts[finding->assertion];
}

void code_property_finding(struct json_codec *codec, void *item) {
    struct property_finding *finding = item;
    codec_text(codec, "property", &finding->property);
    codec_text(codec, "group", &finding->group);
    const char *verdict = property_verdict(finding);
    codec_text(codec, "verdict", &verdict);
    for (size_t i = 0; i < COUNT_OF(verdicts); i++)
        if (!strcmp(verdict, verdicts[i])) finding->assertion = (enum assertion)i;
    codec_text(codec, "sentence", &finding->sentence);
    codec_text(codec, "method", &finding->method);
    codec_count(codec, "successes", &finding->successes);
    codec_count(codec, "n", &finding->count);
    codec_count(codec, "undefined", &finding->undefined);
    codec_count(codec, "runs_a_trial", &finding->runs_a_trial);
    codec_count(codec, "runs_needed", &finding->runs_needed);
    codec_number(codec, "proportion", &finding->proportion);
    codec_number(codec, "confidence", &finding->confidence);
    codec_number(codec, "clopper_pearson_confidence", &finding->clopper_pearson_confidence);
    if (codec->memory) {
        finding->share = interval_from_json(json_object_get(codec->value, "share"));
        return;
    }
    struct interval_label label = {"share in which the property holds", "Clopper-Pearson",
                                   finding->confidence, finding->count};
    double share = (double)finding->successes / (double)finding->count;
    json_object_set_new(codec->value, "share", interval_to_json(share, finding->share, label));
}

int property_findings_exit_code(const struct property_finding *findings, size_t count) {
    int status = EXIT_DONE;
    for (size_t i = 0; i < count; i++) {
        if (findings[i].assertion == ASSERT_NEGATIVE) return EXIT_REFUTED;
        if (findings[i].assertion == ASSERT_NONE) status = EXIT_UNDECIDED;
    }
    return status;
}

void property_blocks(struct report *report, const struct property_finding *findings, size_t count) {
    if (count) report_section(report, SHOW_PAGE, "Properties");
    for (size_t i = 0; i < count; i++)
        report_verdict(report, SHOW_BRIEF, property_verdict(&findings[i]), findings[i].group,
                       findings[i].sentence);
}
