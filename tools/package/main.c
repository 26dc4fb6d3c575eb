/* A step of the build: prints the man page, or the tables of the bash completion. */
#include "tools/package/writers.h"

#include <string.h>

#define COMMAND(name) extern const struct command name;
VARISIM_COMMANDS
#undef COMMAND

int main(int count, char **words) {
#define COMMAND(name) &name,
    static const struct command *const commands[] = {VARISIM_COMMANDS NULL};
    bool manual = count > 1 && strcmp(words[1], "manual") == 0;
    (manual ? write_manual : write_completion_tables)(stdout, commands);
    return fflush(stdout) != 0;
}
