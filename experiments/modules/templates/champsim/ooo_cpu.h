// Stands in for ChampSim's core, as far as a branch predictor can reach it.
#ifndef OOO_CPU_H
#define OOO_CPU_H
#include "host_part.h"
#include "instruction.h"
#include "modules.h"

class O3_CPU : public varisim::host_part {
  public:
    using host_part::host_part;
};

#endif
