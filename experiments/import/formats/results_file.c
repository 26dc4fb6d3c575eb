#include "experiments/import/formats/readers.h"

#include <string.h>

static bool is_json(const char *text) {
    text += strspn(text, " \t\n");
    if (*text != '[') return *text == '{';
    /* A log may start with "[VMEM]", and a heading with a unit. */
    return strchr("{[]\"-0123456789", text[1 + strspn(text + 1, " \t\n")]) != NULL;
}

static bool read_json(const char *text, struct results_file *source, struct error *error) {
    json_error_t cause;
    json_t *document = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &cause);
    if (!document)
        return fail(error, "%s:%d: bad JSON: %s", source->sheet.name, cause.line, cause.text);
    bool good = json_results_read(document, source, error);
    json_decref(document);
    return good;
}

static bool read_text(char *text, struct reading_options options, struct results_file *source,
                      struct error *error) {
    struct sheet *sheet = &source->sheet;
    sheet->decimal = DECIMAL_POINT;
    source->kind = RESULTS_LOG;
    if (is_json(text)) return read_json(text, source, error);
    source->format = "gem5 statistics";
    if (is_gem5(text)) return gem5_read(text, options.dump, sheet, error);
    source->format = "ChampSim output";
    if (is_champsim_text(text)) return champsim_text_read(text, sheet, error);
    source->format = "table";
    source->kind = RESULTS_TABLE;
    return sheet_from_text(text, options.sheet, sheet, error);
}

bool results_file_read(const char *path, struct reading_options options,
                       struct results_file *source, struct error *error) {
    *source = (struct results_file){0};
    struct sheet *sheet = &source->sheet;
    struct buffer text = {0};
    bool good = sheet_load_text(path, sheet, &text, error) &&
                read_text(text.data, options, source, error) && sheet_fits(sheet, error) &&
                (sheet->column_count || fail(error, "%s: it holds no results", sheet->name));
    buffer_free(&text);
    if (!good) sheet_free(sheet);
    return good;
}
