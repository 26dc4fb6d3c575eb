#include "base/lines.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/text.h"

#include <iconv.h>
#include <string.h>

/* A spreadsheet can save a million empty rows. */
enum { SNIFF_BYTES = 256, IDLE_LINE_LIMIT = 2000000 };

static const char REPLACEMENT_CHARACTER[] = "\xef\xbf\xbd";
enum { INFLATED_BYTES = 64 << 20, INFLATED_RATIO = 500 };

struct lines {
    struct input *input;
    size_t number, idle; /* the latter counts blank lines and comments in a row */
    size_t unit;         /* bytes in a code unit; 0 until the encoding is known */
    bool big_endian, after_return;
    struct buffer raw, converted;
};

struct lines *lines_over(struct input *input) {
    struct lines *lines = allocate(1, sizeof *lines);
    lines->input = input;
    return lines;
}

struct lines *lines_open(const char *path, struct error *error) {
    struct input *input = input_open(path, error);
    return input ? lines_over(input) : NULL;
}

void lines_close(struct lines *lines) {
    if (!lines) return;
    input_close(lines->input);
    buffer_free(&lines->raw);
    buffer_free(&lines->converted);
    free(lines);
}

const char *lines_name(const struct lines *lines) {
    return input_name(lines->input);
}

size_t lines_number(const struct lines *lines) {
    return lines->number;
}

bool lines_fail(const struct lines *lines, struct error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *cause = format_text_list(format, arguments);
    va_end(arguments);
    fail(error, "%s:%zu: %s", lines_name(lines), lines->number, cause);
    free(cause);
    return false;
}

static bool detect_encoding(struct lines *lines, struct error *error) {
    const uint8_t *bytes = NULL;
    size_t size = 0, zeros[2] = {0, 0};
    if (!input_peek(lines->input, SNIFF_BYTES, &bytes, &size, error)) return false;
    if (size > SNIFF_BYTES) size = SNIFF_BYTES;
    for (size_t i = 0; i < size; i++) zeros[i % 2] += !bytes[i];
    bool little_mark = size >= 2 && bytes[0] == 0xff && bytes[1] == 0xfe;
    bool big_mark = size >= 2 && bytes[0] == 0xfe && bytes[1] == 0xff;
    /* Unmarked UTF-16 is mostly ASCII: every other byte is zero. */
    lines->big_endian = big_mark || (!little_mark && zeros[0] > size / 4 && !zeros[1]);
    lines->unit = little_mark || lines->big_endian || (zeros[1] > size / 4 && !zeros[0]) ? 2 : 1;
    return true;
}

static unsigned unit_at(const struct lines *lines, const uint8_t *bytes) {
    if (lines->unit == 1) return bytes[0];
    return (unsigned)bytes[!lines->big_endian] << 8 | bytes[lines->big_endian];
}

/* Collects code units up to the next line end; `*found` is false at the end of the input. */
static bool collect(struct lines *lines, bool *found, struct error *error) {
    for (lines->raw.size = 0;;) {
        const uint8_t *bytes = NULL;
        size_t size = 0, length = 0;
        if (!input_peek(lines->input, lines->unit, &bytes, &size, error)) return false;
        *found = lines->raw.size > 0;
        if (!size) return true;
        if (size < lines->unit) return lines_fail(lines, error, "the UTF-16 text is cut short");
        bool split_line_end = lines->after_return && unit_at(lines, bytes) == '\n';
        lines->after_return = false;
        if (split_line_end) {
            input_consume(lines->input, lines->unit);
            continue;
        }
        unsigned last = ' ';
        for (; length + lines->unit <= size; length += lines->unit)
            if ((last = unit_at(lines, bytes + length)) == '\n' || last == '\r' || !last) break;
        if (!last) return lines_fail(lines, error, "a NUL byte: this is not a text file");
        if (lines->raw.size + length > LINE_LIMIT)
            return lines_fail(lines, error, "the line is longer than the limit of 16 MiB");
        buffer_put(&lines->raw, bytes, length);
        *found = last == '\n' || last == '\r';
        lines->after_return = last == '\r';
        input_consume(lines->input, length + (*found ? lines->unit : 0));
        if (*found) return true;
    }
}

static char *convert(struct lines *lines, const char *encoding) {
    size_t left = lines->raw.size, room = 3 * left + 1;
    RESERVE(lines->converted.data, lines->converted.room, room);
    char *from = lines->raw.data, *to = lines->converted.data;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return NULL;
    size_t status = 0;
    /* Five bytes mean nothing in Windows-1252, but do in a comment in Shift-JIS or GBK. */
    while ((status = iconv(converter, &from, &left, &to, &room)) == (size_t)-1 &&
           lines->unit == 1) {
        to = stpcpy(to, REPLACEMENT_CHARACTER);
        room -= strlen(REPLACEMENT_CHARACTER);
        from++;
        left--;
    }
    iconv_close(converter);
    *to = '\0';
    return status == (size_t)-1 ? NULL : lines->converted.data;
}

static bool is_worth_reading_on(struct lines *lines, const char *line, struct error *error) {
    while (*line == ' ' || *line == '\t') line++;
    bool idle = !*line || *line == '#' || *line == ';' || (*line == '/' && line[1] == '/');
    lines->idle = idle ? lines->idle + 1 : 0;
    if (lines->idle > IDLE_LINE_LIMIT)
        return lines_fail(lines, error,
                          "more than the limit of %d blank lines and comments in a row",
                          IDLE_LINE_LIMIT);
    return !input_is_inflated(lines->input, INFLATED_BYTES, INFLATED_RATIO) ||
           lines_fail(lines, error,
                      "the text unpacks to more than the limit of 500 times its size; if that is "
                      "meant, unpack it first");
}

bool lines_next(struct lines *lines, char **line, struct error *error) {
    bool found = false;
    *line = NULL;
    lines->number++;
    if (!lines->unit && !detect_encoding(lines, error)) return false;
    if (!collect(lines, &found, error)) return false;
    if (!found) {
        lines->number--;
        return true;
    }
    if (lines->unit == 2)
        *line = convert(lines, lines->big_endian ? "UTF-16BE" : "UTF-16LE");
    else if (valid_utf8_length(lines->raw.data, lines->raw.size) == lines->raw.size)
        *line = lines->raw.data;
    else
        *line = convert(lines, "WINDOWS-1252");
    if (!*line) return lines_fail(lines, error, "not text in UTF-8 or UTF-16");
    /* On any line, since files get joined with cat. */
    while (strncmp(*line, "\xef\xbb\xbf", 3) == 0) *line += 3;
    return is_worth_reading_on(lines, *line, error);
}
