/* The options that choose machines. Both groups fill one struct machine_options. */
#pragma once
#include "experiments/machines/machines.h"

extern const struct option_group machine_group; /* -c, --set */
extern const struct option_group vary_group;    /* --vary */
