/* An analysis as JSON, and as blocks. */
#include "base/allocate.h"
#include "experiments/analysis/analysis.h"
#include "experiments/judge/blocks.h"

static void code_own_members(struct json_codec *codec, void *item) {
    struct analysis *analysis = item;
    codec_object(codec, "input", code_input_summary, &analysis->input);
    codec_flag(codec, "better_assumed", &analysis->better_assumed);
    CODEC_LIST(codec, "properties", code_property_finding, analysis->properties,
               analysis->property_count);
}

json_t *analysis_to_json(const struct analysis *analysis) {
    json_t *document = judgement_to_json(analysis->judgement);
    json_object_update_new(document, codec_write(code_own_members, analysis));
    if (!analysis->findings.claim_count) return document;
    /* "claims" and "verdict" stand where `check` has them; the comparison keeps its own members. */
    json_t *findings = findings_to_json(&analysis->findings);
    json_object_set(document, "claims_sentence", json_object_get(findings, "sentence"));
    json_object_update_missing_new(document, findings);
    return document;
}

struct analysis analysis_from_json(const json_t *document) {
    struct analysis analysis = {.judgement = judgement_from_json(document)};
    codec_read(code_own_members, &analysis, document, &analysis.memory);
    if (json_object_get(document, "claims")) analysis.findings = findings_from_json(document);
    return analysis;
}

void input_blocks(struct report *report, const struct input_summary *input, const char *metric) {
    const char *title = report_keep(report, input_title(input));
    report->subject = report_text(report, "%s in %s", metric, title);
    report->preface = report_keep(report, input_sentence(input));
    buffer_print(&report->methods, "We analysed %s in %s", metric, title);
    if (input->grouped_by) buffer_print(&report->methods, ", grouped by %s", input->grouped_by);
    if (input->paired_by) buffer_print(&report->methods, ", paired by %s", input->paired_by);
    buffer_print(&report->methods, ". ");
}

void analysis_blocks(struct report *report, const struct analysis *analysis) {
    const struct judgement *judgement = analysis->judgement;
    struct judgement_view view = {0};
    const char *metric = report_text(report, "%s", judgement->question.metric);
    input_blocks(report, &analysis->input, metric);
    buffer_print(&report->methods, "%s values %s better. ",
                 judgement->question.higher_is_better ? "Higher" : "Lower",
                 analysis->better_assumed ? "are assumed to be" : "are");
    if (analysis->findings.claim_count) {
        report->scope =
            (struct figure_scope){.metric = metric, .confidence = analysis->findings.confidence};
        report_headline(report, "%s",
                        (char *)report_keep(report, findings_sentence(&analysis->findings)));
        findings_blocks(report, &analysis->findings);
        judgement_summary_blocks(report, judgement, view, SHOW_DETAIL);
        judgement_detail_blocks(report, judgement, view, SHOW_DETAIL);
        judgement_methods(report, judgement);
    } else {
        judgement_blocks(report, judgement, view);
    }
    property_blocks(report, analysis->properties, analysis->property_count);
}
