// ChampSim's NUM_CPUS is a constant of its build. Here it is set as the library is loaded, before
// any of the module's globals is made, so one build serves every number of cores.
#include <cstdlib>

std::size_t NUM_CPUS = 1;

__attribute__((constructor(101))) static void read_core_count() {
    if (const char *count = std::getenv("VARISIM_MODULE_CORES"))
        NUM_CPUS = std::strtoul(count, nullptr, 10);
}
