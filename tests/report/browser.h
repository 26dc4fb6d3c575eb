/* Headless Chromium, driven through its DevTools pipe. Any failure fails the test. */
#pragma once
#include "tests/support/harness.h"

struct browser;

struct browser *browser_start(void);
void browser_stop(struct browser *browser);

/* Opens a file of the working folder, and adds the functions of checks.js to it. */
void browser_open(struct browser *browser, const char *path);
/* `media` is "screen" or "print", and `scheme` "light" or "dark". */
void browser_emulate(struct browser *browser, int width, const char *media, const char *scheme);
/* The expression's value, awaited if it is a promise. It holds until the browser stops. */
__attribute__((format(printf, 2, 3))) json_t *browser_evaluate(struct browser *browser,
                                                               const char *format, ...);
/* With the mouse, on the first element that the selector finds. */
void browser_click(struct browser *browser, const char *selector);

/* A line for each console message, exception, dialog and request beyond the page itself since the
 * page was opened. */
const char *browser_complaints(struct browser *browser);
