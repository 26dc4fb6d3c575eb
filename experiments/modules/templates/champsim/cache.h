// Stands in for ChampSim's cache, as far as a prefetcher or a replacement policy can reach it.
#ifndef CACHE_H
#define CACHE_H
#include "address.h"
#include "bandwidth.h"
#include "block.h"
#include "champsim.h"
#include "host_part.h"
#include "modules.h"
#include "util/to_underlying.h"

class CACHE : public varisim::host_part {
  public:
    using BLOCK = champsim::cache_block;

    std::string NAME;
    uint32_t NUM_SET, NUM_WAY, MSHR_SIZE;
    std::size_t PQ_SIZE;
    champsim::data::bits OFFSET_BITS{LOG2_BLOCK_SIZE};
    champsim::bandwidth::maximum_type MAX_TAG{2}, MAX_FILL{2};
    bool virtual_prefetch = false, prefetch_as_load = false;
    std::vector<BLOCK> block;
    struct {
        uint64_t pf_requested, pf_issued, pf_useful, pf_useless, pf_fill;
    } sim_stats{};

    explicit CACHE(varisim_host *given);

    bool prefetch_line(champsim::address address, bool fill_this_level, uint32_t metadata) {
        bool taken = host->prefetch(host, address.to<uint64_t>(), !fill_this_level, metadata);
        sim_stats.pf_requested++;
        sim_stats.pf_issued += taken;
        return taken;
    }
    bool prefetch_line(uint64_t address, bool fill_this_level, uint32_t metadata) {
        return prefetch_line(champsim::address{address}, fill_this_level, metadata);
    }

    std::size_t get_mshr_size() const {
        return MSHR_SIZE;
    }
    std::size_t get_mshr_occupancy() const {
        return host->occupancy(host).mshrs_used;
    }
    double get_mshr_occupancy_ratio() const {
        return double(get_mshr_occupancy()) / MSHR_SIZE;
    }

    // ChampSim lists a queue for each cache above, and last the cache's own prefetches. Requests
    // wait in no queue here, so the first is always empty.
    std::vector<std::size_t> get_pq_size() const {
        return {PQ_SIZE, PQ_SIZE};
    }
    std::vector<std::size_t> get_pq_occupancy() const {
        return {0, host->occupancy(host).prefetches_waiting};
    }
    std::vector<double> get_pq_occupancy_ratio() const {
        return {0, double(get_pq_occupancy().back()) / double(PQ_SIZE)};
    }
    std::vector<std::size_t> get_rq_size() const {
        return {REQUEST_QUEUE};
    }
    std::vector<std::size_t> get_rq_occupancy() const {
        return {0};
    }
    std::vector<double> get_rq_occupancy_ratio() const {
        return {0};
    }
    std::vector<std::size_t> get_wq_size() const {
        return {REQUEST_QUEUE};
    }
    std::vector<std::size_t> get_wq_occupancy() const {
        return {0};
    }
    std::vector<double> get_wq_occupancy_ratio() const {
        return {0};
    }

  private:
    static constexpr std::size_t REQUEST_QUEUE = 32;
};

#endif
