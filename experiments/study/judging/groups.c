#include "experiments/study/judging/groups.h"

#include "experiments/run/variation.h"

#include <string.h>

struct group runs_group(const struct study *study, const struct cell_runs *starts,
                        size_t start_count, size_t term, struct allocations *memory) {
    size_t count = starts->used * start_count, terms = study->terms.count, at = 0;
    double *values = allocations_add(memory, count + 1, sizeof *values), instructions = 0;
    uint64_t *seeds = allocations_add(memory, count + 1, sizeof *seeds);
    struct group group = {
        .values = values, .count = count, .seeds = seeds, .conditions.identical = true};
    for (const struct cell_runs *runs = starts; runs < starts + start_count; runs++) {
        for (size_t i = 0; i < runs->used; i++, at++) {
            const double *own = runs->values + i * terms;
            values[at] = own[term];
            seeds[at] = runs->first_seed + i;
            group.failed += runs->runs[i].failed;
            group.conditions.threaded |= runs->runs[i].threaded;
            group.conditions.identical &= own[TERM_CYCLES] == runs->values[TERM_CYCLES];
            instructions += runs->runs[i].failed ? 0 : own[TERM_INSTRUCTIONS];
        }
    }
    group.conditions.identical &= starts->used > 1;
    if (instructions > 0)
        group.conditions.instructions = instructions / (double)(count - group.failed);
    return group;
}

struct group cell_group(const struct gathering *gathering, size_t first_cell, size_t term,
                        struct allocations *memory) {
    const struct study *study = gathering->study;
    const struct cell *cell = &study->cells[first_cell];
    struct group group = runs_group(study, &gathering->cells[first_cell],
                                    study->workloads[cell->workload].start_count, term, memory);
    group.name = study->configs[cell->config].name;
    group.varied = study->configs[cell->config].varied;
    if (cell->external) return group;
    unsigned varies = case_variation(&cell->runs);
    group.deterministic = !varies;
    group.conditions.one_placement = !(varies & VARIES_PAGES);
    group.conditions.clock = (double)cell->runs.config->clock;
    /* Each process was measured for the same instructions, whatever ran beside it. */
    if (cell->runs.window.per_process) group.conditions.instructions = 0;
    return group;
}

const char *variation_of(const struct study *study, size_t first_cell, size_t end_cell,
                         struct allocations *memory) {
    unsigned some = 0, all = ~0U;
    bool simulated = false;
    for (size_t i = first_cell; i < end_cell; i++) {
        if (study->cells[i].external) continue;
        some |= case_variation(&study->cells[i].runs);
        all &= case_variation(&study->cells[i].runs);
        simulated = true;
    }
    if (!simulated)
        return "Varied between runs: whatever does from one call of the command to the next.";
    return allocations_keep(memory, variation_sentence(some, all));
}

/* The process that ran least, in the first run of any configuration. */
struct laggard {
    size_t process;
    double instructions, share; /* of the whole's instructions, or cycles, over an equal share */
    bool ended;                 /* it left its core idle */
};

static struct laggard find_laggard(const struct gathering *gathering, size_t index) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    size_t count = workload_processes(workload->starts->workload);
    struct laggard laggard = {.share = INFINITY};
    for (size_t config = 0; config < study->config_count; config++) {
        const double *run = gathering->cells[study_cell(study, index, config, 0)].values;
        for (size_t i = 0; i < count && i < CORE_LIMIT; i++) {
            double instructions = run[workload->process_terms[2 * i]];
            double busy = run[workload->process_terms[2 * i + 1]] / run[TERM_CYCLES];
            double share = instructions * (double)count / run[TERM_INSTRUCTIONS];
            if (fmin(busy, share) < laggard.share)
                laggard = (struct laggard){i, instructions, fmin(busy, share), busy < share};
        }
    }
    return laggard;
}

static bool is_mix_as_whole(const struct study *study, const struct study_workload *workload) {
    return workload->process_terms && !workload->options.window.per_process && !study->versus;
}

static bool is_crowded_out(const struct study_workload *workload, struct laggard laggard) {
    static const double LEAST_SHARE = 0.25;
    return workload->options.window.measure.instructions && !laggard.ended &&
           laggard.share < LEAST_SHARE;
}

const char *mix_warning(const struct gathering *gathering, size_t index,
                        struct allocations *memory) {
    static const double LEAST_BUSY = 0.95;
    static const char advice[] =
        "--per-process measures each for its own count of instructions, beside running partners.";
    const struct study_workload *workload = &gathering->study->workloads[index];
    if (!is_mix_as_whole(gathering->study, workload)) return NULL;
    struct laggard laggard = find_laggard(gathering, index);
    const char *name = workload_process_name(workload->starts->workload, laggard.process);
    if (is_crowded_out(workload, laggard))
        return allocations_text(memory,
                                "In this mix the faster processes use up the window, and %s runs "
                                "only %.0f instructions. %s",
                                name, laggard.instructions, advice);
    if (laggard.ended && laggard.share < LEAST_BUSY)
        return allocations_text(
            memory, "In this mix %s ends early, and the others go on beside an idle core. %s", name,
            advice);
    return allocations_text(memory, "The processes of this mix are measured together. %s", advice);
}

struct comparison workload_question(const struct gathering *gathering, size_t index,
                                    const struct criterion *criterion, struct allocations *memory) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    struct comparison question = {.metric = criterion->name,
                                  .unit = criterion->unit,
                                  .higher_is_better = criterion->higher_is_better,
                                  .statistics = study->options.statistics,
                                  .extra = study->options.extra,
                                  .paired = workload->start_count > 1,
                                  .sequential = workload->automatic,
                                  .against_first = study->options.against_first};
    if (!is_mix_as_whole(study, workload) || study->config_count < 2) return question;
    struct laggard laggard = find_laggard(gathering, index);
    if (is_crowded_out(workload, laggard))
        question.unmeasured =
            allocations_text(memory,
                             "the faster processes of this mix use up the window, and %s runs only "
                             "%.0f instructions (add --per-process)",
                             workload_process_name(workload->starts->workload, laggard.process),
                             laggard.instructions);
    else if (criterion->term == TERM_CYCLES || criterion->term == TERM_SECONDS)
        question.caveat = allocations_text(memory, "this is a mix of %zu processes, and %s",
                                           workload_processes(workload->starts->workload),
                                           workload->options.window.measure.instructions ||
                                                   workload->options.window.measure.transactions
                                               ? "the faster ones count for more"
                                               : "only the slowest decides its time");
    return question;
}

struct comparison workload_comparison(const struct gathering *gathering, size_t index,
                                      const struct criterion *criterion,
                                      struct allocations *memory) {
    const struct study *study = gathering->study;
    struct comparison comparison = workload_question(gathering, index, criterion, memory);
    struct group *groups = allocations_add(memory, study->config_count, sizeof *groups);
    for (size_t i = 0; i < study->config_count; i++)
        groups[i] = cell_group(gathering, study_cell(study, index, i, 0), criterion->term, memory);
    comparison.groups = groups;
    comparison.group_count = study->config_count;
    return comparison;
}
