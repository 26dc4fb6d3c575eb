/* Distributions as people type them: "binomial(32, 0.5)". docs/uncertainty.md lists them. */
#pragma once
#include "base/error.h"
#include "stats/chaos/marginal.h"

enum { LISTED_VALUE_LIMIT = 1000 };

/* With `in_bytes`, K and M are powers of 1024. The caller frees marginal->atoms in any case. */
bool distribution_parse(const char *text, bool in_bytes, struct marginal *marginal,
                        struct error *error);
