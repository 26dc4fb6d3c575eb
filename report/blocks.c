#include "report/blocks.h"

#include "base/allocate.h"

#include <string.h>

static bool has_content(const struct report_block *block, enum report_level level) {
    if (block->kind == BLOCK_TEXT_CHART && level == SHOW_PAGE) return false;
    return block->level <= level && (block->kind != BLOCK_TABLE || table_rows(block->table) > 1);
}

/* Headlines, warnings and facts have places of their own, so they fill no section. */
static bool stands_in_place(const struct report_block *block) {
    return block->kind != BLOCK_HEADLINE && block->kind != BLOCK_WARNING &&
           block->kind != BLOCK_FACT;
}

bool block_is_shown(const struct report *report, size_t index, enum report_level level) {
    const struct report_block *block = &report->blocks[index];
    if (!stands_in_place(block) || !has_content(block, level)) return false;
    if (block->kind != BLOCK_SECTION) return true;
    while (++block < report->blocks + report->count && block->kind != BLOCK_SECTION)
        if (stands_in_place(block) && has_content(block, level)) return true;
    return false;
}

const char *headline_of(const struct report *report) {
    for (size_t i = 0; i < report->count; i++)
        if (report->blocks[i].kind == BLOCK_HEADLINE) return report->blocks[i].text;
    return "";
}

char *scope_text(struct figure_scope scope) {
    struct buffer text = {0};
    buffer_print(&text, "%s%s%s", scope.workload, *scope.workload && *scope.metric ? ", " : "",
                 scope.metric);
    if (scope.confidence > 0)
        buffer_print(&text, "%s%s confidence", text.size ? ", " : "",
                     format_level(scope.confidence).text);
    return text.data;
}

static bool has_column(const struct table *table, const char *name) {
    for (size_t column = 0; column < table->columns; column++)
        if (strcmp(table_at(table, 0, column)->text, name) == 0) return true;
    return false;
}

struct table exported_table(const struct report_block *block) {
    struct table flat = table_flattened(block->table), whole = {0};
    struct figure_scope scope = block->scope;
    bool workload = *scope.workload && !has_column(&flat, "workload");
    bool metric = *scope.metric && !has_column(&flat, "metric");
    bool confidence = scope.confidence > 0 && !has_column(&flat, "confidence");
    for (size_t row = 0; row < table_rows(&flat); row++) {
        for (size_t column = 0; column < flat.columns; column++) {
            const struct table_entry *cell = table_at(&flat, row, column);
            if (cell->kind == CELL_TEXT)
                table_cell(&whole, "%s", cell->text);
            else
                table_number(&whole, cell->number.value, NULL);
        }
        if (workload) table_cell(&whole, "%s", row ? scope.workload : "workload");
        if (metric) table_cell(&whole, "%s", row ? scope.metric : "metric");
        if (confidence && row) table_number(&whole, scope.confidence, NULL);
        if (confidence && !row) table_cell(&whole, "confidence");
        table_end_row(&whole);
    }
    table_free(&flat);
    return whole;
}
