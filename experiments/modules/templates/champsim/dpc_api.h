// The calls that the fourth Data Prefetching Championship adds.
#pragma once
#include <cstdint>

// The share of memory's bandwidth in use, in sixteenths: 0 to 15.
uint8_t get_dram_bw();
long long get_retired_insts(uint8_t cpu);
