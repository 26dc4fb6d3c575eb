#include "base/ini_file.h"

#include "base/allocate.h"
#include "base/lines.h"
#include "base/text.h"

#include <ini.h>
#include <string.h>

enum { INI_LINE_LIMIT = 1 << 16, INI_LINE_COUNT_LIMIT = 1000000 };

struct reading {
    struct ini_file *file;
    const char *section;
    size_t line;
};

static int add_entry(void *context, const char *unused_section, const char *key,
                     const char *value) {
    (void)unused_section;
    struct reading *reading = context;
    struct ini_file *file = reading->file;
    RESERVE(file->entries, file->room, file->count + 1);
    struct ini_entry *entry = &file->entries[file->count++];
    *entry = (struct ini_entry){copy_text(reading->section), copy_text(key), copy_text(value),
                                reading->line};
    reading->section = entry->section;
    if (!key) return 1;
    char *clean_key = trim(entry->key), *clean_value = trim(entry->value);
    memmove(entry->key, clean_key, strlen(clean_key) + 1);
    memmove(entry->value, clean_value, strlen(clean_value) + 1);
    return *entry->key != '\0';
}

/* Headers are read here because inih cuts them to 49 bytes and hides empty sections. */
static bool read_header(struct reading *reading, char *line) {
    char *end = strchr(line, ']');
    if (!end) return false;
    *end = '\0';
    const char *rest = trim(end + 1);
    if (*rest && *rest != ';' && *rest != '#') return false;
    reading->section = trim(line + 1);
    return add_entry(reading, NULL, NULL, NULL);
}

static bool read_entries(struct lines *lines, struct ini_file *file, struct error *error) {
    struct reading reading = {file, "", 0};
    for (char *line = NULL; lines_next(lines, &line, error);) {
        if (!line) return true;
        reading.line = lines_number(lines);
        if (reading.line > INI_LINE_COUNT_LIMIT)
            return lines_fail(lines, error, "more than the limit of %d lines",
                              INI_LINE_COUNT_LIMIT);
        if (strlen(line) >= INI_LINE_LIMIT)
            return lines_fail(lines, error, "the line is longer than the limit of 64 KiB");
        line = trim(line);
        if (*line == '[' && !read_header(&reading, line))
            return lines_fail(lines, error, "expected a header such as [name]");
        if (*line != '[' && ini_parse_string(line, add_entry, &reading) != 0)
            return lines_fail(lines, error, "expected KEY = VALUE, found '%.80s'", line);
    }
    return false;
}

bool ini_file_read(const char *path, struct ini_file *file, struct error *error) {
    static char comment_marks[] = ";#";
    ini_max_line = INI_LINE_LIMIT + 4;
    ini_inline_comment_prefixes = comment_marks;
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
