/* Checks stats/ against a file of expected values that other tools computed. */
#pragma once
#include <stddef.h>

/* Checks every case of every group that is about these methods; returns how many groups it met. */
size_t check_golden_file(const char *path);
