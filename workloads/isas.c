/* The instruction sets that this build can run. */
#include "workloads/riscv/abi.h"
#ifdef VARISIM_X86
#include "workloads/x86/abi.h"
#endif

struct source *program_open(const struct program_options *options, struct error *error) {
    static const struct isa *const isas[] = {&riscv_isa,
#ifdef VARISIM_X86
                                             &x86_isa,
#endif
                                             NULL};
    return process_open(isas, options, error);
}
