#include "tools/cli/command.h"

#define COMMAND(name) extern const struct command name;
VARISIM_COMMANDS
#undef COMMAND

int main(int count, char **words) {
#define COMMAND(name) &name,
    static const struct command *const commands[] = {VARISIM_COMMANDS NULL};
    return cli_main(commands, count, words);
}
