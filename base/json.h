/* Jansson values from whatever we hold. Jansson itself gives NULL for bad UTF-8 and for NAN. */
#pragma once
#include "base/options.h"

#include <jansson.h>

/* Bytes that are not UTF-8 become U+FFFD. NULL gives null. */
json_t *json_bytes(const char *bytes, size_t size);
json_t *json_text(const char *text);
json_t *json_words(const struct words *words);
__attribute__((format(printf, 2, 3))) void json_append_text(json_t *array, const char *format, ...);
/* null unless finite; a whole number is written without a fraction. */
json_t *json_figure(double value);
json_t *json_figures(const double *values, size_t count);

/* A member's value: NAN unless it is a number, "" unless it is a string. */
double json_get_figure(const json_t *object, const char *key);
const char *json_get_text(const json_t *object, const char *key);
