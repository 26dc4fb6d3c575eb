#include "experiments/run/record.h"

#include "base/allocate.h"
#include "base/json.h"

#include <math.h>
#include <string.h>
#include <strings.h>

void record_add(struct run_record *record, const char *name, double value) {
    RESERVE(record->values, record->value_room, record->value_count + 1);
    struct metric_value *added = &record->values[record->value_count++];
    *added = (struct metric_value){.value = value};
    memcpy(added->name, name, strnlen(name, sizeof added->name - 1));
}

void record_add_detail(struct run_record *record, const char *name, json_t *value) {
    if (!record->details) record->details = json_object();
    json_object_set_new(record->details, name, value);
}

void record_warn(struct run_record *record, const char *lines) {
    if (!lines || !*lines) return;
    char *earlier = record->warnings;
    record->warnings = format_text("%s%s%s", earlier ? earlier : "", lines,
                                   lines[strlen(lines) - 1] == '\n' ? "" : "\n");
    free(earlier);
}

double record_value(const struct run_record *record, const char *name) {
    for (size_t i = 0; i < record->value_count; i++)
        if (strcasecmp(record->values[i].name, name) == 0) return record->values[i].value;
    return NAN;
}

bool is_per_core(const char *name) {
    if (strncmp(name, "core", 4) != 0) return false;
    size_t digits = strspn(name + 4, "0123456789");
    return digits && name[4 + digits] == '.';
}

json_t *record_to_json(const struct run_record *record) {
    json_t *metrics = json_object();
    for (size_t i = 0; i < record->value_count; i++)
        json_object_set_new(metrics, record->values[i].name, json_figure(record->values[i].value));
    json_t *object =
        json_pack("{sI so si so}", "seed", (json_int_t)record->seed, "metrics", metrics,
                  "exit_code", record->exit_code, "output",
                  json_bytes(record->output ? record->output : "", record->output_size));
    if (record->failure) json_object_set_new(object, "failure", json_text(record->failure));
    if (record->details) json_object_update(object, record->details);
    return object;
}

struct run_record record_from_json(json_t *object) {
    const json_t *output = json_object_get(object, "output");
    struct run_record record = {
        .seed = (uint64_t)json_integer_value(json_object_get(object, "seed")),
        .output = duplicate(json_string_value(output), json_string_length(output) + 1, 1),
        .output_size = json_string_length(output),
        .failure = copy_text(json_string_value(json_object_get(object, "failure"))),
        .details = json_incref(object)};
    const char *name = NULL;
    json_t *metrics = json_object_get(object, "metrics"), *value = NULL;
    json_object_foreach(metrics, name, value)
        record_add(&record, name, json_get_figure(metrics, name));
    return record;
}

void record_free(struct run_record *record) {
    free(record->values);
    json_decref(record->details);
    json_decref(record->files);
    free(record->output);
    free(record->warnings);
    free(record->failure);
    *record = (struct run_record){0};
}
