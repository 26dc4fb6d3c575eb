#include "experiments/profile/profiler.h"

#include "base/allocate.h"
#include "experiments/profile/export.h"
#include "experiments/profile/summarise.h"
#include "experiments/run/variation.h"

#include <pthread.h>

enum { RUNS_OF_ONE = 10, RUNS_OF_TWO = 30 };

/* Runs end on any host thread, and wait here until the runner delivers their records in order. */
struct finished_runs {
    pthread_mutex_t lock;
    struct map by_seed; /* pointers to struct followed_run */
};

struct case_state {
    struct following following;
    struct heap_map heap;
    struct finished_runs *finished;
    double *cycles, instructions;
    unsigned variation;
    bool threaded;
};

struct profiling {
    const struct profile_request *request;
    struct code_map *code;
    struct frame_tree tree;
    struct finished_runs finished;
    struct run_case cases[2];
    struct case_state states[2];
    struct case_totals totals[2];
};

static void discard(struct followed_run *followed) {
    followed_run_free(followed);
    free(followed);
}

static int perform(struct run *run, const void *context, struct error *error) {
    const struct case_state *state = context;
    struct followed_run *followed = allocate(1, sizeof *followed);
    int status = follow_run(&state->following, run, followed, error);
    pthread_mutex_lock(&state->finished->lock);
    *map_insert(&state->finished->by_seed, run->record->seed) = (uintptr_t)followed;
    pthread_mutex_unlock(&state->finished->lock);
    return status;
}

static struct followed_run *run_at(const struct map_entry *entry) {
    return (struct followed_run *)(uintptr_t)entry->value; // NOLINT(performance-no-int-to-ptr)
}

static bool accept(void *context, size_t index, const struct run_record *record,
                   struct error *error) {
    struct profiling *profiling = context;
    struct case_state *state = &profiling->states[index];
    struct map *waiting = &profiling->finished.by_seed;
    pthread_mutex_lock(&profiling->finished.lock);
    struct map_entry entry = {.value = *map_insert(waiting, record->seed)};
    map_remove(waiting, record->seed);
    pthread_mutex_unlock(&profiling->finished.lock);
    struct followed_run *followed = run_at(&entry);
    if (!followed)
        return fail(error, "%s cannot be profiled: its runs are done in processes of their own",
                    profiling->cases[index].name);
    state->cycles[profiling->totals[index].runs] = (double)followed->cycles;
    state->instructions +=
        record_value(record, "instructions") / (double)profiling->cases[index].runs;
    state->threaded |= record->threads > 1;
    totals_add_run(&profiling->totals[index], followed);
    discard(followed);
    return true;
}

static int prepare_case(struct profiling *profiling, size_t index, struct profile *profile,
                        struct error *error) {
    static const struct run_method method = {.perform = perform};
    const struct profile_request *request = profiling->request;
    const struct profile_subject *subject = &request->subjects[index];
    struct case_state *state = &profiling->states[index];
    struct run_case *of = &profiling->cases[index];
    uint64_t usual = request->subject_count > 1 ? RUNS_OF_TWO : RUNS_OF_ONE;
    *of = (struct run_case){.name = subject->name,
                            .workload = subject->workload,
                            .config = subject->config,
                            .window = request->window,
                            .first_seed = request->first_seed + index * SEED_STRIDE,
                            .runs = request->runs                          ? request->runs
                                    : config_is_perturbed(subject->config) ? usual
                                                                           : 1,
                            .method = &method,
                            .context = state};
    if (!window_check(&of->window, of->workload, error)) return EXIT_BAD_INPUT;
    state->variation = case_variation(of);
    state->finished = &profiling->finished;
    state->cycles = allocations_add(&profile->memory, of->runs, sizeof *state->cycles);
    state->following = (struct following){.code = profiling->code,
                                          .view = request->view,
                                          .heap = request->view > VIEW_LINE ? &state->heap : NULL};
    /* A warm-up of each seed's own is followed too, for its calls and allocations. */
    if (!case_shares_warmup(of)) {
        state->following.warmup = of->window.warmup;
        of->window.warmup = (struct extent){0};
    }
    profiling->totals[index] = (struct case_totals){.code = profiling->code,
                                                    .tree = &profiling->tree,
                                                    .view = request->view,
                                                    .width = (double)config_width(subject->config)};
    return following_prepare(&state->following, of, error);
}

