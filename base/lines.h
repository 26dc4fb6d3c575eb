/* Text as people save it, a line at a time in UTF-8: with or without a byte-order mark, in UTF-8,
 * UTF-16 or Windows-1252, with LF, CRLF or CR line ends. Every text format is read through this. */
#pragma once
#include "base/input.h"

enum { LINE_LIMIT = 16 << 20 };

struct lines;

struct lines *lines_open(const char *path, struct error *error);
struct lines *lines_over(struct input *input); /* takes the input over */
void lines_close(struct lines *lines);

/* `*line` has no line end, may be changed, and holds until the next call; NULL at the end. */
bool lines_next(struct lines *lines, char **line, struct error *error);
const char *lines_name(const struct lines *lines);
size_t lines_number(const struct lines *lines);

/* Sets the error to "FILE:LINE: message". Returns false. */
__attribute__((format(printf, 3, 4))) bool lines_fail(const struct lines *lines,
                                                      struct error *error, const char *format, ...);
