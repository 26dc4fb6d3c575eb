#include "traces/fields.h"

#include "base/text.h"

#include <string.h>

static bool is_separator(char c) {
    return c == ' ' || c == '\t' || c == ',' || c == ';' || c == '"' || c == '\032';
}

struct line_fields fields_split(char *line) {
    struct line_fields fields = {0};
    line = trim(line);
    if (*line == ';' || strncmp(line, "//", 2) == 0) return fields;
    for (char *space = line; (space = strchr(space, '\xc2')); space++)
        if (space[1] == '\xa0') memset(space, ' ', 2);
    while (fields.count < FIELD_LIMIT) {
        while (is_separator(*line)) *line++ = '\0';
        if (!*line || *line == '#') break;
        fields.at[fields.count++] = line;
        while (*line && *line != '#' && !is_separator(*line)) line++;
    }
    *line = '\0';
    return fields;
}

bool field_number(const char *text, unsigned base, const char *what, uint64_t *number,
                  struct error *error) {
    const char *digit = text;
    if (digit[0] == '0' && (digit[1] | 0x20) == 'x' && digit[2]) digit += 2, base = 16;
    if (!*digit) return fail(error, "the %s is missing", what);
    for (*number = 0; *digit; digit++) {
        unsigned letter = (unsigned)(*digit | 0x20) - 'a', value = (unsigned)*digit - '0';
        if (value > 9) value = letter < 6 ? letter + 10 : base;
        if (value >= base)
            return fail(error, "the %s '%.40s' is no %s number", what, text,
                        base == 16   ? "hexadecimal"
                        : base == 10 ? "whole decimal"
                                     : "octal");
        if (__builtin_mul_overflow(*number, base, number) ||
            __builtin_add_overflow(*number, value, number))
            return fail(error, "the %s '%.40s' does not fit in 64 bits", what, text);
    }
    return true;
}
