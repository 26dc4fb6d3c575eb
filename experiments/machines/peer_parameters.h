/* What ChampSim and gem5 call our parameters. Their words lead to ours rather than stand for them,
 * since a meaning may differ: a ChampSim `latency` is not the time that a load takes. */
#pragma once
#include "base/error.h"

/* For a name that is no parameter: if it is a peer's word, the error becomes one that names ours.
 * Returns false. */
bool lead_to_our_parameter(const char *name, struct error *error);
