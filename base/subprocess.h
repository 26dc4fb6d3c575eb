/* Runs another program, without a shell and with no standard input, and collects what it prints.
 * It gets a process group of its own, which ends with it, at its timeout, or when we end. */
#pragma once
#include "base/bytes.h"
#include "base/options.h"

struct subprocess {
    const char *folder;     /* where it starts; NULL is the working directory */
    double timeout_seconds; /* 0 is none */
    /* Variables that it does not inherit: each NAME=VALUE that starts with one of these. The list
     * ends with NULL, and may be NULL. */
    const char *const *hidden_variables;
    bool shares_our_group; /* so what it starts may outlive it */

    struct buffer out, err; /* each keeps at least its last 16 MiB */
    bool started, timed_out;
    int exit_code; /* 128 + N after signal N; 124 after the timeout, as timeout(1) has it */
};

/* True if it exited with 0. Otherwise the error says why not, with the end of what it printed. */
bool subprocess_run(struct subprocess *process, const struct words *command, struct error *error);
void subprocess_free(struct subprocess *process);
/* Whether an exit code tells of SIGTERM or SIGKILL. */
bool was_ended_from_outside(int exit_code);

/* At most the last few lines, without the final newline, for a message. The caller frees it. */
char *text_tail(const char *text, size_t size);
