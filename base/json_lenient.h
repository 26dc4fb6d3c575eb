/* JSON as other programs write it. Python, gem5 and Google Benchmark write NaN and Infinity, which
 * the standard forbids, and counters may pass the 63 bits of Jansson's integers. */
#pragma once
#include <jansson.h>

/* As json_loadb, but a byte-order mark is passed over, NaN and the infinities become null, and an
 * integer that does not fit becomes a real. */
json_t *json_loads_lenient(const char *text, size_t size, size_t flags, json_error_t *error);
