#include "base/json_lenient.h"

#include "base/allocate.h"
#include "base/bytes.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

static bool is_word_character(char c) {
    return isalnum((unsigned char)c) || c == '-' || c == '+' || c == '.';
}

/* A string, a bare word such as a number, or one other character. */
static size_t token_length(const char *at, const char *end) {
    const char *next = at + 1;
    if (*at == '"') {
        while (next < end && *next != '"') next += *next == '\\' && next + 1 < end ? 2 : 1;
        return (size_t)(next - at) + (next < end);
    }
    while (is_word_character(*at) && next < end && is_word_character(*next)) next++;
    return (size_t)(next - at);
}

static bool is_not_finite(const char *word) {
    word += *word == '-' || *word == '+';
    return !strcasecmp(word, "nan") || !strcasecmp(word, "inf") || !strcasecmp(word, "infinity");
}

static bool is_long_integer(const char *word) {
    char *end = NULL;
    errno = 0;
    (void)strtoll(word, &end, 10);
    return errno == ERANGE && !*end;
}

static void put_mended_word(struct buffer *mended, const char *at, size_t length) {
    size_t start = mended->size;
    buffer_put(mended, at, length);
    if (is_not_finite(mended->data + start)) {
        mended->size = start;
        buffer_put(mended, "null", 4);
    } else if (is_long_integer(mended->data + start)) {
        buffer_put(mended, ".0", 2);
    }
}

json_t *json_loads_lenient(const char *text, size_t size, size_t flags, json_error_t *error) {
    const char *end = text + size;
    if (size >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0) text += 3;
    struct buffer mended = {0};
    buffer_put(&mended, "", 0);
    for (size_t length; text < end; text += length) {
        length = token_length(text, end);
        if (is_word_character(*text))
            put_mended_word(&mended, text, length);
        else
            buffer_put(&mended, text, length);
    }
    json_t *document = json_loadb(mended.data, mended.size, flags, error);
    buffer_free(&mended);
    return document;
}
