/* The formats that are read as lines: text for a terminal, Markdown, and the tables alone. */
#include "base/allocate.h"
#include "base/quote.h"
#include "report/blocks.h"
#include "report/render.h"

#include <string.h>

/* All that text and Markdown differ in. */
struct markup {
    char *(*quote)(const char *text);
    void (*write_table)(const struct table *table, FILE *stream);
    const char *strong, *section, *code_indent;
    bool spaced; /* every block is a paragraph of its own */
};

struct text_writer {
    const struct markup *markup;
    FILE *stream;
    bool begun, gap_due;
    bool titles; /* tables need them */
};

/* A block that is `apart` has an empty line before and after it. */
static void begin_block(struct text_writer *writer, bool apart) {
    apart |= writer->markup->spaced;
    if (writer->begun && (apart || writer->gap_due)) fputc('\n', writer->stream);
    writer->begun = true;
    writer->gap_due = apart;
}

static void put(const struct text_writer *writer, const char *before, const char *text,
                const char *after) {
    char *safe = writer->markup->quote(text);
    fprintf(writer->stream, "%s%s%s", before, safe, after);
    free(safe);
}

static void put_strong_line(const struct text_writer *writer, const char *text) {
    put(writer, writer->markup->strong, text, writer->markup->strong);
    fputc('\n', writer->stream);
}

static void put_code(const struct text_writer *writer, const char *text) {
    char *safe = quote_for_terminal(text), *rest = safe;
    for (char *line = NULL; (line = strsep(&rest, "\n"));)
        fprintf(writer->stream, "%s%s\n", *line ? writer->markup->code_indent : "", line);
    free(safe);
}

static void put_block(struct text_writer *writer, const struct report_block *block) {
    begin_block(writer, block->kind == BLOCK_SECTION || block->kind == BLOCK_TABLE ||
                            block->kind == BLOCK_TEXT_CHART);
    switch (block->kind) {
    case BLOCK_SECTION: put(writer, writer->markup->section, block->text, "\n"); break;
    case BLOCK_TEXT_CHART:
    case BLOCK_CODE: put_code(writer, block->text); break;
    case BLOCK_VERDICT:
        put(writer, writer->markup->strong, block->word, writer->markup->strong);
        put(writer, ": ", block->subject, *block->subject && *block->text ? ": " : "");
        put(writer, "", block->text, "\n");
        break;
    case BLOCK_TABLE:
        if (writer->titles && *block->caption.title) {
            put_strong_line(writer, block->caption.title);
            if (writer->markup->spaced) fputc('\n', writer->stream);
        }
        writer->markup->write_table(block->table, writer->stream);
        break;
    default: put(writer, "", block->text, "\n");
    }
}

static bool is_table_shown(const struct report *report, size_t index, enum report_level level) {
    return report->blocks[index].kind == BLOCK_TABLE && block_is_shown(report, index, level);
}

static void render(const struct report *report, enum report_level level,
                   const struct markup *markup, FILE *stream) {
    if (level > SHOW_DETAIL) level = SHOW_DETAIL;
    size_t tables = 0;
    for (size_t i = 0; i < report->count; i++) tables += is_table_shown(report, i, level);
    struct text_writer writer = {markup, stream, .titles = tables > 1};
    if (report->preface && level > SHOW_QUIET) {
        put(&writer, "", report->preface, "\n");
        writer.begun = markup->spaced;
    }
    if (*headline_of(report)) {
        begin_block(&writer, true);
        put_strong_line(&writer, headline_of(report));
    }
    for (size_t i = 0; i < report->count; i++)
        if (block_is_shown(report, i, level)) put_block(&writer, &report->blocks[i]);
    for (size_t i = 0; i < report->count; i++) {
        const struct report_block *block = &report->blocks[i];
        if (block->kind != BLOCK_WARNING || block->level > level) continue;
        begin_block(&writer, false);
        put(&writer, "Warning: ", block->text, "\n");
    }
}

void render_text(const struct report *report, enum report_level level, FILE *stream) {
    static const struct markup plain = {
        quote_for_terminal, table_write_text, "", "== ", "  ", false};
    render(report, level, &plain, stream);
}

void render_markdown(const struct report *report, enum report_level level, FILE *stream) {
    static const struct markup markdown = {
        quote_for_markdown, table_write_markdown, "**", "## ", "    ", true};
    render(report, level, &markdown, stream);
}

static void render_tables(const struct report *report, enum report_level level,
                          void (*write)(const struct table *table, FILE *stream), FILE *stream) {
    size_t written = 0;
    for (size_t i = 0; i < report->count; i++) {
        if (!is_table_shown(report, i, level)) continue;
        if (written++) fputc('\n', stream);
        write(report->blocks[i].table, stream);
    }
}

void render_latex(const struct report *report, enum report_level level, FILE *stream) {
    render_tables(report, level, table_write_latex, stream);
}

void render_csv(const struct report *report, enum report_level level, FILE *stream) {
    render_tables(report, level, table_write_csv, stream);
}
