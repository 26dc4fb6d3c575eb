#include "base/csv_writer.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "base/text.h"

#include <csv.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

static void begin_cell(struct csv_writer *csv) {
    if (csv->within_row) fputc(',', csv->stream);
    csv->within_row = true;
}

static bool looks_like_formula(const char *text) {
    struct error unused;
    double number = 0;
    const char *first = text + strspn(text, " \t\n");
    return *first && strchr("=+-@", *first) && !parse_real(text, &number, &unused);
}

void csv_put_text(struct csv_writer *csv, const char *text) {
    begin_cell(csv);
    char *plain = quote_for_terminal(text);
    char *cell = format_text("%s%s", looks_like_formula(plain) ? "'" : "", plain);
    if (strpbrk(cell, ",;\"\n\t") || *cell == ' ')
        csv_fwrite(csv->stream, cell, strlen(cell));
    else
        fputs(cell, csv->stream);
    free(cell);
    free(plain);
}

void csv_put_number(struct csv_writer *csv, double number) {
    if (number >= 0 && number < 0x1p63 && number == floor(number)) {
        csv_put_count(csv, (uint64_t)number);
        return;
    }
    begin_cell(csv);
    if (!isfinite(number)) return;
    char text[32];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number) snprintf(text, sizeof text, "%.17g", number);
    fputs(text, csv->stream);
}

void csv_put_count(struct csv_writer *csv, uint64_t count) {
    begin_cell(csv);
    fprintf(csv->stream, "%" PRIu64, count);
}

void csv_end_row(struct csv_writer *csv) {
    fputc('\n', csv->stream);
    csv->within_row = false;
}
