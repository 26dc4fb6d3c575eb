#include "experiments/study/claims/baseline.h"

#include "base/allocate.h"
#include "base/json.h"
#include "experiments/run/store/record_line.h"
#include "experiments/run/store/result_folder.h"
#include "experiments/run/store/store.h"

#include <string.h>
#include <sys/stat.h>

static bool is_same_folder(const char *first, const char *second) {
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static uint64_t count_in(const json_t *object, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static const json_t *find_case(const json_t *cases, const char *workload, const char *config,
                               const char *start) {
    const json_t *entry = NULL;
    size_t i = 0;
    json_array_foreach(cases, i, entry) {
        if (!strcmp(json_get_text(entry, "workload"), workload) &&
            !strcmp(json_get_text(entry, "config"), config) &&
            !strcmp(json_get_text(entry, "start"), start))
            return entry;
    }
    return NULL;
}

static bool add_runs(struct run_store *store, const json_t *entry, uint64_t runs,
                     const struct study *study, struct series *series, struct error *error) {
    uint64_t key = key_from_json(entry, "key"), first = count_in(entry, "first_seed");
    for (uint64_t i = 0; i < runs; i++) {
        struct run_record record;
        if (!store_has(store, key, first + i))
            return fail(error,
                        "the baseline in %s lacks runs of %s on %s; run its study to the end",
                        store_folder(store), json_get_text(entry, "workload"),
                        json_get_text(entry, "config"));
        if (!store_get(store, key, first + i, &record, error)) return false;
        series_add(series, study, &record);
        record_free(&record);
    }
    return true;
}

static bool load_series(struct run_store *store, const json_t *cases, const struct study *study,
                        const struct claim_test *test, struct series *series, struct error *error) {
    const struct study_workload *workload = &study->workloads[test->workload];
    const char *config = study->configs[test->config].name;
    uint64_t runs = 0;
    for (size_t i = 0; i < workload->start_count; i++) {
        const json_t *entry = find_case(cases, workload->name, config, workload->starts[i].name);
        if (!i) runs = count_in(entry, "runs");
        if (!entry || !runs || runs > RUN_LIMIT / workload->start_count)
            return fail(error, "the baseline in %s has no runs of %s", store_folder(store),
                        study->cases[study_cell(study, test->workload, test->config, i)].name);
        if (!i) *series = series_create(study, runs * workload->start_count);
        if (!add_runs(store, entry, runs, study, series, error)) return false;
    }
    return true;
}

static bool load_claim(const struct study *study, const struct claim *claim, struct series *series,
                       struct error *error) {
    const char *out = study->options.runner.out;
    if (out && is_same_folder(out, claim->baseline))
        return fail(error, "%s is the baseline, which --out would replace; name another folder",
                    out);
    json_t *stored = result_folder_load(claim->baseline, "study.json", error);
    if (!stored)
        return fail(error, "%s; `varisim study %s --out %s` makes the baseline", error->text,
                    study->file.name, claim->baseline);
    struct run_store *store = store_open(claim->baseline, STORE_READ, error);
    bool loaded = store != NULL;
    for (size_t i = 0; loaded && i < claim->test_count; i++)
        loaded = load_series(store, json_object_get(stored, "cases"), study, &claim->tests[i],
                             &series[i], error);
    store_close(store);
    json_decref(stored);
    return loaded;
}

bool baselines_load(struct baselines *baselines, const struct study *study, struct error *error) {
    baselines->of_claim = allocate(study->claim_count, sizeof *baselines->of_claim);
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct claim *claim = &study->claims[i];
        if (!claim->baseline) continue;
        baselines->of_claim[i] = allocate(claim->test_count, sizeof(struct series));
        if (!load_claim(study, claim, baselines->of_claim[i], error))
            return fail_at(error, "%s:%zu", study->file.name, claim->line);
    }
    return true;
}

void baselines_free(struct baselines *baselines, const struct study *study) {
    for (size_t i = 0; baselines->of_claim && i < study->claim_count; i++) {
        for (size_t k = 0; baselines->of_claim[i] && k < study->claims[i].test_count; k++)
            series_free(&baselines->of_claim[i][k], study);
        free(baselines->of_claim[i]);
    }
    free(baselines->of_claim);
}
