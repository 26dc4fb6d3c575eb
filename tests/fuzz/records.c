/* The input is a result folder's records.jsonl. Its checksums are mended first, but for lines that
 * start otherwise than a record does. */
#include "base/allocate.h"
#include "experiments/run/store/record_line.h"
#include "experiments/run/store/store.h"
#include "tests/fuzz/target.h"

#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

static const char START[] = "{\"sum\":\"";
enum { SUM_AT = sizeof START - 1, SUM_DIGITS = 8, SUMMED_AT = SUM_AT + SUM_DIGITS };

/* Gives each line that is JSON. */
static json_t *mend_lines(struct buffer *file) {
    json_t *lines = json_array();
    char *line = file->data, *last = line + file->size;
    for (char *end; (end = memchr(line, '\n', (size_t)(last - line))); line = end + 1) {
        size_t size = (size_t)(end + 1 - line);
        if (size <= SUMMED_AT || memcmp(line, START, SUM_AT) != 0) continue;
        char *sum = format_text("%08lx", crc32_z(0, (uint8_t *)line + SUMMED_AT, size - SUMMED_AT));
        memcpy(line + SUM_AT, sum, SUM_DIGITS);
        free(sum);
        json_array_append_new(lines, json_loadb(line, size, JSON_ALLOW_NUL, NULL));
    }
    return lines;
}

static void use_line(struct run_store *store, json_t *line) {
    struct error error;
    struct run_record record;
    uint64_t seed = (uint64_t)json_integer_value(json_object_get(line, "seed"));
    if (!store_get(store, key_from_json(line, "case"), seed, &record, &error)) return;
    record_value(&record, "cycles");
    json_decref(record_to_json(&record));
    json_decref(record_to_line(&record, 1));
    record_free(&record);
}

void fuzz_records(struct cursor input) {
    struct error error;
    struct buffer file = {0};
    buffer_put(&file, input.at, bytes_left(input));
    json_t *lines = mend_lines(&file);
    mkdir("results", S_IRWXU);
    save_text("results/varisim.json", "{\"format\": 1}");
    save_input("results/records.jsonl", cursor_over(&file));
    save_input("incoming", cursor_over(&file));
    enum store_access access = file.size % 2 ? STORE_WRITE : STORE_READ_FAILURES;
    struct run_store *store = store_open("results", access, &error);
    if (store) {
        json_decref(store_cases(store));
        for (size_t i = 0; i < json_array_size(lines); i++)
            use_line(store, json_array_get(lines, i));
    }
    if (store && access == STORE_WRITE) {
        uint64_t runs = 0;
        json_t *description = json_pack("{si}", "model", 1);
        store_add_case(store, 1, "default", description, NULL, &error);
        store_take_in(store, "incoming", &runs, &error);
        store_settle(store, &error);
        json_decref(description);
    }
    store_close(store);
    json_decref(lines);
    buffer_free(&file);
}
