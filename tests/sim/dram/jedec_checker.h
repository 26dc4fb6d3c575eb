/* Holds a command log to the rules of JESD79-3 and JESD79-4. It shares nothing with the model but
 * the datasheet figures: it reads the log's text, and looks back from each command, where the model
 * looks ahead. */
#pragma once
#include "sim/common/dram_config.h"

#include <stdio.h>

/* The error names the first line that breaks a rule, and the rule. */
bool jedec_check(const struct dram_config *datasheet, FILE *log, struct error *error);
