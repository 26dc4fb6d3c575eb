/* From a file to cells. */
#include "base/allocate.h"
#include "base/csv_reader.h"
#include "base/lines.h"
#include "base/text.h"
#include "experiments/import/markdown.h"
#include "experiments/import/names.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet_parts.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { SAMPLED_LINES = 200 };

/* In the order of --separator's words after "auto", which is also their order of trust: a comma
 * may be part of a number, a tab cannot. */
static const char separators[] = "\t;,| \n";

#define AT(member) offsetof(struct sheet_options, member)
const struct option_group sheet_group = {
    "Ambiguous tables",
    (const struct option_row[]){
        {"decimal", OPTION_CHOICE, AT(decimal), "auto|point|comma", .help = "the decimal mark"},
        {"header", OPTION_CHOICE, AT(header), "auto|yes|no",
         .help = "whether the first row names the columns"},
        {"separator", OPTION_CHOICE, AT(separator), "auto|tab|semicolon|comma|bar|space|none",
         .help = "what stands between the cells"},
        {0}}};
#undef AT

static bool is_workbook(const uint8_t *bytes, size_t size) {
    return size >= 4 && (!memcmp(bytes, "PK\3\4", 4) || !memcmp(bytes, "\xd0\xcf\x11\xe0", 4));
}

bool sheet_load_text(const char *path, struct sheet *sheet, struct buffer *text,
                     struct error *error) {
    struct input *input = input_open(path, error);
    if (!input) return false;
    struct lines *lines = lines_over(input);
    const uint8_t *start = NULL;
    size_t size = 0;
    char *line = NULL;
    sheet->name = copy_text(lines_name(lines));
    bool good = input_peek(input, 4, &start, &size, error);
    if (good && is_workbook(start, size))
        good = fail(error, "%s: this is a workbook or an archive; save it as CSV", sheet->name);
    buffer_put(text, "", 0);
    while (good && (good = lines_next(lines, &line, error)) && line) {
        buffer_put(text, line, strlen(line));
        buffer_put(text, "\n", 1);
        if (text->size > SHEET_BYTE_LIMIT)
            good = lines_fail(lines, error, "the file is past the limit of 1 GiB");
    }
    lines_close(lines);
    if (good && !text->data[strspn(text->data, " \t\n")])
        return fail(error, "%s: the file is empty", sheet->name);
    return good;
}

struct splitter {
    struct sheet *sheet;
    size_t line_limit, column;
    bool row_added;
};

static bool take_cell(void *context, struct csv_cell cell) {
    struct splitter *splitter = context;
    struct sheet *sheet = splitter->sheet;
    if (cell.line > splitter->line_limit) return false;
    if (cell.starts_row) *splitter = (struct splitter){sheet, splitter->line_limit, 0, false};
    const char *text = tidy_label(cell.text);
    if (!*text) {
        splitter->column += sheet->separator != ' ';
        return true;
    }
    if (!splitter->row_added) sheet_add_row(sheet, cell.line);
    splitter->row_added = true;
    if (strchr(text, '\n') && sheet->separator != ' ' && strchr(text, sheet->separator))
        sheet_remark(sheet, sheet->row_count - 1,
                     "a quoted cell runs over several lines; if they are rows, close its quote");
    sheet_put_at(sheet, splitter->column++, text);
    return !sheet->overfull;
}

/* Rows that hold nothing are left out. Returns the line of a quote that is never closed, or 0. */
static size_t split(const char *text, size_t line_limit, struct sheet *sheet) {
    struct splitter splitter = {.sheet = sheet, .line_limit = line_limit};
    return csv_split(text, sheet->separator, take_cell, &splitter);
}

static struct sheet sample_of(const char *text, char separator) {
    struct sheet sample = {.separator = separator};
    split(text, SAMPLED_LINES, &sample);
    return sample;
}

static size_t cells_in(const struct sheet *sheet, size_t row, size_t *numbers) {
    size_t cells = *numbers = 0;
    for (size_t i = 0; i < sheet->column_count; i++) {
        cells += *sheet_cell(sheet, row, i) != '\0';
        *numbers += is_numeral(sheet_cell(sheet, row, i));
    }
    return cells;
}

