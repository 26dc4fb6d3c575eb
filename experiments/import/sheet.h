/* A user's table: CSV or TSV as a spreadsheet saves it, or Markdown. docs/analyze.md has the rules.
 *
 *     sheet_read(path, (struct sheet_options){0}, &sheet, error)
 *     sheet_find(&sheet, "cycles", &column, error)
 *     values = sheet_numbers(&sheet, column, error)
 *     sheet_warn(&sheet)
 */
#pragma once
#include "base/bytes.h"
#include "base/map.h"
#include "base/options.h"

enum { SHEET_BYTE_LIMIT = 1 << 30, SHEET_CELL_LIMIT = 200000000, SHEET_COLUMN_LIMIT = 500000 };

enum decimal_mark { DECIMAL_AUTO, DECIMAL_POINT, DECIMAL_COMMA };
enum header_choice { HEADER_AUTO, HEADER_YES, HEADER_NO };

/* What to take where a file is ambiguous. A zeroed struct finds all of it out. */
struct sheet_options {
    unsigned decimal, header, separator;
};
extern const struct option_group sheet_group; /* --decimal, --header, --separator */

struct column {
    char *name;      /* "column 2" if it has no heading */
    char *unit;      /* where the format tells it; else NULL */
    bool unnamed;    /* it has none */
    uint32_t *cells; /* places in the sheet's text; rows from `count` on are empty */
    size_t count, room;
};

/* A zeroed struct is empty. */
struct sheet {
    char *name;
    struct column *columns;
    uint32_t *lines; /* where each row starts in the file; 0 if that means nothing */
    size_t column_count, column_room, row_count, row_room;
    struct buffer text;
    struct map by_name;
    struct words remarks; /* each line that was left out, and each assumption, with its place */
    enum decimal_mark decimal;
    char separator;
    bool overfull; /* cells past the limits were not kept */
};

/* "-" is standard input. There is at least one row. On failure there is nothing to free. */
bool sheet_read(const char *path, struct sheet_options options, struct sheet *sheet,
                struct error *error);
void sheet_free(struct sheet *sheet);
/* Prints the remarks on standard error. Call it after the last sheet_numbers. */
void sheet_warn(const struct sheet *sheet);

/* Trimmed, and never NULL. */
const char *sheet_cell(const struct sheet *sheet, size_t row, size_t column);
/* Ignores case, blanks, '_' and '-', and takes the last parts of a dotted name if they fit one
 * column alone. The error suggests the nearest. */
bool sheet_find(const struct sheet *sheet, const char *name, size_t *column, struct error *error);
/* Whether most of the cells that hold anything are numbers. */
bool sheet_is_numeric(const struct sheet *sheet, size_t column);
/* One a row, for the caller to free. An empty cell, NA, nan and the like give NAN; other text is
 * an error. */
double *sheet_numbers(struct sheet *sheet, size_t column, struct error *error);
/* Sets the error to "FILE:LINE: message". Returns false. */
__attribute__((format(printf, 4, 5))) bool sheet_fail(const struct sheet *sheet, size_t row,
                                                      struct error *error, const char *format, ...);
