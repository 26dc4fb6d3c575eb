#include "base/csv_reader.h"

#include <csv.h>
#include <string.h>

/* The text has no such character, so as a separator or a quote it never matches. */
enum { ABSENT_CHARACTER = '\r' };

struct csv_reading {
    bool (*handler)(void *context, struct csv_cell cell);
    void *context;
    size_t row_line; /* 0 between rows */
    bool has_cells, stopped;
};

static void take_cell(void *bytes, size_t size, void *context) {
    struct csv_reading *reading = context;
    char empty[1] = "";
    struct csv_cell cell = {size ? bytes : empty, reading->row_line, !reading->has_cells};
    reading->has_cells = true;
    reading->stopped = reading->stopped || !reading->handler(reading->context, cell);
}

static void end_row(int terminator, void *context) {
    (void)terminator;
    struct csv_reading *reading = context;
    reading->row_line = 0;
    reading->has_cells = false;
}

static const char *after_blanks(const char *at, char separator) {
    while (*at != separator && (*at == ' ' || *at == '\t')) at++;
    return at;
}

/* libcsv would take `"big" run` for the start of a quoted cell, which swallows the rows below. */
static bool has_stray_quote(const char *row, char separator) {
    for (const char *at = row;; at++) {
        at = after_blanks(at, separator);
        if (*at == '"') {
            while ((at = strchr(at + 1, '"')) && at[1] == '"') at++;
            if (!at) return false;
            at = after_blanks(at + 1, separator);
            if (*at && *at != separator && *at != '\n') return true;
        }
        while (*at && *at != separator && *at != '\n') at++;
        if (!*at || *at == '\n') return false;
    }
}

size_t csv_split(const char *text, char separator,
                 bool (*handler)(void *context, struct csv_cell cell), void *context) {
    struct csv_parser parser;
    struct csv_reading reading = {.handler = handler, .context = context};
    csv_init(&parser, CSV_APPEND_NULL | CSV_REPALL_NL);
    csv_set_blk_size(&parser, 1 << 20);
    csv_set_delim(&parser,
                  separator == CSV_NO_SEPARATOR ? ABSENT_CHARACTER : (unsigned char)separator);
    for (size_t line = 1; *text && !reading.stopped; line++) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        if (!reading.row_line) {
            reading.row_line = line;
            bool literal = memchr(text, '"', length) && has_stray_quote(text, separator);
            csv_set_quote(&parser, literal ? ABSENT_CHARACTER : '"');
        }
        csv_parse(&parser, text, length, take_cell, end_row, &reading);
        text += length;
    }
    csv_free(&parser);
    return reading.stopped ? 0 : reading.row_line;
}
