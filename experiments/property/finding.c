#include "experiments/property/finding.h"

#include "base/allocate.h"
#include "base/json.h"
#include "experiments/property/property.h"
#include "report/prose.h"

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

json_t *property_to_json(const struct property *property, const struct property_tally *tally,
                         const char *group, const struct statistics_options *options,
                         bool sequential) {
    struct allocations memory = {0};
    struct property_finding finding =
        property_judge(property, tally, group, options, sequential, &memory);
    json_t *object = codec_write(code_property_finding, &finding);
    allocations_free(&memory);
    return object;
}

int properties_exit_code(const json_t *document) {
    int status = EXIT_DONE;
    const json_t *property;
    size_t i;
    json_array_foreach(json_object_get(document, "properties"), i, property) {
        const char *verdict = json_get_text(property, "verdict");
        if (strcmp(verdict, "fails") == 0) return EXIT_REFUTED;
        if (strcmp(verdict, "undecided") == 0) status = EXIT_UNDECIDED;
    }
    return status;
}

void properties_print(FILE *stream, const json_t *document) {
    const json_t *property;
    size_t i;
    json_array_foreach(json_object_get(document, "properties"), i, property) {
        print_line(stream, "%sProperty of %s: %s. %s", i ? "" : "\n",
                   json_get_text(property, "group"), json_get_text(property, "verdict"),
                   json_get_text(property, "sentence"));
    }
}
