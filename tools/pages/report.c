#include "tools/pages/report.h"

#include "report/render.h"
#include "tools/pages/pages.h"

#include <string.h>

static const struct {
    const char *command;
    void (*compose)(struct page *page, const json_t *document);
} composers[] = {
    {"run", compose_experiment},
    {"compare", compose_experiment},
    {"study", compose_study},
    {"check", compose_study},
};

void page_compose(struct report *report, void (*compose)(struct report *, const json_t *),
                  const json_t *document) {
    if (compose) {
        compose(report, document);
        return;
    }
    const char *command = json_get_text(document, "command");
    for (size_t i = 0; i < COUNT_OF(composers); i++) {
        if (strcmp(composers[i].command, command) != 0) continue;
        composers[i].compose(&(struct page){.report = report}, document);
        return;
    }
    page_of_fields(report, document);
}

bool report_write(FILE *stream, const json_t *document, const char *unused, struct error *error) {
    (void)unused, (void)error;
    struct report report = {.for_page = true};
    page_compose(&report, NULL, document);
    render_html(&report, stream);
    report_free(&report);
    return true;
}
