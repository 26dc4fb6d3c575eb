/* What a result says, and in which order. */
#include "base/allocate.h"
#include "base/progress.h"
#include "experiments/study/result/parts.h"

#include <string.h>

enum {
    FAILURES_SHOWN = 3,
    WARNINGS_SHOWN = 5,
    NAMES_SHOWN = 3,
    /* Workloads share the first size for their lesser figures, and get none past the second. */
    SHARED_BYTES = 3000000,
    LAST_BYTES = 4000000,
};

static void show_failures(struct report *report, const struct study_result *result) {
    for (size_t i = 0; i < result->failure_count; i++) {
        const struct failed_run *run = &result->failures[i];
        report_verdict(
            report, i < FAILURES_SHOWN ? SHOW_BRIEF : SHOW_DETAIL, "failed",
            report_text(report, "%s on %s, seed %zu", run->workload, run->config, run->seed),
            run->failure);
    }
    if (result->failed > FAILURES_SHOWN)
        report_note(report, SHOW_BRIEF,
                    "In all, %zu runs failed. --details and pages list the first %zu.",
                    result->failed, result->failure_count);
}

static void show_inside(struct report *report, const struct workload_result *workload,
                        enum report_level level) {
    show_cpi_stacks(report, workload, level);
    show_timelines(report, workload, level);
    show_every_metric(report, workload);
}

static void show_one_run(struct report *report, const struct workload_result *workload) {
    const struct judgement *judgement = *workload->judgements.at;
    show_one_machine(report, workload->inside);
    show_inside(report, workload, SHOW_BRIEF);
    if (workload->mix_warning) report_warning(report, SHOW_BRIEF, "%s", workload->mix_warning);
    if (judgement->groups->exact)
        report_note(report, SHOW_BRIEF,
                    "Every source of variation is off, so any seed gives this run.");
    else
        report_note(report, SHOW_BRIEF,
                    "This is one run, with seed %zu. --runs 30 shows how much runs vary.",
                    (size_t)workload->inside->first_seed);
}

/* A further metric's caveats matter as much as the first one's. */
static void show_further_caveats(struct report *report, struct judgements judgements) {
    const struct words *known = &(*judgements.at)->caveats;
    for (size_t k = 1; k < judgements.count; k++) {
        const struct judgement *judgement = judgements.at[k];
        for (size_t i = 0; i < judgement->caveats.count; i++) {
            size_t same = 0;
            while (same < known->count && strcmp(known->at[same], judgement->caveats.at[i]) != 0)
                same++;
            if (same == known->count)
                report_warning(report, SHOW_BRIEF, "%s: %s.", judgement->question.metric,
                               judgement->caveats.at[i]);
        }
    }
}

static struct judgement_view view_of(const struct study_result *result,
                                     const struct workload_result *workload) {
    if (result->config_count > 1 && result->configs[1].workload)
        return (struct judgement_view){.noun = "program"};
    return (struct judgement_view){.noun = workload->window ? "machine" : "configuration"};
}

static void show_properties(struct report *report, const struct study_result *result) {
    if (result->config_count == 1 &&
        result->property_count == 1) /* the headline has its sentence */
        report_verdict(report, SHOW_BRIEF, property_verdict(result->properties),
                       result->properties->property, "");
    else
        property_blocks(report, result->properties, result->property_count);
}

static void show_notes(struct report *report, const struct study_result *result) {
    for (size_t i = 0; i < result->notes.count; i++)
        report_note(report, SHOW_BRIEF, "%s", result->notes.at[i]);
    if (result->unjudged_claims)
        report_note(report, SHOW_BRIEF, "`varisim check` judges this study's claims.");
    show_failures(report, result);
}

static void show_only_workload(struct report *report, const struct study_result *result) {
    const struct workload_result *workload = result->workloads;
    const struct judgement *judgement = *workload->judgements.at;
    struct judgement_view view = view_of(result, workload);
    bool only_machine = result->layout == LAYOUT_COMPARISON && workload->inside_count == 1;
    report->scope = (struct figure_scope){report_text(report, "%s", workload->name),
                                          report_text(report, "%s", judgement->question.metric),
                                          judgement->question.statistics.confidence};
    judgement_facts(report, judgement, view);
    judgement_summary_blocks(report, judgement, view, SHOW_BRIEF);
    show_largest_saving(report, workload);
    if (workload->starts) report_note(report, SHOW_BRIEF, "%s", workload->starts->sentence);
    show_further_metrics(report, workload->judgements, SHOW_BRIEF);
    show_further_caveats(report, workload->judgements);
    show_notes(report, result);
    show_properties(report, result);
    judgement_detail_blocks(report, judgement, view, SHOW_DETAIL);
    report_section(report, SHOW_DETAIL, "Inside the runs");
    show_starts(report, workload, SHOW_DETAIL);
    if (only_machine) show_one_machine(report, workload->inside);
    show_cpi_stacks(report, workload, only_machine ? SHOW_BRIEF : SHOW_DETAIL);
    show_timelines(report, workload, SHOW_BRIEF);
    show_every_metric(report, workload);
}

