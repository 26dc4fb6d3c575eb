#include "experiments/study/runs/baseline.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "experiments/run/store/case_description.h"
#include "experiments/run/store/record_line.h"
#include "experiments/run/store/result_folder.h"
#include "experiments/run/store/store.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static const struct parameter *pages_parameter(void) {
    return parameter_find("os.pages", &(struct error){0});
}

static struct parameter_text placement_of(const struct run_case *of) {
    struct config config = case_config(of);
    config.os.pages = config_placement(&config);
    return config_text(&config, pages_parameter());
}

json_t *cases_to_json(const struct gathering *gathering) {
    const struct study *study = gathering->study;
    json_t *cases = json_array();
    for (size_t i = 0; i < study->grid_cells; i++) {
        const struct cell *cell = &study->cells[i];
        const struct run_case *of = &cell->runs;
        const struct study_workload *workload = &study->workloads[cell->workload];
        uint64_t runs = gathering->cells[i].used ? gathering->cells[i].used : of->runs;
        json_t *description = case_describe(of);
        json_t *entry =
            json_pack("{so so so so sI sI sO}", "workload", json_text(workload->name), "config",
                      json_text(study->configs[cell->config].name), "start",
                      json_text(workload->starts[cell->start].name), "key",
                      key_to_json(json_fingerprint(description)), "first_seed",
                      (json_int_t)of->first_seed, "runs", (json_int_t)runs, "inputs",
                      json_object_get(description, of->workload ? "workload" : "method"));
        if (of->workload) {
            json_object_set_new(entry, "pages", json_string(placement_of(of).text));
            json_object_set_new(entry, "warm_once", json_boolean(window_warms_once(&of->window)));
        }
        json_array_append_new(cases, entry);
        json_decref(description);
    }
    return cases;
}

static const json_t *find_named(const json_t *plan, const char *list, const char *name) {
    const json_t *entry = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(plan, list), i, entry) {
        if (!strcmp(json_get_text(entry, "name"), name)) return entry;
    }
    return NULL;
}

static const json_t *find_case(const json_t *plan, const struct study *study,
                               const struct cell *cell) {
    const struct study_workload *workload = &study->workloads[cell->workload];
    const json_t *entry = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(plan, "cases"), i, entry) {
        if (!strcmp(json_get_text(entry, "workload"), workload->name) &&
            !strcmp(json_get_text(entry, "config"), study->configs[cell->config].name) &&
            !strcmp(json_get_text(entry, "start"), workload->starts[cell->start].name))
            return entry;
    }
    return NULL;
}

static const json_t *stored_parameter(const json_t *plan, const char *config, const char *key) {
    const json_t *changed =
        json_object_get(json_object_get(find_named(plan, "configs", config), "changes"), key);
    return changed ? changed : json_object_get(json_object_get(plan, "config"), key);
}

static bool check_window(const struct run_window *then, const struct run_window *now,
                         const char *workload, const char *folder, struct error *error) {
    const struct {
        const char *option;
        uint64_t then, now;
    } parts[] = {{"skip", then->skip.instructions, now->skip.instructions},
                 {"skip-transactions", then->skip.transactions, now->skip.transactions},
                 {"warmup", then->warmup.instructions, now->warmup.instructions},
                 {"warmup-transactions", then->warmup.transactions, now->warmup.transactions},
                 {"instructions", then->measure.instructions, now->measure.instructions},
                 {"transactions", then->measure.transactions, now->measure.transactions},
                 {"warm-skipped", then->warm_skipped, now->warm_skipped},
                 {"per-process", then->per_process, now->per_process}};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i].then != parts[i].now)
            return fail(error,
                        "the baseline in %s measured another window of %s: its --%s was %" PRIu64
                        ", and is now %" PRIu64 "; use that window, or make a new baseline",
                        folder, workload, parts[i].option, parts[i].then, parts[i].now);
    return true;
}

static void note(struct study *study, const char *text) {
    for (size_t i = 0; i < study->notes.count; i++)
        if (!strcmp(study->notes.at[i], text)) return;
    text_list_add(&study->notes, &study->memory, "%s", text);
}

