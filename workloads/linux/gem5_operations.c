/* gem5's pseudo-instructions, with the numbers of its include/gem5/asm/generic/m5ops.h. */
#include "workloads/linux/isa.h"

enum {
    M5_RESET_STATS = 0x40,
    M5_DUMP_STATS,
    M5_DUMP_RESET_STATS,
    M5_WORK_BEGIN = 0x5a,
    M5_WORK_END,
};

bool gem5_begins_region(unsigned function) {
    return function == M5_RESET_STATS || function == M5_WORK_BEGIN;
}

enum source_step gem5_operation(struct process *process, unsigned function) {
    if (gem5_begins_region(function)) return STEP_REGION_BEGIN;
    if (function == M5_DUMP_STATS || function == M5_DUMP_RESET_STATS || function == M5_WORK_END)
        return STEP_REGION_END;
    process_warn(process, "gem5's operation 0x%02x has no effect here", function);
    return STEP_RUN;
}
