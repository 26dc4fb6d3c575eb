/* The output of any tool for `varisim analyze`, whose option the first byte chooses; with the last
 * choice, a list of paths to group. */
#include "base/allocate.h"
#include "experiments/import/dataset/paths.h"
#include "tests/fuzz/target.h"

#include <string.h>

static void label_paths(struct cursor input) {
    struct path_request request = {.choice = take_choice(&input, PATH_PATTERN + 1),
                                   .level = 2,
                                   .pattern = "([a-z]+)",
                                   .one_run_each = bytes_left(input) % 2};
    char *text = as_text(input), *rest = NULL;
    struct words paths = {0};
    for (char *path = text; (path = strtok_r(path, "\n", &rest)); path = NULL)
        words_add(&paths, path);
    struct labelled_paths labelled = {0};
    if (paths.count && paths_label(&paths, request, &labelled, &(struct error){0}))
        for (size_t i = 0; i < paths.count; i++)
            expect(!labelled.labels[i].workload == !labelled.workload_level,
                   "all paths have a workload, or none");
    labelled_paths_free(&labelled);
    words_free(&paths);
    free(text);
}

void fuzz_results(struct cursor input) {
    char *options[] = {"--json",          "--list",    "--metric=ipc",      "--metric=l1d.mpki",
                       "--metric=cycles", "--by=file", "--ignore-failures", "--html=page.html"};
    unsigned choice = take_choice(&input, COUNT_OF(options) + 1);
    if (choice < COUNT_OF(options))
        analyze_input(input, options[choice]);
    else
        label_paths(input);
}
