/* Numbers as spreadsheets show them: "1,234.5", "1.234,5", "1 234,5", "1'234", "12%", "(3)". */
#pragma once
#include "experiments/import/sheet.h"

/* The value with each decimal mark; NAN where the text is no number that way. */
struct numeral {
    double with_point, with_comma;
    bool percent;
};

struct numeral numeral_read(const char *text);
bool is_numeral(const char *text);
/* Whether a cell says that there is no value: it is empty, or NA, nan, inf, null or a dash. */
bool is_absent(const char *text);
