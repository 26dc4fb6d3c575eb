#include "report/page.h"

#include "base/allocate.h"
#include "base/output.h"
#include "report/assets/assets.h"

#include <string.h>

enum {
    /* Each figure is drawn at both widths, so that its text keeps its size on a phone. */
    WIDE = 760,
    NARROW = 340,
    ROWS_BEHIND_FIGURE = 100,
    ROWS_IN_TABLE = 500,
    WARNINGS_SHOWN = 3,
    WARNING_LIMIT = 200,
};

void *page_keep(struct page *page, void *block) {
    RESERVE(page->kept, page->kept_room, page->kept_count + 1);
    return page->kept[page->kept_count++] = block;
}

void *page_allocate(struct page *page, size_t count, size_t size) {
    return page_keep(page, allocate(count, size));
}

const char *page_text(struct page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return page_keep(page, text);
}

static void put_between(struct buffer *html, const char *before, const char *text,
                        const char *after) {
    buffer_print(html, "%s", before);
    put_escaped(html, text ? text : "");
    buffer_print(html, "%s", after);
}

void page_begin(struct page *page, const char *subject, const char *conclusion) {
    page->title = copy_text(subject);
    put_between(&page->body, "<p class=\"subject\">", subject, "</p>\n");
    put_between(&page->body, "<h1>", conclusion, "</h1>\n");
}

void page_facts(struct page *page, json_t *facts) {
    const json_t *fact;
    size_t i;
    json_array_foreach(facts, i, fact) {
        if (!i) buffer_print(&page->body, "<ul class=\"facts\">");
        put_between(&page->body, "<li><strong>", json_string_value(json_array_get(fact, 0)),
                    "</strong> ");
        put_between(&page->body, "", json_string_value(json_array_get(fact, 1)), "</li>");
    }
    if (i) buffer_print(&page->body, "</ul>\n");
    json_decref(facts);
}

void page_warnings(struct page *page, const json_t *warnings) {
    size_t count = json_array_size(warnings);
    for (size_t i = 0; i < count && i < WARNING_LIMIT; i++) {
        if (i == WARNINGS_SHOWN)
            buffer_print(&page->body, "<details><summary>Further warnings: %zu</summary>",
                         count - i);
        put_between(&page->body, "<p class=\"warning\">",
                    json_string_value(json_array_get(warnings, i)), "</p>\n");
    }
    if (count > WARNINGS_SHOWN) buffer_print(&page->body, "</details>\n");
}

void page_section(struct page *page, const char *title) {
    size_t number = ++page->sections;
    put_between(&page->contents, page_text(page, "<a href=\"#section-%zu\">", number), title,
                "</a> ");
    put_between(&page->body, page_text(page, "<h2 id=\"section-%zu\">", number), title, "</h2>\n");
}

void page_paragraph(struct page *page, const char *text) {
    put_between(&page->body, "<p>", text, "</p>\n");
}

void page_verdict(struct page *page, const char *verdict, const char *subject,
                  const char *sentence) {
    put_between(&page->body, "<p class=\"verdict\"><span data-verdict=\"", verdict, "\">");
    put_between(&page->body, "", verdict, "</span><span>");
    put_between(&page->body, "<strong>", subject, "</strong> ");
    put_between(&page->body, "", sentence, "</span></p>\n");
}

void page_quotable(struct page *page, const char *text, bool code) {
    buffer_print(&page->body, "<div class=\"quotable\">");
    put_between(&page->body, code ? "<pre>" : "<p>", text, code ? "</pre>" : "</p>");
    buffer_print(&page->body, "<button data-copy>Copy</button></div>\n");
}

static const char *unique_name(struct page *page, const char *name) {
    if (!page->figure_names) page->figure_names = json_object();
    json_int_t uses = json_integer_value(json_object_get(page->figure_names, name)) + 1;
    json_object_set_new(page->figure_names, name, json_integer(uses));
    return uses == 1 ? name : page_text(page, "%s-%d", name, (int)uses);
}

