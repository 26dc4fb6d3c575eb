#include "tools/cli/experiment.h"

#include "experiments/study/perform.h"
#include "experiments/study/runs/run_table.h"
#include "tools/cli/result.h"

const struct option_group dry_run_group = {
    "Runs", (const struct option_row[]){
                {"dry-run", OPTION_FLAG, offsetof(struct study_settings, dry_run), NULL,
                 .help = "check the study, count its runs and estimate their time"},
                {0}}};

struct shown_study {
    const struct performance *performance;
    struct error *unread; /* has a text if the runs could not be read back */
};

static void compose(struct report *report, const void *given) {
    const struct shown_study *shown = given;
    study_blocks(report, &shown->performance->result);
}

static void tabulate(struct csv_writer *csv, const json_t *unused, const void *given) {
    (void)unused;
    const struct shown_study *shown = given;
    write_run_table(csv->stream, &shown->performance->gathering, false, shown->unread);
}

static void write_json(FILE *stream, const json_t *document, const void *given) {
    const struct shown_study *shown = given;
    write_json_with_runs(stream, document, &shown->performance->gathering, shown->unread);
}

static bool show(struct invocation *invocation, const struct performance *performance, bool silent,
                 struct error *error) {
    struct error unread = {{0}};
    struct result_view view = {.result = &(struct shown_study){performance, &unread},
                               .compose = compose,
                               .tabulate = tabulate,
                               .write_json = performance->study->from_file ? NULL : write_json,
                               .silent = silent};
    if (!result_show(invocation, study_result_to_json(&performance->result), view, error))
        return false;
    return !*unread.text || fail(error, "%s", unread.text);
}

static bool open_junit(struct invocation *invocation, const char *path, struct output *junit,
                       struct error *error) {
    if (!path) return true;
    if (!output_open(junit, path, error)) return false;
    const struct output *others[] = {&invocation->csv, &invocation->html, &invocation->markdown,
                                     &invocation->latex};
    bool taken = invocation->output.json;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        taken |= others[i]->stream == stdout;
    return junit->stream != stdout || !taken ||
           fail(error, "only one result can go to standard output");
}

static int perform(struct invocation *invocation, struct performance *performance,
                   struct output *junit, struct error *error) {
    int status = study_perform(performance, error);
    if (status != EXIT_DONE) return status;
    const struct study_result *result = &performance->result;
    struct error failure, later;
    status = study_exit_code(result, &failure);
    bool written = true, to_file = junit->stream && junit->stream != stdout;
    const char *failed = result->failed ? failure.text : NULL;
    if (to_file) {
        findings_write_junit(junit->stream, &result->findings, result->name, failed);
        written = output_commit(junit, error);
    }
    written &= show(invocation, performance, junit->stream == stdout, written ? error : &later);
    if (junit->stream == stdout)
        findings_write_junit(stdout, &result->findings, result->name, failed);
    if (written && failed) *error = failure;
    return written ? status : EXIT_BAD_INPUT;
}

static int dry_run(struct invocation *invocation, struct performance *performance,
                   struct error *error) {
    invocation->result_folder = NULL;
    invocation->output =
        (struct output_options){.json = invocation->output.json, .quiet = invocation->output.quiet};
    result_close(invocation);
    return study_dry_run(performance, error) && show(invocation, performance, false, error)
               ? EXIT_DONE
               : EXIT_BAD_INPUT;
}

static bool describe(struct study *study, const struct invocation *invocation,
                     const struct study_settings *settings, enum experiment_kind kind,
                     struct error *error) {
    const struct arguments *arguments = &invocation->arguments;
    if (kind <= EXPERIMENT_COMPARE)
        return study_from_command_line(study, arguments, &settings->typed,
                                       kind == EXPERIMENT_COMPARE, error);
    return study_read(study, arguments, &settings->typed, error) &&
           (kind == EXPERIMENT_CHECK || settings->dry_run || study->options.runner.out ||
            fail(error, "name a folder for the results with --out DIR"));
}

int experiment_command(struct invocation *invocation, const struct study_settings *settings,
                       enum experiment_kind kind, struct error *error) {
    struct study study;
    struct performance performance = {&study, &invocation->line,
                                      .judges_claims = kind == EXPERIMENT_CHECK};
    struct output junit = {0};
    int status = EXIT_BAD_INPUT;
    if (describe(&study, invocation, settings, kind, error) &&
        open_junit(invocation, settings->junit, &junit, error))
        status = settings->dry_run ? dry_run(invocation, &performance, error)
                                   : perform(invocation, &performance, &junit, error);
    output_discard(&junit);
    performance_free(&performance);
    study_free(&study);
    return status;
}

static void compose_document(struct report *report, const json_t *document,
                             enum result_layout layout) {
    struct study_result result = study_result_from_json(document, layout);
    study_blocks(report, &result);
    study_result_free(&result);
}

void compose_comparison_document(struct report *report, const json_t *document) {
    compose_document(report, document, LAYOUT_COMPARISON);
}

void compose_study_document(struct report *report, const json_t *document) {
    compose_document(report, document, LAYOUT_STUDY);
}
