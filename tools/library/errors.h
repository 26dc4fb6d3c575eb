#pragma once
#include "base/error.h"
#include "tools/library/varisim.h"

#include <stdio.h>

/* Hands a failure to the library's caller. Returns false. */
static inline bool pass_on(const struct error *cause, struct varisim_error *error) {
    _Static_assert(sizeof cause->text == sizeof error->text, "no message is cut");
    snprintf(error->text, sizeof error->text, "%s", cause->text);
    return false;
}