static void show_comparison(struct report *report, const struct study_result *result) {
    const struct workload_result *workload = result->workloads;
    size_t count = workload->inside_count;
    report->scope.workload = report_text(report, "%s", workload->name);
    report->subject = report_text(report, "%s on %s", workload->name,
                                  count == 1 ? result->configs->name
                                             : report_counted(report, (double)count, "machine"));
    if (count == 2 && result->configs[1].workload)
        report->subject =
            report_text(report, "%s against %s", result->configs->name, result->configs[1].name);
    describe_machines(report, result);
    if (!count) return;
    if (count == 1 && workload->inside->runs == 1 && !result->failed) {
        show_one_run(report, workload);
        show_properties(report, result);
    } else {
        show_only_workload(report, result);
    }
    judgement_methods(report, *workload->judgements.at);
}

static const struct words *warnings_of(const struct study_result *result, size_t index) {
    static const struct words none = {0};
    struct judgements judgements = result->workloads[index].judgements;
    return judgements.count ? &(*judgements.at)->warnings : &none;
}

static bool warns_of(const struct study_result *result, size_t index, const char *text) {
    const struct words *warnings = warnings_of(result, index);
    for (size_t i = 0; i < warnings->count; i++)
        if (!strcmp(warnings->at[i], text)) return true;
    return false;
}

/* NULL if a workload before `first` has the warning too, so that it was shown already. */
static const char *workloads_warning_of(struct report *report, const struct study_result *result,
                                        size_t first, const char *text) {
    struct buffer names = {0};
    size_t count = 0;
    for (size_t i = 0; i < result->workload_count; i++) {
        if (!warns_of(result, i, text)) continue;
        if (i < first) return NULL;
        if (count++ < NAMES_SHOWN)
            buffer_print(&names, "%s%s", count > 1 ? ", " : "", result->workloads[i].name);
    }
    if (count > NAMES_SHOWN) buffer_print(&names, " and %zu more", count - NAMES_SHOWN);
    return report_keep(report, names.data);
}

static void show_warnings(struct report *report, const struct study_result *result) {
    size_t shown = 0;
    for (size_t i = 0; i < result->workload_count; i++) {
        const struct words *warnings = warnings_of(result, i);
        for (size_t k = 0; k < warnings->count; k++) {
            const char *names = workloads_warning_of(report, result, i, warnings->at[k]);
            if (names)
                report_warning(report, shown++ < WARNINGS_SHOWN ? SHOW_BRIEF : SHOW_DETAIL,
                               "On %s: %s", names, warnings->at[k]);
        }
        if (result->workloads[i].judgements.count)
            show_further_caveats(report, result->workloads[i].judgements);
    }
    if (shown > WARNINGS_SHOWN)
        report_note(report, SHOW_BRIEF, "There are %zu warnings; --details shows all.", shown);
}

static void show_benchmarks(struct report *report, const struct study_result *result) {
    size_t averaged = 0;
    const struct benchmark_result *least = NULL;
    for (size_t i = 0; i < result->benchmark_count; i++) {
        const struct benchmark_result *benchmark = &result->benchmarks[i];
        averaged += benchmark->parts > 1 && !benchmark->weighted;
        if (benchmark->covered < (least ? least->covered : 0.995)) least = benchmark;
    }
    if (averaged)
        report_warning(
            report, SHOW_BRIEF,
            "The parts of %s count equally; `simpoints = FOLDER` gives them their weights.",
            report_counted(report, (double)averaged, "benchmark"));
    if (least)
        report_note(report, SHOW_BRIEF,
                    "Weights are shared out among the traces at hand; those of %s have only %.0f%% "
                    "of its weight.",
                    least->name, 100 * least->covered);
    if (!result->benchmark_count) return;
    struct table *table = report_folded_table(
        report, SHOW_DETAIL, (struct caption){"weights", "The parts of each benchmark", NULL});
    table_heading(table, "benchmark\tworkload\tweight");
    for (size_t i = 0; i < result->workload_count; i++)
        table_row(table, "ttn", result->workloads[i].benchmark, result->workloads[i].name,
                  result->workloads[i].weight);
}

