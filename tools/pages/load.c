/* The metrics of 100,000 runs are 400 MB of JSON, which takes Jansson half a minute and gigabytes.
 * So each "runs" list is cut short before Jansson sees it. Line ends are kept, for its messages. */
#include "base/bytes.h"
#include "base/json.h"
#include "base/lines.h"
#include "tools/pages/report.h"

#include <string.h>

enum { NEWEST_FORMAT = 1, DEPTH_LIMIT = 2048 };
static const size_t KEPT_LIMIT = (size_t)1 << 30;

struct filter {
    struct buffer kept;
    size_t depth, list_depth; /* the latter is 0 outside a list of runs */
    size_t runs;
};

static bool is_dropping(const struct filter *filter) {
    return filter->list_depth && filter->runs >= DETAILED_RUNS;
}

/* From a string's opening quote to its closing one, or to the last byte of the line. */
static const char *end_of_string(const char *at) {
    while (at[1] && *++at != '"') at += *at == '\\' && at[1];
    return at;
}

static bool opens_runs(const char *at) {
    if (strncmp(at, "\"runs\"", 6) != 0) return false;
    return at[6 + strspn(at + 6, ": ")] == '[';
}

static void filter_line(struct filter *filter, const char *line) {
    const char *from = line, *at = line;
    for (; *(at += strcspn(at, "\"[]{},")); at++) {
        bool was_dropping = is_dropping(filter);
        if (*at == '"') {
            if (!filter->list_depth && opens_runs(at)) {
                filter->list_depth = filter->depth + 1;
                filter->runs = 0;
            }
            at = end_of_string(at);
        } else if (*at == ',') {
            filter->runs += filter->depth == filter->list_depth;
        } else if (*at == '[' || *at == '{') {
            filter->depth++;
        } else if (filter->depth-- == filter->list_depth) {
            filter->list_depth = 0;
        }
        if (is_dropping(filter) == was_dropping) continue;
        if (!was_dropping) buffer_put(&filter->kept, from, (size_t)(at - from));
        from = at;
    }
    if (!is_dropping(filter)) buffer_put(&filter->kept, from, (size_t)(at - from));
    buffer_put(&filter->kept, "\n", 1);
}

static bool read_filtered(const char *path, struct filter *filter, struct error *error) {
    struct lines *lines = lines_open(path, error);
    if (!lines) return false;
    char *line = NULL;
    bool read = true;
    while (read && (read = lines_next(lines, &line, error)) && line) {
        filter_line(filter, line);
        if ((ptrdiff_t)filter->depth > DEPTH_LIMIT)
            read = lines_fail(lines, error, "nested deeper than the limit of %d", DEPTH_LIMIT);
        if (filter->kept.size > KEPT_LIMIT)
            read = lines_fail(lines, error, "a page needs more than the limit of 1 GiB of this");
    }
    lines_close(lines);
    return read;
}

static bool check_heading(const json_t *document, const char *path, struct error *error) {
    double format = json_get_figure(document, "format");
    if (format > NEWEST_FORMAT)
        return fail(error, "%s: format %g needs a newer varisim", path, format);
    if (format == NEWEST_FORMAT && *json_get_text(document, "command")) return true;
    return fail(error, "%s is not a result of varisim: it lacks \"format\" or \"command\"", path);
}

json_t *report_load(const char *path, struct error *error) {
    struct filter filter = {0};
    json_t *document = NULL;
    if (read_filtered(path, &filter, error)) {
        json_error_t problem;
        document = json_loadb(filter.kept.size ? filter.kept.data : "", filter.kept.size,
                              JSON_ALLOW_NUL, &problem);
        if (!document) fail(error, "%s:%d: not JSON: %s", path, problem.line, problem.text);
    }
    buffer_free(&filter.kept);
    if (!document || check_heading(document, path, error)) return document;
    json_decref(document);
    return NULL;
}
