#include "tools/pages/report.h"

#include "tools/pages/pages.h"

#include <string.h>

static const struct {
    const char *command;
    void (*compose)(struct page *page, const json_t *document);
} composers[] = {
    {"run", compose_experiment},
    {"compare", compose_experiment},
    {"analyze", compose_analysis},
    {"evaluate", compose_evaluation},
    {"study", compose_study},
    {"check", compose_study},
    {"screen", compose_screen},
    {"sample", compose_sample},
    {"uncertainty", compose_uncertainty},
    {"dram", compose_dram},
    {"explain", compose_explain},
};

bool report_write(FILE *stream, const json_t *document, const char *figure_folder,
                  struct error *error) {
    const char *command = json_get_text(document, "command");
    void (*compose)(struct page *, const json_t *) = compose_tables;
    for (size_t i = 0; i < COUNT_OF(composers); i++)
        if (strcmp(composers[i].command, command) == 0) compose = composers[i].compose;
    struct page page = {.figure_folder = figure_folder, .error = error};
    compose(&page, document);
    bool composed = !page.failed;
    if (composed) page_write(&page, stream);
    page_free(&page);
    return composed;
}
