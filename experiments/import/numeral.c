#include "experiments/import/numeral.h"

#include "base/allocate.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { NUMERAL_LIMIT = 400 };

static bool skip(const char **text, const char *start) {
    size_t length = strlen(start);
    if (strncmp(*text, start, length) != 0) return false;
    *text += length;
    return true;
}

static bool skip_space(const char **text) {
    return skip(text, " ") || skip(text, "\u00a0") || skip(text, "\u202f") || skip(text, "\u2009");
}

static bool skip_group_mark(const char **text, char decimal) {
    return skip(text, decimal == '.' ? "," : ".") || skip_space(text) || skip(text, "'") ||
           skip(text, "\u2019") || skip(text, "_");
}

static size_t copy_digits(const char **text, char **plain) {
    size_t count = 0;
    for (; isdigit((unsigned char)**text); count++) *(*plain)++ = *(*text)++;
    return count;
}

/* Groups have three digits; in the Indian style those before the last have two. */
static bool copy_whole_part(const char **text, char **plain, char decimal) {
    bool may_group = **text != '0';
    size_t size = copy_digits(text, plain), groups = 0;
    if (!may_group || !size || size > 3) return true;
    for (const char *next = *text; skip_group_mark(&next, decimal); next = *text, groups++) {
        if (!isdigit((unsigned char)*next)) break;
        *text = next;
        size = copy_digits(text, plain);
        if (size != 3 && (size != 2 || decimal != '.')) return false;
    }
    return !groups || size == 3;
}

static double read_with(const char *text, char decimal, bool *percent) {
    char digits[NUMERAL_LIMIT + 1], *plain = digits, *end = NULL;
    skip(&text, "'"); /* a spreadsheet's mark for a number kept as text */
    bool bracketed = skip(&text, "(");
    if (bracketed || skip(&text, "-") || skip(&text, "\u2212"))
        *plain++ = '-';
    else
        skip(&text, "+");
    if (!copy_whole_part(&text, &plain, decimal)) return NAN;
    if (*text == decimal) {
        text++;
        *plain++ = '.';
        /* "5." is a number, but "5," is one and an empty cell. */
        if (!copy_digits(&text, &plain) && decimal == ',') return NAN;
    }
    if (*text == 'e' || *text == 'E') {
        *plain++ = *text++;
        if (*text == '-' || *text == '+') *plain++ = *text++;
        copy_digits(&text, &plain);
    }
    *plain = '\0';
    skip_space(&text);
    *percent |= skip(&text, "%");
    if ((bracketed && !skip(&text, ")")) || *text) return NAN;
    double value = strtod(digits, &end);
    return end != digits && !*end && isfinite(value) ? value : NAN;
}

struct numeral numeral_read(const char *text) {
    struct numeral numeral = {NAN, NAN, false};
    if (strnlen(text, NUMERAL_LIMIT) == NUMERAL_LIMIT) return numeral;
    numeral.with_point = read_with(text, '.', &numeral.percent);
    numeral.with_comma =
        strpbrk(text, ".,") ? read_with(text, ',', &numeral.percent) : numeral.with_point;
    return numeral;
}

bool is_numeral(const char *text) {
    struct numeral numeral = numeral_read(text);
    return !isnan(numeral.with_point) || !isnan(numeral.with_comma);
}

bool is_absent(const char *text) {
    static const char *const words[] = {"",     "na",  "n/a",  "#n/a", "<na>", "nan",    "-nan",
                                        "null", "inf", "-inf", "-",    "--",   "\u2013", "\u2014"};
    if (isdigit((unsigned char)*text)) return false;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0) return true;
    return false;
}
