#include "base/error.h"

#include "base/allocate.h"

#include <stdio.h>

bool fail(struct error *error, const char *format, ...) {
    struct error fresh; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
    return false;
}

bool fail_at(struct error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *place = format_text_list(format, arguments);
    va_end(arguments);
    fail(error, "%s: %s", place, error->text);
    free(place);
    return false;
}
