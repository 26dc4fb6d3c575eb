#include "tools/library/host.h"

#include "base/allocate.h"
#include "base/warning.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>

/* rules.cmake has the linker send all our calls of these two functions here. */
int create_own_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                      void *argument) __asm__("__wrap_pthread_create");
int create_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                  void *argument) __asm__("__real_pthread_create");
gsl_error_handler_t *keep_gsl_handler(void) __asm__("__wrap_gsl_set_error_handler_off");
gsl_error_handler_t *silence_gsl(void) __asm__("__real_gsl_set_error_handler_off");

/* A write of ours can raise these, and we would rather have it fail. */
static const int write_signals[] = {SIGPIPE, SIGXFSZ};

static struct warning_handler host_handler;
static struct words warnings;

void varisim_set_warning_handler(void (*handler)(const char *text, void *context), void *context) {
    host_handler = (struct warning_handler){handler, context};
    warnings_set_default(handler ? warnings_collector(&warnings) : host_handler);
}

/* The command silences GSL for good as it starts. The host may use GSL too. */
gsl_error_handler_t *keep_gsl_handler(void) {
    return NULL;
}

static locale_t plain_locale(void) {
    return newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

struct thread_start {
    void *(*function)(void *);
    void *argument;
};

/* A new thread inherits the floating-point mode and the signal mask, but not the locale. */
static void *run_in_plain_locale(void *context) {
    struct thread_start start = *(struct thread_start *)context;
    free(context);
    locale_t locale = plain_locale(), before = uselocale(locale);
    void *result = start.function(start.argument);
    uselocale(before);
    freelocale(locale);
    return result;
}

/* The host's signals are for the host's threads. */
int create_own_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                      void *argument) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(faults); i++) sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    struct thread_start *context = allocate(1, sizeof *context);
    *context = (struct thread_start){start, argument};
    int failure = create_thread(thread, attributes, run_in_plain_locale, context);
    if (failure) free(context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

struct host_settings host_leave(void) {
    struct host_settings host = {.our_locale = plain_locale(), .gsl_handler = silence_gsl()};
    host.locale = uselocale(host.our_locale);
    /* The default rounds to nearest, traps nothing, and keeps subnormal numbers. */
    fegetenv(&host.floating_point);
    fesetenv(FE_DFL_ENV);
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT_OF(write_signals); i++) sigaddset(&blocked, write_signals[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &host.signal_mask);
    warnings_forget();
    return host;
}

static void discard_pending(int signal) {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal);
    while (sigtimedwait(&only, NULL, &(struct timespec){0}) < 0 && errno == EINTR) continue;
}

void host_return(const struct host_settings *host) {
    for (size_t i = 0; i < COUNT_OF(write_signals); i++)
        if (!sigismember(&host->signal_mask, write_signals[i])) discard_pending(write_signals[i]);
    pthread_sigmask(SIG_SETMASK, &host->signal_mask, NULL);
    fesetenv(&host->floating_point);
    uselocale(host->locale);
    freelocale(host->our_locale);
    gsl_set_error_handler(host->gsl_handler);

    struct words raised = warnings; /* the handler may call us again */
    warnings = (struct words){0};
    for (size_t i = 0; i < raised.count && host_handler.take; i++)
        host_handler.take(raised.at[i], host_handler.context);
    words_free_all(&raised);
}

bool pass_on(const struct error *cause, struct varisim_error *error) {
    _Static_assert(sizeof cause->text == sizeof error->text, "no message is cut");
    snprintf(error->text, sizeof error->text, "%s", cause->text);
    return false;
}
