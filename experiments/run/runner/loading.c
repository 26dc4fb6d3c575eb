#include "experiments/run/runner/loading.h"

#include "base/allocate.h"

/* Threads idle at the end of a part, so it should have several runs for each. */
enum { PART_RUNS_PER_JOB = 2 };
enum { SMALL_FILE_BYTES = 256 << 10 };

static uint64_t missing_runs(const struct run_list *list, size_t index) {
    struct run_list one = run_list_part(list, index, index + 1);
    return run_list_count_missing(&one);
}

static bool needs_loading(const struct run_list *list, size_t index) {
    struct run_list one = run_list_part(list, index, index + 1);
    return list->cases[index].workload && run_list_seek_missing(&one, &(struct position){0});
}

struct loading loading_plan(const struct run_list *list, struct warm_pool *pool, size_t jobs) {
    struct loading loading = {.list = list, .pool = pool, .jobs = jobs};
    for (size_t i = 0; i < list->count; i++) {
        if (!needs_loading(list, i)) continue;
        const struct run_case *of = &list->cases[i];
        uint64_t key = workload_files_key(of->workload), *most = map_insert(&loading.reach, key);
        /* One less, so that 0, for all, becomes the greatest. */
        uint64_t needed = window_reach(&of->window, of->workload) - 1;
        if (needed > *most) *most = needed;
        *map_insert(&loading.last_case, key) = i;
    }
    return loading;
}

void loading_free(struct loading *loading) {
    map_free(&loading->reach);
    map_free(&loading->last_case);
    free(loading->loaded);
}

size_t loading_part_end(const struct loading *loading, size_t first) {
    const struct run_list *list = loading->list;
    const struct workload *latest = NULL; /* of those with traces */
    uint64_t runs = 0;
    for (size_t end = first; end < list->count; end++) {
        const struct workload *workload = list->cases[end].workload;
        if (needs_loading(list, end) && workload_can_unload(workload)) {
            bool another = latest && workload_files_key(latest) != workload_files_key(workload);
            if (another && runs >= PART_RUNS_PER_JOB * loading->jobs) return end;
            latest = workload;
        }
        runs += missing_runs(list, end);
    }
    return list->count;
}

static void unload_finished(struct loading *loading, size_t first) {
    size_t kept = 0;
    for (size_t i = 0; i < loading->loaded_count; i++) {
        struct workload *workload = loading->loaded[i];
        if (*map_find(&loading->last_case, workload_files_key(workload)) >= first) {
            loading->loaded[kept++] = workload;
            continue;
        }
        warm_pool_forget(loading->pool, workload);
        workload_unload(workload);
    }
    loading->loaded_count = kept;
}

static bool fail_in_case(const struct run_case *of, struct error *error) {
    return of->place && fail_at(error, "%s", of->place);
}

bool loading_enter_part(struct loading *loading, size_t first, size_t end, struct error *error) {
    unload_finished(loading, first);
    for (size_t i = first; i < end; i++) {
        if (!needs_loading(loading->list, i)) continue;
        const struct run_case *of = &loading->list->cases[i];
        /* As far as any window of these files goes, so that they are unpacked once. */
        uint64_t reach = *map_find(&loading->reach, workload_files_key(of->workload)) + 1;
        if (!workload_load(of->workload, reach, error) ||
            !window_check(&of->window, of->workload, error))
            return fail_in_case(of, error);
        size_t count = loading->loaded_count;
        if (!workload_can_unload(of->workload) ||
            (count && loading->loaded[count - 1] == of->workload))
            continue;
        RESERVE(loading->loaded, loading->loaded_room, count + 1);
        loading->loaded[loading->loaded_count++] = of->workload;
    }
    return true;
}

bool loading_try_all(const struct loading *loading, struct error *error) {
    const struct run_list *list = loading->list;
    for (size_t i = 0; i < list->count; i++) {
        const struct run_case *of = &list->cases[i];
        struct workload *workload = of->workload;
        if (!workload || workload_facts(workload).from_pipe) continue;
        bool unloads = workload_can_unload(workload), good = true;
        if (needs_loading(list, i))
            good = unloads && workload_file_bytes(workload) > SMALL_FILE_BYTES
                       ? workload_load(workload, 1, error)
                       : window_check(&of->window, workload, error);
        if (!good) return fail_in_case(of, error);
        if (unloads && (i + 1 == list->count || of[1].workload != workload))
            workload_unload(workload);
    }
    return true;
}
