/* Each tools/commands/NAME.c defines `const struct command command_NAME`, and the build finds
 * it. list.c is a short example. */
#pragma once
#include "base/options.h"
#include "base/output.h"

enum command_output {
    OUTPUT_OWN,       /* the command writes what it likes */
    OUTPUT_DOCUMENT,  /* through result_emit, with --json */
    OUTPUT_EXPERIMENT /* through result_emit, with --json, --csv and --html */
};

struct output_options {
    bool json;
    const char *csv, *html;
};

struct invocation {
    const struct command *command;
    struct words line; /* all that followed "varisim" */
    struct arguments arguments;
    struct output_options output;
    const char *result_folder; /* that of --out, which gets the document as result.json */
    struct output csv, html;   /* opened before the command starts, so a bad path costs no work */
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
};

/* Its own options and the output options, for help and completion. The caller frees the list. */
struct option_use *command_options(const struct command *command);

/* The whole program. `commands` ends with NULL. */
int cli_main(const struct command *const *commands, int count, char **words);
