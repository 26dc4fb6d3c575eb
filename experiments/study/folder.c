#include "experiments/study/folder.h"

#include "base/json.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/version.h"
#include "experiments/run/store/result_folder.h"
#include "experiments/study/judging/conclude.h"
#include "experiments/study/result/parts.h"
#include "experiments/study/runs/run_table.h"
#include "report/render.h"

#include <stdlib.h>
#include <unistd.h>

enum { STUDY_FORMAT = 1 };

bool save_plan(const struct gathering *gathering, struct error *error) {
    const struct study *study = gathering->study;
    struct study_result planned = result_of_plan(study);
    json_t *plan = json_pack("{si ss}", "format", STUDY_FORMAT, "version", varisim_version());
    json_object_update_new(plan, study_result_to_json(&planned));
    json_t *claims = json_array();
    for (size_t i = 0; i < study->claim_count; i++)
        json_array_append_new(claims, json_pack("{so so}", "name", json_text(study->claims[i].name),
                                                "expect", json_text(study->claims[i].expect)));
    json_object_set_new(plan, "claims", claims);
    json_object_set_new(plan, "cases", cases_to_json(gathering));
    bool saved = result_folder_save(study->options.runner.out, "study.json", plan, error);
    json_decref(plan);
    study_result_free(&planned);
    return saved;
}

enum folder_table {
    RUNS_CSV,
    INTERVALS_CSV,
    SUMMARY_CSV,
    BENCHMARKS_CSV,
    TABLE_CSV,
    FOLDER_TABLES
};

static bool is_wanted(enum folder_table table, const struct study_result *result) {
    if (table == BENCHMARKS_CSV) return result->benchmark_count != 0;
    for (size_t i = 0; table == INTERVALS_CSV && i < result->workload_count; i++) {
        const struct run_window *window = result->workloads[i].window;
        if (window && (window->interval_cycles || window->interval_transactions)) return true;
    }
    return table != INTERVALS_CSV;
}

static bool write_table(FILE *stream, enum folder_table table, const struct gathering *gathering,
                        const struct study_result *result, struct error *error) {
    if (table <= INTERVALS_CSV)
        return write_run_table(stream, gathering, table == INTERVALS_CSV, error);
    if (table <= BENCHMARKS_CSV) {
        study_write_summary(stream, result, table == BENCHMARKS_CSV);
        return true;
    }
    struct report report = {0};
    show_suite(&report, result);
    render_csv(&report, SHOW_BRIEF, stream);
    report_free(&report);
    return true;
}

bool save_tables(const struct gathering *gathering, const struct study_result *result,
                 struct error *error) {
    static const char *const names[] = {"runs.csv", "intervals.csv", "summary.csv",
                                        "benchmarks.csv", "table.csv"};
    bool saved = true;
    for (enum folder_table table = 0; saved && table < FOLDER_TABLES; table++) {
        char *path = path_from(gathering->study->options.runner.out, names[table]);
        struct output output = {0};
        if (is_wanted(table, result))
            saved = output_rewrite(&output, path, error) &&
                    write_table(output.stream, table, gathering, result, error) &&
                    output_commit(&output, error);
        else
            unlink(path); /* an earlier study's would pass for this one's */
        output_discard(&output);
        free(path);
    }
    return saved;
}
