#include "tools/pages/report.h"

#include "report/render.h"
#include "tools/pages/pages.h"

void page_compose(struct report *report, void (*compose)(struct report *, const json_t *),
                  const json_t *document) {
    (compose ? compose : page_of_fields)(report, document);
}

bool report_write(FILE *stream, const json_t *document, const char *unused, struct error *error) {
    (void)unused, (void)error;
    struct report report = {.for_page = true};
    page_compose(&report, NULL, document);
    render_html(&report, stream);
    report_free(&report);
    return true;
}
