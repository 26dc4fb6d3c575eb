/* Two-bit counters chosen by address xor global history (McFarling, 1993). */
#include "sim/core/predictor.h"

const struct predictor predictor_gshare = {"gshare", 1, gshare_predict};
