/* Each tools/commands/NAME.c defines `const struct command command_NAME`, and the build finds
 * it. list.c is a short example. */
#pragma once
#include "base/options.h"
#include "base/output.h"

#include <jansson.h>

struct report;

enum command_output {
    OUTPUT_OWN,       /* the command writes what it likes */
    OUTPUT_DOCUMENT,  /* through result_emit, with --json */
    OUTPUT_EXPERIMENT /* through result_emit, with --json, --quiet, --details and the result files
                       */
};

struct output_options {
    bool json, quiet, details;
    const char *csv, *html, *markdown, *latex, *figures;
};

struct invocation {
    const struct command *command, *const *commands; /* this one, and all of them up to NULL */
    struct words line;                               /* all that followed "varisim" */
    struct arguments arguments;
    struct output_options output;
    const char *result_folder; /* that of --out, which gets the document as result.json */
    /* Opened before the command starts, so that a bad path costs no work. */
    struct output csv, html, markdown, latex;
};

struct command {
    const char *name;
    const char *summary; /* one line, lower case, no full stop */
    const char *usage;   /* what follows the name, such as "WORKLOAD [OPTIONS]"; a form a line */
    const char *description; /* whole sentences, wrapped at 80 columns; may be NULL */
    const char *examples;    /* a command a line; the first also stands in `varisim --help` */
    const struct option_use *options; /* may be NULL */
    size_t settings_size;
    enum command_output output;
    /* Returns an exit code. With EXIT_BAD_INPUT or EXIT_RUN_FAILED the error is printed. */
    int (*run)(struct invocation *invocation, void *settings, struct error *error);
    /* The blocks of a result that --json printed, for `varisim report`. The document may be damaged
     * or from another version; whatever it lacks is left out. May be NULL. */
    void (*compose)(struct report *report, const json_t *document);
};

/* Its own options and the output options, for help and completion. The caller frees the list. */
struct option_use *command_options(const struct command *command);

/* The whole program. `commands` ends with NULL. */
int cli_main(const struct command *const *commands, int count, char **words);
