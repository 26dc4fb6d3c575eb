/* As Jansson values, the runs would take 14 KB each. So the document's outer levels are written
 * here, as Jansson would, and it is given one run at a time. */
#include "experiments/study/runs/run_table.h"

#include <string.h>

enum { INDENT = 2 };

struct json_writer {
    FILE *stream;
    const struct gathering *gathering;
    struct error *error;
    int depth;
    bool first; /* of the object or array at hand */
    size_t next_cell;
};

static int put_indented(const char *bytes, size_t size, void *context) {
    const struct json_writer *writer = context;
    for (const char *end = NULL; (end = memchr(bytes, '\n', size)); bytes = end + 1) {
        fwrite(bytes, 1, (size_t)(end + 1 - bytes), writer->stream);
        for (int i = 0; i < writer->depth * INDENT; i++) putc_unlocked(' ', writer->stream);
        size -= (size_t)(end + 1 - bytes);
    }
    fwrite_unlocked(bytes, 1, size, writer->stream);
    return 0;
}

static void put_value(struct json_writer *writer, const json_t *value) {
    json_dump_callback(value, put_indented, writer, JSON_INDENT(INDENT) | JSON_ENCODE_ANY);
}

static void open_level(struct json_writer *writer, char bracket) {
    fputc(bracket, writer->stream);
    writer->depth++;
    writer->first = true;
}

static void begin_element(struct json_writer *writer) {
    fprintf(writer->stream, "%s\n%*s", writer->first ? "" : ",", writer->depth * INDENT, "");
    writer->first = false;
}

static void close_level(struct json_writer *writer, char bracket) {
    fprintf(writer->stream, "\n%*s%c", --writer->depth * INDENT, "", bracket);
    writer->first = false;
}

static void put_run(void *context, const struct run_record *record) {
    json_t *run = record_to_json(record);
    begin_element(context);
    put_value(context, run);
    json_decref(run);
}

/* The document, or one of its groups. Its keys are our own, and need no escapes. */
static bool put_object(struct json_writer *writer, const json_t *object) {
    const char *key = NULL;
    json_t *value = NULL;
    bool written = true;
    open_level(writer, '{');
    json_object_foreach((json_t *)object, key, value) {
        bool runs = !strcmp(key, "runs"), groups = !strcmp(key, "groups");
        begin_element(writer);
        fprintf(writer->stream, "\"%s\": ", key);
        if (!runs && !groups) {
            put_value(writer, value);
            continue;
        }
        open_level(writer, '[');
        if (runs)
            written &= gathering_visit(writer->gathering, writer->next_cell++, put_run, writer,
                                       writer->error);
        for (size_t i = 0; i < json_array_size(value); i++) {
            begin_element(writer);
            written &= put_object(writer, json_array_get(value, i));
        }
        close_level(writer, ']');
    }
    close_level(writer, '}');
    return written;
}

bool write_json_with_runs(FILE *stream, const json_t *document, const struct gathering *gathering,
                          struct error *error) {
    struct json_writer writer = {.stream = stream, .gathering = gathering, .error = error};
    bool written = put_object(&writer, document);
    fputc('\n', stream);
    return written;
}
