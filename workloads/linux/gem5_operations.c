/* gem5's pseudo-instructions, as marks. */
#include "workloads/linux/isa.h"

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
