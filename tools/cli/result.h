/* The one way out for results: a JSON document, shown as text unless --json asks for it. */
#pragma once
#include "base/csv_writer.h"
#include "base/json.h"
#include "base/version.h"
#include "base/warning.h"
#include "tools/cli/command.h"

struct result_form {
    void (*print)(FILE *stream, const json_t *document, const void *context);
    /* The table for --csv; every OUTPUT_EXPERIMENT command has one. */
    void (*tabulate)(struct csv_writer *csv, const json_t *document, const void *context);
    const void *context;
};

/* Takes the document over, puts "format", "version", "command" (its name) and "command_line" (as
 * a shell reads it) first, and writes all that was asked for. */
bool result_emit(struct invocation *invocation, json_t *document, struct result_form form,
                 struct error *error);

/* Around a command: they open the result files, and drop those that were not written. */
bool result_open(struct invocation *invocation, struct error *error);
void result_close(struct invocation *invocation);
