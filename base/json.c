#include "base/json.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

json_t *json_bytes(const char *bytes, size_t size) {
    if (!bytes) return json_null();
    if (valid_utf8_length(bytes, size) == size) return json_stringn_nocheck(bytes, size);
    struct buffer text = {0};
    for (size_t at = 0; at < size; at++) {
        size_t valid = valid_utf8_length(bytes + at, size - at);
        buffer_put(&text, bytes + at, valid);
        at += valid;
        if (at < size) buffer_print(&text, "\xef\xbf\xbd");
    }
    json_t *value = json_stringn_nocheck(text.data, text.size);
    buffer_free(&text);
    return value;
}

json_t *json_text(const char *text) {
    return json_bytes(text, text ? strlen(text) : 0);
}

json_t *json_words(const struct words *words) {
    json_t *array = json_array();
    for (size_t i = 0; i < words->count; i++) json_array_append_new(array, json_text(words->at[i]));
    return array;
}

void json_append_text(json_t *array, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    json_array_append_new(array, json_text(text));
    free(text);
}

json_t *json_figure(double value) {
    if (!isfinite(value)) return json_null();
    bool whole = fabs(value) < 0x1p63 && value == floor(value);
    return whole ? json_integer((json_int_t)value) : json_real(value);
}

json_t *json_figures(const double *values, size_t count) {
    json_t *figures = json_array();
    for (size_t i = 0; i < count; i++) json_array_append_new(figures, json_figure(values[i]));
    return figures;
}

double json_get_figure(const json_t *object, const char *key) {
    const json_t *member = json_object_get(object, key);
    return json_is_number(member) ? json_number_value(member) : NAN;
}

const char *json_get_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}
