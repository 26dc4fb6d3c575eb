/* The DRAM parameters: the `dram.` part of struct config. */
#pragma once
#include "sim/parameter.h"

struct dram_config {
    char device[PARAMETER_TEXT_SIZE];
    uint64_t channels;
};

/* The rows in turn, then NULL. */
const struct parameter *dram_parameter_at(size_t index);
bool dram_config_validate(const struct dram_config *config, struct error *error);
