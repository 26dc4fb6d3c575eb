/* A JSON list of numbers or of records, or a record on each line. */
#include "base/allocate.h"
#include "experiments/import/formats/readers.h"

#include <string.h>

enum { NAME_LIMIT = 1000 };

/* The members of a nested record get dotted names. */
static void put_record(struct sheet *sheet, const char *prefix, json_t *record) {
    const char *key;
    json_t *value;
    json_object_foreach(record, key, value) {
        char *name = format_text("%s%s%s", prefix, *prefix ? "." : "", key);
        if (json_is_object(value) && strlen(name) < NAME_LIMIT)
            put_record(sheet, name, value);
        else
            put_json_value(sheet, name, value);
        free(name);
    }
}

static bool read_list(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    json_t *item;
    size_t i;
    (void)options, (void)error;
    json_array_foreach(content.json, i, item) {
        sheet_add_row(&file->sheet, 0);
        if (json_is_object(item))
            put_record(&file->sheet, "", item);
        else
            put_json_value(&file->sheet, "value", item);
    }
    return true;
}

static bool is_list(struct results_content content) {
    return json_is_array(content.json);
}

const struct results_reader json_list_reader = {"JSON list", RESULTS_TABLE, true, is_list,
                                                read_list};
