#include "report/page.h"

void *page_keep(struct page *page, void *block) {
    return report_keep(page->report, block);
}

void *page_allocate(struct page *page, size_t count, size_t size) {
    return report_allocate(page->report, count, size);
}

void page_begin(struct page *page, const char *subject, const char *conclusion) {
    page->report->subject = page_text(page, "%s", subject);
    report_headline(page->report, "%s", conclusion);
}

void page_facts(struct page *page, json_t *facts) {
    const json_t *fact;
    size_t i;
    json_array_foreach(facts, i, fact) {
        report_fact(page->report, json_string_value(json_array_get(fact, 0)),
                    json_string_value(json_array_get(fact, 1)));
    }
    json_decref(facts);
}

void page_warnings(struct page *page, const json_t *warnings) {
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *text = json_string_value(json_array_get(warnings, i));
        report_warning(page->report, SHOW_BRIEF, "%s", text ? text : "");
    }
}

void page_section(struct page *page, const char *title) {
    report_section(page->report, SHOW_PAGE, title);
}

void page_paragraph(struct page *page, const char *text) {
    report_note(page->report, SHOW_PAGE, "%s", text ? text : "");
}

void page_verdict(struct page *page, const char *verdict, const char *subject,
                  const char *sentence) {
    report_verdict(page->report, SHOW_PAGE, verdict, subject, sentence);
}

void page_quotable(struct page *page, const char *text, bool code) {
    if (code)
        report_code(page->report, SHOW_PAGE, text);
    else
        report_quote(page->report, text);
}

const char *page_figure(struct page *page, struct caption caption, const struct chart_kind *kind,
                        const void *chart) {
    report_chart(page->report, caption, kind, chart);
    page->body.size = page->report->drawn_bytes;
    return caption.name;
}

static void fill(struct table *table, json_t *grid) {
    const json_t *row, *cell;
    size_t i, k;
    json_array_foreach(grid, i, row) {
        json_array_foreach(row, k, cell) {
            if (json_is_string(cell))
                table_cell(table, "%s", json_string_value(cell));
            else if (!i)
                table_cell(table, "%s", "");
            else
                table_number(table, json_is_number(cell) ? json_number_value(cell) : NAN, NULL);
        }
        table_end_row(table);
    }
    json_decref(grid);
}

void page_table(struct page *page, struct caption caption, json_t *grid) {
    fill(report_table(page->report, SHOW_PAGE, caption), grid);
}

void page_folded_table(struct page *page, const char *title, json_t *grid) {
    fill(report_folded_table(page->report, SHOW_PAGE, (struct caption){title, title, NULL}), grid);
}
