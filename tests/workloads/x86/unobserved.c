/* A machine that nobody observes, for an atomic to tell of its lock. */
#include "sim/machine_state.h"

struct machine unobserved_machine;
