#include "base/text.h"

#include "base/allocate.h"
#include "base/warning.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NUMBER_LIMIT = 64, NAME_LIMIT = 64 };

char *trim(char *text) {
    static const char no_break[] = "\xc2\xa0";
    for (;;) {
        size_t length = strlen(text += strspn(text, " \t\r\n\f\v"));
        while (length && isspace((unsigned char)text[length - 1])) length--;
        text[length] = '\0';
        size_t leading = 0, end = length;
        while (strncmp(text + leading, no_break, 2) == 0) leading += 2;
        while (end >= leading + 2 && memcmp(text + end - 2, no_break, 2) == 0) end -= 2;
        if (!leading && end == length) return text;
        text[end] = '\0';
        text += leading;
    }
}

bool is_among_words(const char *word, const char *list) {
    while (*list) {
        size_t length = strcspn(list, " ");
        if (strlen(word) == length && strncmp(word, list, length) == 0) return true;
        list += length + (list[length] == ' ');
    }
    return false;
}

size_t valid_utf8_length(const char *bytes, size_t size) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    size_t at = 0;
    while (at < size) {
        uint32_t code = (uint8_t)bytes[at];
        size_t more = code < 0x80 ? 0 : code < 0xe0 ? 1 : code < 0xf0 ? 2 : 3;
        if (more) {
            if (code < 0xc0 || code > 0xf4 || more >= size - at) break;
            code &= 0x3FU >> more;
            for (size_t i = 1; i <= more; i++) {
                if (((uint8_t)bytes[at + i] & 0xc0) != 0x80) return at;
                code = code << 6 | ((uint8_t)bytes[at + i] & 0x3FU);
            }
            if (code < least[more] || code > 0x10ffff || code >> 11 == 0x1b) break;
        }
        at += more + 1;
    }
    return at;
}

/* 0 for a suffix that is none of ours. */
static long double suffix_factor(const char *suffix, long double bare_base) {
    static const char prefixes[] = "KMGT";
    if (!*suffix || strcasecmp(suffix, "B") == 0) return 1;
    const char *prefix = strchr(prefixes, toupper((unsigned char)*suffix++));
    bool binary = !strcasecmp(suffix, "iB") || !strcasecmp(suffix, "B") || !strcasecmp(suffix, "i");
    if (!prefix || (*suffix && !binary)) return 0;
    return powl(binary ? 1024 : bare_base, (long double)(prefix - prefixes + 1));
}

/* Much of the world writes a hundred thousand as 100.000. */
static bool has_point_for_thousands(const char *text) {
    size_t before = strspn(text, "0123456789");
    return before >= 1 && before <= 3 && *text != '0' && strcmp(text + before, ".000") == 0;
}

static bool parse_whole(const char *text, long double bare_base, uint64_t *whole,
                        struct error *error) {
    char digits[NUMBER_LIMIT] = {0}, *suffix = digits;
    size_t length = 0;
    if (strlen(text) >= sizeof digits)
        return fail(error, "'%.20s...' is too long for a number", text);
    for (const char *c = text; *c; c++)
        if (*c != '_' || c == text) digits[length++] = *c;
    long double value = isdigit((unsigned char)*digits) ? strtold(digits, &suffix) : -1;
    value *= suffix_factor(suffix = trim(suffix), bare_base);
    if (value < 0 || suffix_factor(suffix, bare_base) == 0)
        return fail(error, "'%s' is not a whole number such as 64, 10M or 32KiB", text);
    if (value >= 0x1p64L) return fail(error, "'%s' is too large", text);
    if (fabsl(value - roundl(value)) > 1e-6L)
        return fail(error, "'%s' is not a whole number", text);
    *whole = (uint64_t)roundl(value);
    if (has_point_for_thousands(text))
        warn_user_once("%s is read as %" PRIu64 "; for thousands write %" PRIu64 "000", text,
                       *whole, *whole);
    if (bare_base == 1000 && strcasecmp(suffix, "B") == 0)
        warn_user_once("%s is read as %" PRIu64 "; for billions write %" PRIu64 "G", text, *whole,
                       *whole);
    return true;
}

bool parse_count(const char *text, uint64_t *count, struct error *error) {
    return parse_whole(text, 1000, count, error);
}

bool parse_size(const char *text, uint64_t *size, struct error *error) {
    return parse_whole(text, 1024, size, error);
}

bool parse_real(const char *text, double *real, struct error *error) {
    char *end = NULL;
    *real = strtod(text, &end);
    if (end != text && !*end && isfinite(*real) && !strpbrk(text, "xX")) return true;
    return fail(error, "'%.80s' is not a number%s", text,
                strchr(text, ',') ? " (the decimal mark is a point)" : "");
}

struct size_text format_size(uint64_t size) {
    static const char *const units[] = {"", "KiB", "MiB", "GiB", "TiB"};
    size_t unit = 0;
    for (; size && size % 1024 == 0 && unit + 1 < COUNT_OF(units); unit++) size /= 1024;
    struct size_text result;
    snprintf(result.text, sizeof result.text, "%" PRIu64 "%s", size, units[unit]);
    return result;
}

static size_t edit_distance(const char *a, const char *b) {
    size_t row[NAME_LIMIT + 1], length = strnlen(b, NAME_LIMIT);
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (size_t i = 0; a[i] && i < NAME_LIMIT; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t best =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            if (row[j] + 1 < best) best = row[j] + 1;
            row[j] = row[j - 1] + 1 < best ? row[j - 1] + 1 : best;
        }
    }
    return row[length];
}

void suggestion_offer(struct suggestion *suggestion, const char *name) {
    size_t distance = 2 * edit_distance(suggestion->typed, name);
    /* "rob" is nearer to "core.rob" than its edit distance says. */
    const char *last_part = strrchr(name, '.');
    if (last_part && strcasecmp(last_part + 1, suggestion->typed) == 0) distance = 1;
    if (suggestion->best && distance >= suggestion->distance) return;
    suggestion->best = name;
    suggestion->distance = distance;
}
