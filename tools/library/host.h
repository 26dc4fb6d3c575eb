/* The door between a host program and our code. Every public function that computes goes through
 * it, so that the host's settings cannot change a result, and ours do not outlast the call. */
#pragma once
#include "base/error.h"
#include "tools/library/varisim.h"

#include <fenv.h>
#include <gsl/gsl_errno.h>
#include <locale.h>
#include <signal.h>

struct host_settings {
    locale_t locale, our_locale;
    fenv_t floating_point;
    sigset_t signal_mask;
    gsl_error_handler_t *gsl_handler;
};

struct host_settings host_leave(void);
/* Also gives the host's handler the warnings of the call. */
void host_return(const struct host_settings *host);

/* Hands a failure to the host. Returns false. */
bool pass_on(const struct error *cause, struct varisim_error *error);
