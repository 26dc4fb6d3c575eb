/* One HTML page that opens offline, and reads without its script. */
#include "base/allocate.h"
#include "report/assets/assets.h"
#include "report/blocks.h"
#include "report/html_table.h"
#include "report/render.h"

enum {
    ROWS_BEHIND_FIGURE = 100,
    ROWS_IN_TABLE = 500,
    WARNINGS_SHOWN = 3,
    WARNING_LIMIT = 200,
};

static void put_between(struct buffer *html, const char *before, const char *text,
                        const char *after) {
    buffer_print(html, "%s", before);
    put_escaped(html, text ? text : "");
    buffer_print(html, "%s", after);
}

static void put_facts(const struct report *report, struct buffer *html) {
    size_t count = 0;
    for (size_t i = 0; i < report->count; i++) {
        const struct report_block *block = &report->blocks[i];
        if (block->kind != BLOCK_FACT) continue;
        if (!count++) buffer_print(html, "<ul class=\"facts\">");
        put_between(html, "<li><strong>", block->word, "</strong> ");
        put_between(html, "", block->text, "</li>");
    }
    if (count) buffer_print(html, "</ul>\n");
}

/* Those that the terminal shows by default come first. */
static void put_warnings(const struct report *report, struct buffer *html) {
    size_t count = 0, put = 0;
    for (size_t i = 0; i < report->count; i++) count += report->blocks[i].kind == BLOCK_WARNING;
    for (unsigned level = SHOW_QUIET; level <= SHOW_PAGE; level++)
        for (size_t i = 0; i < report->count && put < WARNING_LIMIT; i++) {
            const struct report_block *block = &report->blocks[i];
            if (block->kind != BLOCK_WARNING || block->level != level) continue;
            if (put++ == WARNINGS_SHOWN)
                buffer_print(html, "<details><summary>Further warnings: %zu</summary>",
                             count - WARNINGS_SHOWN);
            put_between(html, "<p class=\"warning\">", block->text, "</p>\n");
        }
    if (count > put)
        buffer_print(html, "<p>%zu more are in the output of --json.</p>", count - put);
    if (count > WARNINGS_SHOWN) buffer_print(html, "</details>\n");
}

static void put_verdict(const struct report_block *block, struct buffer *html) {
    put_between(html, "<p class=\"verdict\"><span data-verdict=\"", block->word, "\">");
    put_between(html, "", block->word, "</span><span>");
    put_between(html, "<strong>", block->subject, "</strong> ");
    put_between(html, "", block->text, "</span></p>\n");
}

static void put_quotable(const char *text, bool code, struct buffer *html) {
    buffer_print(html, "<div class=\"quotable\">");
    put_between(html, code ? "<pre>" : "<p>", text, code ? "</pre>" : "</p>");
    buffer_print(html, "<button data-copy>Copy</button></div>\n");
}

static void put_drawings(const struct report_block *block, struct buffer *html) {
    char *scope = scope_text(block->scope);
    buffer_print(html, "<div class=\"wide\">");
    canvas_write(&block->wide, block->caption.title, scope, html);
    buffer_print(html, "</div><div class=\"narrow\">");
    canvas_write(&block->narrow, block->caption.title, scope, html);
    buffer_print(html, "</div><details><summary>Numbers</summary>");
    table_put_html(block->table, ROWS_BEHIND_FIGURE, html);
    buffer_print(html, "</details>");
    free(scope);
}

