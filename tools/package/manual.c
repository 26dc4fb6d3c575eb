/* varisim(1). Options that several commands share are described once. */
#include "base/allocate.h"
#include "tools/cli/result.h"
#include "tools/package/writers.h"

#include <string.h>

static const char INTRODUCTION[] =
    ".SH NAME\n"
    "varisim \\- cycle-level multicore simulator with variability analysis\n"
    ".SH SYNOPSIS\n"
    ".B varisim\n"
    ".I COMMAND\n"
    ".RI [ ARGUMENTS ]\\ [ OPTIONS ]\n"
    ".SH DESCRIPTION\n"
    "varisim simulates a multicore many times, under tiny seeded changes to memory latency,\n"
    "and reports what the whole population of runs supports.\n"
    "Results go to standard output, progress to standard error.\n"
    ".PP\n"
    "A WORKLOAD is a name from\n"
    ".BR \"varisim list workloads\" ,\n"
    "one or more trace files, or\n"
    ".B \\-\\- PROGRAM ARGUMENTS\n"
    "for an x86-64 or RISC-V Linux program.\n"
    "Sizes and counts take suffixes, as in 32KiB and 10M.\n";

static const char CONCLUSION[] =
    ".SH EXIT STATUS\n"
    ".TP\n0\nDone, and every claim holds.\n"
    ".TP\n1\nA claim is refuted.\n"
    ".TP\n2\nBad usage or input.\n"
    ".TP\n3\nA claim is undecided.\n"
    ".TP\n4\nA run failed.\n"
    ".SH FILES\n"
    ".TP\n.IB PREFIX /share/varisim\nMachines, DRAM devices, studies, sample traces and programs.\n"
    ".TP\n.IB PREFIX /share/doc/varisim\nThe full manual, and an example of the library.\n";

static void put_escaped(FILE *stream, const char *text, size_t length) {
    fputs("\\&", stream);
    for (; length--; text++) {
        const char *escape = *text == '\\'   ? "\\e"
                             : *text == '-'  ? "\\-"
                             : *text == '\'' ? "\\(aq"
                             : *text == '`'  ? "\\(ga"
                             : *text == '~'  ? "\\(ti"
                             : *text == '^'  ? "\\(ha"
                                             : NULL;
        escape ? fputs(escape, stream) : fputc(*text, stream);
    }
}

static void put_text(FILE *stream, const char *text) {
    put_escaped(stream, text, strlen(text));
}

static void put_lines(FILE *stream, const char *prefix, const char *lines) {
    while (*lines) {
        size_t length = strcspn(lines, "\n");
        fputs(prefix, stream);
        put_escaped(stream, lines, length);
        fputc('\n', stream);
        lines += length + (lines[length] == '\n');
    }
}

static void put_name(FILE *stream, const struct option_row *row) {
    fputs("\\fB\\-\\-", stream);
    put_text(stream, row->name);
    fputs("\\fR", stream);
}

static void put_options(FILE *stream, const struct option_group *group) {
    for (const struct option_row *row = group->rows; row->name; row++) {
        fputs(".TP\n", stream);
        if (row->letter) fprintf(stream, "\\fB\\-%c\\fR, ", row->letter);
        put_name(stream, row);
        fputs(" \\fI", stream);
        put_text(stream, row->value ? row->value : "");
        fputs("\\fR\n", stream);
        put_lines(stream, "", row->help);
        if (!row->initial) continue;
        fputs("(default ", stream);
        put_text(stream, row->initial);
        fputs(")\n", stream);
    }
}

static size_t count_users(const struct command *const *commands, size_t most,
                          const struct option_group *group) {
    size_t users = 0;
    for (size_t i = 0; commands[i] && i < most; i++) {
        struct option_use *uses = command_options(commands[i]);
        for (const struct option_use *use = uses; use->group; use++) users += use->group == group;
        free(uses);
    }
    return users;
}

static void put_command_options(FILE *stream, const struct command *const *commands, size_t index) {
    struct option_use *uses = command_options(commands[index]);
    for (const struct option_use *use = uses; use->group; use++)
        if (count_users(commands, SIZE_MAX, use->group) == 1) put_options(stream, use->group);
    const char *before = ".PP\nShared options: ";
    for (const struct option_use *use = uses; use->group; use++) {
        if (count_users(commands, SIZE_MAX, use->group) == 1) continue;
        for (const struct option_row *row = use->group->rows; row->name; row++, before = ",\n") {
            fputs(before, stream);
            put_name(stream, row);
        }
    }
    if (*before == ',') fputs(".\n", stream);
    free(uses);
}

static void put_command(FILE *stream, const struct command *const *commands, size_t index) {
    const struct command *command = commands[index];
    fprintf(stream, ".SS \"%s: ", command->name);
    put_text(stream, command->summary);
    fputs("\"\n", stream);
    char *prefix = format_text(".br\n\\fBvarisim %s\\fR ", command->name);
    put_lines(stream, prefix, command->usage);
    free(prefix);
    if (command->description) {
        fputs(".PP\n.nf\n", stream);
        put_lines(stream, "", command->description);
        fputs(".fi\n", stream);
    }
    put_command_options(stream, commands, index);
    if (!command->examples) return;
    fputs(".PP\nExamples:\n.EX\n", stream);
    put_lines(stream, "  ", command->examples);
    fputs(".EE\n", stream);
}

static void put_shared_options(FILE *stream, const struct command *const *commands) {
    const char *title = "";
    for (size_t i = 0; commands[i]; i++) {
        struct option_use *uses = command_options(commands[i]);
        for (const struct option_use *use = uses; use->group; use++) {
            if (count_users(commands, i, use->group) ||
                count_users(commands, SIZE_MAX, use->group) == 1)
                continue;
            if (strcmp(title, use->group->title) != 0)
                fprintf(stream, ".SS \"%s\"\n", title = use->group->title);
            put_options(stream, use->group);
        }
        free(uses);
    }
}

void write_manual(FILE *stream, const struct command *const *commands) {
    fprintf(stream, ".TH VARISIM 1 \"\" \"varisim %s\" \"User Commands\"\n.nh\n.ad l\n%s",
            varisim_version(), INTRODUCTION);
    fputs(".SH COMMANDS\n", stream);
    for (size_t i = 0; commands[i]; i++) put_command(stream, commands, i);
    fputs(".SH SHARED OPTIONS\n", stream);
    put_shared_options(stream, commands);
    fputs(CONCLUSION, stream);
}
