/* Usage: bench_reading TRACE...
 * The CPU time to read each trace, beside that of only unpacking it: the least of several turns. */
#include "base/paths.h"
#include "traces/formats.h"

#include <math.h>
#include <time.h>

enum { TURNS = 7, DRMEMTRACE_RECORD = 12 };

static double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool unpack_file(const char *path, struct error *error) {
    struct input *input = trace_input_open(path, error);
    const uint8_t *bytes = NULL;
    size_t size = 1;
    while (input && size && input_peek(input, 1, &bytes, &size, error)) input_consume(input, size);
    input_close(input);
    return !size;
}

static bool unpack(const char *path, struct error *error) {
    struct words files = trace_folder_files(path);
    bool done = is_folder(path) || unpack_file(path, error);
    for (size_t i = 0; done && i < files.count; i++) done = unpack_file(files.at[i], error);
    words_free_all(&files);
    return done;
}

static bool measure(const char *path, struct error *error) {
    double unpacking = INFINITY, reading = INFINITY;
    struct trace_facts facts = {0};
    for (int turn = 0; turn < TURNS; turn++) {
        double start = cpu_seconds();
        if (!unpack(path, error)) return false;
        double middle = cpu_seconds();
        struct trace *trace = trace_open(path, 0, error);
        if (!trace) return false;
        reading = fmin(reading, cpu_seconds() - middle);
        unpacking = fmin(unpacking, middle - start);
        facts = *trace_facts(trace);
        trace_close(trace);
    }
    uint64_t records = facts.format == TRACE_DRMEMTRACE ? facts.unpacked_bytes / DRMEMTRACE_RECORD
                                                        : facts.instructions;
    printf("| %s | %s | %.1f | %.1f | %.2f |\n", trace_format_name(facts.format), facts.compression,
           1e9 * unpacking / (double)records, 1e9 * reading / (double)records, reading / unpacking);
    return true;
}

int main(int count, char **words) {
    struct error error;
    printf(
        "| Format | Packing | Unpacking, ns a record | Reading | Ratio |\n|---|---|--:|--:|--:|\n");
    for (int i = 1; i < count; i++)
        if (!measure(words[i], &error)) {
            fprintf(stderr, "%s\n", error.text);
            return EXIT_BAD_INPUT;
        }
    return EXIT_DONE;
}