/* How many rows it splits, a row with a number counting for much more. */
static size_t merit_of(const char *text, char separator) {
    struct sheet sample = sample_of(text, separator);
    size_t merit = 0, numbers;
    for (size_t row = 0; row < sample.row_count; row++) {
        size_t cells = cells_in(&sample, row, &numbers);
        bool splits = cells > 1 || !*sheet_cell(&sample, row, 0);
        if (splits || separator == CSV_NO_SEPARATOR)
            merit += numbers ? SAMPLED_LINES : splits && separator != ' ';
    }
    sheet_free(&sample);
    return merit;
}

static char likeliest_separator(const char *text) {
    size_t merits[sizeof separators] = {0}, best = 0, chosen = 0;
    for (size_t i = 0; separators[i]; i++) {
        merits[i] = merit_of(text, separators[i]);
        if (merits[i] > best) best = merits[i];
    }
    /* A lone column may have a separator after each cell. */
    const char *end = strchr(text, '\n');
    if (end && end > text && (end[-1] == ';' || end[-1] == ',') && !merits[0] && !merits[1] &&
        (end[-1] == ';' || !merits[2]))
        return end[-1];
    /* The longer columns of a wide table leave rows with one cell, so a lead must be large. */
    while (4 * merits[chosen] < best) chosen++;
    return separators[chosen];
}

/* "1,5" and "12 345" are one number or two cells. If every line with a number is like that, the
 * heading decides, or else a part such as "036", which no cell would hold. */
static bool check_for_split_numbers(const char *text, struct sheet *sheet, struct error *error) {
    struct sheet whole = sample_of(text, CSV_NO_SEPARATOR);
    size_t first = 0, row;
    while (first < whole.row_count && !is_numeral(sheet_cell(&whole, first, 0))) first++;
    bool one_column = sheet->decimal == DECIMAL_COMMA && sheet->separator == ',';
    for (row = first; row < whole.row_count && is_numeral(sheet_cell(&whole, row, 0)); row++) {
        const char *part = strchr(sheet_cell(&whole, row, 0), sheet->separator);
        one_column |= part && part[1] == '0' && isdigit((unsigned char)part[2]);
        one_column |= !part && sheet->separator == ' ';
    }
    bool good = true;
    if (row > first && row == whole.row_count && !strchr(text, '"')) {
        bool split_heading = first && strchr(sheet_cell(&whole, first - 1, 0), sheet->separator);
        if (split_heading ? sheet->separator == ' ' && one_column : first || one_column)
            sheet->separator = CSV_NO_SEPARATOR;
        else if (!split_heading)
            good = fail(error,
                        "%s:%u: '%s' is ambiguous: one number with --separator none, several with "
                        "--separator %s",
                        sheet->name, whole.lines[first], sheet_cell(&whole, first, 0),
                        sheet->separator == ',' ? "comma" : "space");
    }
    sheet_free(&whole);
    return good;
}

static bool from_separated_text(const char *text, struct sheet_options options, struct sheet *sheet,
                                struct error *error) {
    bool declared = strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n';
    sheet->decimal = (enum decimal_mark)options.decimal;
    if (options.separator || declared) {
        sheet->separator = *(options.separator ? &separators[options.separator - 1] : &text[4]);
    } else {
        sheet->separator = likeliest_separator(text);
        if (strchr(", ", sheet->separator) && !check_for_split_numbers(text, sheet, error))
            return false;
    }
    size_t open_quote = split(text + (declared ? 5 : 0), SIZE_MAX, sheet);
    if (!sheet_fits(sheet, error)) return false;
    if (open_quote) return fail(error, "%s:%zu: a quote is never closed", sheet->name, open_quote);
    return sheet_find_data(sheet, (enum header_choice)options.header, error);
}

bool sheet_from_text(const char *text, struct sheet_options options, struct sheet *sheet,
                     struct error *error) {
    char *rows = options.separator ? NULL : markdown_to_tsv(text);
    if (rows) {
        options.separator = 1; /* tab */
        if (!options.header) options.header = HEADER_YES;
    }
    bool good = from_separated_text(rows ? rows : text, options, sheet, error);
    free(rows);
    return good;
}

bool sheet_read(const char *path, struct sheet_options options, struct sheet *sheet,
                struct error *error) {
    struct buffer text = {0};
    *sheet = (struct sheet){0};
    bool good = sheet_load_text(path, sheet, &text, error) &&
                sheet_from_text(text.data, options, sheet, error);
    buffer_free(&text);
    if (!good) sheet_free(sheet);
    return good;
}
