#include "experiments/run/store/journal.h"

#include "base/allocate.h"
#include "base/files_in_use.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char LAYOUT[] = "{\"sum\":\"01234567\",\"id\":\"0123456789abcdef\",\"kind\":\"";
enum { SUM_AT = 8, SUMMED_AT = 16, ID_AT = 24, KIND_AT = sizeof LAYOUT - 1, BLOCK = 4096 };

struct line_start {
    char text[SUMMED_AT + 1];
};

static struct line_start start_for(const char *line, size_t size) {
    struct line_start start;
    uint32_t sum = (uint32_t)crc32_z(0, (const uint8_t *)line + SUMMED_AT, size - SUMMED_AT);
    snprintf(start.text, sizeof start.text, "%.*s%08" PRIx32, SUM_AT, LAYOUT, sum);
    return start;
}

static bool is_sound(const char *line, size_t size) {
    return size > KIND_AT && memcmp(line, start_for(line, size).text, SUMMED_AT) == 0;
}

static int put_json(const char *bytes, size_t size, void *line) {
    buffer_put(line, bytes, size);
    return 0;
}

void journal_format(struct buffer *line, uint64_t id, const char *kind, const json_t *object) {
    size_t first = line->size;
    buffer_print(line, "%.*s%016" PRIx64 "\",\"kind\":\"%s\",", ID_AT, LAYOUT, id, kind);
    json_dump_callback(object, put_json, line, JSON_COMPACT | JSON_EMBED);
    buffer_print(line, "}\n");
    memcpy(line->data + first, start_for(line->data + first, line->size - first).text, SUMMED_AT);
}

bool journal_line_is(const struct journal_line *line, const char *kind) {
    size_t length = strlen(kind);
    return strncmp(line->text + KIND_AT, kind, length) == 0 && line->text[KIND_AT + length] == '"';
}

bool journal_scan(const char *path, bool (*see)(void *context, const struct journal_line *line),
                  void *context, struct journal_state *state, struct error *error) {
    *state = (struct journal_state){0};
    if (!claim_input(path, error)) return false;
    FILE *file = fopen(path, "rbe");
    if (!file) return fail(error, "cannot read %s: %s", path, strerror(errno));
    char *text = NULL;
    size_t room = 0;
    bool going = true;
    for (ssize_t length = 0; going && (length = getline(&text, &room, file)) > 0;) {
        size_t size = (size_t)length;
        state->torn = text[size - 1] != '\n';
        if (state->torn) break;
        if (is_sound(text, size))
            going = see(context, &(struct journal_line){strtoull(text + ID_AT, NULL, 16),
                                                        state->whole_size, text, size});
        else
            state->damaged++;
        state->whole_size += size;
    }
    if (going && !feof(file)) going = fail(error, "cannot read %s: %s", path, strerror(errno));
    free(text);
    fclose(file);
    return going;
}

json_t *journal_read(int descriptor, uint64_t offset) {
    struct buffer line = {0};
    char block[BLOCK];
    for (const char *end = NULL; !end;) {
        ssize_t size = pread(descriptor, block, sizeof block, (off_t)(offset + line.size));
        if (size <= 0) break;
        end = memchr(block, '\n', (size_t)size);
        buffer_put(&line, block, (size_t)(end ? end + 1 - block : size));
    }
    json_t *object = is_sound(line.data, line.size)
                         ? json_loadb(line.data, line.size, JSON_ALLOW_NUL, NULL)
                         : NULL;
    buffer_free(&line);
    return object;
}