static void put_figure(const struct report_block *block, struct buffer *html) {
    bool drawn = block->kind == BLOCK_CHART;
    if (block->folded) put_between(html, "<details><summary>", block->caption.title, "</summary>");
    buffer_print(html, "<figure id=\"%s\" data-file=\"%s\"><figcaption>", block->caption.name,
                 block->file_name);
    put_between(html, "<h3>", block->caption.title, "</h3><span class=\"tools\">");
    if (drawn) buffer_print(html, "<button data-save=\"svg\">Save SVG</button>");
    buffer_print(html, "<button data-save=\"csv\">Save CSV</button></span>");
    put_between(html, "<p>", block->caption.text, "</p></figcaption>\n");
    if (drawn)
        put_drawings(block, html);
    else if (block->listing)
        table_put_listing(block->table, html);
    else
        table_put_html(block->table, ROWS_IN_TABLE, html);
    struct table numbers = exported_table(block);
    buffer_print(html, "<script type=\"application/json\">");
    table_put_data(&numbers, html);
    buffer_print(html, "</script></figure>%s\n", block->folded ? "</details>" : "");
    table_free(&numbers);
}

static void put_game(const struct report_block *block, struct buffer *html) {
    buffer_print(html,
                 "<div class=\"game\" data-figure=\"%s\" data-better=\"%s\"><h3>What would one run "
                 "have said?</h3><p>Draw one run of each from the figure above, as a study with a "
                 "single run would. It is wrong if it orders them against their means.</p><div>",
                 block->text, block->game.higher_is_better ? "higher" : "lower");
    put_between(html, "<select aria-label=\"First to draw from\" data-first=\"", block->game.first,
                "\"></select>");
    put_between(html, "<select aria-label=\"Second to draw from\" data-first=\"",
                block->game.second, "\"></select>");
    buffer_print(html, "</div><div><button class=\"main\" data-draws=\"1\">Draw one run of "
                       "each</button><button data-draws=\"100\">Draw 100 times</button></div>"
                       "<output></output><output class=\"tally\"></output></div>\n");
}

static void put_block(const struct report *report, size_t index, struct buffer *html) {
    const struct report_block *block = &report->blocks[index];
    switch (block->kind) {
    case BLOCK_SECTION:
        buffer_print(html, "<h2 id=\"section-%zu\">", index);
        put_between(html, "", block->text, "</h2>\n");
        break;
    case BLOCK_VERDICT: put_verdict(block, html); break;
    case BLOCK_CODE: put_quotable(block->text, true, html); break;
    case BLOCK_QUOTE: put_quotable(block->text, false, html); break;
    case BLOCK_TABLE:
    case BLOCK_CHART: put_figure(block, html); break;
    case BLOCK_GAME: put_game(block, html); break;
    default: put_between(html, "<p>", block->text, "</p>\n");
    }
}

static void put_head(const struct report *report, struct buffer *html) {
    buffer_print(html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                       "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                       "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                       "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
                       "<link rel=\"icon\" href=\"data:,\">");
    put_between(html, "<title>", report->subject, "</title>\n");
    buffer_print(html, "<style>\n%s</style></head>\n<body><nav><span>varisim</span> ", page_css);
    for (size_t i = 0; i < report->count; i++) {
        if (report->blocks[i].kind != BLOCK_SECTION || !block_is_shown(report, i, SHOW_PAGE))
            continue;
        buffer_print(html, "<a href=\"#section-%zu\">", i);
        put_between(html, "", report->blocks[i].text, "</a> ");
    }
    buffer_print(html, "<button data-theme>Light or dark</button></nav>\n<main>\n");
}

void render_html(const struct report *report, FILE *stream) {
    struct buffer html = {0};
    put_head(report, &html);
    put_between(&html, "<p class=\"subject\">", report->subject, "</p>\n");
    put_between(&html, "<h1>", headline_of(report), "</h1>\n");
    if (report->preface) put_between(&html, "<p class=\"aside\">", report->preface, "</p>\n");
    put_facts(report, &html);
    put_warnings(report, &html);
    for (size_t i = 0; i < report->count; i++)
        if (block_is_shown(report, i, SHOW_PAGE)) put_block(report, i, &html);
    buffer_print(&html, "</main>\n<script>\n%s</script></body></html>\n", page_js);
    fwrite(html.data, 1, html.size, stream);
    buffer_free(&html);
}
