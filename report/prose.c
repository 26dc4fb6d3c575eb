#include "report/prose.h"

#include "base/allocate.h"
#include "base/quote.h"

void print_line(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    print_safely(stream, text);
    fputc('\n', stream);
    free(text);
}

void print_warnings(FILE *stream, const json_t *document) {
    const json_t *warning;
    size_t i;
    json_array_foreach(json_object_get(document, "warnings"), i, warning) {
        print_line(stream, "%sWarning: %s", i ? "" : "\n", json_string_value(warning));
    }
}
