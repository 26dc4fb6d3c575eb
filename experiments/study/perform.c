#include "experiments/study/perform.h"

#include "base/allocate.h"
#include "base/warning.h"
#include "experiments/study/folder.h"
#include "experiments/study/judging/conclude.h"
#include "experiments/study/runs/estimate.h"

#include <inttypes.h>

static bool prepare(struct performance *performance, struct error *error) {
    struct study *study = performance->study;
    if (performance->judges_claims && !study->claim_count)
        return fail(error, "%s has no [claim NAME] section, so there is nothing to check",
                    study->file.name);
    if (performance->judges_claims && !baselines_adopt(study, error)) return false;
    performance->gathering = gathering_begin(study);
    performance->result = result_of_plan(study);
    return !performance->judges_claims ||
           baselines_load(&performance->baselines, &performance->gathering, error);
}

bool study_dry_run(struct performance *performance, struct error *error) {
    return prepare(performance, error) &&
           study_estimate(performance->study, &performance->result, error);
}

/* A study file may name a metric that only some of its workloads have; a command line may not. */
static bool is_metric_defined(const struct gathering *gathering, struct error *error) {
    const struct study *study = gathering->study;
    const struct criterion *criterion = study->workloads->criteria;
    if (study->from_file) return true;
    for (const struct cell_runs *runs = gathering->cells;
         runs < gathering->cells + study->cell_count; runs++)
        for (size_t i = 0; i < runs->done; i++)
            if (!isnan(runs->values[i * study->terms.count + criterion->term])) return true;
    return fail(error, "%s is undefined in every run of %s; choose another --metric",
                criterion->name, study->name);
}

/* Adding runs one at a time would leave host threads idle. The batches do not depend on -j. */
static uint64_t batch_end(uint64_t runs) {
    return runs < 8 ? 8 : runs + 3 + runs / 16 * 4;
}

/* Has `runs` in use of each open workload whose number is automatic, and all of the others'. */
static int reach(struct performance *performance, const bool *open, uint64_t runs,
                 struct error *error) {
    const struct study *study = performance->study;
    struct gathering *gathering = &performance->gathering;
    uint64_t *targets = allocate(study->workload_count, sizeof *targets), before = gathering->taken;
    for (size_t i = 0; i < study->workload_count; i++) {
        const struct study_workload *workload = &study->workloads[i];
        if (!open[i]) continue;
        uint64_t wanted = workload->automatic && runs < workload->runs ? runs : workload->runs;
        if (wanted > gathering->cells[workload->first_cell].done)
            targets[i] = batch_end(wanted) < workload->runs ? batch_end(wanted) : workload->runs;
        gathering_use(gathering, i, wanted);
    }
    int status = gathering_extend(gathering, performance->runner, targets, error);
    free(targets);
    if (status != EXIT_DONE || before) return status;
    /* A baseline's mixes are measured against the runs alone, which are known only now. */
    bool reload = performance->judges_claims && study->alone_count;
    return is_metric_defined(gathering, error) &&
                   (!reload || baselines_load(&performance->baselines, gathering, error))
               ? EXIT_DONE
               : EXIT_BAD_INPUT;
}

/* Leaves open the workloads that are to get more runs. One that has stopped never goes on. */
static bool close_settled(struct performance *performance, bool *open, struct error *error) {
    const struct study *study = performance->study;
    const struct gathering *gathering = &performance->gathering;
    bool any = false, judged = true, *needed = allocate(study->workload_count, sizeof *needed);
    for (size_t i = 0; i < study->workload_count; i++)
        any |= open[i] &=
            gathering->cells[study->workloads[i].first_cell].used < study->workloads[i].runs;
    if (any && performance->judges_claims) {
        struct findings findings;
        judged = judge_claims(gathering, &performance->baselines, &findings, error);
        if (judged) mark_open_claims(study, &findings, needed);
        findings_free(&findings);
    }
    bool suite_open = false;
    for (size_t i = 0; !performance->judges_claims && i < study->workload_count; i++)
        suite_open |= open[i] && !workload_is_settled(gathering, i);
    /* A geometric mean has only as many runs as its shortest workload, so all go on together. */
    for (size_t i = 0; i < study->workload_count; i++) open[i] &= needed[i] || suite_open;
    free(needed);
    return judged;
}

/* Stops at the first count that settles a question, and leaves the rest of that batch unused. */
static int gather(struct performance *performance, struct error *error) {
    size_t count = performance->study->workload_count;
    bool *open = allocate(count, sizeof *open), any = true;
    for (size_t i = 0; i < count; i++) open[i] = true;
    int status = EXIT_DONE;
    for (uint64_t runs = 1; any && status == EXIT_DONE; runs += 1 + runs / 500) {
        status = reach(performance, open, runs, error);
        if (status == EXIT_DONE && !close_settled(performance, open, error))
            status = EXIT_BAD_INPUT;
        any = false;
        for (size_t i = 0; i < count; i++) any |= open[i];
    }
    free(open);
    return status;
}

static bool conclude(struct performance *performance, struct error *error) {
    const struct study *study = performance->study;
    struct study_result *result = &performance->result;
    const struct gathering *gathering = &performance->gathering;
    if (!performance->judges_claims) result->unjudged_claims = study->claim_count;
    if (!conclude_runs(gathering, result, error)) return false;
    if (study->from_file && study->options.runner.out) {
        uint64_t reused = runner_reused(performance->runner), done = gathering->taken - reused;
        inform_user("%" PRIu64 " run%s done, %" PRIu64 " reused", done, done == 1 ? "" : "s",
                    reused);
        if (!save_plan(gathering, error) || !save_tables(gathering, result, error)) return false;
    }
    return !performance->judges_claims ||
           judge_claims(gathering, &performance->baselines, &result->findings, error);
}

int study_perform(struct performance *performance, struct error *error) {
    const struct study *study = performance->study;
    if (!prepare(performance, error)) return EXIT_BAD_INPUT;
    performance->runner = runner_create(&study->options.runner, performance->command_line, error);
    if (!performance->runner) return EXIT_BAD_INPUT;
    /* Before the first run, so that a folder says what it holds even if the study never ends. */
    if (study->from_file && runner_owns_folder(performance->runner) &&
        !save_plan(&performance->gathering, error))
        return EXIT_BAD_INPUT;
    int status = gather(performance, error);
    if (status != EXIT_DONE) return status;
    return conclude(performance, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

void performance_free(struct performance *performance) {
    runner_destroy(performance->runner);
    baselines_free(&performance->baselines, performance->study);
    gathering_free(&performance->gathering);
    study_result_free(&performance->result);
}

int study_exit_code(const struct study_result *result, struct error *error) {
    if (result->failed) {
        fail(error, "%zu of %zu runs failed%s", result->failed, result->runs,
             result->layout == LAYOUT_STUDY ? "; the same command tries them again" : "");
        return EXIT_RUN_FAILED;
    }
    if (result->findings.claim_count) return findings_exit_code(&result->findings);
    return property_findings_exit_code(result->properties, result->property_count);
}
