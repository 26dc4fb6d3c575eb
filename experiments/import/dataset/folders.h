#pragma once
#include "base/options.h"

/* Adds a path, or if it is a folder, the results beneath it in the order of their names. Where
 * there are files such as gem5's stats.txt, they are the results; otherwise all files that are not
 * hidden are. The list owns what is added. */
bool add_results_under(const char *path, struct words *files, struct error *error);
