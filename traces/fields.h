/* The lines of other tools' text traces, which are a few numbers and words each. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { FIELD_LIMIT = 8 };

struct line_fields {
    char *at[FIELD_LIMIT];
    size_t count;
};

/* Cuts the line up in place at spaces, commas and semicolons, as far as a comment. */
struct line_fields fields_split(char *line);
/* 0x makes any number hexadecimal. `what` names it in messages. */
bool field_number(const char *text, unsigned base, const char *what, uint64_t *number,
                  struct error *error);
