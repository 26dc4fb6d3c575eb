#include "experiments/run/store/record_line.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/random.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

json_t *key_to_json(uint64_t key) {
    return json_sprintf("%016" PRIx64, key);
}

uint64_t key_from_json(const json_t *object, const char *name) {
    return strtoull(json_get_text(object, name), NULL, 16);
}

uint64_t columns_key(const struct run_record *record) {
    uint64_t key = 1;
    for (size_t i = 0; i < record->value_count; i++) {
        const char *name = record->values[i].name;
        key = mix_bits(key + bytes_fingerprint(name, strlen(name)));
    }
    return key;
}

uint64_t key_in_line(const char *line, const char *member) {
    char *start = format_text("\"%s\":\"", member);
    const char *found = strstr(line, start);
    uint64_t key = found ? strtoull(found + strlen(start), NULL, 16) : 0;
    free(start);
    return key;
}

json_t *columns_to_json(const struct run_record *record) {
    json_t *names = json_array();
    for (size_t i = 0; i < record->value_count; i++)
        json_array_append_new(names, json_text(record->values[i].name));
    return json_pack("{so}", "names", names);
}

static json_t *value_to_json(double value) {
    return isinf(value) ? json_string(value < 0 ? "-inf" : "inf") : json_figure(value);
}

static double value_from_json(const json_t *value) {
    if (json_is_string(value)) return *json_string_value(value) == '-' ? -INFINITY : INFINITY;
    return json_is_number(value) ? json_number_value(value) : NAN;
}

json_t *record_to_line(const struct run_record *record, uint64_t case_key) {
    json_t *values = json_array();
    for (size_t i = 0; i < record->value_count; i++)
        json_array_append_new(values, value_to_json(record->values[i].value));
    json_t *line =
        json_pack("{so sI so so}", "case", key_to_json(case_key), "seed", (json_int_t)record->seed,
                  "columns", key_to_json(columns_key(record)), "values", values);
    if (record->exit_code) json_object_set_new(line, "exit_code", json_integer(record->exit_code));
    if (record->threads) json_object_set_new(line, "threads", json_integer(record->threads));
    if (record->stop_code) json_object_set_new(line, "stop_code", json_integer(record->stop_code));
    if (record->output)
        json_object_set_new(line, "output", json_bytes(record->output, record->output_size));
    if (record->warnings) json_object_set_new(line, "warnings", json_text(record->warnings));
    if (record->failure) json_object_set_new(line, "failure", json_text(record->failure));
    if (record->files) json_object_set(line, "files", record->files);
    if (record->details) json_object_set(line, "details", record->details);
    return line;
}

bool record_from_line(const json_t *line, const json_t *columns, struct run_record *record) {
    const json_t *names = json_object_get(columns, "names"),
                 *output = json_object_get(line, "output");
    const json_t *values = json_object_get(line, "values");
    json_t *details = json_object_get(line, "details");
    if (!json_is_array(values) || json_array_size(values) != json_array_size(names)) return false;
    bool stops = json_get_figure(line, "stop_code") == EXIT_BAD_INPUT;
    *record = (struct run_record){
        .seed = (uint64_t)json_integer_value(json_object_get(line, "seed")),
        .exit_code = (int)json_integer_value(json_object_get(line, "exit_code")),
        .threads = (uint32_t)json_integer_value(json_object_get(line, "threads")),
        .stop_code = stops                                ? EXIT_BAD_INPUT
                     : json_object_get(line, "stop_code") ? EXIT_RUN_FAILED
                                                          : 0,
        .output = duplicate(json_string_value(output), json_string_length(output) + 1, 1),
        .output_size = json_string_length(output),
        .warnings = copy_text(json_string_value(json_object_get(line, "warnings"))),
        .failure = copy_text(json_string_value(json_object_get(line, "failure"))),
        .files = json_is_array(json_object_get(line, "files"))
                     ? json_incref(json_object_get(line, "files"))
                     : NULL,
        .details = json_is_object(details) ? json_incref(details) : NULL};
    for (size_t i = 0; i < json_array_size(values); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        record_add(record, name ? name : "", value_from_json(json_array_get(values, i)));
    }
    return true;
}
