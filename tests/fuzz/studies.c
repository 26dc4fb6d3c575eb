/* A study file is read and resolved. Nothing in it is run. */
#include "experiments/study/judging/conclude.h"
#include "tests/fuzz/target.h"

void fuzz_studies(struct cursor input) {
    struct error error;
    struct study study;
    const char *path = save_input("study.ini", input);
    struct arguments arguments = {.operands = {.at = &path, .count = 1}};
    save_text("machine.ini", "[l2]\nways = 4\n");
    if (study_read(&study, &arguments, &(struct study_options){0}, &error)) {
        struct study_result planned = result_of_plan(&study);
        json_decref(study_result_to_json(&planned));
        study_result_free(&planned);
    }
    study_free(&study);
}