static void show_workload(struct report *report, const struct workload_result *workload,
                          bool few_figures) {
    /* Its warnings and what varied stand once, for all workloads. */
    struct judgement judgement = **workload->judgements.at;
    judgement.warnings.count = judgement.remarks.count = 0;
    judgement.question.variation = NULL;
    struct judgement_view view = {workload->window ? "machine" : "configuration", true,
                                  few_figures};
    report->scope.workload = report_text(report, "%s", workload->name);
    report->scope.metric = report_text(report, "%s", judgement.question.metric);
    report_section(report, SHOW_DETAIL, workload->name);
    const char *runs = json_string_value(json_object_get(workload->workload, "name"));
    if (runs && strstr(runs, " + ")) report_note(report, SHOW_DETAIL, "This is the mix %s.", runs);
    report_note(report, SHOW_DETAIL, "%s", judgement.sentence);
    judgement_summary_blocks(report, &judgement, view, SHOW_DETAIL);
    show_further_metrics(report, workload->judgements, SHOW_DETAIL);
    show_starts(report, workload, SHOW_DETAIL);
    if (report->for_page) judgement_detail_blocks(report, &judgement, view, SHOW_PAGE);
    if (!few_figures) show_inside(report, workload, SHOW_DETAIL);
}

static void show_workloads(struct report *report, const struct study_result *result) {
    size_t count = result->workload_count, i = 0;
    for (; i < count && report->drawn_bytes < LAST_BYTES; i++)
        if (result->workloads[i].judgements.count)
            show_workload(report, &result->workloads[i],
                          report->drawn_bytes > SHARED_BYTES / count * (i + 1));
    if (i < count)
        report_note(report, SHOW_DETAIL, "Only the first %zu of %zu workloads are shown in detail.",
                    i, count);
}

static void show_study(struct report *report, const struct study_result *result) {
    bool checks = result->findings.claim_count != 0;
    report->scope.confidence = result->confidence;
    if (!checks && result->workload_count == 1 && result->workloads->judgements.count &&
        result->table == TABLE_SPEEDUP) {
        report_note(report, SHOW_BRIEF, "Workload: %s", result->workloads->name);
        show_only_workload(report, result);
        return;
    }
    if (checks) {
        findings_blocks(report, &result->findings);
    } else {
        show_suite(report, result);
        show_benchmarks(report, result);
        show_warnings(report, result);
    }
    if (result->variation) report_note(report, SHOW_BRIEF, "%s", result->variation);
    for (size_t i = 0; !checks && i < result->workload_count; i++)
        if (result->workloads[i].starts)
            report_note(report, SHOW_BRIEF, "%s: %s", result->workloads[i].name,
                        result->workloads[i].starts->sentence);
    show_notes(report, result);
    show_workloads(report, result);
}

static const char *duration_of(struct report *report, const struct effort *effort, double seconds) {
    return report_text(report, "%s %s", effort->at_least ? "at least" : "about",
                       format_duration(seconds).text);
}

static void show_effort(struct report *report, const struct study_result *result) {
    const struct effort *whole = result->effort;
    report_headline(
        report, "%.0f of %.0f runs to do; estimated time: %s, %.0f at once. Nothing was written.",
        whole->missing, whole->runs, duration_of(report, whole, whole->seconds), whole->jobs);
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"effort", "Runs to do", NULL});
    table_heading(table, "workload\truns\tto do\tCPU time");
    for (size_t i = 0; i < result->workload_count; i++) {
        const struct effort *effort = result->workloads[i].effort;
        if (!effort) continue;
        table_row(table, "tnnt", result->workloads[i].name, effort->runs, effort->missing,
                  isnan(effort->cpu_seconds) ? "unknown: a dry run starts no external command"
                                             : duration_of(report, effort, effort->cpu_seconds));
    }
    report_note(report, SHOW_BRIEF, "%s", report->subject);
}

void study_blocks(struct report *report, const struct study_result *result) {
    if (!result->effort)
        report_headline(report, "%s", (char *)report_keep(report, study_sentence(result)));
    if (result->layout == LAYOUT_COMPARISON) {
        show_comparison(report, result);
        return;
    }
    report->subject =
        report_text(report, "%s: %s, %s, %s", result->name,
                    report_counted(report, (double)result->workload_count, "workload"),
                    report_counted(report, (double)result->config_count, "configuration"),
                    report_counted(report, (double)result->runs, "run"));
    if (result->effort) {
        show_effort(report, result);
        return;
    }
    show_study(report, result);
    describe_study(report, result);
}
