#include "base/quote.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

/* How many bytes make the control code here: those of ASCII, C1, or the two that XML forbids. */
static size_t control_length(const uint8_t *at) {
    if ((*at < ' ' && *at != '\n' && *at != '\t') || *at == 0x7f) return 1;
    if (at[0] == 0xc2 && at[1] < 0xa0) return 2;
    return at[0] == 0xef && at[1] == 0xbf && at[2] >= 0xbe ? 3 : 0;
}

char *quote_for_terminal(const char *text) {
    struct buffer safe = {0};
    buffer_put(&safe, "", 0);
    const char *end = text + strlen(text), *valid_end = text;
    while (text < end) {
        if (text >= valid_end) valid_end = text + valid_utf8_length(text, (size_t)(end - text));
        size_t unsafe = text < valid_end ? control_length((const uint8_t *)text) : 1;
        if (!unsafe) buffer_put(&safe, text++, 1);
        for (; unsafe; unsafe--) buffer_print(&safe, "\\x%02x", (uint8_t)*text++);
    }
    return safe.data;
}

void print_safely(FILE *stream, const char *text) {
    char *safe = quote_for_terminal(text);
    fputs(safe, stream);
    free(safe);
}

char *quote_for_markdown(const char *text) {
    char *plain = quote_for_terminal(text);
    struct buffer safe = {0};
    buffer_put(&safe, "", 0);
    for (const char *c = plain; *c; c++) {
        bool within_word = c > plain && isalnum((uint8_t)c[-1]) && isalnum((uint8_t)c[1]);
        if (strchr("\\`*[]<>|&~$#", *c) || (*c == '_' && !within_word)) buffer_put(&safe, "\\", 1);
        buffer_put(&safe, *c == '\n' ? " " : c, 1);
    }
    free(plain);
    return safe.data;
}

char *quote_for_xml(const char *text) {
    char *plain = quote_for_terminal(text);
    struct buffer safe = {0};
    buffer_put(&safe, "", 0);
    for (const char *c = plain; *c; c++) {
        if (strchr("<>&\"'\n\t", *c))
            buffer_print(&safe, "&#%d;", *c);
        else
            buffer_put(&safe, c, 1);
    }
    free(plain);
    return safe.data;
}

static bool needs_no_quotes(const char *word) {
    for (const char *c = word; *c; c++)
        if (!isalnum((uint8_t)*c) && !strchr("_-+=,./:@%", *c)) return false;
    return *word && *word != '=';
}

char *quote_for_shell(const struct words *words) {
    struct buffer line = {0};
    buffer_put(&line, "", 0);
    for (size_t i = 0; i < words->count; i++) {
        const char *mark = needs_no_quotes(words->at[i]) ? "" : "'";
        buffer_print(&line, "%s%s", i ? " " : "", mark);
        for (const char *c = words->at[i]; *c; c++)
            buffer_put(&line, *c == '\'' ? "'\\''" : c, *c == '\'' ? 4 : 1);
        buffer_print(&line, "%s", mark);
    }
    return line.data;
}

bool split_words(char *line, struct words *words, struct error *error) {
    for (char *from = line; *(from += strspn(from, " \t"));) {
        char *to = from, open = '\0';
        words_add(words, to);
        for (; *from && (open || !strchr(" \t", *from)); from++) {
            if (open ? *from == open : *from == '\'' || *from == '"') {
                open = open ? '\0' : *from;
                continue;
            }
            bool escapes = open == '"' ? strchr("\"\\$`", from[1]) != NULL : !open;
            if (*from == '\\' && from[1] && escapes) from++;
            *to++ = *from;
        }
        if (open) return fail(error, "a quotation opened with %c is not closed", open);
        if (*from) from++;
        *to = '\0';
    }
    return true;
}

char *without_quotes(char *text) {
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", *text) || strchr(text + 1, *text) != text + length - 1)
        return text;
    text[length - 1] = '\0';
    return memmove(text, text + 1, length - 1);
}
