/* Tells what a file is by its content, and hands it to the reader. */
#include "base/allocate.h"
#include "traces/formats.h"

#include <string.h>

enum { TEXT_SAMPLE = 512 };

/* What people mistake for a trace. */
static const struct {
    size_t offset;
    const char *magic, *what;
} other_files[] = {
    {257, "ustar", "a tar archive; unpack it and give the traces inside"},
    {0, "\177ELF", "a program; put it after -- to run it"},
    {0, "PK\3\4", "a zip archive; unpack it and give the traces inside"},
    {0, "7z\xbc\xaf\x27\x1c", "a 7z archive; unpack it and give the traces inside"},
    {4, "1AY&SY", "bzip2 data; unpack it with: bzip2 -dc FILE | varisim ... -"},
    {0, "\x28\xb5\x2f\xfd", "zstd data; unpack it with: zstd -dc FILE | varisim ... -"},
    {0, "\x1f\x8b\x08", "gzip data inside compressed data; unpack it once"},
    {0, "\3757zXZ", "xz data inside compressed data; unpack it once"},
    {0, "%PDF-", "a PDF document"},
    {0, "<!DOCTYPE", "a web page; perhaps a download failed"},
    {0, "version https://git-lfs", "a Git LFS pointer; fetch the file with: git lfs pull"},
};

const char *trace_format_name(enum trace_format format) {
    static const char *const names[TRACE_FORMATS] = {"champsim", "cloudsuite", "text", "native"};
    return names[format];
}

/* Zero bytes pass only in UTF-16, which has no two of them in one code unit. */
static bool looks_like_text(const uint8_t *bytes, size_t size) {
    if (size >= 2 && bytes[0] + bytes[1] == 0xff + 0xfe) return true;
    for (size_t i = 0; i < size && i < TEXT_SAMPLE; i++) {
        if (bytes[i] && bytes[i] < ' ' && !strchr("\t\n\v\f\r\032\033", bytes[i])) return false;
        if (i % 2 && !bytes[i] && !bytes[i - 1]) return false;
    }
    return true;
}

static bool recognise(struct input *input, enum trace_format *format, struct error *error) {
    const char *name = input_name(input);
    const uint8_t *bytes = NULL;
    size_t size = 0;
    if (!input_peek(input, INPUT_PEEK_LIMIT, &bytes, &size, error)) return false;
    if (!size) return fail(error, "%s: the trace is empty", name);
    *format = TRACE_NATIVE;
    if (native_recognise(bytes, size) || champsim_recognise(bytes, size, format)) return true;
    for (size_t i = 0; i < COUNT_OF(other_files); i++) {
        size_t offset = other_files[i].offset, length = strlen(other_files[i].magic);
        if (size >= offset + length && memcmp(bytes + offset, other_files[i].magic, length) == 0)
            return fail(error, "%s: not a trace: it is %s", name, other_files[i].what);
    }
    *format = TRACE_TEXT;
    return looks_like_text(bytes, size) ||
           fail(error,
                "%s: byte 0: not a trace: it starts with neither whole ChampSim records, text nor "
                "the header of a varisim trace",
                name);
}

/* Takes the input over. */
static bool read_contents(struct trace *trace, struct input *input, uint64_t needed,
                          struct error *error) {
    bool read = false;
    if (trace->facts.format == TRACE_TEXT) {
        struct lines *lines = lines_over(input);
        read = text_read(trace, lines, error);
        lines_close(lines);
    } else {
        read = trace->facts.format == TRACE_NATIVE ? native_read(trace, input, needed, error)
                                                   : champsim_read(trace, input, needed, error);
        input_close(input);
    }
    return read;
}

struct trace *trace_open(const char *path, uint64_t needed, struct error *error) {
    struct input *input = input_open(path, error);
    enum trace_format format = TRACE_TEXT;
    if (!input || !recognise(input, &format, error)) {
        input_close(input);
        return NULL;
    }
    struct trace *trace = trace_create(input_name(input), format);
    trace->facts.compression = input_compression(input);
    if (read_contents(trace, input, needed ? needed : UINT64_MAX, error) &&
        trace_seal(trace, error))
        return trace;
    trace_close(trace);
    return NULL;
}
