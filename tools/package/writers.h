/* Documents that are made from the command tables. `commands` ends with NULL. */
#pragma once
#include "tools/cli/command.h"

void write_manual(FILE *stream, const struct command *const *commands);
/* _varisim_table, which completion.bash asks about commands and options. */
void write_completion_tables(FILE *stream, const struct command *const *commands);
