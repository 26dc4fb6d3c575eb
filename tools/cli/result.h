/* The one way out for results: as JSON, or as blocks in whatever formats were asked for. */
#pragma once
#include "base/csv_writer.h"
#include "base/json.h"
#include "base/version.h"
#include "base/warning.h"
#include "tools/cli/command.h"

/* All may be NULL. */
struct result_view {
    const void *result; /* typed */
    /* Without it, the command's `compose` makes the blocks from the document. */
    void (*compose)(struct report *report, const void *result);
    /* The table for --csv. Without it, that is the tables which the terminal would show. */
    void (*tabulate)(struct csv_writer *csv, const json_t *document, const void *result);
    /* For --json and result.json, where the document alone is not the whole result. */
    void (*write_json)(FILE *stream, const json_t *document, const void *result);
    bool silent; /* the command has put something else on standard output */
};

/* Takes the document over, puts "format", "version", "command" (its name) and "command_line" (as
 * a shell reads it) first, and writes all that was asked for: files first, so that a closed pipe
 * loses none. */
bool result_show(struct invocation *invocation, json_t *document, struct result_view view,
                 struct error *error);

/* The same for a command that has no blocks, and prints its own text. */
struct result_form {
    void (*print)(FILE *stream, const json_t *document, const void *context);
    void (*tabulate)(struct csv_writer *csv, const json_t *document, const void *context);
    const void *context;
};
bool result_emit(struct invocation *invocation, json_t *document, struct result_form form,
                 struct error *error);

/* Around a command: they open the result files, and drop those that were not written. */
bool result_open(struct invocation *invocation, struct error *error);
void result_close(struct invocation *invocation);
