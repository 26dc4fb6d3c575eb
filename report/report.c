#include "report/report.h"

#include "base/allocate.h"

#include <ctype.h>
#include <string.h>

enum { WIDE = 760, NARROW = 340, NAME_PART_LIMIT = 48 };

void *report_keep(struct report *report, void *block) {
    return allocations_keep(&report->memory, block);
}

void *report_allocate(struct report *report, size_t count, size_t size) {
    return report_keep(report, allocate(count, size));
}

const char *report_text(struct report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return report_keep(report, text);
}

const char *report_counted(struct report *report, double count, const char *noun) {
    return report_text(report, "%s %s%s", format_figure(count, 0).text, noun,
                       count == 1 ? "" : "s");
}

static const char *own_copy(struct report *report, const char *text) {
    return report_keep(report, copy_text(text ? text : ""));
}

static struct report_block *add(struct report *report, enum block_kind kind,
                                enum report_level level, const char *text) {
    RESERVE(report->blocks, report->room, report->count + 1);
    struct report_block *block = &report->blocks[report->count++];
    *block = (struct report_block){.kind = kind, .level = level, .text = own_copy(report, text)};
    return block;
}

__attribute__((format(printf, 4, 0))) static void
add_formatted(struct report *report, enum block_kind kind, enum report_level level,
              const char *format, va_list arguments) {
    char *text = format_text_list(format, arguments);
    add(report, kind, level, text);
    free(text);
}

void report_headline(struct report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(report, BLOCK_HEADLINE, SHOW_QUIET, format, arguments);
    va_end(arguments);
}

void report_note(struct report *report, enum report_level level, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(report, BLOCK_NOTE, level, format, arguments);
    va_end(arguments);
}

void report_warning(struct report *report, enum report_level level, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(report, BLOCK_WARNING, level, format, arguments);
    va_end(arguments);
}

void report_section(struct report *report, enum report_level level, const char *title) {
    add(report, BLOCK_SECTION, level, title);
}

void report_verdict(struct report *report, enum report_level level, const char *word,
                    const char *subject, const char *sentence) {
    struct report_block *block = add(report, BLOCK_VERDICT, level, sentence);
    block->word = own_copy(report, word);
    block->subject = own_copy(report, subject);
}

void report_fact(struct report *report, const char *value, const char *meaning) {
    add(report, BLOCK_FACT, SHOW_PAGE, meaning)->word = own_copy(report, value);
}

void report_code(struct report *report, enum report_level level, const char *text) {
    add(report, BLOCK_CODE, level, text);
}

void report_text_chart(struct report *report, enum report_level level, const char *text) {
    add(report, BLOCK_TEXT_CHART, level, text);
}

void report_quote(struct report *report, const char *text) {
    add(report, BLOCK_QUOTE, SHOW_PAGE, text);
}

/* Users' names become part of file names, so only letters, digits and '_' pass. A long name keeps
 * its end, where paths differ. */
static void put_name_part(struct buffer *name, const char *part) {
    if (!part) return;
    size_t length = strlen(part);
    bool gap = true;
    for (part += length > NAME_PART_LIMIT ? length - NAME_PART_LIMIT : 0; *part; part++) {
        bool passes = (uint8_t)*part < 0x80 && (isalnum((uint8_t)*part) || *part == '_');
        if (passes) buffer_print(name, "%s%c", gap && name->size ? "-" : "", tolower(*part));
        gap = !passes;
    }
}

static bool is_taken(const struct report *report, const char *name, bool of_file) {
    for (size_t i = 0; i < report->count; i++) {
        const char *other = of_file ? report->blocks[i].file_name : report->blocks[i].caption.name;
        if (other && strcmp(other, name) == 0) return true;
    }
    return false;
}

/* Takes the stem over. A number follows it only if it is taken. */
static const char *numbered(struct report *report, struct buffer stem, bool of_file) {
    const char *first = report_keep(report, stem.size ? stem.data : copy_text("unnamed")),
               *name = first;
    for (size_t number = 2; report->for_page && is_taken(report, name, of_file); number++)
        name = report_text(report, "%s-%zu", first, number);
    return name;
}

static const char *anchor_of(struct report *report, struct caption caption) {
    struct buffer stem = {0};
    put_name_part(&stem, caption.name);
    return numbered(report, stem, false);
}

/* "WORKLOAD-METRIC-NAME", and the title too where that is taken. */
static const char *file_name_of(struct report *report, enum block_kind kind,
                                struct caption caption) {
    const char *metric = report->scope.metric;
    struct buffer stem = {0};
    put_name_part(&stem, report->scope.workload);
    if (metric && caption.name && strcmp(metric, caption.name) != 0) put_name_part(&stem, metric);
    put_name_part(&stem, caption.name);
    if (kind == BLOCK_TABLE) put_name_part(&stem, "table");
    if (stem.size && report->for_page && is_taken(report, stem.data, true))
        put_name_part(&stem, caption.title);
    return numbered(report, stem, true);
}

static struct report_block *add_captioned(struct report *report, enum block_kind kind,
                                          enum report_level level, struct caption caption) {
    struct report_block *block = add(report, kind, level, NULL);
    block->file_name = file_name_of(report, kind, caption);
    block->caption = (struct caption){anchor_of(report, caption), own_copy(report, caption.title),
                                      own_copy(report, caption.text)};
    block->scope =
        (struct figure_scope){own_copy(report, report->scope.workload),
                              own_copy(report, report->scope.metric), report->scope.confidence};
    block->table = report_allocate(report, 1, sizeof *block->table);
    return block;
}

struct table *report_table(struct report *report, enum report_level level, struct caption caption) {
    return add_captioned(report, BLOCK_TABLE, level, caption)->table;
}

struct table *report_folded_table(struct report *report, enum report_level level,
                                  struct caption caption) {
    struct report_block *block = add_captioned(report, BLOCK_TABLE, level, caption);
    block->folded = true;
    return block->table;
}

void report_chart(struct report *report, struct caption caption, const struct chart_kind *kind,
                  const void *chart) {
    if (!report->for_page) return;
    struct report_block *block = add_captioned(report, BLOCK_CHART, SHOW_PAGE, caption);
    block->wide = (struct canvas){.width = WIDE, .height = 6};
    block->narrow = (struct canvas){.width = NARROW, .height = 6};
    kind->draw(&block->wide, chart);
    kind->draw(&block->narrow, chart);
    kind->tabulate(block->table, chart);
    report->drawn_bytes += block->wide.svg.size + block->narrow.svg.size + 16 * block->table->count;
}

void report_game(struct report *report, struct game game) {
    const char *chart = NULL;
    for (size_t i = 0; i < report->count; i++)
        if (report->blocks[i].kind == BLOCK_CHART) chart = report->blocks[i].caption.name;
    if (!chart) return;
    add(report, BLOCK_GAME, SHOW_PAGE, chart)->game = (struct game){
        own_copy(report, game.first), own_copy(report, game.second), game.higher_is_better};
}

void report_free(struct report *report) {
    for (struct report_block *block = report->blocks; report->count--; block++) {
        if (block->table) table_free(block->table);
        buffer_free(&block->wide.svg);
        buffer_free(&block->narrow.svg);
    }
    allocations_free(&report->memory);
    free(report->blocks);
    buffer_free(&report->methods);
    *report = (struct report){0};
}
