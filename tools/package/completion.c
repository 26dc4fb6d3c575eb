#include "tools/package/writers.h"

#include <stdlib.h>
#include <string.h>

/* For a command: its options, and the start of each form of its usage. */
static void put_command(FILE *stream, const struct command *command,
                        const struct option_use *uses) {
    fprintf(stream, "    '%s options') echo --help", command->name);
    for (; uses->group; uses++)
        for (const struct option_row *row = uses->group->rows; row->name; row++)
            fprintf(stream, " --%s", row->name);
    fprintf(stream, " ;;\n    '%s operand') echo '", command->name);
    for (const char *form = command->usage; form; form = strchr(form, '\n')) {
        form += *form == '\n';
        fprintf(stream, "%.*s|", (int)strcspn(form, " \n'"), form);
    }
    fputs("' ;;\n", stream);
}

/* For an option that takes a value: how help names it, or else its choices. */
static void put_values(FILE *stream, const char *command, const struct option_use *uses) {
    for (; uses->group; uses++)
        for (const struct option_row *row = uses->group->rows; row->name; row++) {
            if (!row->value) continue;
            fprintf(stream, "    '%s --%s'", command, row->name);
            if (row->letter) fprintf(stream, " | '%s -%c'", command, row->letter);
            fprintf(stream, ") echo '%.*s' ;;\n", (int)strcspn(row->value, "'"), row->value);
        }
}

void write_completion_tables(FILE *stream, const struct command *const *commands) {
    fputs("\n_varisim_table() {\n    case $* in\n    commands) echo", stream);
    for (size_t i = 0; commands[i]; i++) fprintf(stream, " %s", commands[i]->name);
    fputs(" ;;\n", stream);
    for (size_t i = 0; commands[i]; i++) {
        struct option_use *uses = command_options(commands[i]);
        put_command(stream, commands[i], uses);
        put_values(stream, commands[i]->name, uses);
        free(uses);
    }
    fputs("    esac\n}\n", stream);
}
