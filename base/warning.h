/* What the user should know though the work goes on. Any layer may warn; where a warning goes is
 * its caller's choice, and without a choice it is one line on standard error. */
#pragma once
#include "base/options.h"

__attribute__((format(printf, 1, 2))) void warn_user(const char *format, ...);
/* For code that may meet one cause many times: standard error gets each text only once. */
__attribute__((format(printf, 1, 2))) void warn_user_once(const char *format, ...);
/* News of long work, such as "submitted 30 tasks". It is no warning, so no handler sees it. */
__attribute__((format(printf, 1, 2))) void inform_user(const char *format, ...);

struct warning_handler {
    void (*take)(const char *text, void *context); /* NULL is the default */
    void *context;
};

/* Takes the calling thread's warnings. Returns the handler before, for the caller to put back. */
struct warning_handler warnings_redirect(struct warning_handler handler);
/* A handler that adds each new text to `list`, which words_free_all frees. */
struct warning_handler warnings_collector(struct words *list);
/* Takes the warnings of every thread that has no handler of its own, one at a time. */
void warnings_set_default(struct warning_handler handler);

/* Starts the calling thread's warnings with a place such as "FILE:LINE", which must outlive its
 * use; NULL is none. Returns the place before. */
const char *warnings_at(const char *place);
/* Lets warn_user_once say everything again, when unrelated work begins. */
void warnings_forget(void);