/* The case as the baseline would have run it, as far as the user has left that open. */
static struct run_case adopted(struct study *study, const struct claim *claim,
                               const struct cell *cell, bool warm_once, const char *pages) {
    struct run_case of = cell->runs;
    struct allocations *memory = &study->memory;
    bool sharing_set = of.window.warm_each || of.window.warm_once;
    if (warm_once && !sharing_set && window_has_warmup(&of.window)) {
        of.window.warm_once = true;
        note(study, allocations_text(
                        memory,
                        "The baseline in %s shared one warm-up, so the runs held against it do too "
                        "(--warm-each would not).",
                        claim->baseline));
    }
    struct config config = *of.config;
    bool pages_set = json_object_get(study->configs[cell->config].settings, "os.pages") ||
                     window_warms_once(&cell->runs.window);
    if (pages_set || !strcmp(pages, placement_of(&cell->runs).text) ||
        !config_apply(&config, "os.pages", pages, &(struct error){0}))
        return of;
    of.config = allocations_keep(memory, duplicate(&config, 1, sizeof config));
    note(study,
         allocations_text(memory,
                          "The baseline in %s has os.pages=%s, so the runs held against it do too "
                          "(set os.pages to change that).",
                          claim->baseline, pages));
    return of;
}

static bool is_only_claim_about(const struct study *study, const struct claim *claim,
                                size_t workload) {
    for (size_t i = 0; i < study->claim_count; i++)
        if (&study->claims[i] != claim && study->claims[i].about[workload]) return false;
    return true;
}

/* Other claims keep today's defaults, so beside them this one gets runs of its own. */
static void adopt(struct study *study, const struct claim *claim, struct claim_test *test,
                  bool warm_once, const char *pages) {
    size_t first = test->first_cell;
    bool in_place = is_only_claim_about(study, claim, test->workload);
    for (size_t i = 0; i < study->workloads[test->workload].start_count; i++) {
        const struct run_case *usual = &study->cells[first + i].runs;
        struct run_case of = adopted(study, claim, &study->cells[first + i], warm_once, pages);
        if (of.config == usual->config && of.window.warm_once == usual->window.warm_once) return;
        if (!in_place && !i) test->first_cell = study->cell_count;
        if (!in_place)
            of.name = allocations_text(&study->memory, "%s, as in %s", of.name, claim->baseline);
        (in_place ? &study->cells[first + i] : study_copy_cell(study, first + i))->runs = of;
    }
}

static bool adopt_for_test(struct study *study, struct claim *claim, struct claim_test *test,
                           const json_t *plan, struct error *error) {
    const struct study_workload *workload = &study->workloads[test->workload];
    const struct variant *config = &study->configs[test->link.subject];
    const json_t *entry = find_case(plan, study, &study->cells[test->first_cell]);
    const json_t *window = json_object_get(find_named(plan, "workloads", workload->name), "window");
    if (!entry || !json_is_object(window) || workload->command.count) return true;
    struct run_window then = {0};
    codec_read(code_window, &then, window, &study->memory);
    if (!check_window(&then, &workload->options.window, workload->name, claim->baseline, error))
        return false;
    /* The first release wrote these two only for the study as a whole. */
    const json_t *once = json_object_get(entry, "warm_once"),
                 *pages = json_object_get(entry, "pages");
    if (!pages) pages = stored_parameter(plan, config->name, "os.pages");
    if (json_is_string(pages))
        adopt(study, claim, test, once ? json_is_true(once) : then.warm_once,
              json_string_value(pages));
    if (strcmp(json_get_text(json_object_get(plan, "study"), "model"), model_fingerprint()) != 0)
        note(study,
             allocations_text(&study->memory,
                              "The baseline in %s was made by another version of the model, which "
                              "may account for a difference.",
                              claim->baseline));
    struct criterion *criterion = &claim->criteria[test->workload];
    double clock = json_number_value(stored_parameter(plan, config->name, "clock"));
    if (clock > 0 && clock != (double)config->config.clock && !criterion->named)
        *criterion = time_criterion(study);
    return true;
}