/* Writes the text if there is one, and else the grid. */
static void save(struct page *page, const char *name, const char *svg, const json_t *grid) {
    if (!page->figure_folder || page->failed) return;
    const char *path = page_text(page, "%s/%s.%s", page->figure_folder, name, svg ? "svg" : "csv");
    struct output output;
    if ((page->failed = !output_open(&output, path, page->error))) return;
    if (svg)
        fputs(svg, output.stream);
    else
        grid_write_csv(grid, output.stream);
    page->failed = !output_commit(&output, page->error);
}

static void put_table(struct page *page, const json_t *grid, size_t most, const char *whole) {
    size_t left_out = grid_put_html(grid, most, &page->body);
    if (left_out)
        buffer_print(&page->body, "<p class=\"aside\">%zu more rows are in %s.</p>", left_out,
                     whole);
}

static const char *begin_figure(struct page *page, struct caption caption, bool drawn) {
    const char *name = unique_name(page, caption.name);
    buffer_print(&page->body, "<figure id=\"%s\"><figcaption>", name);
    put_between(&page->body, "<h3>", caption.title, "</h3><span class=\"tools\">");
    if (drawn) buffer_print(&page->body, "<button data-save=\"svg\">Save SVG</button>");
    buffer_print(&page->body, "<button data-save=\"csv\">Save CSV</button></span>");
    put_between(&page->body, "<p>", caption.text, "</p></figcaption>\n");
    return name;
}

static void end_figure(struct page *page, const char *name, json_t *grid) {
    buffer_print(&page->body, "<script type=\"application/json\">");
    grid_put_data(grid, &page->body);
    buffer_print(&page->body, "</script></figure>\n");
    save(page, name, NULL, grid);
    json_decref(grid);
}

const char *page_figure(struct page *page, struct caption caption, const struct chart_kind *kind,
                        const void *chart) {
    const char *name = begin_figure(page, caption, true);
    for (int wide = 1; wide >= 0; wide--) {
        struct canvas canvas = {.width = wide ? WIDE : NARROW, .height = 6};
        kind->draw(&canvas, chart);
        buffer_print(&page->body, "<div class=\"%s\">", wide ? "wide" : "narrow");
        size_t start = page->body.size;
        canvas_finish(&canvas, caption.title, &page->body);
        if (wide) save(page, name, page->body.data + start, NULL);
        buffer_print(&page->body, "</div>");
    }
    json_t *grid = kind->tabulate(chart);
    buffer_print(&page->body, "<details><summary>Numbers</summary>");
    put_table(page, grid, ROWS_BEHIND_FIGURE, "the CSV file");
    buffer_print(&page->body, "</details>");
    end_figure(page, name, grid);
    return name;
}

void page_table(struct page *page, struct caption caption, json_t *grid) {
    const char *name = begin_figure(page, caption, false);
    put_table(page, grid, ROWS_IN_TABLE, "the CSV file");
    end_figure(page, name, grid);
}

void page_folded_table(struct page *page, const char *title, json_t *grid) {
    put_between(&page->body, "<details><summary>", title, "</summary>");
    put_table(page, grid, ROWS_IN_TABLE, "the output of --json");
    buffer_print(&page->body, "</details>\n");
    json_decref(grid);
}

void page_write(const struct page *page, FILE *stream) {
    struct buffer title = {0};
    put_escaped(&title, page->title);
    fprintf(stream,
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
            "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
            "<link rel=\"icon\" href=\"data:,\"><title>%s</title>\n<style>\n%s</style></head>\n"
            "<body><nav><span>varisim</span> %s<button data-theme>Light or dark</button></nav>\n"
            "<main>\n",
            title.data, page_css, page->contents.size ? page->contents.data : "");
    fwrite(page->body.data, 1, page->body.size, stream);
    fprintf(stream, "</main>\n<script>\n%s</script></body></html>\n", page_js);
    buffer_free(&title);
}

void page_free(struct page *page) {
    for (size_t i = 0; i < page->kept_count; i++) free(page->kept[i]);
    free(page->kept);
    free(page->title);
    json_decref(page->figure_names);
    buffer_free(&page->body);
    buffer_free(&page->contents);
}
