/* Users' text stays text, wherever it is put. The caller frees each result. */
#pragma once
#include "base/options.h"

/* Control codes (but newline and tab) and bytes that are not UTF-8 become \xNN. */
char *quote_for_terminal(const char *text);
void print_safely(FILE *stream, const char *text);
char *quote_for_markdown(const char *text);
char *quote_for_xml(const char *text); /* also for HTML, and within attributes */
/* A line that a POSIX shell splits into just these words. */
char *quote_for_shell(const struct words *words);

/* The reverse, in place, with quotes and backslashes but no expansion of any kind. */
bool split_words(char *line, struct words *words, struct error *error);
/* In place, if one pair of quotes holds all of the text. Returns `text`. */
char *without_quotes(char *text);