static bool is_same_folder(const char *first, const char *second) {
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static json_t *load_plan(const struct study *study, const struct claim *claim,
                         struct error *error) {
    const char *out = study->options.runner.out;
    if (out && is_same_folder(out, claim->baseline)) {
        fail(error, "%s is the baseline, which --out would replace; name another folder", out);
        return NULL;
    }
    json_t *plan = result_folder_load(claim->baseline, "study.json", error);
    if (!plan)
        fail(error, "%s; `varisim study %s --out %s` makes the baseline", error->text,
             study->file.name, claim->baseline);
    return plan;
}

bool baselines_adopt(struct study *study, struct error *error) {
    for (struct claim *claim = study->claims; claim < study->claims + study->claim_count; claim++) {
        if (!claim->baseline) continue;
        json_t *plan = load_plan(study, claim, error);
        bool good = plan != NULL;
        for (size_t i = 0; good && i < claim->test_count; i++)
            good = adopt_for_test(study, claim, &claim->tests[i], plan, error);
        json_decref(plan);
        if (!good) return fail_at(error, "%s:%zu", study->file.name, claim->line);
    }
    return true;
}

static uint64_t count_in(const json_t *object, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static bool load_runs(struct run_store *store, const json_t *entry,
                      const struct gathering *gathering, const struct cell *cell,
                      struct cell_runs *runs, struct error *error) {
    uint64_t key = key_from_json(entry, "key");
    runs->first_seed = count_in(entry, "first_seed");
    for (; runs->used < count_in(entry, "runs"); runs->used++) {
        struct run_record record;
        uint64_t seed = runs->first_seed + runs->used;
        if (!store_has(store, key, seed))
            return fail(error,
                        "the baseline in %s lacks runs of %s on %s; run its study to the end",
                        store_folder(store), json_get_text(entry, "workload"),
                        json_get_text(entry, "config"));
        if (!store_get(store, key, seed, &record, error)) return false;
        struct run_record whole = gathering_complete(gathering, cell, &record);
        cell_runs_add(runs, gathering->study, &whole, 0);
        free(whole.values);
        record_free(&record);
    }
    return true;
}

static bool load_baseline(struct run_store *store, const json_t *plan,
                          const struct gathering *gathering, const struct claim_test *test,
                          struct baseline *baseline, struct error *error) {
    const struct study *study = gathering->study;
    baseline->start_count = study->workloads[test->workload].start_count;
    baseline->starts = allocate(baseline->start_count, sizeof *baseline->starts);
    baseline->clock =
        json_number_value(stored_parameter(plan, study->configs[test->link.subject].name, "clock"));
    for (size_t i = 0; i < baseline->start_count; i++) {
        const struct cell *cell =
            &study->cells[study_cell(study, test->workload, test->link.subject, i)];
        const json_t *entry = find_case(plan, study, cell);
        uint64_t runs = count_in(entry, "runs");
        if (!runs || runs > RUN_LIMIT / baseline->start_count ||
            (i && runs != baseline->starts->used))
            return fail(error, "the baseline in %s has no runs of %s", store_folder(store),
                        cell->runs.name);
        if (!load_runs(store, entry, gathering, cell, &baseline->starts[i], error)) return false;
    }
    return true;
}

bool baselines_load(struct baselines *baselines, const struct gathering *gathering,
                    struct error *error) {
    const struct study *study = gathering->study;
    baselines_free(baselines, study);
    baselines->of_claim = allocate(study->claim_count, sizeof *baselines->of_claim);
    for (size_t i = 0; i < study->claim_count; i++) {
        const struct claim *claim = &study->claims[i];
        if (!claim->baseline) continue;
        baselines->of_claim[i] = allocate(claim->test_count, sizeof(struct baseline));
        json_t *plan = load_plan(study, claim, error);
        struct run_store *store = plan ? store_open(claim->baseline, STORE_READ, error) : NULL;
        bool loaded = store != NULL;
        for (size_t k = 0; loaded && k < claim->test_count; k++)
            loaded = load_baseline(store, plan, gathering, &claim->tests[k],
                                   &baselines->of_claim[i][k], error);
        store_close(store);
        json_decref(plan);
        if (!loaded) return fail_at(error, "%s:%zu", study->file.name, claim->line);
    }
    return true;
}

void baselines_free(struct baselines *baselines, const struct study *study) {
    for (size_t i = 0; baselines->of_claim && i < study->claim_count; i++) {
        for (size_t k = 0; baselines->of_claim[i] && k < study->claims[i].test_count; k++) {
            struct baseline *baseline = &baselines->of_claim[i][k];
            for (size_t start = 0; start < baseline->start_count; start++)
                cell_runs_free(&baseline->starts[start]);
            free(baseline->starts);
        }
        free(baselines->of_claim[i]);
    }
    free(baselines->of_claim);
    baselines->of_claim = NULL;
}
