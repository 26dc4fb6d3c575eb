/* Going: include experiments/run/runner/runner.h. */
#pragma once
#include "experiments/run/runner/runner.h"
