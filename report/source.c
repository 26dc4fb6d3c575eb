#include "report/source.h"

enum { CONTEXT_LINES = 3, TAB_WIDTH = 4, LONGEST_LINE = 400 };

static bool is_near_cost(const struct source_line *lines, size_t count, size_t index) {
    size_t first = index > CONTEXT_LINES ? index - CONTEXT_LINES : 0;
    for (size_t i = first; i < count && i <= index + CONTEXT_LINES; i++)
        if (isfinite(lines[i].share.value)) return true;
    return false;
}

static void add_text(struct table *table, const char *text) {
    struct buffer line = {0};
    buffer_put(&line, "", 0);
    for (; text && *text && line.size < LONGEST_LINE; text++) {
        if (*text == '\t')
            buffer_print(&line, "%*s", (int)(TAB_WIDTH - line.size % TAB_WIDTH), "");
        else if (*text != '\r' && *text != '\n')
            buffer_put(&line, text, 1);
    }
    table_cell(table, "%s", line.data);
    buffer_free(&line);
}

void report_source(struct report *report, enum report_level level, struct caption caption,
                   const struct source_line *lines, size_t count) {
    struct table *table = report_table(report, level, caption);
    report->blocks[report->count - 1].listing = true;
    table_heading(table, "line\tshare (%)\tsource\tnote");
    for (size_t i = 0; i < count; i++) {
        if (!is_near_cost(lines, count, i)) continue;
        table_number(table, (double)lines[i].number, NULL);
        if (isfinite(lines[i].share.value))
            table_estimate(table, lines[i].share);
        else
            table_number(table, NAN, "");
        add_text(table, lines[i].text);
        table_cell(table, "%s", lines[i].note ? lines[i].note : "");
        table_end_row(table);
    }
}
