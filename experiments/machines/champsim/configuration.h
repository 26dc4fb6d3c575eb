/* A ChampSim configuration as changes to the preset of ChampSim's default machine. */
#pragma once
#include "sim/common/config.h"

#include <stdbool.h>

#define CHAMPSIM_PRESET "champsim-default"

struct setting_receiver {
    bool (*take)(void *context, const char *key, const char *value, struct error *error);
    void *context;
};

/* By its name, or else by its first character. */
bool is_champsim_configuration(const char *path);

/* Hands over the settings in order, and warns once of the keys that have no effect here. */
bool champsim_configuration_read(const char *path, const struct config *preset,
                                 struct setting_receiver receiver, struct error *error);
