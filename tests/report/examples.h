/* A small result of every kind that has a page, the awkward ones too. */
#pragma once
#include "tests/support/harness.h"

#define HOSTILE_NAME "</script><b>\"x\" & 'y'<!--"

struct example {
    const char *name, *arguments;
    const char *figures; /* their names, in order */
};

/* The examples in turn, then NULL. */
const struct example *example_at(size_t index);
/* Writes the files that their commands read. */
void examples_prepare(void);
/* Writes NAME.html, and NAME.json as --json prints it. */
void example_make(const struct example *example);
