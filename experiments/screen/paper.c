#include "experiments/screen/plan.h"

/* In the paper's order. It has three block sizes and we have one, so two more columns of its
 * design are empty here. */
const char *const paper_factors[] = {
    "core.fetch_queue=4,32",
    "branch.predictor=two-level,perfect",
    "branch.penalty=10,2",
    "branch.return_stack=4,64",
    "branch.btb_entries=16,512",
    "branch.btb_ways=2,0",
    "branch.speculative_update=off,on",
    "core.rob=8,64",
    "core.load_queue=0.25*core.rob,core.rob",
    "core.memory_ports=1,4",

    "units.alu=1,4",
    "alu.latency=2,1",
    "units.fp_add=1,4",
    "fp_add.latency=5,1",
    "units.multiply=1,4",
    "multiply.latency=15,2",
    "divide.latency=80,10",
    "units.fp_multiply=1,4",
    "fp_multiply.latency=5,2",
    "fp_divide.latency=35,10",
    "fp_sqrt.latency=35,15",

    "l1i.size=4KiB,128KiB",
    "l1i.ways=1,8",
    "line_size=16,64",
    "l1i.latency=4,1",
    "l1d.size=4KiB,128KiB",
    "l1d.ways=1,8",
    "l1d.latency=4,1",
    "l2.size=256KiB,8MiB",
    "l2.ways=1,8",
    "l2.latency=20,5",
    "memory.latency=200,50",
    "memory.bus_width=4,32",
    "itlb.entries=32,256",
    "os.page_size=4KiB,4MiB",
    "itlb.ways=2,0",
    "itlb.miss_latency=80,30",
    "dtlb.entries=32,256",
    "dtlb.ways=2,0",
    NULL,
};

const char *const paper_ties[] = {
    "core.store_queue=core.load_queue",         "divide.interval=divide.latency",
    "fp_multiply.interval=fp_multiply.latency", "fp_divide.interval=fp_divide.latency",
    "fp_sqrt.interval=fp_sqrt.latency",         "memory.bus_cycles=0.02*memory.latency",
    "dtlb.miss_latency=itlb.miss_latency",      NULL,
};

/* What the paper holds fixed, and parts of our machine that its simulator lacks. */
const char *const paper_constants[] = {
    "core.width=4",
    "alu.interval=1",
    "fp_add.interval=1",
    "multiply.interval=1",
    "l1i.replacement=lru",
    "l1d.replacement=lru",
    "l2.replacement=lru",
    "memory.model=fixed",
    "stlb.entries=0",
    "branch.indirect_entries=0",
    NULL,
};
