/* A study file is read and resolved. Nothing in it is run. */
#include "experiments/study/plan/study.h"
#include "tests/fuzz/target.h"

void fuzz_studies(struct cursor input) {
    struct error error;
    struct study study;
    const char *path = save_input("study.ini", input);
    struct arguments arguments = {.operands = {.at = &path, .count = 1}};
    save_text("machine.ini", "[l2]\nways = 4\n");
    if (study_read(&study, &arguments, &(struct study_options){0}, &error)) {
        study_run_count(&study);
        study_test_confidence(&study);
        json_decref(study_to_json(&study));
    }
    study_free(&study);
}
