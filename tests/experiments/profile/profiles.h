#pragma once
#include "tests/experiments/judge/expect.h"

#define PLANTED BUILD_DIR "/planted"
#define PLANTED_SOURCE SOURCE_DIR "/tests/experiments/profile/guest/planted.c"

/* The first row whose name starts so, or NULL. */
json_t *row_named(json_t *profile, const char *start);
const char *text_at(json_t *value, const char *path);
/* "planted.c:45" for the line that holds the text. */
const char *planted_line(const char *text);
/* Profiles the workload in each view, and fails unless the runs are those of `varisim run` and the
 * rows add up to their counts. */
void expect_exact_profile(const char *workload);
