/* One row of a table of parameters. Parsing, help, output and the reference all come from rows. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { PARAMETER_TEXT_SIZE = 256 };

/* With the C type of the field that holds the value. */
enum parameter_kind {
    PARAMETER_COUNT,  /* uint64_t */
    PARAMETER_SIZE,   /* uint64_t, bytes */
    PARAMETER_HERTZ,  /* uint64_t */
    PARAMETER_CHOICE, /* uint64_t, the index of the chosen name */
    PARAMETER_REAL,   /* double */
    PARAMETER_TEXT,   /* char[PARAMETER_TEXT_SIZE] */
};

struct parameter {
    const char *name;
    enum parameter_kind kind;
    size_t offset; /* in struct config */
    const char *initial;
    double least, most;
    const char *unit, *help;
    const char *(*choice)(size_t index); /* the names in turn, then NULL */
};

/* Names a switch: off, on. */
const char *off_or_on(size_t index);
