#include "base/warning.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/map.h"
#include "base/progress.h"
#include "base/quote.h"

#include <pthread.h>
#include <string.h>

static _Thread_local struct warning_handler own_handler;
static _Thread_local const char *own_place;

/* Recursive, since a handler may call code that warns. It guards the two below. */
static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static struct warning_handler default_handler;
static struct map already_said; /* by fingerprint */

static void print_line(const char *prefix, const char *text) {
    char *safe = quote_for_terminal(text);
    progress_make_room();
    fprintf(stderr, "varisim: %s%s\n", prefix, safe);
    free(safe);
}

static void deliver(const char *text, bool once) {
    if (own_handler.take) {
        own_handler.take(text, own_handler.context);
        return;
    }
    pthread_mutex_lock(&lock);
    bool repeated = once && (*map_insert(&already_said, bytes_fingerprint(text, strlen(text))))++;
    if (!repeated && default_handler.take)
        default_handler.take(text, default_handler.context);
    else if (!repeated)
        print_line("warning: ", text);
    pthread_mutex_unlock(&lock);
}

__attribute__((format(printf, 2, 0))) static void warn(bool once, const char *format,
                                                       va_list arguments) {
    char *cause = format_text_list(format, arguments);
    char *placed = own_place ? format_text("%s: %s", own_place, cause) : NULL;
    deliver(placed ? placed : cause, once);
    free(placed);
    free(cause);
}

void warn_user(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    warn(false, format, arguments);
    va_end(arguments);
}

void warn_user_once(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    warn(true, format, arguments);
    va_end(arguments);
}

void inform_user(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    print_line("", text);
    free(text);
}

struct warning_handler warnings_redirect(struct warning_handler handler) {
    struct warning_handler before = own_handler;
    own_handler = handler;
    return before;
}

static void collect(const char *text, void *context) {
    struct words *list = context;
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->at[i], text) == 0) return;
    words_add(list, copy_text(text));
}

struct warning_handler warnings_collector(struct words *list) {
    return (struct warning_handler){collect, list};
}

void warnings_set_default(struct warning_handler handler) {
    pthread_mutex_lock(&lock);
    default_handler = handler;
    pthread_mutex_unlock(&lock);
}

const char *warnings_at(const char *place) {
    const char *before = own_place;
    own_place = place;
    return before;
}

void warnings_forget(void) {
    pthread_mutex_lock(&lock);
    map_free(&already_said);
    pthread_mutex_unlock(&lock);
}