static struct judgement *judge_times(const struct profiling *profiling, struct profile *profile) {
    const struct run_case *cases = profiling->cases;
    bool by_seconds =
        cases[0].config->clock != cases[1].config->clock || cases[0].workload != cases[1].workload;
    struct group groups[2];
    for (size_t k = 0; k < 2; k++) {
        const struct case_state *state = &profiling->states[k];
        struct config config = case_config(&cases[k]);
        double *times = allocations_add(&profile->memory, cases[k].runs, sizeof *times);
        for (size_t i = 0; i < cases[k].runs; i++)
            times[i] = state->cycles[i] / (by_seconds ? (double)config.clock : 1);
        groups[k] = (struct group){
            .name = cases[k].name,
            .values = times,
            .count = cases[k].runs,
            .deterministic = !config_is_perturbed(&config),
            .conditions = {.threaded = state->threaded,
                           .identical =
                               cases[k].runs > 1 && profiling->totals[k].cycle_squares == 0,
                           .one_placement = config_placement(&config) != PAGES_RANDOM,
                           .clock = (double)config.clock,
                           .instructions = state->instructions}};
    }
    return comparison_judge(&(struct comparison){.metric = by_seconds ? "seconds" : "cycles",
                                                 .groups = groups,
                                                 .group_count = 2,
                                                 .statistics = profiling->request->statistics});
}

static void conclude(struct profiling *profiling, struct profile *profile) {
    const struct profile_request *request = profiling->request;
    struct profiled_case summarised[2];
    struct words warnings = {0};
    unsigned first = profiling->states[0].variation,
             last = profiling->states[request->subject_count - 1].variation;
    profile->variation =
        allocations_keep(&profile->memory, variation_sentence(first | last, first & last));
    profile->view = request->view;
    profile->confidence = request->statistics.confidence;
    profile->case_count = request->subject_count;
    profile->cases = allocations_add(&profile->memory, profile->case_count, sizeof *profile->cases);
    for (size_t k = 0; k < profile->case_count; k++) {
        const struct run_case *of = &profiling->cases[k];
        profile->cases[k] =
            (struct case_profile){.name = allocations_text(&profile->memory, "%s", of->name),
                                  .first_seed = of->first_seed,
                                  .cycles = {profiling->states[k].cycles, of->runs}};
        summarised[k] = (struct profiled_case){.totals = &profiling->totals[k],
                                               .config = of->config,
                                               .exact = !config_is_perturbed(of->config)};
        summarise_case(profile, &profile->cases[k], &summarised[k]);
    }
    if (profile->case_count > 1) {
        profile->judgement = judge_times(profiling, profile);
        summarise_difference(profile, summarised);
    } else if (profiling->states->threaded && profiling->cases->runs > 1 &&
               profiling->totals->cycle_squares == 0) {
        words_add(&warnings,
                  copy_text("All runs were one run, so the intervals say nothing of other "
                            "interleavings; perturb.start_skew varies them."));
    }
    code_map_warnings(profiling->code, request->view == VIEW_LINE, &warnings);
    for (size_t i = 0; i < warnings.count; i++)
        text_list_add(&profile->warnings, &profile->memory, "%s", warnings.at[i]);
    words_free_all(&warnings);
    profile->sentence = profile_sentence(profile);
    if (request->folded) export_folded(request->folded, profiling->totals, profile->case_count);
    if (request->callgrind)
        export_callgrind(request->callgrind, profiling->totals,
                         workload_name(profiling->cases->workload));
}

static void profiling_free(struct profiling *profiling) {
    const struct map *waiting = &profiling->finished.by_seed;
    for (size_t i = 0; i < waiting->room; i++)
        if (waiting->entries[i].used) discard(run_at(&waiting->entries[i]));
    map_free(&profiling->finished.by_seed);
    for (size_t k = 0; k < 2; k++) {
        heap_free(&profiling->states[k].heap);
        totals_free(&profiling->totals[k]);
    }
    frame_tree_free(&profiling->tree);
    code_map_destroy(profiling->code);
}

int profile_make(const struct profile_request *request, struct runner *runner,
                 struct profile *profile, struct error *error) {
    struct profiling profiling = {.request = request,
                                  .code = code_map_create(request->inlined),
                                  .finished.lock = PTHREAD_MUTEX_INITIALIZER};
    int status = EXIT_DONE;
    for (size_t k = 0; k < request->subject_count && status == EXIT_DONE; k++)
        status = prepare_case(&profiling, k, profile, error);
    if (status == EXIT_DONE)
        status = runner_run(runner, profiling.cases, request->subject_count,
                            (struct receiver){.accept = accept, .context = &profiling}, error);
    if (status == EXIT_DONE) conclude(&profiling, profile);
    profiling_free(&profiling);
    return status;
}
