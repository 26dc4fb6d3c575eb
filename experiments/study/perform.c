#include "experiments/study/perform.h"

#include "base/paths.h"
#include "experiments/run/store/result_folder.h"
#include "experiments/study/claims/claims.h"
#include "experiments/study/plan/estimate.h"
#include "tools/cli/result.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { STUDY_FORMAT = 1 };

const struct option_group dry_run_group = {
    "Runs", (const struct option_row[]){
                {"dry-run", OPTION_FLAG, offsetof(struct study_settings, dry_run), NULL,
                 .help = "check the study, count its runs and estimate their time"},
                {0}}};

struct performance {
    struct invocation *invocation;
    bool judges;
    struct study study;
    struct results results;
    struct baselines baselines;
    struct output junit, markdown;
    struct runner *runner;
};

static void print_estimate(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    study_print_heading(stream, document);
    study_print_estimate(stream, document);
}

static int dry_run(struct performance *performance, struct error *error) {
    struct invocation *invocation = performance->invocation;
    invocation->result_folder = NULL;
    result_close(invocation);
    json_t *document = study_to_json(&performance->study);
    bool done = study_estimate(&performance->study, document, error) &&
                result_emit(invocation, json_incref(document),
                            (struct result_form){.print = print_estimate}, error);
    json_decref(document);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

/* Before the first run, so that a folder says what it holds even if the study never ends. */
static bool save_plan(const struct study *study, struct error *error) {
    json_t *plan = json_pack("{si ss}", "format", STUDY_FORMAT, "version", varisim_version());
    json_object_update_new(plan, study_to_json(study));
    json_t *claims = json_array();
    for (size_t i = 0; i < study->claim_count; i++)
        json_array_append_new(claims, json_pack("{so so}", "name", json_text(study->claims[i].name),
                                                "expect", json_text(study->claims[i].expect)));
    json_object_set_new(plan, "claims", claims);
    json_object_set_new(plan, "cases", study_cases_to_json(study));
    bool saved = result_folder_save(study->options.runner.out, "study.json", plan, error);
    json_decref(plan);
    return saved;
}

/* Writes the table, or else the document's summary. With neither, an earlier file goes. */
static bool save_table(const char *folder, const char *name, struct run_table *table,
                       const json_t *document, struct error *error) {
    char *path = path_from(folder, name);
    struct output output;
    bool wanted = table || document, opened = wanted && output_open(&output, path, error);
    if (!wanted) unlink(path);
    free(path);
    if (!opened) return !wanted;
    struct csv_writer csv = {.stream = output.stream};
    if (table)
        run_table_write(table, &csv);
    else
        study_tabulate_summary(&csv, document);
    return output_commit(&output, error);
}

static bool save_tables(const struct results *results, const json_t *document,
                        struct error *error) {
    const char *folder = results->study->options.runner.out;
    return !folder || (save_table(folder, "runs.csv", results->runs, NULL, error) &&
                       save_table(folder, "intervals.csv", results->intervals, NULL, error) &&
                       save_table(folder, "summary.csv", NULL, document, error));
}

static bool write_claims(struct output *output, void (*print)(FILE *, const json_t *),
                         const json_t *document, struct error *error) {
    if (!output->stream) return true;
    print(output->stream, document);
    return output_commit(output, error);
}

static void print(FILE *stream, const json_t *document, const void *context) {
    const struct performance *performance = context;
    if (performance->junit.stream == stream || performance->markdown.stream == stream) return;
    study_print_heading(stream, document);
    (performance->judges ? claims_print : study_print_summary)(stream, document);
    if (!performance->judges && performance->study.claim_count)
        fputs("`varisim check` judges this study's claims.\n", stream);
    study_print_failures(stream, document);
}

static void tabulate(struct csv_writer *csv, const json_t *unused, const void *context) {
    (void)unused;
    const struct performance *performance = context;
    run_table_write(performance->results.runs, csv);
}

static int conclude(struct performance *performance, struct error *error) {
    const struct results *results = &performance->results;
    json_t *document = results_to_json(results);
    int status = save_tables(results, document, error) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (status == EXIT_DONE && performance->judges)
        status = claims_judge(results, &performance->baselines, document, error);
    struct result_form form = {.print = print, .tabulate = tabulate, .context = performance};
    bool written = status != EXIT_BAD_INPUT &&
                   result_emit(performance->invocation, json_incref(document), form, error) &&
                   write_claims(&performance->junit, claims_print_junit, document, error) &&
                   write_claims(&performance->markdown, claims_print_markdown, document, error);
    json_decref(document);
    if (!written || !results->failed) return written ? status : EXIT_BAD_INPUT;
    fail(error, "%" PRIu64 " of %" PRIu64 " runs failed; the same command tries them again",
         results->failed, study_run_count(&performance->study));
    return EXIT_RUN_FAILED;
}

static bool prepare_judging(struct performance *performance, const struct study_settings *settings,
                            struct error *error) {
    const struct study *study = &performance->study;
    if (!study->claim_count)
        return fail(error, "%s has no [claim NAME] section, so there is nothing to check",
                    study->file.name);
    const struct invocation *invocation = performance->invocation;
    bool ready =
        (!settings->junit || output_open(&performance->junit, settings->junit, error)) &&
        (!settings->markdown || output_open(&performance->markdown, settings->markdown, error)) &&
        baselines_load(&performance->baselines, study, error);
    int printed = invocation->output.json + (invocation->csv.stream == stdout) +
                  (performance->junit.stream == stdout) + (performance->markdown.stream == stdout);
    return ready && (printed <= 1 || fail(error, "only one result can go to standard output"));
}

static int run(struct performance *performance, struct error *error) {
    const struct study *study = &performance->study;
    const char *out = study->options.runner.out;
    if (!out && !performance->judges) {
        fail(error, "name a folder for the results with --out DIR");
        return EXIT_BAD_INPUT;
    }
    if (!results_begin(&performance->results, study, out || performance->invocation->output.csv,
                       error))
        return EXIT_BAD_INPUT;
    performance->runner =
        runner_create(&study->options.runner, &performance->invocation->line, error);
    if (!performance->runner ||
        (runner_owns_folder(performance->runner) && !save_plan(study, error)))
        return EXIT_BAD_INPUT;
    int status = results_gather(&performance->results, performance->runner, error);
    if (status != EXIT_DONE) return status;
    uint64_t reused = runner_reused(performance->runner), done = study_run_count(study) - reused;
    if (out)
        fprintf(stderr, "varisim: %" PRIu64 " run%s done, %" PRIu64 " reused\n", done,
                done == 1 ? "" : "s", reused);
    return conclude(performance, error);
}

int study_perform(struct invocation *invocation, const struct study_settings *settings, bool judges,
                  struct error *error) {
    struct performance performance = {.invocation = invocation, .judges = judges};
    int status = EXIT_BAD_INPUT;
    if (study_read(&performance.study, &invocation->arguments, &settings->typed, error) &&
        (!judges || prepare_judging(&performance, settings, error)))
        status = settings->dry_run ? dry_run(&performance, error) : run(&performance, error);
    runner_destroy(performance.runner);
    output_discard(&performance.junit);
    output_discard(&performance.markdown);
    baselines_free(&performance.baselines, &performance.study);
    results_free(&performance.results);
    study_free(&performance.study);
    return status;
}
