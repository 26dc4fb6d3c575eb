/* A failure travels up as `false` or NULL, with one sentence naming the file, place and cause. */
#pragma once
#include <stdbool.h>

enum exit_code {
    EXIT_DONE = 0,
    EXIT_REFUTED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_UNDECIDED = 3,
    EXIT_RUN_FAILED = 4,
};

struct error {
    char text[2048];
};

/* Sets the message. Returns false, so that a caller can write `return fail(...)`. */
__attribute__((format(printf, 2, 3))) bool fail(struct error *error, const char *format, ...);

/* Puts a place such as "FILE:LINE" and ": " before the message. Returns false. */
__attribute__((format(printf, 2, 3))) bool fail_at(struct error *error, const char *format, ...);
