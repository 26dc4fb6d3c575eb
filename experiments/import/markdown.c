#include "experiments/import/markdown.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/text.h"

#include <string.h>

static const char *next_line(const char *line) {
    line = strchrnul(line, '\n');
    return line + (*line == '\n');
}

static bool line_has(const char *line, char wanted) {
    return memchr(line, wanted, strcspn(line, "\n")) != NULL;
}

static bool is_rule(const char *line) {
    char after = line[strspn(line, "|:-+ \t")];
    const char *dashes = memmem(line, strcspn(line, "\n"), "--", 2);
    bool aligns = line_has(line, ':') && line_has(line, '-');
    return (!after || after == '\n') && line_has(line, '|') && (dashes || aligns);
}

static char *without_marks(char *cell) {
    size_t length = strlen(cell = trim(cell));
    while (length > 2 && strchr("*_`", *cell) && cell[length - 1] == *cell) {
        cell[length - 1] = '\0';
        cell++;
        length -= 2;
    }
    return cell;
}

static void put_row(struct buffer *tsv, const char *line) {
    char *copy = format_text("%.*s", (int)strcspn(line, "\n"), line), *from = trim(copy);
    from += *from == '|';
    while (*from) {
        char *cell = from, *to = from;
        for (; *from && *from != '|'; from++) {
            from += from[0] == '\\' && from[1] && strchr("|_*", from[1]);
            *to++ = *from == '\t' ? ' ' : *from;
        }
        from += *from == '|';
        *to = '\0';
        buffer_print(tsv, "%s%s", without_marks(cell), *from ? "\t" : "");
    }
    free(copy);
}

char *markdown_to_tsv(const char *text) {
    if (!strchr(text, '|')) return NULL;
    struct buffer tsv = {0};
    bool inside = false, found = false;
    for (const char *line = text; *line; line = next_line(line)) {
        inside = line_has(line, '|') && (inside || is_rule(next_line(line)));
        found |= inside;
        if (inside && !is_rule(line)) put_row(&tsv, line);
        buffer_put(&tsv, "\n", 1);
    }
    if (!found) buffer_free(&tsv);
    return found ? tsv.data : NULL;
}
