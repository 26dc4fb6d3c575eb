/* The files that some runs depend on, as they were before anything was read from them. A run counts
 * only if they are still the same when it ends: otherwise nobody knows what it saw. */
#pragma once
#include "base/options.h"

struct input_watch;

struct input_watch *input_watch_create(void);
void input_watch_destroy(struct input_watch *watch); /* takes NULL */

/* Anything but a regular file is passed over. */
void input_watch_add(struct input_watch *watch, const char *path);
/* The files that the words, or their parts after "=", name. Those from the place `first_doubtful`
 * on may be a command's outputs, and are taken as such if its very first run changes them. */
void input_watch_add_named(struct input_watch *watch, const char *folder, const struct words *words,
                           size_t first_doubtful);

struct input_change {
    const char *path; /* NULL if nothing has changed */
    bool by_the_run;  /* the file seems to be an output: the run counts, but cannot be reused */
};

/* Any host thread may call it. */
struct input_change input_watch_check(struct input_watch *watch, bool after_a_run);
