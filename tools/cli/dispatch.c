/* From the command line to a command, and from its outcome to an exit code. */
#include "base/allocate.h"
#include "base/quote.h"
#include "base/text.h"
#include "tools/cli/result.h"
#include "tools/cli/shared_options.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

static const struct option_row document_rows[] = {{"json", OPTION_FLAG,
                                                   offsetof(struct output_options, json), NULL,
                                                   .help = "print the result as JSON"},
                                                  {0}};
#define AT(field) offsetof(struct output_options, field)
static const struct option_row experiment_rows[] = {
    {"quiet", OPTION_FLAG, AT(quiet), NULL, .help = "print only the answer, in one sentence"},
    {"details", OPTION_FLAG, AT(details), NULL, .help = "print all tables, tests and warnings"},
    {"csv", OPTION_TEXT, AT(csv), "FILE", .help = "also write a table as CSV; - prints only that"},
    {"html", OPTION_TEXT, AT(html), "FILE",
     .help = "also write a page with figures, which opens offline"},
    {"markdown", OPTION_TEXT, AT(markdown), "FILE",
     .help = "also write the answer and its tables as Markdown"},
    {"latex", OPTION_TEXT, AT(latex), "FILE", .help = "also write the tables as LaTeX"},
    {"figures", OPTION_TEXT, AT(figures), "DIR",
     .help = "also save each figure as SVG, and its numbers as CSV"},
    {0}};
static const struct option_group document_group = {"Output", document_rows};
static const struct option_group experiment_group = {"Output", experiment_rows};

/* A command's settings follow the output options in one block, so that one parse fills both. */
struct all_settings {
    struct output_options output;
    max_align_t own[];
};

struct option_use *command_options(const struct command *command) {
    size_t count = 0;
    while (command->options && command->options[count].group) count++;
    struct option_use *uses = allocate(count + 3, sizeof *uses);
    for (size_t i = 0; i < count; i++) {
        uses[i] = command->options[i];
        uses[i].offset += offsetof(struct all_settings, own);
    }
    if (command->output >= OUTPUT_DOCUMENT) uses[count++].group = &document_group;
    if (command->output >= OUTPUT_EXPERIMENT) uses[count].group = &experiment_group;
    return uses;
}

/* Prints at most `most` of the lines, each after the prefix. */
static void print_lines(FILE *stream, const char *prefix, const char *lines, size_t most) {
    for (; lines && *lines && most; most--) {
        size_t length = strcspn(lines, "\n");
        fprintf(stream, "%s%.*s\n", prefix, (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static void print_overview(FILE *stream, const struct command *const *commands) {
    fputs("varisim simulates a multicore many times, under tiny seeded changes to memory latency,\n"
          "and reports what the whole population of runs supports.\n\n"
          "Usage: varisim COMMAND [ARGUMENTS] [OPTIONS]\n\nCommands:\n",
          stream);
    for (size_t i = 0; commands[i]; i++)
        fprintf(stream, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExamples:\n", stream);
    for (size_t i = 0; commands[i]; i++) print_lines(stream, "  ", commands[i]->examples, 1);
    fputs(
        "\nA WORKLOAD is a name from `varisim list workloads`, one or more trace files, or\n"
        "`-- PROGRAM ARGUMENTS` for an x86-64 or RISC-V Linux program.\n\n"
        "Exit codes: 0 done, 1 a claim is refuted, 2 bad usage or input, 3 a claim is undecided,\n"
        "4 a run failed.\n\n"
        "`varisim COMMAND --help` lists a command's options; `varisim --version` the version.\n",
        stream);
}

static void print_help(const struct command *command) {
    char *prefix = format_text("  varisim %s ", command->name);
    printf("varisim %s: %s\n\nUsage:\n", command->name, command->summary);
    print_lines(stdout, prefix, command->usage, SIZE_MAX);
    free(prefix);
    if (command->description) putchar('\n');
    print_lines(stdout, "", command->description, SIZE_MAX);
    struct option_use *uses = command_options(command);
    options_print_help(stdout, uses);
    free(uses);
    if (command->examples) puts("\nExamples:");
    print_lines(stdout, "  ", command->examples, SIZE_MAX);
}

static const struct command *find_command(const struct command *const *commands, const char *name,
                                          struct error *error) {
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; commands[i]; i++) {
        if (strcmp(commands[i]->name, name) == 0) return commands[i];
        suggestion_offer(&nearest, commands[i]->name);
    }
    if (*name == '-')
        fail(error, "the command comes before %s; `varisim --help` lists the commands", name);
    else
        fail(error, "unknown command '%s'; did you mean '%s'?", name, nearest.best);
    return NULL;
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool asks_for_help(const struct words *line) {
    for (size_t i = 0; i < line->count && strcmp(line->at[i], "--") != 0; i++)
        if (is_help(line->at[i])) return true;
    return false;
}

static const char *result_folder_among(const struct option_use *uses, const void *settings) {
    while (uses->group && uses->group != &runner_group) uses++;
    const struct runner_options *runner = (const void *)((const char *)settings + uses->offset);
    return uses->group ? runner->out : NULL;
}

static int run_command(struct invocation *invocation, struct error *error) {
    const struct command *command = invocation->command;
    struct option_use *uses = command_options(command);
    struct all_settings *settings = allocate(1, sizeof *settings + command->settings_size);
    struct words rest = {.at = invocation->line.at + 1, .count = invocation->line.count - 1};
    int status = EXIT_BAD_INPUT;
    if (options_parse(uses, settings, &rest, &invocation->arguments, error)) {
        invocation->output = settings->output;
        invocation->result_folder = result_folder_among(uses, settings);
        if (result_open(invocation, error)) status = command->run(invocation, settings->own, error);
    }
    result_close(invocation);
    options_free(uses, settings, &invocation->arguments);
    free(settings);
    free(uses);
    return status;
}

static int dispatch(const struct command *const *commands, struct invocation *invocation,
                    struct error *error) {
    const struct words *line = &invocation->line;
    bool help = line->count && (is_help(line->at[0]) || strcmp(line->at[0], "help") == 0);
    if (line->count == help) {
        print_overview(help ? stdout : stderr, commands);
        return help ? EXIT_DONE : EXIT_BAD_INPUT;
    }
    if (strcmp(line->at[0], "--version") == 0) {
        printf("varisim %s\n", varisim_version());
        return EXIT_DONE;
    }
    invocation->command = find_command(commands, line->at[help], error);
    if (!invocation->command) return EXIT_BAD_INPUT;
    if (!help && !asks_for_help(line)) return run_command(invocation, error);
    print_help(invocation->command);
    return EXIT_DONE;
}

int cli_main(const struct command *const *commands, int count, char **words) {
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a write error, like a full disk */
    struct invocation invocation = {.commands = commands};
    for (int i = 1; i < count; i++) words_add(&invocation.line, words[i]);
    struct error error = {{0}};
    int status = dispatch(commands, &invocation, &error);
    words_free(&invocation.line);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fail(&error, "cannot write standard output: %s", strerror(errno));
        status = EXIT_BAD_INPUT;
    }
    bool explained = status == EXIT_BAD_INPUT || status == EXIT_RUN_FAILED || status < 0;
    if (explained && *error.text) {
        fputs("varisim: ", stderr);
        print_safely(stderr, error.text);
        fputc('\n', stderr);
    }
    return status == EXIT_HANDED_OVER ? EXIT_DONE : status;
}
