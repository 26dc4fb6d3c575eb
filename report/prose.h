/* Sentences for a terminal. */
#pragma once
#include <jansson.h>
#include <stdio.h>

/* One line, in which users' text cannot act as control codes. */
__attribute__((format(printf, 2, 3))) void print_line(FILE *stream, const char *format, ...);
/* The document's "warnings", after a blank line. */
void print_warnings(FILE *stream, const json_t *document);
