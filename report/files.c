/* Each figure and table as files of its own, for papers and slides. */
#include "base/allocate.h"
#include "base/output.h"
#include "report/blocks.h"
#include "report/render.h"

static void write_svg(const struct report_block *block, FILE *stream) {
    struct buffer svg = {0};
    char *scope = scope_text(block->scope);
    canvas_write(&block->wide, block->caption.title, scope, &svg);
    fputs(svg.data, stream);
    free(scope);
    buffer_free(&svg);
}

static void write_csv(const struct report_block *block, FILE *stream) {
    struct table numbers = exported_table(block);
    table_write_csv(&numbers, stream);
    table_free(&numbers);
}

static void write_markdown(const struct report_block *block, FILE *stream) {
    table_write_markdown(block->table, stream);
}

static void write_latex(const struct report_block *block, FILE *stream) {
    table_write_latex(block->table, stream);
}

static const struct {
    enum block_kind kind;
    const char *extension;
    void (*write)(const struct report_block *block, FILE *stream);
} formats[] = {
    {BLOCK_CHART, "svg", write_svg},   {BLOCK_CHART, "csv", write_csv},
    {BLOCK_TABLE, "csv", write_csv},   {BLOCK_TABLE, "md", write_markdown},
    {BLOCK_TABLE, "tex", write_latex},
};

static bool save_block(const struct report_block *block, const char *folder, struct error *error) {
    bool saved = true;
    for (size_t i = 0; saved && i < COUNT_OF(formats); i++) {
        if (formats[i].kind != block->kind) continue;
        char *path = format_text("%s/%s.%s", folder, block->file_name, formats[i].extension);
        struct output output;
        saved = output_open(&output, path, error);
        if (saved) formats[i].write(block, output.stream);
        saved = saved && output_commit(&output, error);
        free(path);
    }
    return saved;
}

bool render_files(const struct report *report, const char *folder, struct error *error) {
    for (size_t i = 0; i < report->count; i++)
        if (block_is_shown(report, i, SHOW_PAGE) && !save_block(&report->blocks[i], folder, error))
            return false;
    return true;
}
