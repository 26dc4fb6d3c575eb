#include "traces/lacks.h"

const struct lack_description lack_descriptions[LACKS] = {
    [LACK_REGISTERS] = {"registers", "registers",
                        "instructions never wait for each other: trust miss counts, but not "
                        "cycles or anything about the core",
                        true},
    [LACK_OPERATIONS] = {"operations", "kinds of operation",
                         "all arithmetic is integer addition: nothing follows about functional "
                         "units",
                         false},
    [LACK_FINE_OPERATIONS] = {"fine-operations", "exact kinds of operation",
                              "a division costs no more than a multiplication, if that: nothing "
                              "follows about their latencies",
                              false},
    [LACK_SIZES] = {"sizes", "sizes of accesses",
                    "none covers two lines: nothing follows about alignment", false},
    [LACK_BRANCHES] = {"branches", "kinds of branch", "nothing follows about branch prediction",
                       true},
    [LACK_OTHER_INSTRUCTIONS] = {"other-instructions", "instructions but those that access data",
                                 "IPC, misses per instruction and the instruction cache mean "
                                 "nothing",
                                 true},
    [LACK_DATA] = {"data", "data accesses", "nothing follows about the memory system", true},
    [LACK_HITS] = {"hits", "record of what hit in the tracer's filter cache",
                   "nothing follows about the core, branches or first-level caches", true},
    [LACK_PREFETCHES] = {"prefetches", "software prefetches left once it is read",
                         "the loads that they served miss more than they did", false},
    [LACK_THREADS] = {"threads", "threads", "nothing follows about sharing, locks or scheduling",
                      false},
    [LACK_LOCKS] = {"locks", "locks",
                    "lock order is not decided afresh: threads wait only where they blocked when "
                    "recorded, and the spread over seeds is too small",
                    true},
    [LACK_ATOMICS] = {"atomics", "atomics or fences",
                      "synchronisation costs no more than plain loads and stores", false},
    [LACK_BLOCKING] = {"blocking", "blocking calls",
                       "a thread never waits for another once it has started", true},
    [LACK_ADDRESS_SPACES] = {"address-spaces", "separate address spaces for its processes here",
                             "they share lines that they did not: give each process's files as a "
                             "folder of its own",
                             true},
    [LACK_DECODER] = {"decoder",
                      "use of its encodings, for only x86 is decoded, and only with Zydis",
                      "its registers and operations are lost", true},
};
