// What our stand-ins for ChampSim's CACHE and O3_CPU share: the time, and the way to varisim.
#pragma once
#include "chrono.h"
#include "varisim_module.h"

// Modules count on getting these through ChampSim's own headers.
#include <algorithm>
#include <array>
#include <bitset>
#include <cassert>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace varisim {

struct host_part {
    varisim_host *host;
    uint32_t cpu;
    bool warmup = false;
    champsim::chrono::picoseconds clock_period;
    champsim::chrono::clock::time_point current_time{};

    explicit host_part(varisim_host *given)
        : host(given), cpu(given->core), clock_period(1000000000000 / given->clock_hz) {}

    uint64_t current_cycle() const {
        return cycle;
    }
    void set_cycle(uint64_t now) {
        cycle = now;
        current_time = champsim::chrono::clock::time_point{} + clock_period * now;
    }

  private:
    uint64_t cycle = 0;
};

} // namespace varisim
