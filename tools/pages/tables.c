/* The page of a result whose command has no blocks, or is not known to this version. */
#include "base/allocate.h"
#include "base/json.h"
#include "tools/pages/report.h"

#include <string.h>

enum { DEPTH_LIMIT = 6 };

void table_json_value(struct table *table, const json_t *value) {
    if (json_is_string(value))
        table_cell(table, "%s", json_string_value(value));
    else if (json_is_boolean(value))
        table_cell(table, json_is_true(value) ? "yes" : "no");
    else
        table_number(table, json_is_number(value) ? json_number_value(value) : NAN, NULL);
}

/* A row for each value, named by the keys and places that lead to it. */
static void add_rows(struct report *report, struct table *table, const char *path, json_t *value,
                     int depth) {
    if (!json_is_object(value) && !json_is_array(value)) {
        table_cell(table, "%s", path);
        table_json_value(table, value);
    }
    if (depth == DEPTH_LIMIT) return;
    const char *key = NULL;
    json_t *member = NULL;
    size_t i = 0;
    json_object_foreach(value, key, member) {
        add_rows(report, table, report_text(report, "%s / %s", path, key), member, depth + 1);
    }
    json_array_foreach(value, i, member) {
        add_rows(report, table, report_text(report, "%s / %zu", path, i + 1), member, depth + 1);
    }
}

static bool is_shown_apart(const char *key) {
    static const char *const keys[] = {"format",   "version",  "command", "command_line",
                                       "sentence", "warnings", "config"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (strcmp(keys[i], key) == 0) return true;
    return false;
}

void page_of_fields(struct report *report, const json_t *document) {
    const char *sentence = json_get_text(document, "sentence"), *key = NULL;
    report->subject = report_text(report, "varisim %s", json_get_text(document, "command"));
    report_headline(report, *sentence ? "%s" : "What %s found.",
                    *sentence ? sentence : report->subject);
    json_t *member = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(document, "warnings"), i, member) {
        if (json_is_string(member))
            report_warning(report, SHOW_BRIEF, "%s", json_string_value(member));
    }
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"result", "Result", NULL});
    table_heading(table, "field\tvalue");
    json_object_foreach((json_t *)document, key, member) {
        if (!is_shown_apart(key)) add_rows(report, table, key, member, 1);
    }
}
