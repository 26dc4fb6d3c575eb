/* Reads a result that --json printed. */
#include "base/json.h"
#include "base/lines.h"
#include "tools/pages/report.h"
#include "tools/pages/run_filter.h"

enum { NEWEST_FORMAT = 1, DEPTH_LIMIT = 2048 };
static const size_t KEPT_LIMIT = (size_t)1 << 30;

static bool filter_lines(struct lines *lines, struct run_filter *filter, struct error *error) {
    for (char *line = NULL; lines_next(lines, &line, error);) {
        if (!line) return true;
        run_filter_add_line(filter, line);
        if (filter->depth > DEPTH_LIMIT)
            return lines_fail(lines, error, "nested deeper than the limit of %d", DEPTH_LIMIT);
        if (filter->kept.size > KEPT_LIMIT)
            return lines_fail(lines, error, "a page needs more than the limit of 1 GiB of this");
    }
    return false;
}

static json_t *parse(const struct buffer *text, const char *path, struct error *error) {
    json_error_t problem;
    json_t *document =
        json_loadb(text->size ? text->data : "", text->size, JSON_ALLOW_NUL, &problem);
    if (!document) fail(error, "%s:%d: not JSON: %s", path, problem.line, problem.text);
    return document;
}

static bool check_heading(const json_t *document, const char *path, struct error *error) {
    double format = json_get_figure(document, "format");
    if (format > NEWEST_FORMAT)
        return fail(error, "%s: format %g needs a newer varisim", path, format);
    if (format == NEWEST_FORMAT && *json_get_text(document, "command")) return true;
    return fail(error, "%s is not a result of varisim: it lacks \"format\" or \"command\"", path);
}

json_t *report_load(const char *path, struct error *error) {
    struct lines *lines = lines_open(path, error);
    if (!lines) return NULL;
    struct run_filter filter = {.most_runs = DETAILED_RUNS};
    json_t *document =
        filter_lines(lines, &filter, error) ? parse(&filter.kept, path, error) : NULL;
    lines_close(lines);
    buffer_free(&filter.kept);
    if (!document || check_heading(document, path, error)) return document;
    json_decref(document);
    return NULL;
}
