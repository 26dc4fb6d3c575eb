#include "base/ini_file.h"

#include "base/allocate.h"
#include "base/lines.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

enum { INI_LINE_LIMIT = 1 << 16, INI_LINE_COUNT_LIMIT = 1000000 };

static void add_entry(struct ini_file *file, const char *section, const char *key,
                      const char *value, size_t line) {
    RESERVE(file->entries, file->room, file->count + 1);
    file->entries[file->count++] =
        (struct ini_entry){copy_text(section), copy_text(key), copy_text(value), line};
}

/* An apostrophe or an inch mark opens nothing: a quotation starts and ends beside no letter. */
static const char *quotation_end(const char *text, const char *start) {
    if ((*start != '"' && *start != '\'') || (start > text && isalnum((uint8_t)start[-1])))
        return NULL;
    const char *end = start + 1;
    while (*end && *end != *start) end += *start == '"' && *end == '\\' && end[1] ? 2 : 1;
    return *end && !isalnum((uint8_t)end[1]) ? end : NULL;
}

static bool starts_comment(const char *text, const char *at) {
    bool after_no_break_space = at - text >= 2 && strncmp(at - 2, "\xc2\xa0", 2) == 0;
    return (*at == ';' || *at == '#') && at > text &&
           (isspace((uint8_t)at[-1]) || after_no_break_space);
}

static void cut_comment(char *value) {
    for (char *at = value; *at; at++) {
        const char *end = quotation_end(value, at);
        if (end) at += end - at;
        if (!starts_comment(value, at)) continue;
        *at = '\0';
        return;
    }
}

static bool read_setting(struct ini_file *file, char *line, size_t number) {
    char *sign = line;
    while (*sign && *sign != '=' && *sign != ':' && !starts_comment(line, sign)) sign++;
    if (sign == line || (*sign != '=' && *sign != ':')) return false;
    *sign = '\0';
    cut_comment(sign + 1);
    const char *section = file->count ? file->entries[file->count - 1].section : "";
    add_entry(file, section, trim(line), trim(sign + 1), number);
    return true;
}

static bool read_header(struct ini_file *file, char *line, size_t number) {
    char *end = strchr(line, ']');
    if (!end) return false;
    *end = '\0';
    const char *rest = trim(end + 1);
    if (*rest && *rest != ';' && *rest != '#') return false;
    add_entry(file, trim(line + 1), NULL, NULL, number);
    return true;
}

static bool read_entries(struct lines *lines, struct ini_file *file, struct error *error) {
    for (char *line = NULL; lines_next(lines, &line, error);) {
        if (!line) return true;
        size_t number = lines_number(lines);
        if (number > INI_LINE_COUNT_LIMIT)
            return lines_fail(lines, error, "more than the limit of %d lines",
                              INI_LINE_COUNT_LIMIT);
        if (strlen(line) >= INI_LINE_LIMIT)
            return lines_fail(lines, error, "the line is longer than the limit of 64 KiB");
        line = trim(line);
        if (!*line || *line == ';' || *line == '#') continue;
        if (*line != '[' && !read_setting(file, line, number))
            return lines_fail(lines, error, "expected KEY = VALUE, found '%.80s'", line);
        if (*line == '[' && !read_header(file, line, number))
            return lines_fail(lines, error, "expected a header such as [name]");
    }
    return false;
}

bool ini_file_read(const char *path, struct ini_file *file, struct error *error) {
    *file = (struct ini_file){0};
    struct lines *lines = lines_open(path, error);
    if (!lines) return false;
    file->name = copy_text(lines_name(lines));
    bool read = read_entries(lines, file, error);
    lines_close(lines);
    if (!read) ini_file_free(file);
    return read;
}

void ini_file_free(struct ini_file *file) {
    for (size_t i = 0; i < file->count; i++) {
        free(file->entries[i].section);
        free(file->entries[i].key);
        free(file->entries[i].value);
    }
    free(file->entries);
    free(file->name);
    *file = (struct ini_file){0};
}
